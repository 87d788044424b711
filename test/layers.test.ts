// The rule of the layers, with the table in docs/architecture.md as its source.
import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

const SRC = new URL("../src/", import.meta.url);
const page = readFileSync(new URL("../docs/architecture.md", import.meta.url), "utf8");
const layers = [...page.matchAll(/^\| (`.*?)\|/gm)].flatMap(([, cell]) => cell.match(/\w+(?=\/`)/g) ?? []);

const files = readdirSync(SRC, { recursive: true, encoding: "utf8" })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => file.endsWith(".ts") && file.includes("/"))
  .map((file) => ({ file, layer: layers.indexOf(file.split("/")[0]), text: readFileSync(new URL(file, SRC), "utf8") }));
const imports = files.flatMap(({ file, layer, text }) =>
  [...text.matchAll(/(?:\bfrom |\bimport\(?\s*)"([^"]+)"/g)].map(([, target]) => ({ file, layer, target })),
);
const describe = ({ file, target }) => `${file} imports ${target}`;

test("each folder is in the table", () => {
  expect(files.filter(({ layer }) => layer < 0).map(({ file }) => file)).toEqual([]);
});

test("a folder imports only from those before it", () => {
  const own = imports.filter(({ target }) => target.startsWith("."));
  const upwards = own.filter(({ file, layer, target }) => {
    const path = posix.join(posix.dirname(file), target);
    return path === "index.js" || layers.indexOf(path.split("/")[0]) > layer;
  });
  expect(own.length).toBeGreaterThan(files.length);
  expect(upwards.map(describe)).toEqual([]);
});

test("nothing above runtime/ uses Node's API", () => {
  const isPortable = ({ layer }) => layer < layers.indexOf("runtime");
  expect(imports.filter((each) => isPortable(each) && each.target.startsWith("node:")).map(describe)).toEqual([]);
  const usesGlobals = ({ text }) => /\bprocess\.(env|argv|std|platform|exit)/.test(text);
  expect(files.filter((each) => isPortable(each) && usesGlobals(each)).map(({ file }) => file)).toEqual([]);
});

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { writePyc } from "../../src/code/index.js";
import { pyckit, scratch } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";

const { path, code } = loadFixture("3.12", "control_flow");
const count = [...code.walk()].length;
const titles = (text: string) => text.match(/^Graph of /gm)?.length;

test("prints each code object as text, or the one that is asked for", () => {
  expect(titles(pyckit(["cfg", path]).stdout)).toBe(count);
  const { stdout } = pyckit(["cfg", path, "--function", code.children[0].name, "--no-nested", "--liveness"]);
  expect(titles(stdout)).toBe(1);
  expect(stdout).toContain("live: ");
});

test("takes the format from the option, or else from the name of the output", () => {
  const cwd = scratch();
  expect(pyckit(["cfg", path, "--format", "mermaid"]).stdout).toMatch(/^flowchart TD\n/);
  expect(pyckit(["cfg", path, "-o", "graph.dot"], { cwd }).status).toBe(0);
  expect(pyckit(["cfg", path, "--format", "svg", "-o", "out/"], { cwd }).status).toBe(0);
  expect(readFileSync(join(cwd, "graph.dot"), "utf8")).toMatch(/^digraph /);
  expect(readFileSync(join(cwd, "out/control_flow.svg"), "utf8")).toMatch(/^<svg /);
});

test("--json gives the blocks, and --no-exceptions leaves out those edges", () => {
  const kinds = (...flags: string[]) =>
    JSON.stringify(pyckit(["cfg", path, "--json", ...flags]).records()[0].functions);
  expect(kinds()).toContain('"kind":"exception"');
  expect(kinds("--no-exceptions")).not.toContain('"kind":"exception"');
});

test("a function that cannot be decoded is named, and the others are drawn", () => {
  const [broken] = code.children;
  const consts = code.consts.map((each) => (each === broken ? broken.replace({ code: Uint8Array.of(7, 0) }) : each));
  const { status, stdout, stderr } = pyckit(["cfg", "-"], { input: writePyc(code.replace({ consts })) });
  expect([status, titles(stdout)]).toEqual([1, count - 1]);
  expect(stderr).toContain(`no graph: in ${broken.name}, at offset 0`);
});

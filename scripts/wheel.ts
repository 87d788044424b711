// Writes the wheel for this platform to wheelhouse/: the Python package, the built command, and Node.js to run it.
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { type Manifest, packWheel, type WheelFile } from "./wheel/archive.js";
import { fetchNode } from "./wheel/node.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const readJson = (name: string): unknown => JSON.parse(readFileSync(join(root, name), "utf8"));

/** What no program loads. */
const UNUSED = /(^|\/)(__pycache__|\.bin)\/|\.(map|[cm]?ts)$|(^|\/)(README|CHANGELOG)[^/]*$/i;

/** The files at or below a path of the project, by their paths from `base`. Nested npm packages are left out. */
function filesAt(path: string, base = root): [string, string][] {
  const place = join(root, path);
  const inside = statSync(place).isDirectory() ? readdirSync(place, { recursive: true, encoding: "utf8" }) : [""];
  return inside
    .filter((name) => !name.split(sep).includes("node_modules") && statSync(join(place, name)).isFile())
    .map((name): [string, string] => [relative(base, join(place, name)).replaceAll(sep, "/"), join(place, name)])
    .filter(([name]) => !UNUSED.test(name));
}

/** The parts of the npm package that the command needs, with its dependencies installed. */
function engineFiles(): [string, string][] {
  const { packages } = readJson("package-lock.json") as { packages: Record<string, Record<string, unknown>> };
  const dependencies = Object.entries(packages)
    .filter(([path, { dev, optional, devOptional }]) => path !== "" && !dev && !optional && !devOptional)
    .map(([path]) => path);
  return ["package.json", "dist/cli", "dist/web", "python", "schema", ...dependencies]
    .flatMap((path) => filesAt(path))
    .filter(([name]) => !name.startsWith("python/package/"));
}

const fileAt = (name: string, path: string): WheelFile => ({ name, bytes: readFileSync(path) });

const scratch = mkdtempSync(join(tmpdir(), "pyckit-wheel-"));
try {
  const node = fetchNode(scratch);
  const { name, bytes } = packWheel({
    manifest: readJson("package.json") as Manifest,
    readme: readFileSync(join(root, "README.md"), "utf8"),
    platform: node.platform,
    files: [
      ...filesAt("python/package/pyckit", join(root, "python/package")).map((file) => fileAt(...file)),
      ...engineFiles().map(([name, path]) => fileAt(`pyckit/engine/${name}`, path)),
      ...node.files.map((file) => ({ ...file, name: `pyckit/node/${file.name}` })),
    ],
    licenses: [fileAt("LICENSE", join(root, "LICENSE")), ...node.licenses],
  });
  rmSync(join(root, "wheelhouse"), { recursive: true, force: true });
  mkdirSync(join(root, "wheelhouse"));
  writeFileSync(join(root, "wheelhouse", name), bytes);
  console.log(`wheelhouse/${name}: ${Math.round(bytes.length / 1e6)} MB, with Node.js ${node.release}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}

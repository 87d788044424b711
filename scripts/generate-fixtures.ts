// `npm run fixtures [-- NAME...]` compiles test/samples/NAME.py on each version into test/fixtures/VERSION/.
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { openRuntime, PythonNotFoundError } from "../src/runtime/index.js";
import { type Version, versions } from "../src/versions/index.js";
import { compilePyc } from "./compile-pyc.js";

const SAMPLES = new URL("../test/samples/", import.meta.url);
const LISTING = readFileSync(new URL("fixture-listing.py", import.meta.url));

const samples = readdirSync(SAMPLES)
  .filter((file) => file.endsWith(".py"))
  .map((file) => file.slice(0, -3))
  .sort();
const asked = process.argv.slice(2).map((name) => name.replace(/^.*\/|\.py$/g, ""));
const unknown = asked.filter((name) => !samples.includes(name));
if (unknown.length > 0) {
  console.error(`no sample named ${unknown.join(", ")}; there are ${samples.join(", ")}`);
  process.exit(2);
}

async function generate(version: Version, names: string[]): Promise<string[]> {
  const folder = new URL(`../test/fixtures/${version}/`, import.meta.url);
  mkdirSync(folder, { recursive: true });
  const made: string[] = [];
  const open = (): ReturnType<typeof openRuntime> =>
    openRuntime(version, { env: { ...process.env, PYTHONHASHSEED: "0" } });
  let runtime = await open();
  const files = new Map<string, Buffer | undefined>();
  for (const name of names) {
    files.set(name, await compilePyc(runtime, readFileSync(new URL(`${name}.py`, SAMPLES)), `${name}.py`));
    // What marshal writes depends on the strings that are interned already, so each sample gets a new process.
    if (runtime.kind === "native") runtime = await runtime.close().then(open);
  }
  await runtime.exec(LISTING);
  for (const [name, pyc] of files) {
    const [pycFile, disFile] = [new URL(`${name}.pyc`, folder), new URL(`${name}.dis`, folder)];
    if (!pyc) {
      for (const file of [pycFile, disFile]) rmSync(file, { force: true });
      continue;
    }
    const data = pyc.subarray(version.headerSize).toString("base64");
    writeFileSync(pycFile, pyc);
    writeFileSync(disFile, (await runtime.eval(`listing(__import__("base64").b64decode("${data}"))`)) as Uint8Array);
    made.push(name);
  }
  await runtime.close();
  return made;
}

const unused = new Set(asked.length > 0 ? asked : samples);
const names = [...unused];
for (const version of versions) {
  try {
    const made = await generate(version, names);
    for (const name of made) unused.delete(name);
    console.log(`${version}: ${made.length} of ${names.length} samples`);
  } catch (error) {
    if (!(error instanceof PythonNotFoundError)) throw error;
    console.error(`${version}: no interpreter, so its fixtures stay as they are`);
    process.exitCode = 1;
  }
}
if (unused.size > 0) {
  console.error(`valid on no version: ${[...unused].join(", ")}`);
  process.exitCode = 1;
}

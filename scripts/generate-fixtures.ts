// `npm run fixtures [-- NAME...]` compiles test/samples/NAME.py on each version into test/fixtures/VERSION/.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { openRuntime, PythonNotFoundError, type Runtime } from "../src/runtime/index.js";
import { type Version, versions } from "../src/versions/index.js";
import { compilePyc, withHeader } from "./compile-pyc.js";

const SAMPLES = new URL("../test/samples/", import.meta.url);
const MARSHAL_SOURCE = fileURLToPath(new URL("marshal-source.py", import.meta.url));
const ENV = { ...process.env, PYTHONHASHSEED: "0", PYTHONOPTIMIZE: undefined, PYTHONNODEBUGRANGES: undefined };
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

/** Marshal flags each string that anything else in the process holds, so a native compiler runs bare, once a sample. */
async function compileSample(runtime: Runtime, file: string): Promise<Buffer | undefined> {
  const input = readFileSync(new URL(file, SAMPLES));
  if (runtime.kind === "pyodide") return compilePyc(runtime, input, file);
  const data = execFileSync(runtime.path, ["-S", "-u", "-W", "ignore", MARSHAL_SOURCE, file], { input, env: ENV });
  return data.length > 0 ? withHeader(data, runtime.version) : undefined;
}

async function generate(version: Version, names: string[]): Promise<string[]> {
  const folder = new URL(`../test/fixtures/${version}/`, import.meta.url);
  mkdirSync(folder, { recursive: true });
  const made: string[] = [];
  const runtime = await openRuntime(version, { env: ENV });
  const files = new Map<string, Buffer | undefined>();
  for (const name of names) files.set(name, await compileSample(runtime, `${name}.py`));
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

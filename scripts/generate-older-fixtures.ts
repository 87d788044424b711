// `npx tsx scripts/generate-older-fixtures.ts PYTHON...` compiles test/older/samples/ with interpreters that only compile, given by their
// paths. The first sample also gets the listing of that interpreter's `dis`.
import { execFileSync } from "node:child_process";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { InterpreterError, openRuntime } from "../src/runtime/index.js";
import { compilePyc } from "./compile-pyc.js";

const inTests = (path: string): string => fileURLToPath(new URL(`../test/older/${path}`, import.meta.url));
const LISTING = fileURLToPath(new URL("older-listing.py", import.meta.url));

/** The oldest interpreters crash on syntax that they do not know. */
function unlessCrashed(error: unknown): undefined {
  if (error instanceof InterpreterError) return undefined;
  throw error;
}

for (const path of process.argv.slice(2)) {
  const runtime = await openRuntime(path);
  const { version } = runtime;
  const made: string[] = [];
  mkdirSync(inTests(`fixtures/${version}`), { recursive: true });
  for (const file of readdirSync(inTests("samples")).sort()) {
    const text = readFileSync(inTests(`samples/${file}`), "utf8");
    const source = version.features.hasDoubleQuotes ? text : text.replaceAll('"', "'");
    const pyc = await compilePyc(runtime, Buffer.from(source), file).catch(unlessCrashed);
    if (!pyc) continue;
    const target = inTests(`fixtures/${version}/${file.slice(0, -3)}`);
    if (made.push(file) === 1) {
      writeFileSync(`${target}.dis`, source);
      const listing = execFileSync(runtime.path, [LISTING, `${target}.dis`], { encoding: "utf8" });
      writeFileSync(`${target}.dis`, listing.replace(/ at (0x)?-?[0-9a-f]+, file/g, " at 0x0, file"));
    }
    writeFileSync(`${target}.pyc`, pyc);
  }
  console.log(`${version}: ${made.join(" ")}`);
}

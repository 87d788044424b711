// Reads and writes each compiled library file, and each .pyc that the interpreter ships. The bytes must be the same.
// usage: npm run sweep -- rewrite [--python 3.8,3.12] [--tests] [--limit N] [--sources DIR]
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { PyckitError, readPyc, sameValue, writePyc } from "../../src/index.js";
import type { Runtime } from "../../src/runtime/index.js";
import { corpus } from "../corpus.js";
import { onEachPython, report } from "../sweep-options.js";

function failuresOf(path: string): string[] {
  const bytes = readFileSync(path);
  try {
    const pyc = readPyc(bytes, path);
    if (!bytes.equals(writePyc(pyc))) return [`${path}: the bytes differ`];
    return sameValue(readPyc(writePyc(pyc.code)).code, pyc.code) ? [] : [`${path}: differs when written afresh`];
  } catch (error) {
    if (!(error instanceof PyckitError)) throw error;
    return [error.message];
  }
}

async function shippedFiles(runtime: Runtime): Promise<string[]> {
  if (runtime.kind !== "native") return [];
  const library = dirname((await runtime.findModule("os", { path: [] })).path);
  return readdirSync(library, { recursive: true, encoding: "utf8" })
    .filter((path) => /\.py[co]$/.test(path))
    .map((path) => join(library, path));
}

export default function sweep(args: string[]): Promise<boolean> {
  return onEachPython(args, async (runtime, options) => {
    const check = (title: string, paths: string[]): boolean =>
      report(`${runtime.version} ${title}`, paths.length, paths.flatMap(failuresOf));
    const { files } = await corpus(runtime, options);
    const compiled = check(
      "compiled",
      files.map(({ pyc }) => pyc),
    );
    if (options.tests || options.sources) return compiled;
    return check("shipped", (await shippedFiles(runtime)).slice(0, options.limit)) && compiled;
  });
}

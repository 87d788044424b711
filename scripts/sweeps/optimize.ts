// Optimises whole libraries, verifies the files and prints the savings.
// usage: npm run sweep -- optimize [--python 3.8,3.12] [--tests] [--limit N] [--sources DIR]
import { readFileSync } from "node:fs";
import { readPyc, verify, writePyc } from "../../src/index.js";
import { codeSize, type OptimizeOptions, optimize } from "../../src/optimize/index.js";
import type { Runtime } from "../../src/runtime/index.js";
import { formatProblem } from "../../src/verify/verify.js";
import { type CorpusFile, type CorpusOptions, corpus } from "../corpus.js";
import { onEachPython } from "../sweep-options.js";

const MODES: Readonly<Record<string, OptimizeOptions>> = {
  default: {},
  aggressive: { aggressive: true },
  strip: { strip: true },
};

const percent = (before: number, after: number): string => `${((100 * (before - after)) / before).toFixed(2)}%`;

/** Gives whether every file was optimised whole, and verifies once it is written and read again. */
function tryMode(files: readonly CorpusFile[], mode: string): boolean {
  const sums = { instructions: 0, fewer: 0, bytes: 0, smaller: 0 };
  const faults: string[] = [];
  for (const { name, pyc: path } of files) {
    const bytes = readFileSync(path);
    const pyc = readPyc(bytes, path);
    const { code, warnings } = optimize(pyc.code, MODES[mode]);
    const written = writePyc({ ...pyc, code });
    const problems = verify(readPyc(written).code).map(formatProblem);
    faults.push(...[...warnings, ...problems].map((fault) => `    ${name}: ${fault}`));
    sums.instructions += codeSize(pyc.code).instructions;
    sums.fewer += codeSize(code).instructions;
    sums.bytes += bytes.length;
    sums.smaller += written.length;
  }
  const instructions = `${percent(sums.instructions, sums.fewer)} of ${sums.instructions} instructions`;
  const summary = `  ${mode}: saves ${instructions}, ${percent(sums.bytes, sums.smaller)} of ${sums.bytes} bytes`;
  console.log([`${summary}; ${faults.length} faults`, ...faults.slice(0, 5)].join("\n"));
  return faults.length === 0;
}

/** What is saved by marshalling afresh, which shares equal strings and constants, with no pass at all. */
function rewritingSaves(files: readonly CorpusFile[]): string {
  const originals = files.map(({ pyc }) => readFileSync(pyc));
  const total = (all: readonly Uint8Array[]): number => all.reduce((sum, { length }) => sum + length, 0);
  return percent(total(originals), total(originals.map((bytes) => writePyc(readPyc(bytes).code))));
}

async function inliningRatio(runtime: Runtime): Promise<number> {
  const compile = (path: string): ReturnType<Runtime["compile"]> =>
    runtime.compile(readFileSync(new URL(path, import.meta.url)));
  const plain = await compile("../../examples/inlining.py");
  const inlined = optimize(plain, MODES.aggressive).code;
  const globals = { plain, inlined, script: await compile("time_inlining.py") };
  return (await runtime.eval("eval(script, globals()) or ratio", { globals })) as number;
}

async function check(runtime: Runtime, options: CorpusOptions): Promise<boolean> {
  const { files } = await corpus(runtime, options);
  const ratio = (await inliningRatio(runtime)).toFixed(2);
  console.log(`${runtime.release}: ${files.length} files; the inlining example takes ${ratio} of its time`);
  console.log(`  marshalling alone saves ${rewritingSaves(files)} of the bytes`);
  return Object.keys(MODES)
    .map((mode) => tryMode(files, mode))
    .every(Boolean);
}

export default (args: string[]): Promise<boolean> => onEachPython(args, check);

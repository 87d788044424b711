// Decompiles whole libraries with `keepLines`, and counts the code objects that compile to the same instructions on the
// same lines. Own options: --show N, --need PERCENT.
import { readFileSync } from "node:fs";
import { type CodeObject, decompile, getInstructions, readPyc } from "../../src/index.js";
import type { Runtime } from "../../src/runtime/index.js";
import { type CorpusOptions, corpus } from "../corpus.js";
import { onEachPython } from "../sweep-options.js";

const OPTIONS = { show: 10, need: 97 };

const listing = (code: CodeObject | undefined): string =>
  code
    ? [
        code.firstlineno,
        ...[...getInstructions(code)].map((each) => `${each.lineNumber} ${each.opname} ${each.arg}`),
      ].join()
    : "";

async function check(runtime: Runtime, options: CorpusOptions & typeof OPTIONS): Promise<boolean> {
  const moved: string[] = [];
  let count = 0;
  for (const file of (await corpus(runtime, options)).files) {
    const { code } = readPyc(readFileSync(file.pyc));
    const pairs: [CodeObject, CodeObject | undefined][] = [
      [code, await runtime.compile(decompile(code, { keepLines: true }).source)],
    ];
    for (const [original, again] of pairs) {
      if (listing(original) !== listing(again)) moved.push(`${file.name} ${original.name}:${original.firstlineno}`);
      const children = again?.children;
      for (const [at, child] of original.children.entries()) pairs.push([child, children?.[at]]);
    }
    count += pairs.length;
  }
  const percent = 100 - (100 * moved.length) / (count || 1);
  console.log(`${runtime.version}: ${count - moved.length}/${count} code objects (${percent.toFixed(2)}%)`);
  for (const place of moved.slice(0, options.show)) console.log(`  ${place}`);
  return percent >= options.need;
}

export default function sweep(args: string[]): Promise<boolean> {
  return onEachPython(args, check, OPTIONS);
}

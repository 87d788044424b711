// Compares Source with tokenize and inspect.getblock over a library.
// usage: npm run sweep -- source [--python 3.8,3.12] [--tests] [--limit N] [--sources DIR]
import { readFileSync } from "node:fs";
import { readPyc } from "../../src/index.js";
import { decodeFileText } from "../../src/input/text.js";
import type { Runtime } from "../../src/runtime/index.js";
import { type CorpusOptions, corpus } from "../corpus.js";
import { compareSpans } from "../source-spans.js";
import { onEachPython } from "../sweep-options.js";

async function check(runtime: Runtime, options: CorpusOptions): Promise<boolean> {
  const { files } = await corpus(runtime, options);
  const totals = { files: files.length, statements: 0, definitions: 0, disagreements: 0 };
  for (const { name, source, pyc } of files) {
    const text = decodeFileText(readFileSync(source))?.text ?? "";
    const { statements, definitions, disagreements } = await compareSpans(
      runtime,
      text,
      readPyc(readFileSync(pyc)).code,
    );
    totals.statements += statements;
    totals.definitions += definitions;
    totals.disagreements += disagreements.length;
    for (const each of disagreements) console.log(`${name}: ${each}`);
  }
  console.log(runtime.release, totals);
  return totals.disagreements === 0;
}

export default (args: string[]): Promise<boolean> => onEachPython(args, check, {}, ["3.14"]);

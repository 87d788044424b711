// Compares Source with tokenize and inspect.getblock over a library: source [--tests] [--limit N] VERSION...
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { readPyc } from "../../src/index.js";
import { decodeFileText } from "../../src/input/text.js";
import { openRuntime } from "../../src/runtime/index.js";
import { corpus } from "../corpus.js";
import { compareSpans } from "../source-spans.js";

export default async function sweep(args: string[]): Promise<boolean> {
  const options = { tests: { type: "boolean" }, limit: { type: "string" } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  let agrees = true;
  for (const version of positionals.length > 0 ? positionals : ["3.14"]) {
    const runtime = await openRuntime(version);
    const { files } = await corpus(runtime, { tests: values.tests, limit: Number(values.limit) || undefined });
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
    console.log(version, totals);
    agrees &&= totals.disagreements === 0;
    await runtime.close();
  }
  return agrees;
}

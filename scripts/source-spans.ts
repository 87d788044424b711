import { readFileSync } from "node:fs";
import { type CodeObject, Source } from "../src/index.js";
import type { Runtime } from "../src/runtime/index.js";

const JUDGE = readFileSync(new URL("source-spans.py", import.meta.url));

export interface SpanReport {
  readonly statements: number;
  readonly definitions: number;
  readonly disagreements: string[];
}

/** Compares `Source` with the interpreter's `tokenize` and `inspect.getblock`, on a text and the code made from it. */
export async function compareSpans(runtime: Runtime, text: string, module: CodeObject): Promise<SpanReport> {
  const source = new Source(text);
  const texts = [...module.walk()].slice(1).map((code) => ({ code, text: source.textOf(code) }));
  const disagreements = texts.flatMap(({ code, text }) =>
    text ? [] : `no text for ${code.name} at ${code.firstlineno}`,
  );
  // Other code, such as a lambda's, has only a statement.
  const blocks = texts.filter(({ code, text }) => new RegExp(`\\b(def|class)\\s+${code.name}\\b`).test(String(text)));
  const judge = await runtime.make.module("judge", { code: await runtime.compile(JUDGE) });
  const args = [String(source), blocks.map(({ code }) => BigInt(code.firstlineno))];
  const [statements, ends] = (await judge.call(args, { method: "spans" })) as [[bigint, bigint][], bigint[]];
  for (const [first, last] of statements) {
    const found = source.statementAt(Number(last));
    if (found?.firstLine !== Number(first) || found.lastLine !== Number(last))
      disagreements.push(`the statement at ${first}-${last} was found at ${found?.firstLine}-${found?.lastLine}`);
  }
  for (const [index, { code, text }] of blocks.entries()) {
    if (text?.lastLine !== Number(ends[index]))
      disagreements.push(`${code.name} at ${code.firstlineno} ends at ${ends[index]}, not at ${text?.lastLine}`);
  }
  return { statements: statements.length, definitions: blocks.length, disagreements };
}

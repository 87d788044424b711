import { expectArgument } from "../arguments.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { SourceSpan } from "../syntax/print/index.js";
import { prepare } from "./cleaning.js";
import { finish } from "./draft.js";
import type { Decompiled, DecompileOptions } from "./result.js";

/**
 * Source for a module, a lone function or class, or code for `eval`. It needs no Python, and does not throw on bad
 * bytecode: what cannot be recovered is `partial`. To have the result checked, use `decompileAndCheck`.
 */
export function decompile(code: CodeObject, options: DecompileOptions = {}): Decompiled {
  expectArgument("decompile", code, "codeObject");
  const { draft, cleaning } = prepare(code, options);
  const result = finish(draft, undefined, cleaning?.options ?? options);
  if (!result) return decompile(options.only as CodeObject, { ...options, only: undefined });
  return cleaning?.translate(result) ?? result;
}

/**
 * The source of the instruction at an offset, such as a traceback's `tb_lasti`: that of the first statement or
 * expression that is completed there or later.
 */
export function spanAt(map: readonly SourceSpan[], code: CodeObject, offset: number): SourceSpan | undefined {
  expectArgument("spanAt", map, "array");
  expectArgument("spanAt", code, "codeObject");
  const distance = (span: SourceSpan): number => (span.offset >= offset ? span.offset - offset : 2 ** 32 - span.offset);
  let best: SourceSpan | undefined;
  for (const span of map) if (span.code === code && (!best || distance(span) < distance(best))) best = span;
  return best;
}

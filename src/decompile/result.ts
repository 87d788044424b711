import type { CodeObject } from "../marshal/code-object.js";
import type { Tree } from "../syntax/ast.js";
import type { SourceSpan } from "../syntax/print/index.js";

/**
 * `verified`: the source compiles to equivalent code. `differs`: it does not. `rewritten`: no source does, and this
 * one does the same by other means. `partial`: code could not be decompiled, and raises in the source. `unchecked`: the
 * source was not compiled again.
 */
export type DecompileVerdict = "verified" | "rewritten" | "differs" | "partial" | "unchecked";

/** The verdict on one module, class, function, lambda or comprehension, without the code nested in it. */
export interface DecompiledFunction {
  readonly qualname: string;
  readonly code: CodeObject;
  readonly verdict: DecompileVerdict;
  /** For `differs` the first difference, and for `rewritten` and `partial` the cause. */
  readonly reason: string | undefined;
  /** After a check: whether the source compiles to the same instructions, and not only to equivalent ones. */
  readonly exact?: boolean;
  /** What was removed from obfuscated code first. The verdict is then on the cleaned code. */
  readonly cleaned?: readonly string[];
}

export interface Decompiled {
  readonly source: string;
  /** The syntax tree that `source` was printed from. */
  readonly tree: Tree;
  /** Which instruction each statement and expression of `source` came from. It is worked out on first use. */
  readonly map: readonly SourceSpan[];
  /** The worst of the functions' verdicts: `partial`, then `differs`, `rewritten` and `unchecked`. */
  readonly verdict: DecompileVerdict;
  /** Parents come before the code nested in them. */
  readonly functions: readonly DecompiledFunction[];
  /** The release of the interpreter that gave the verdict, such as `"3.12.1"`, where the compiler said. */
  readonly checkedWith?: string | undefined;
}

export interface DecompileOptions {
  /** Code nested in the module, to show alone. Its decorators, defaults and annotations come from the module. */
  readonly only?: CodeObject | undefined;
  /** Puts each statement, and each part of an expression, on the line that it had. Notes go at the ends of lines. */
  readonly keepLines?: boolean | undefined;
}

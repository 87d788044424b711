import type { DecompiledFunction, DecompileVerdict } from "./result.js";

const WORST_FIRST = ["partial", "differs", "rewritten", "unchecked", "verified"] as const;

export function worstVerdict(verdicts: readonly DecompileVerdict[]): DecompileVerdict {
  return WORST_FIRST.find((each) => verdicts.includes(each)) ?? "unchecked";
}

/** The comment that marks a function whose source compiles to other code. */
export function noteOn({ qualname, verdict, reason }: DecompiledFunction): string | undefined {
  if (verdict === "rewritten") return `pyckit: ${qualname} is rewritten: it does the same, and compiles to other code`;
  return verdict === "differs" ? `pyckit: ${qualname} differs from the bytecode: ${reason}` : undefined;
}

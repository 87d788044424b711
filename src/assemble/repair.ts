import type { Code } from "../ir/code.js";
import type { Flattened } from "../ir/flatten.js";
import { type Instruction, unfuse } from "../ir/instruction.js";
import type { Finding } from "../verify/check.js";
import { SEVERAL_LENDERS } from "../verify/values.js";

/**
 * Gives the safe form to each read of a local that may be unbound, and to each borrow from `lenders`. A fused
 * instruction is only split, so that the next check can tell which half is at fault. Returns `flat.code` if all is safe.
 */
export function repairLoads(flat: Flattened, findings: readonly Finding[], lenders: ReadonlySet<number>): Code {
  const unbound = new Set(findings.filter(({ rule }) => rule === "unbound-local").map(({ at }) => at));
  if (unbound.size === 0 && lenders.size === 0) return flat.code;
  const isUnsafeLender = (slot: number): boolean => lenders.has(slot) || lenders.has(SEVERAL_LENDERS);
  return flat.code.mapInstructions((instruction, at): Instruction | Instruction[] | undefined => {
    const arg = flat.args[at];
    if (unbound.has(at))
      return flat.opcodes[at].argKind === "localPair" ? unfuse(instruction) : { ...instruction, op: "LOAD_FAST_CHECK" };
    if (instruction.op === "LOAD_FAST_BORROW" && isUnsafeLender(arg)) return { ...instruction, op: "LOAD_FAST" };
    if (
      instruction.op === "LOAD_FAST_BORROW_LOAD_FAST_BORROW" &&
      (isUnsafeLender(arg >> 4) || isUnsafeLender(arg & 15))
    ) {
      return { ...instruction, op: "LOAD_FAST_LOAD_FAST" };
    }
    return undefined;
  });
}

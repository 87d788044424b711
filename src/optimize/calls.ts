import { ArgFlag, numberIn, sameHandler } from "../ir/instruction.js";
import type { Draft } from "./draft.js";

/** A call of a name with positional arguments, and with no jump in it. All are places of instructions. */
export interface CallSite {
  /** The load of the callable, and its PUSH_NULL. */
  readonly callee: readonly number[];
  /** The instructions that compute the arguments, without NOPs. */
  readonly argumentCode: readonly number[];
  readonly argumentCount: number;
  /** PRECALL, if there is one, and the call. */
  readonly call: readonly number[];
}

function calleePlaces(draft: Draft, load: number): number[] | undefined {
  const { version, instructions, entries } = draft;
  if (!version.hasNullSlot || instructions[load].flags & ArgFlag.NULL) return [load];
  const places = version.nullFollowsCallable ? [load, load + 1] : [load - 1, load];
  return places.some((at) => draft.opAt(at) === "PUSH_NULL") && !entries[places[1]] ? places : undefined;
}

/** The call of what the instruction at `load` pushes, if that is simply called. */
export function callOf(draft: Draft, load: number): CallSite | undefined {
  const { instructions, opcodes, entries } = draft;
  const callee = calleePlaces(draft, load);
  if (!callee) return undefined;
  const argumentCode: number[] = [];
  let depth = 0;
  for (let at = callee[callee.length - 1] + 1; at < instructions.length && !entries[at]; at++) {
    const { op, arg, flags } = instructions[at];
    if (opcodes[at].flow !== "next" || !sameHandler(instructions[load].handler, instructions[at].handler))
      return undefined;
    const { needs, pops, pushes } = opcodes[at].stackUse(
      opcodes[at].argKind === "number" ? numberIn(arg) : flags,
      false,
    );
    if (needs > depth) {
      const call = draft.opAt(at - 1) === "PRECALL" ? [argumentCode.pop() as number, at] : [at];
      const isPositional = (op === "CALL" || op === "CALL_FUNCTION") && draft.opAt(call[0] - 1) !== "KW_NAMES";
      return isPositional && arg === depth ? { callee, argumentCode, argumentCount: depth, call } : undefined;
    }
    if (op !== "NOP") argumentCode.push(at);
    depth += pushes - pops;
  }
  return undefined;
}

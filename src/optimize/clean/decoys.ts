// Removes values that are pushed only to be popped, and branches on constants with the junk behind them.
//   LOAD_CONST 1; POP_JUMP_IF_TRUE real; junk; real: LOAD_FAST x   becomes   LOAD_FAST x
import { nameIn } from "../../ir/instruction.js";
import { counted } from "../../words.js";
import type { Draft } from "../draft.js";
import { findDead } from "../passes/unreachable.js";
import { countReferences, dropJumpsToNext, endsFlow } from "./layout.js";
import { isGoto, runAhead } from "./run-ahead.js";

/** The parameters that the function never deletes. */
export function alwaysBound({ code, instructions }: Draft): Set<string> {
  const { positionalOnly, positional, keywordOnly } = code.parameters;
  const bound = new Set([...positionalOnly, ...positional, ...keywordOnly]);
  for (const { op, arg } of instructions)
    if (op === "DELETE_FAST" || op === "LOAD_FAST_AND_CLEAR") bound.delete(nameIn(arg));
  return bound;
}

/** Up to 3.9 `assert False` is a branch on a constant, and the author's own. */
function raisesAssertion(draft: Draft, start: number, bound: ReadonlySet<string>): boolean {
  let place = start;
  for (const stop of runAhead(draft, start, bound)) place = stop.place;
  const { op, arg } = draft.instructions[place];
  return op === "LOAD_ASSERTION_ERROR" || (op === "LOAD_GLOBAL" && arg === "AssertionError");
}

function isUndoneSwap(draft: Draft, at: number): boolean {
  const [first, second] = draft.instructions.slice(at, at + 2);
  const isSwap = first.op === "SWAP" || first.op === "ROT_TWO";
  return isSwap && second?.op === first.op && second.arg === first.arg && !draft.entries[at + 1];
}

/** Where control is sure to be, with nothing done, soon after `at`. */
function pastJunk(draft: Draft, at: number, bound: ReadonlySet<string>): number | undefined {
  if (isUndoneSwap(draft, at)) return at + 2;
  if (isGoto(draft, at) || /^(NOP|NOT_TAKEN)$/.test(draft.instructions[at].op)) return undefined;
  const [stop] = runAhead(draft, at, bound);
  if (!stop) return undefined;
  const isTest = draft.opcodes[stop.place - 1]?.flow === "branch" && !stop.tookBranch;
  return isTest && raisesAssertion(draft, stop.place, bound) ? undefined : stop.place;
}

export function removeDecoys(draft: Draft): void {
  const bound = alwaysBound(draft);
  const skips = new Map<number, number>();
  for (let at = 0; at < draft.instructions.length; at++) {
    const place = pastJunk(draft, at, bound);
    if (place !== undefined && place !== at) skips.set(at, place);
  }
  if (skips.size === 0) return;
  // The compiler's own dead code stays, as it tells the decompiler where statements end.
  const references = countReferences(draft);
  const roots = [...draft.instructions.keys()].filter((at) => at === 0 || (endsFlow(draft, at - 1) && !references[at]));
  const wasDead = findDead(draft, roots);
  for (const [at, place] of skips) draft.set(at, "JUMP_FORWARD", draft.labelAt(place));
  const added = new Set([...skips.keys()].map((at) => draft.instructions[at]));
  const size = draft.instructions.length;
  draft.drop(findDead(draft, roots).map((isDead, at) => (wasDead[at] ? 0 : isDead)));
  dropJumpsToNext(draft, (jump) => added.has(jump));
  const removed = counted(Math.max(size - draft.instructions.length, skips.size), "instruction");
  draft.note(-1, `removed ${removed} of unused values and branches on constants`);
}

// Removes what an obfuscator adds to a function's flow. Lines and columns play no part.
import { assembleWithOrigins } from "../../assemble/assemble.js";
import { InstructionCursor } from "../../code/decode.js";
import { PyckitError } from "../../errors.js";
import type { Code } from "../../ir/code.js";
import { LiftError, lift } from "../../ir/lift.js";
import { CodeObject } from "../../marshal/code-object.js";
import { Draft } from "../draft.js";
import { joinFused, splitFused } from "../locals.js";
import { findDead } from "../passes/unreachable.js";
import { removeDecoys } from "./decoys.js";
import { FEWEST_STATES, removeDispatchLoops } from "./dispatch.js";
import { removeDetours, restoreOrder } from "./layout.js";

/** Junk can hide other junk. The limit keeps the time linear. */
const MOST_ROUNDS = 8;

/** Undoes the changes that no compiler's output could be taken for. Gives whether there was a dispatch loop. */
function untangle(draft: Draft): boolean {
  removeDetours(draft);
  const before = draft.notes.length;
  splitFused(draft);
  removeDispatchLoops(draft);
  joinFused(draft);
  return draft.notes.length > before;
}

export function clean(draft: Draft): void {
  // First, while the jumps to and from each detour still come in pairs.
  removeDetours(draft);
  for (let [round, seen] = [0, -1]; draft.notes.length > seen && round < MOST_ROUNDS; round++) {
    seen = draft.notes.length;
    removeDecoys(draft);
    restoreOrder(draft, untangle(draft));
  }
}

/** Lifts and cleans one code object. It may have invalid instructions, as long as only decoys lead to them. */
export function cleanedDraft(code: CodeObject, pass = clean): Draft {
  const traps = new Set<number>();
  let lifted: Code;
  try {
    lifted = lift(code, { shallow: true });
  } catch (error) {
    if (!(error instanceof LiftError)) throw error;
    lifted = lift(code, { shallow: true, reachableOnly: true, traps });
  }
  const draft = new Draft(lifted);
  pass(draft);
  const isDead = traps.size > 0 ? findDead(draft) : undefined;
  const trap = isDead && draft.instructions.find(({ offset }, at) => !isDead[at] && traps.has(offset as number));
  if (trap) throw new LiftError(code, trap.offset as number, "opcode", "control reaches an invalid instruction");
  if (isDead) draft.drop(isDead);
  return draft;
}

/** Whether cleaning would change the code object itself. */
export function hasJunk(code: CodeObject, pass = clean): boolean {
  try {
    return cleanedDraft(code, pass).notes.length > 0;
  } catch (error) {
    if (error instanceof PyckitError) return false;
    throw error;
  }
}

/** A look at the bytes that spares most code from being lifted: a jump away and back, or a loop and a variable with many constants. */
export function mayBeTangled({ code, version }: CodeObject): boolean {
  const cursor = new InstructionCursor(code, version);
  // Where each jump leads, by the offset after it.
  const jumps = new Map<number, number>();
  let chainStart = 0;
  const states = new Map<number, Set<number>>();
  // The instruction before, if it loads a constant, as a number that tells constants apart.
  let constant: number | undefined;
  let hasStates = false;
  let hasLoop = false;
  while (cursor.next()) {
    const { flow, name, argKind } = cursor.opcode;
    if (flow === "goto" && jumps.get(cursor.target) === chainStart) return true;
    if (flow === "goto") jumps.set(cursor.end, cursor.target);
    if (flow === "goto" || flow === "exit") chainStart = cursor.end;
    hasLoop ||= argKind === "jump" && cursor.target < cursor.offset;
    if (constant !== undefined && (name === "STORE_FAST" || name === "STORE_NAME")) {
      const values = (states.get(cursor.arg) ?? new Set<number>()).add(constant);
      states.set(cursor.arg, values);
      hasStates ||= values.size >= FEWEST_STATES;
    }
    if (!cursor.isPrefix)
      constant = argKind === "const" ? cursor.arg : name === "LOAD_SMALL_INT" ? ~cursor.arg : undefined;
  }
  return hasStates && hasLoop;
}

/** Whether a code object has detours or a dispatch loop. */
export function isTangled(code: CodeObject): boolean {
  return hasJunk(code, untangle);
}

export interface Cleaned {
  readonly code: CodeObject;
  /** What was removed from this code object itself. */
  readonly notes: readonly string[];
  /** The offset that each instruction of `code` had, by the one that it has. It is missing if none has moved. */
  readonly origins?: ReadonlyMap<number, number | undefined>;
}

/** The cleaned form of a code object and of each one in it. What cannot be cleaned stays as it is. */
export function cleanAll(root: CodeObject): Map<CodeObject, Cleaned> {
  const results = new Map<CodeObject, Cleaned>();
  const cleanOne = (original: CodeObject): CodeObject => {
    const known = results.get(original);
    if (known) return known.code;
    const consts = original.consts.map((value) => (value instanceof CodeObject ? cleanOne(value) : value));
    const code = consts.some((value, at) => value !== original.consts[at]) ? original.replace({ consts }) : original;
    let result: Cleaned = { code, notes: [] };
    try {
      const draft = cleanedDraft(code);
      if (draft.notes.length > 0) {
        const cleaned = draft.toFreshCode().with({ inferFlags: false });
        const notes = draft.notes.map(({ description }) => description);
        result = { ...assembleWithOrigins(cleaned), notes };
      }
    } catch (error) {
      if (!(error instanceof PyckitError)) throw error;
    }
    results.set(original, result);
    return result.code;
  };
  cleanOne(root);
  return results;
}

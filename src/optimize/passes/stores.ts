import { parameterNames } from "../../ir/code.js";
import { nameIn } from "../../ir/instruction.js";
import type { Draft } from "../draft.js";
import { LOCAL_LOADS, Locals, ownsLocals } from "../locals.js";
import type { PassContext } from "../pass.js";

/**
 * Stores of what these give are dropped. What a call gives stays in its variable, which may be all that keeps it
 * alive, as in `guard = TemporaryDirectory()`; popping it would be no faster.
 */
const COMPUTES = /^(LOAD_|BINARY_|INPLACE_|UNARY_|BUILD_|SLICE|(COMPARE|IS|CONTAINS)_OP$|DUP_TOP$|COPY$)/;

const LOOKAHEAD = 200;

/** Follows one path. Most variables are read on it, which spares their function the analysis of all paths. */
function isSoonRead(draft: Draft, after: number): boolean {
  const { instructions, opcodes } = draft;
  const name = instructions[after].arg;
  for (let [at, steps] = [after + 1, 0]; at < instructions.length && steps < LOOKAHEAD; steps++) {
    const { name: op, argKind, flow } = opcodes[at];
    if (argKind === "local" && instructions[at].arg === name) return op !== "STORE_FAST";
    if (flow === "exit") break;
    at = flow === "goto" ? draft.targetOf(at) : at + 1;
  }
  return false;
}

/** The store that directly precedes a load of the same variable, or -1. */
function storeBefore(draft: Draft, load: number): number {
  if (!LOCAL_LOADS.has(draft.opAt(load))) return -1;
  const store = draft.before(load);
  return draft.opAt(store) === "STORE_FAST" && draft.instructions[store].arg === draft.instructions[load].arg
    ? store
    : -1;
}

export function forwardTemporaries(draft: Draft, { original }: PassContext): void {
  if (!ownsLocals(original)) return;
  let locals: Locals | undefined;
  for (const [at, { arg }] of draft.instructions.entries()) {
    const store = storeBefore(draft, at);
    if (store < 0 || isSoonRead(draft, at)) continue;
    locals ??= new Locals(draft);
    if (!locals.isDeadAfter(at, nameIn(arg)) || draft.instructions[store].handler !== draft.instructions[at].handler)
      continue;
    draft.erase(store, at);
    draft.note(at, `left ${arg} on the stack`);
  }
}

export function removeDeadStores(draft: Draft, { original }: PassContext): void {
  if (!ownsLocals(original)) return;
  let locals: Locals | undefined;
  const assigned = new Set<unknown>(parameterNames(draft.code.parameters));
  for (const [at, { op, arg }] of draft.instructions.entries()) {
    if (op !== "STORE_FAST") continue;
    const source = draft.before(at);
    // `x = None` is there to release what x held.
    const releases = assigned.has(arg) && draft.constantAt(source) === null;
    assigned.add(arg);
    if (source < 0 || releases || !COMPUTES.test(draft.instructions[source].op)) continue;
    if (draft.instructions[source].arg !== arg && isSoonRead(draft, at)) continue;
    locals ??= new Locals(draft);
    const isSure = locals.isSureLoad(source);
    if (isSure && draft.instructions[source].arg === arg) {
      draft.erase(source, at);
      draft.note(at, `removed ${arg} = ${arg}`);
    } else if (locals.isDeadAfter(at, nameIn(arg))) {
      if (isSure || draft.constantAt(source) !== undefined) draft.erase(source, at);
      else draft.set(at, "POP_TOP");
      draft.note(at, `removed a store to ${arg}`);
    }
  }
}

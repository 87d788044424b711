// Undoes control-flow flattening: a loop that picks the next block by a variable, which every block sets to a constant.
//   state = 2; JUMP loop; … loop: if state == 2: JUMP second   becomes   JUMP second
import { type Instruction, inPlaceOf, type Label, nameIn } from "../../ir/instruction.js";
import { CodeObject } from "../../marshal/code-object.js";
import { sameValue } from "../../marshal/equality.js";
import { escapeControls } from "../../marshal/repr.js";
import type { Draft } from "../draft.js";
import { findDead } from "../passes/unreachable.js";
import { alwaysBound } from "./decoys.js";
import { endsFlow } from "./layout.js";
import { runAhead, type Tracked, UNKNOWN } from "./run-ahead.js";

/** With fewer, it is more likely a flag of the author's. */
export const FEWEST_STATES = 3;

/** Where each edge really leads, by the instruction that it leaves. `next` has the entry under -1. */
interface Shortcuts {
  readonly next: Map<number, number>;
  readonly jump: Map<number, number>;
}

/** The variables that are given several constants, and that no other code can see. */
function candidates(draft: Draft): string[] {
  const stores = new Map<string, number>();
  for (const [at, { op, arg }] of draft.instructions.entries()) {
    const isOwn = op === "STORE_FAST" || (op === "STORE_NAME" && draft.code.name === "<module>");
    if (isOwn && draft.constantAt(at - 1) !== undefined) stores.set(nameIn(arg), (stores.get(nameIn(arg)) ?? 0) + 1);
  }
  const nested = (draft.code.layout.consts ?? []).flatMap((each) =>
    each instanceof CodeObject ? [...each.walk()] : [],
  );
  const isShared = (name: string): boolean =>
    draft.code.name === "<module>" && nested.some(({ names }) => names.includes(name));
  return [...stores].flatMap(([name, count]) => (count >= FEWEST_STATES && !isShared(name) ? [name] : []));
}

const isSame = (one: Tracked, other: Tracked): boolean =>
  one === UNKNOWN || other === UNKNOWN ? one === other : sameValue(one, other);

/** Gives nothing unless every use of the variable can be skipped, and it drives a loop. */
function findShortcuts(draft: Draft, name: string): Shortcuts | undefined {
  const bound = alwaysBound(draft);
  const shortcuts: Shortcuts = { next: new Map(), jump: new Map() };
  const values = new Map<number, Tracked>();
  const pending: number[] = [];
  const loopHeads = new Set<number>();
  // For each test of the variable, the places that it sends control to.
  const dispatched = new Map<number, Set<number>>();
  const reach = (place: number, value: Tracked): void => {
    const known = values.get(place);
    if (known !== undefined && (known === UNKNOWN || isSame(known, value))) return;
    values.set(place, known === undefined ? value : UNKNOWN);
    pending.push(place);
  };
  const follow = (from: number, start: number, given: Tracked): number => {
    let [place, value]: [number, Tracked] = [start, given];
    let test: number | undefined;
    for (const stop of runAhead(draft, start, bound, { name, value })) {
      if (!stop.usedState || !stop.state) continue;
      [place, value] = [stop.place, stop.state.value];
      test = stop.firstRead;
      if (test !== undefined && (stop.wentBack || start <= from)) loopHeads.add(test);
    }
    if (test !== undefined) dispatched.set(test, (dispatched.get(test) ?? new Set<number>()).add(place));
    reach(place, value);
    return place;
  };
  shortcuts.next.set(-1, follow(-1, 0, UNKNOWN));
  for (let at = pending.pop(); at !== undefined; at = pending.pop()) {
    if (at >= draft.instructions.length) return undefined;
    const { arg, handler } = draft.instructions[at];
    const { argKind, flow, jump, name: op } = draft.opcodes[at];
    if (arg === name && (argKind === "local" || op.endsWith("_NAME"))) return undefined;
    // A `finally` body that is called, or run on the way, could have changed the variable.
    const value = /FINALLY|CONTINUE_LOOP/.test(op) ? UNKNOWN : (values.get(at) as Tracked);
    if (handler) reach(draft.placeOf(handler.target), UNKNOWN);
    if (flow === "setup" || flow === "reference") reach(draft.targetOf(at), UNKNOWN);
    else if (jump) shortcuts.jump.set(at, follow(at, draft.targetOf(at), value));
    if (!endsFlow(draft, at)) shortcuts.next.set(at, follow(at, at + 1, value));
  }
  return [...loopHeads].some((test) => (dispatched.get(test)?.size ?? 0) >= FEWEST_STATES) ? shortcuts : undefined;
}

export function removeDispatchLoops(draft: Draft): void {
  for (const name of candidates(draft)) {
    const shortcuts = findShortcuts(draft, name);
    if (!shortcuts) continue;
    const labels = (edges: Map<number, number>): Map<number, Label> =>
      new Map([...edges].map(([at, place]) => [at, draft.labelAt(place)]));
    const jumps = labels(shortcuts.jump);
    const nexts = labels(new Map([...shortcuts.next].filter(([at, place]) => place !== at + 1)));
    const gotoFrom = (at: number, near: Instruction): Instruction[] =>
      nexts.has(at) ? [inPlaceOf(near, "JUMP_FORWARD", nexts.get(at))] : [];
    draft.expand((instruction, at) => [
      ...(at === 0 ? gotoFrom(-1, instruction) : []),
      jumps.has(at) ? { ...instruction, arg: jumps.get(at) } : instruction,
      ...gotoFrom(at, instruction),
    ]);
    draft.drop(findDead(draft));
    draft.change({ locals: draft.code.locals.filter((local) => local !== name) });
    draft.note(-1, `removed a dispatch loop over ${escapeControls(name)}`);
  }
}

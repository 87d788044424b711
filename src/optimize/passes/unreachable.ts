import { counted } from "../../words.js";
import type { Draft } from "../draft.js";
import { onOneLine } from "../line-events.js";
import type { PassContext } from "../pass.js";

/** Marks what no path reaches. Every label that reachable code refers to counts as reached, even a loop's unused end. */
export function findDead(draft: Draft, roots: readonly number[] = [0]): Uint8Array {
  const { instructions, opcodes } = draft;
  const isDead = new Uint8Array(instructions.length).fill(1);
  const pending = [...roots];
  let lastHandler: unknown;
  for (let start = pending.pop(); start !== undefined; start = pending.pop()) {
    for (let at = start; isDead[at]; at++) {
      isDead[at] = 0;
      const { handler } = instructions[at];
      if (handler && handler !== lastHandler) pending.push(draft.placeOf(handler.target));
      lastHandler = handler;
      const { jump, flow } = opcodes[at];
      if (jump !== null) pending.push(draft.targetOf(at));
      if (flow === "goto" || flow === "exit") break;
    }
  }
  return isDead;
}

/** Up to 3.8 a debugger's `jump` finds the blocks by counting their ends, so those of live blocks must stay. */
function spareBlockEnds({ opcodes }: Draft, isDead: Uint8Array, start: number, end: number): void {
  const opened = { POP_BLOCK: 0, END_FINALLY: 0 };
  for (let at = start; at < end; at++) {
    const { name, flow } = opcodes[at];
    if (flow === "setup") {
      opened.POP_BLOCK++;
      if (name !== "SETUP_LOOP") opened.END_FINALLY++;
    } else if (name === "POP_BLOCK" || name === "END_FINALLY") {
      if (opened[name] > 0) opened[name]--;
      else isDead[at] = 0;
    }
  }
}

/** A jump into the middle of a line's range reports nothing, so the range must keep a first instruction. */
function spareRangeStarts(draft: Draft, isDead: Uint8Array, start: number, end: number): void {
  let lastKept = end - 1;
  while (lastKept >= start && isDead[lastKept]) lastKept--;
  if (end === isDead.length || !onOneLine(draft, end - 1, end) || onOneLine(draft, lastKept, end)) return;
  isDead[end - 1] = 0;
  if (draft.opAt(end - 1) === "NOP") return;
  draft.erase(end - 1);
  draft.note(end - 1, "blanked an unreachable instruction");
}

export function removeUnreachable(draft: Draft, { keepsLines }: PassContext): void {
  const { version } = draft;
  const isDead = findDead(draft);
  for (let start = isDead.indexOf(1); start >= 0; ) {
    let end = start;
    while (isDead[end]) end++;
    if (version.features.sharesFinally) spareBlockEnds(draft, isDead, start, end);
    if (keepsLines && version.features.tracesRangeStarts) spareRangeStarts(draft, isDead, start, end);
    const count = isDead.subarray(start, end).reduce((sum, dead) => sum + dead, 0);
    if (count > 0) draft.note(start, `removed ${counted(count, "unreachable instruction")}`);
    start = isDead.indexOf(1, end);
  }
  if (draft.notes.length > 0) draft.drop(isDead);
}

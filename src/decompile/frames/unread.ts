// The passes so far step over what compilers add: unwinding, clean-up handlers and copies of `finally` bodies. Patched code
// can do anything there, so each step that was passed over must be shown to do nothing that the source leaves out.

import { groupBy } from "../../group.js";
import { runningOffsets } from "../../ir/decode-reachable.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { fail } from "../failure.js";
import { type Step, stepAbove } from "../steps/step.js";
import { sameOperation } from "./finally-copies.js";

/** These move values and control about, and name nothing. */
const PLUMBING: ReadonlySet<string> = new Set(
  [
    "NOP JUMP SPIN BRANCH KEEP TO_BOOL POP_TOP PUSH_NULL COPY SWAP ROT_N RETURN_VALUE RERAISE END END_FOR POP_ITER",
    "SETUP_LOOP SETUP_EXCEPT SETUP_FINALLY SETUP_ASYNC_WITH POP_BLOCK POP_EXCEPT PUSH_EXC_INFO PREP_RERAISE_STAR",
    "BEGIN_FINALLY CALL_FINALLY POP_FINALLY END_FINALLY BREAK_LOOP CONTINUE_LOOP BUILD_LIST LIST_APPEND",
    "WITH_EXCEPT_START WITH_CLEANUP WITH_CLEANUP_START WITH_CLEANUP_FINISH",
    "AWAIT GET_AWAITABLE GET_ANEXT END_ASYNC_FOR SEND END_SEND YIELD_FROM",
    "CLEANUP_THROW INTRINSIC_STOPITERATION_ERROR",
  ].flatMap((names) => names.split(" ")),
);

const isNone = (step: Step | undefined): boolean => step?.op === "CONST" && step.arg === null;

function callsExit(call: Step): boolean {
  let above = stepAbove(call);
  for (let count = 0; count < 2; count++, above = stepAbove(above))
    if (above?.op !== "COPY" && !isNone(above)) return false;
  return isNone(above);
}

function isPlumbing(step: Step): boolean {
  if (step.op === "CONST") return step.arg === null;
  if (step.op === "CALL") return callsExit(step);
  if (step.op === "YIELD_VALUE") return stepAbove(step)?.op === "SEND";
  return PLUMBING.has(step.op === "OTHER" ? step.arg : step.op);
}

/** The first step from this one on that does something or branches, if control gets to one. */
function firstAct(start: Step | null, limit: number): Step | null {
  let step = start;
  for (let count = 0; step && !step.jump && isPlumbing(step); count++) step = count < limit ? step.next : null;
  return step;
}

/** Marks a run of steps as read, if it does what another does, up to where that returns, raises or joins it. */
function matchCopy(copy: Step, original: Step, limit: number): boolean {
  const matched = new Set<Step>();
  const pending: [Step | null, Step | null][] = [[copy, original]];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [ours, theirs] = [firstAct(pair[0], limit), firstAct(pair[1], limit)];
    if (!theirs || ours === theirs || (ours && matched.has(ours))) continue;
    if (!ours || !sameOperation(ours, theirs)) return false;
    matched.add(ours);
    pending.push([ours.jump, theirs.jump], [ours.next, theirs.next]);
  }
  for (const step of matched) step.isRead = true;
  return true;
}

/** Copies come in about the order of their originals, so a search spreads out from the last find. */
class Originals {
  private readonly steps: readonly Step[];
  private last = 0;

  constructor(steps: readonly Step[]) {
    this.steps = steps;
  }

  some(fits: (step: Step) => boolean): boolean {
    const { steps, last } = this;
    for (let turn = 0; turn < 2 * steps.length; turn++) {
      const at = last + (turn % 2 === 0 ? turn / 2 : -(turn + 1) / 2);
      if (at < 0 || at >= steps.length || !fits(steps[at])) continue;
      this.last = at;
      return true;
    }
    return false;
  }
}

/** The original is on the line of its copy, unless the lines are false. Stops at the first step that is no copy. */
function matchCopies(unread: readonly Step[], steps: readonly Step[]): void {
  const read = steps.filter(({ isRead }) => isRead);
  const all = new Originals(read);
  const byLine = new Map([...groupBy(read, ({ line }) => line)].map(([line, some]) => [line, new Originals(some)]));
  for (const step of unread) {
    const isOriginal = (other: Step): boolean => sameOperation(step, other) && matchCopy(step, other, steps.length);
    if (!step.isRead && !byLine.get(step.line)?.some(isOriginal) && !all.some(isOriginal)) return;
  }
}

/** The variables that a compiler would clear after an `except` clause, or put back after a comprehension. */
function tidiedNames(steps: readonly Step[]): Set<unknown> {
  const names = new Set<unknown>();
  for (const { op, arg, isRead } of steps)
    if (isRead && (op === "STORE" || op === "LOAD_FAST_AND_CLEAR")) names.add(arg);
  return names;
}

function isTidying(step: Step, names: ReadonlySet<unknown>): boolean {
  if ((step.op !== "STORE" && step.op !== "DELETE") || !names.has(step.arg)) return false;
  const [above, below] = [stepAbove(step), step.next];
  if (step.op === "DELETE") return above?.op === "STORE" && above.arg === step.arg;
  const restores = step.scope === "fast" && (above?.op === "SWAP" || above?.op === "STORE");
  return restores || (isNone(above) && below?.op === "DELETE" && below.arg === step.arg);
}

/** Fails if a step can run that no pass has read, and that is neither plumbing nor a copy of what was read. */
export function checkUnread(steps: readonly Step[], code: CodeObject): void {
  const passed = steps.filter((step) => !step.isRead && !isPlumbing(step));
  if (passed.length === 0) return;
  const names = tidiedNames(steps);
  const unread = passed.filter((step) => !isTidying(step, names));
  if (unread.length === 0) return;
  const running = runningOffsets(code);
  const live = unread.filter(({ offset }) => running.has(offset));
  if (live.length > 0) matchCopies(live, steps);
  const hidden = live.find(({ isRead }) => !isRead);
  if (hidden) fail(`no statement explains ${hidden.op}`, hidden);
}

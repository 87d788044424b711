// From 3.9 each way out of a `try` runs its own copy of the `finally` body. Only the handler's copy is decompiled.
import { samePosition } from "../../code/position.js";
import { sameValue } from "../../marshal/equality.js";
import { fail } from "../failure.js";
import { isWithin, matchRun, type Step, skipIdle, skipOptional, stepAbove, successor } from "../steps/step.js";
import type { Frame } from "./node.js";

export function sameOperation(left: Step, right: Step): boolean {
  if (left.op !== right.op) return false;
  if (left.op === "ANNOTATE" && right.op === "ANNOTATE") return left.arg.name === right.arg.name;
  // The copies of a case are told by their bodies, and only one copy of a `try` is found to have a `finally`.
  if (left.op !== "CONST" || right.op !== "CONST")
    return left.arg === right.arg || left.op === "CASE" || left.op === "ANNOTATED" || left.op === "SETUP_FINALLY";
  return sameValue(left.arg, right.arg);
}

/** A copied block has at most this many steps. */
export const LONGEST_COPY = 10;

/** Whether two steps are one, or begin copies of a short block that leaves the function. */
export function areCopies(one: Step, other: Step): boolean {
  let [left, right] = [skipIdle(one), skipIdle(other)];
  for (let count = 0; left !== right; count++) {
    if (count > LONGEST_COPY || left.jump || !sameOperation(left, right)) return false;
    if (!left.next || !right.next) return left.next === right.next;
    [left, right] = [successor(left), successor(right)];
  }
  return true;
}

/** Counts a copy of a short block as read, where the original is about to become something else. */
export function readCopy(copy: Step, original: Step): void {
  if (!areCopies(copy, original)) return;
  let [ours, theirs] = [skipIdle(copy), skipIdle(original)];
  for (; ours !== theirs; [ours, theirs] = [successor(ours), successor(theirs)]) {
    ours.isRead = true;
    if (!ours.next) return;
  }
}

/** What follows in a handler that begins by dropping its exception, as `except:` and `finally: return` both can. */
export function skipDrop(handler: Step): Step | undefined {
  const start = skipOptional(handler, "PUSH_EXC_INFO");
  const drop =
    matchRun(start, "POP_TOP", "POP_EXCEPT") ?? matchRun(start, "POP_TOP", "POP_TOP", "POP_TOP", "POP_EXCEPT");
  return drop?.next ?? undefined;
}

/** Whether such a handler is a `finally`: the drop is a part of its one statement, which has a copy further up. */
export function isJumpingFinally(handler: Step): boolean {
  const pop = skipIdle(skipOptional(handler, "PUSH_EXC_INFO"));
  const drop = skipDrop(handler)?.previous;
  let copy = drop && samePosition(pop.position, drop.position) ? handler.previous : null;
  // Above the start of its `try`, that line can be in another copy of the whole statement.
  while (copy && copy.line !== pop.line) copy = copy.jump && skipIdle(copy.jump) === handler ? null : copy.previous;
  return copy !== null && pop.line > 0;
}

/** Whether two steps do the same, as far as a short block goes. */
export function beginAlike(one: Step, other: Step): boolean {
  let [left, right] = [skipIdle(one), skipIdle(other)];
  for (let count = 0; count < LONGEST_COPY && sameOperation(left, right); count++) {
    if (left === right || !left.next || !right.next) return true;
    [left, right] = [successor(left), successor(right)];
  }
  return sameOperation(left, right);
}

/**
 * Walks a copy and the handler side by side, up to where the handler raises again.
 * It is `null` if the body never gets there.
 */
export function skipFinallyCopy(copy: Step, frame: Frame): Step | null {
  const handler = frame.handler as Step;
  // `nesting` counts the handlers inside the body that are running.
  const pending: [copy: Step, original: Step, nesting: number][] = [[copy, skipOptional(handler, "PUSH_EXC_INFO"), 0]];
  const seen = new Set<Step>();
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    const [ours, theirs, nesting] = [skipIdle(pair[0]), skipIdle(pair[1]), pair[2]];
    for (let step = pair[1]; ; step = step.next as Step) {
      frame.lastLine = Math.max(frame.lastLine, step.line);
      if (step === theirs) break;
    }
    // `except*` raises again after it has restored the exception before.
    const endsStar = stepAbove(theirs)?.op === "POP_EXCEPT" && stepAbove(stepAbove(theirs))?.op === "SWAP";
    if (theirs.op === "RERAISE" && nesting === 0 && !endsStar) {
      // What follows the copy can begin with a statement that left only its line.
      let after = pair[0];
      while (after !== ours && !(after.op === "NOP" && after.line > frame.lastLine)) after = after.next as Step;
      return after;
    }
    if (seen.has(theirs) || (theirs.op === "POP_EXCEPT" && nesting === 0)) continue;
    seen.add(theirs);
    if (!sameOperation(ours, theirs)) {
      // A `return`, `break` or `continue` in the body unwinds differently in each copy.
      if (/^(POP_TOP|SWAP|ROT_N)$/.test(theirs.op)) continue;
      fail("the copies of a finally body differ", ours);
    }
    let [mine, other] = [ours.region, theirs.region];
    for (; mine && other && !isWithin(handler.region, other); [mine, other] = [mine.parent, other.parent]) {
      if (other.handler.op === "PUSH_EXC_INFO") pending.push([mine.handler, other.handler, nesting + 1]);
    }
    const isSetup = theirs.op === "SETUP_FINALLY" || theirs.op === "SETUP_EXCEPT" || theirs.op === "WITH";
    if (ours.jump && theirs.jump) pending.push([ours.jump, theirs.jump, nesting + (isSetup ? 1 : 0)]);
    if (ours.next && theirs.next)
      pending.push([ours.next, theirs.next, nesting - (theirs.op === "POP_EXCEPT" ? 1 : 0)]);
  }
  return null;
}

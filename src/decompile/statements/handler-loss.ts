// From 3.13 a test that jumps straight to the jump at the end of a loop's body is sent on to the loop's head, and loses
// its handler on the way. Where the bytecode shows that it did not, a `pass` after the test keeps it so.
//
//   for x in y:               for x in y:
//       assert x      →           assert x
//                                 pass

import type { Stmt } from "../../syntax/ast.js";
import { blocksOf } from "../../syntax/walk.js";
import type { Features } from "../../versions/features.js";
import type { Block } from "../expressions/block.js";
import { isIdle, type Step } from "../steps/step.js";

/** Whether a way from a test back to the head of a loop passes the line of another statement. */
function passesLine(test: Step, start: Step | null): boolean {
  let [step, passes] = [start, false];
  for (; step && isIdle(step) && step.index > test.index; step = step.next) passes ||= step.line > test.line;
  return passes && step !== null && step.index <= test.index;
}

const isShielded = (test: Step): boolean =>
  test.handler !== null && !test.lostHandler && (passesLine(test, test.next) || passesLine(test, test.jump));

export function keepHandlersOfTests(body: Stmt[], blocks: readonly Block[], { copiesLoopTests }: Features): void {
  const handled = blocks.filter(({ exit, last: { step } }) => exit === "BRANCH" && isShielded(step));
  const tests = new Set<unknown>(handled.flatMap(({ tests }) => tests?.map(({ expr }) => expr) ?? []));
  const pending = tests.size > 0 ? [...body] : [];
  for (let node = pending.pop(); node; node = pending.pop()) {
    for (const inner of blocksOf(node).flat()) pending.push(inner);
    const endsInJump = node.kind === "For" || (node.kind === "While" && !copiesLoopTests);
    for (let tail = endsInJump ? blocksOf(node)[0] : []; tail.length > 0; ) {
      const last = tail[tail.length - 1];
      const orelse = "orelse" in last && last.kind !== "Try" ? last.orelse : [];
      if ("test" in last && orelse.length === 0 && tests.has(last.test)) tail.push({ kind: "Pass" });
      else tail = last.kind === "If" && orelse.length === 0 ? last.body : orelse;
    }
  }
}

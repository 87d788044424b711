// From 3.13 a test that jumps straight to the jump at the end of a loop's body or a case is sent on from there, and
// loses its handler. Where the bytecode shows that it did not, a `pass` after the test keeps it so.
//
//   for x in y:               for x in y:
//       assert x      →           assert x
//                                 pass

import type { Stmt } from "../../syntax/ast.js";
import { blocksOf } from "../../syntax/walk.js";
import type { Features } from "../../versions/features.js";
import type { Block } from "../expressions/block.js";
import { isIdle, type Step } from "../steps/step.js";
import { isWildcard } from "./match.js";

/** Whether a way from a test passes the line of a statement that left no code, and if `goesBack` then goes back. */
function passesLine(test: Step, start: Step | null, goesBack: boolean): boolean {
  let [step, passes] = [start, false];
  for (; step && isIdle(step) && step.index > test.index; step = step.next) passes ||= step.line > test.line;
  return passes && (!goesBack || (step !== null && step.index <= test.index));
}

function isShielded(test: Step | undefined, isInLoop: boolean): boolean {
  if (!test?.handler || test.lostHandler) return false;
  // Only the way past the statement counts, and that is the jump.
  const ways = isInLoop ? [test.next, test.jump] : [test.isInverted ? test.next : test.jump];
  return ways.some((start) => passesLine(test, start, isInLoop));
}

/** The bodies of a statement that end in such a jump. */
function jumpingBodies(node: Stmt, { copiesLoopTests }: Features): Stmt[][] {
  if (node.kind === "Match")
    return node.cases.filter(({ pattern, guard }) => guard || !isWildcard(pattern)).map(({ body }) => body);
  return node.kind === "For" || (node.kind === "While" && !copiesLoopTests) ? [node.body] : [];
}

export function keepHandlersOfTests(body: Stmt[], blocks: readonly Block[], features: Features): void {
  const steps = new Map<unknown, Step>();
  for (const { tests, last } of blocks)
    if (tests && last.step.handler) for (const { expr } of tests) steps.set(expr, last.step);
  const pending = steps.size > 0 ? [...body] : [];
  for (let node = pending.pop(); node; node = pending.pop()) {
    for (const block of blocksOf(node)) for (const inner of block) pending.push(inner);
    for (let tail of jumpingBodies(node, features)) {
      for (let last = tail.at(-1); last; last = tail.at(-1)) {
        // The trace of a `return` or `break` that now follows the `match` would be tidied away.
        const above = node.kind === "Match" && last.kind === "Pass" ? tail.at(-2) : undefined;
        if (above && "test" in above && isShielded(steps.get(above.test), false)) last.offset = undefined;
        const orelse = "orelse" in last && last.kind !== "Try" ? last.orelse : [];
        if ("test" in last && orelse.length === 0 && isShielded(steps.get(last.test), node.kind !== "Match"))
          tail.push({ kind: "Pass" });
        else tail = last.kind === "If" && orelse.length === 0 ? last.body : orelse;
      }
    }
  }
}

// From 3.14 `any(x for …)` and its like run inline if the name is the builtin. Only the plain call beside that is read.
import { LONGEST_COPY, sameOperation } from "../frames/finally-copies.js";
import { isIdle, matchRun, type Step, successor } from "./step.js";

const LOOP =
  /^(FOR|GET_ITER|END_FOR|POP_ITER|POP_TOP|SWAP|TO_BOOL|BRANCH|BUILD_(LIST|SET)|LIST_(APPEND|TO_TUPLE)|SET_ADD)$/;

const isOfLoop = (step: Step): boolean =>
  isIdle(step) || LOOP.test(step.op) || (step.op === "CONST" && typeof step.arg === "boolean");

/** `copy` begins the test for the builtin. Apart from its loop, the inline form may hold only what the call does. */
export function skipInlineCall(copy: Step, steps: readonly Step[]): void {
  const test = matchRun(successor(copy).next, "COMPARE", "BRANCH");
  const call = test?.jump;
  if (!test || !call) return;
  const inline = steps.slice(test.index + 1, call.index);
  // The ways out of the loop can end in copies of what follows the call.
  const plain = steps.slice(call.index, call.index + inline.length + LONGEST_COPY);
  if (!inline.every((step) => isOfLoop(step) || plain.some((other) => sameOperation(step, other)))) return;
  for (const step of steps.slice(copy.index, call.index).reverse()) step.skipTo(call);
}

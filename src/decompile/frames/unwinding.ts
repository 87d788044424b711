// What each version runs on the way out of each kind of frame, and how to get past it.
import type { Version } from "../../versions/version.js";
import { fail } from "../failure.js";
import { isWithin, matchRun, type Step, skipIdle, skipOptional, skipRun, successor } from "../steps/step.js";
import { beginAlike, skipDrop, skipFinallyCopy } from "./finally-copies.js";
import type { Frame, Slot } from "./node.js";

const UNWINDING = new Set(["POP_BLOCK", "POP_EXCEPT", "POP_FINALLY"]);

/** Whether the step is the first of those that leave the frame. */
export function leaves(step: Step, frame: Frame, stack: Slot | null, version: Version): boolean {
  if (frame.kind === "root") return false;
  if (step.region !== frame.region && !isWithin(step.region, frame.region)) return true;
  if (!version.features.savesExceptionState && frame.kind === "clause") {
    // Nothing marks the end of a clause but the layout.
    return step.index < (frame.opener?.step.index ?? 0) || step.index > (frame.handler as Step).index;
  }
  const { op } = step;
  if (stack === null) return op === "POP_TOP" || op === "POP_ITER" || UNWINDING.has(op);
  // A value to return is moved out of the way.
  return stack.below === null && (op === "SWAP" || op === "ROT_N" || UNWINDING.has(op));
}

function skipPops(start: Step, count: number): Step {
  let step = start;
  for (let left = count; left > 0; left--) step = skipRun(step, "POP_TOP");
  return step;
}

export function skipIterator(start: Step, version: Version): Step {
  return matchRun(start, "POP_ITER")?.next ?? skipPops(start, version.iteratorSlots);
}

/** Where control goes once a `for` has run out of items. */
export function skipExhaustion(loop: Step, version: Version): Step {
  const end = loop.arg ? undefined : matchRun(loop.jump, "END_FOR");
  if (!end) return loop.jump ?? fail("a loop has no end", loop);
  return end.pops === 2 ? (end.next as Step) : skipIterator(end.next as Step, version);
}

const EXIT_CALL = new Set(
  "POP_BLOCK CONST COPY CALL AWAIT BEGIN_FINALLY WITH_CLEANUP WITH_CLEANUP_START WITH_CLEANUP_FINISH".split(" "),
);

function skipExitCall(start: Step): Step {
  let step = skipIdle(start);
  for (let count = 0; count < 8 && EXIT_CALL.has(step.op); count++) step = successor(step);
  return skipRun(step, step.op === "END_FINALLY" || step.op === "POP_FINALLY" ? step.op : "POP_TOP");
}

const DROPS = /^(SWAP|ROT_N|POP_\w+|STORE|DELETE|CALL_FINALLY|END_FINALLY)$/;

/** What the unwinding that begins here does with the value on the stack, before anything else happens. */
export function fateOfValue(start: Step, { features }: Version): "returned" | "dropped" | "kept" {
  let step = skipIdle(start);
  // How many values lie on the one to return.
  for (let above = 0; step.op !== "RETURN_VALUE"; step = successor(step)) {
    if (!(DROPS.test(step.op) || EXIT_CALL.has(step.op)) || !step.next || successor(step).index < step.index)
      return "kept";
    // The interpreter keeps it while a shared `finally` body runs.
    if (features.sharesFinally) continue;
    if (step.op === "SWAP") above = above === 0 ? step.arg - 1 : above === step.arg - 1 ? 0 : above;
    else if (step.op === "ROT_N") above = above === 0 ? step.arg - 1 : above < step.arg ? above - 1 : above;
    else if (step.op === "POP_TOP" && above === 0) return "dropped";
    else above += step.pushes - step.pops;
  }
  return "returned";
}

/** Where a `with` goes on after its handler, which is where the statement ends. */
export function skipWithHandler(handler: Step, version: Version): Step {
  const { sharesFinally, exitSlots } = version.features;
  if (sharesFinally) return skipExitCall(handler);
  const asked = skipRun(skipOptional(handler, "PUSH_EXC_INFO"), "WITH_EXCEPT_START");
  const suppressed = skipRun(skipOptional(asked, "AWAIT"), "BRANCH");
  return skipPops(skipHandling(suppressed, version), exitSlots);
}

/** Drops the exception that is being handled, and restores the one before. */
function skipHandling(start: Step, version: Version): Step {
  return skipRun(skipPops(start, version.features.savesStateOnStack ? 3 : 1), "POP_EXCEPT");
}

function skipClause(start: Step, frame: Frame, version: Version): Step | null {
  if (!version.features.savesExceptionState) return start;
  if (!frame.isNamed) return skipRun(start, "POP_EXCEPT");
  const step = skipOptional(skipOptional(start, "POP_BLOCK"), "POP_EXCEPT");
  if (!version.features.sharesFinally) return skipRun(step, "CONST", "STORE", "DELETE");
  const called = matchRun(step, "CALL_FINALLY");
  if (!called) skipRun(successor(skipIdle(step)), "CONST", "STORE", "DELETE", "END_FINALLY");
  return called?.next ?? null;
}

/** What follows the making of the list in which `except*` gathers what its clauses raise. */
export function skipStarSetUp(handler: Step): Step | undefined {
  const start = matchRun(handler, "PUSH_EXC_INFO")?.next ?? null;
  return (matchRun(start, "COPY", "BUILD_LIST", "SWAP") ?? matchRun(start, "BUILD_LIST", "COPY"))?.next ?? undefined;
}

/** Where an `except*` statement ends, once its clauses have raised nothing. */
export function skipStarClauses(start: Step): Step {
  let step = skipIdle(start);
  while (step.op !== "PREP_RERAISE_STAR") {
    const next = skipIdle(step.op === "EXCEPT" || step.op === "FOR" ? step.jump : step.next);
    step = next === step || next.index > step.index ? next : fail("except* does not end", step);
  }
  return skipRun(step.next, "COPY", "BRANCH", "POP_TOP", "POP_EXCEPT");
}

/** 3.8 keeps a slot under a `try` whose `finally` can return, break or continue. */
export function skipSpareSlot(step: Step, frame: Frame): Step {
  return frame.extra ? skipRun(step, "POP_TOP") : step;
}

/** What follows the unwinding of a frame that begins at `step`. It is `null` where that is the frame's own end. */
export function skipUnwinding(step: Step, frame: Frame, version: Version): Step | null {
  const { sharesFinally } = version.features;
  switch (frame.kind) {
    case "for":
      return frame.opener?.step.arg ? skipRun(step, "POP_TOP") : skipIterator(step, version);
    case "loop":
      return skipRun(step, "POP_BLOCK");
    case "try":
      return version.hasExceptionTable ? step : skipRun(step, "POP_BLOCK");
    case "with": {
      const next = skipExitCall(step);
      return next.previous?.op === "END_FINALLY" ? null : next;
    }
    case "clause":
      return frame.opener?.step.arg === "*" ? null : skipClause(step, frame, version);
    case "guarded": {
      const start = version.hasExceptionTable ? step : skipRun(step, "POP_BLOCK");
      if (!sharesFinally) {
        const jump = skipDrop(frame.handler as Step);
        if (jump && !beginAlike(start, jump)) fail("the copies of a finally body differ", start);
        return skipFinallyCopy(start, frame);
      }
      const call = matchRun(start, "CALL_FINALLY");
      return call ? skipSpareSlot(call.next as Step, frame) : null;
    }
    case "finally":
      return sharesFinally ? skipSpareSlot(skipRun(step, "POP_FINALLY"), frame) : skipHandling(step, version);
    default:
      return fail(`${step.op} leaves a block where no statement can`, step);
  }
}

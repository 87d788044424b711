// What each version runs on the way out of each kind of frame, and how to get past it.
import { habitsOf } from "../../versions/decompile-traits.js";
import type { Version } from "../../versions/version.js";
import { fail } from "../failure.js";
import { after, isWithin, past, pastOptional, real, run, type Step } from "../steps/step.js";
import { pastFinallyCopy } from "./finally-copies.js";
import type { Frame, Slot } from "./node.js";

const UNWINDING = new Set(["POP_BLOCK", "POP_EXCEPT", "POP_FINALLY"]);

/** Whether the step is the first of those that leave the frame. */
export function leaves(step: Step, frame: Frame, stack: Slot | null, version: Version): boolean {
  if (frame.kind === "root") return false;
  if (step.region !== frame.region && !isWithin(step.region, frame.region)) return true;
  if (version.isPython2 && frame.kind === "clause") {
    // Nothing marks the end of a clause but the layout.
    return step.index < (frame.opener?.step.index ?? 0) || step.index > (frame.handler as Step).index;
  }
  const { op } = step;
  if (stack === null) return op === "POP_TOP" || op === "POP_ITER" || UNWINDING.has(op);
  // A value to return is moved out of the way.
  return stack.below === null && (op === "SWAP" || op === "ROT_N" || UNWINDING.has(op));
}

function pastPops(start: Step, count: number): Step {
  let step = start;
  for (let left = count; left > 0; left--) step = past(step, "POP_TOP");
  return step;
}

export function pastIterator(start: Step, version: Version): Step {
  return run(start, "POP_ITER")?.next ?? pastPops(start, version.iteratorSlots);
}

/** Where control goes once a `for` has run out of items. */
export function pastExhaustion(loop: Step, version: Version): Step {
  const end = loop.arg ? undefined : run(loop.jump, "END_FOR");
  if (!end) return loop.jump ?? fail("a loop has no end", loop);
  return end.pops === 2 ? (end.next as Step) : pastIterator(end.next as Step, version);
}

const EXIT_CALL = new Set(
  "POP_BLOCK CONST COPY CALL AWAIT BEGIN_FINALLY WITH_CLEANUP WITH_CLEANUP_START WITH_CLEANUP_FINISH".split(" "),
);

function pastExitCall(start: Step): Step {
  let step = real(start);
  for (let count = 0; count < 8 && EXIT_CALL.has(step.op); count++) step = after(step);
  return past(step, step.op === "END_FINALLY" || step.op === "POP_FINALLY" ? step.op : "POP_TOP");
}

const DROPS = /^(SWAP|ROT_N|POP_\w+|STORE|DELETE|CALL_FINALLY|END_FINALLY)$/;

/** Whether the unwinding that begins here, with a value on the stack, does nothing else before it returns. */
export function endsInReturn(start: Step, frame: Frame): boolean {
  // A `finally` on the way can do anything.
  for (let open: Frame | null = frame; open; open = open.parent) if (open.kind === "guarded") return true;
  let step = real(start);
  while ((DROPS.test(step.op) || EXIT_CALL.has(step.op)) && step.next && after(step).index > step.index)
    step = after(step);
  return step.op === "RETURN_VALUE";
}

/** Where a `with` goes on after its handler, which is where the statement ends. */
export function pastWithHandler(handler: Step, version: Version): Step {
  const { sharesFinally, exitSlots } = habitsOf(version);
  if (sharesFinally) return pastExitCall(handler);
  const asked = past(pastOptional(handler, "PUSH_EXC_INFO"), "WITH_EXCEPT_START");
  const suppressed = past(pastOptional(asked, "AWAIT"), "BRANCH");
  return pastPops(pastHandling(suppressed, version), exitSlots);
}

/** Drops the exception that is being handled, and restores the one before. */
function pastHandling(start: Step, version: Version): Step {
  return past(pastPops(start, version.hasExceptionTable ? 1 : 3), "POP_EXCEPT");
}

function pastClause(start: Step, frame: Frame, version: Version): Step {
  if (version.isPython2) return start;
  if (!frame.isNamed) return past(start, "POP_EXCEPT");
  let step = pastOptional(start, "POP_BLOCK");
  const restored = run(step, "POP_EXCEPT");
  step = restored?.next ?? step;
  const called = run(step, "CALL_FINALLY");
  if (called) return called.next as Step;
  if (!habitsOf(version).sharesFinally) return past(step, "CONST", "STORE", "DELETE");
  step = past(after(real(step)), "CONST", "STORE", "DELETE", "END_FINALLY");
  return restored ? step : past(step, "POP_EXCEPT");
}

/** Whether the unwinding before a step ran to the end of a hidden `finally`, as on 3.8 that of no jump does. */
export function endsFinally(next: Step | null): boolean {
  const last = next?.previous?.op === "POP_EXCEPT" ? next.previous.previous : next?.previous;
  return last?.op === "END_FINALLY";
}

/** Where an `except*` statement ends, once its clauses have raised nothing. */
function pastStarClauses(start: Step): Step {
  let step = real(start);
  while (step.op !== "PREP_RERAISE_STAR") {
    const next = real(step.op === "EXCEPT" ? step.jump : step.next);
    step = next === step || next.index > step.index ? next : fail("except* does not end", step);
  }
  return past(step.next, "COPY", "BRANCH", "POP_TOP", "POP_EXCEPT");
}

/** 3.8 keeps a slot under a `try` whose `finally` can return, break or continue. */
export function pastSpareSlot(step: Step, frame: Frame): Step {
  return frame.extra ? past(step, "POP_TOP") : step;
}

/** What follows the unwinding of a frame that begins at `step`. It is `null` where that is the frame's own end. */
export function pastUnwinding(step: Step, frame: Frame, version: Version): Step | null {
  const { sharesFinally } = habitsOf(version);
  switch (frame.kind) {
    case "for":
      return frame.opener?.step.arg ? past(step, "POP_TOP") : pastIterator(step, version);
    case "loop":
      return past(step, "POP_BLOCK");
    case "try":
      return version.hasExceptionTable ? step : past(step, "POP_BLOCK");
    case "with":
      return pastExitCall(step);
    case "clause":
      return frame.opener?.step.arg === "*" ? pastStarClauses(frame.opener.step) : pastClause(step, frame, version);
    case "guarded": {
      const start = version.hasExceptionTable ? step : past(step, "POP_BLOCK");
      if (!sharesFinally) return pastFinallyCopy(start, frame.handler as Step);
      const call = run(start, "CALL_FINALLY");
      return call ? pastSpareSlot(call.next as Step, frame) : null;
    }
    case "finally":
      return sharesFinally ? pastSpareSlot(past(step, "POP_FINALLY"), frame) : pastHandling(step, version);
    default:
      return fail(`${step.op} leaves a block where no statement can`, step);
  }
}

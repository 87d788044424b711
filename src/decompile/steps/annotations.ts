// From 3.14 annotations lie in functions of their own, and the body only records which of them it has passed.
import { CodeObject } from "../../marshal/code-object.js";
import { matchRun, readUpTo, type Step, skipIdle, successor } from "./step.js";

const PASSED = "__conditional_annotations__";

/** A lazy function first refuses the formats that it does not know. */
function skipFormatCheck(step: Step): void {
  const test = matchRun(step.next, "CONST", "COMPARE", "BRANCH");
  const refusal = test && matchRun(test.next, "LOAD_COMMON_CONSTANT", "RAISE_VARARGS");
  if (!refusal) return;
  readUpTo(step, refusal.next);
  step.skipTo(test.jump);
}

function collapseEntries(steps: readonly Step[]): void {
  let number: number | undefined;
  for (const step of steps) {
    const test =
      step.op === "CONST" && successor(step).arg === PASSED
        ? matchRun(step.next, "LOAD", "COMPARE", "BRANCH")
        : undefined;
    const store = step.op === "COPY" ? matchRun(step.next, "CONST", "STORE_SUBSCR") : undefined;
    if (test) {
      number = Number(step.arg);
      step.skipTo(readUpTo(step, test.next));
    } else if (store) {
      step.become("ANNOTATE", { name: String(successor(step).arg), number }, 1, 0);
      step.next = readUpTo(step, store.next);
      number = undefined;
    }
  }
}

function collapseRecords(steps: readonly Step[], code: CodeObject): void {
  for (const step of steps) {
    if (step.next === null) continue;
    if (step.op === "LOAD" && step.arg === PASSED) {
      const end = matchRun(step.next, "CONST", "SET_ADD", "POP_TOP");
      if (!end) continue;
      step.become("ANNOTATED", Number(successor(step).arg), 0, 0);
      step.next = readUpTo(step, end.next);
    } else if (step.op === "BUILD_SET" && successor(step).op === "STORE" && successor(step).arg === PASSED) {
      step.skipTo(readUpTo(step, successor(step).next));
    } else if (step.op === "CONST" && step.arg instanceof CodeObject && step.arg.name === "__annotate__") {
      const made = matchRun(step.next, "MAKE_FUNCTION");
      const store = made && (matchRun(made.next, "STORE") ?? matchRun(made.next, "SET_FUNCTION_ATTRIBUTE", "STORE"));
      if (store?.arg !== (code.name === "<module>" ? "__annotate__" : "__annotate_func__")) continue;
      if (step.arg.varnames[0] !== "format" || !isGenerated(step.arg)) continue;
      store.become("POP_ANNOTATE", undefined, 1, 0);
      // A class makes the function last, but its annotations are needed from the start.
      if (steps[0].op === "NOP") steps[0].become("ANNOTATIONS", step.arg, 0, 0);
    }
  }
}

/** Tells the compiler's `__annotate__` from a function that somebody gave that name. */
function isGenerated(code: CodeObject): boolean {
  return code.posonlyargcount === 1 && code.argcount === 1;
}

export function collapseAnnotations(steps: readonly Step[], code: CodeObject): void {
  const [parameter] = code.varnames;
  if (parameter === ".format" || (code.name === "__annotate__" && isGenerated(code))) {
    skipFormatCheck(skipIdle(steps[0]));
    collapseEntries(steps);
  } else if (code.cellvars.includes(PASSED) || code.names.includes("__annotate_func__")) collapseRecords(steps, code);
}

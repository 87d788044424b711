// From 3.14 annotations lie in functions of their own, and the body only records which of them it has passed.
import type { CodeObject } from "../../marshal/code-object.js";
import { after, real, run, type Step } from "./step.js";

const PASSED = "__conditional_annotations__";

/** A lazy function first refuses the formats that it does not know. */
function skipFormatCheck(step: Step): void {
  const test = run(step.next, "CONST", "COMPARE", "BRANCH");
  if (test && run(test.next, "LOAD_COMMON_CONSTANT", "RAISE_VARARGS")) step.skipTo(test.jump);
}

/** In `__annotate__`: `ANNOTATE` pops the annotation of the name in its `arg`, whose number is in `detail`. */
function collapseEntries(steps: readonly Step[]): void {
  let number: number | undefined;
  for (const step of steps) {
    const test =
      step.op === "CONST" && after(step).arg === PASSED ? run(step.next, "LOAD", "COMPARE", "BRANCH") : undefined;
    const store = step.op === "COPY" ? run(step.next, "CONST", "STORE_SUBSCR") : undefined;
    if (test) {
      number = Number(step.arg);
      step.skipTo(test.next);
    } else if (store) {
      step.become("ANNOTATE", after(step).arg, 1, 0);
      step.detail = number ?? "always";
      step.next = store.next;
      number = undefined;
    }
  }
}

/** In a module or class: `ANNOTATED` stands where the annotation with the number in its `arg` stood. */
function collapseRecords(steps: readonly Step[], code: CodeObject): void {
  for (const step of steps) {
    if (step.next === null) continue;
    if (step.op === "LOAD" && step.arg === PASSED) {
      const end = run(step.next, "CONST", "SET_ADD", "POP_TOP");
      if (!end) continue;
      step.become("ANNOTATED", Number(after(step).arg), 0, 0);
      step.next = end.next;
    } else if (step.op === "BUILD_SET" && after(step).op === "STORE" && after(step).arg === PASSED) {
      step.skipTo(after(step).next);
    } else if (step.op === "CONST" && (step.arg as CodeObject | null)?.name === "__annotate__") {
      const made = run(step.next, "MAKE_FUNCTION");
      const store = made && (run(made.next, "STORE") ?? run(made.next, "SET_FUNCTION_ATTRIBUTE", "STORE"));
      if (store?.arg !== (code.name === "<module>" ? "__annotate__" : "__annotate_func__")) continue;
      if ((step.arg as CodeObject).varnames[0] !== "format" || !isGenerated(step.arg as CodeObject)) continue;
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
    skipFormatCheck(real(steps[0]));
    collapseEntries(steps);
  } else if (code.cellvars.includes(PASSED) || code.names.includes("__annotate_func__")) collapseRecords(steps, code);
}

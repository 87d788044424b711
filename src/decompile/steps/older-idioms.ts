// Rewrites what the compilers before 2.7 and 3.2 emit, and PyPy's, as the steps that later compilers would have given.
import type { CodeObject } from "../../marshal/code-object.js";
import type { Features } from "../../versions/features.js";
import { fail } from "../failure.js";
import { matchRun, readUpTo, type Step, skipIdle, stepAbove, successor } from "./step.js";

const drop = (step: Step): void => step.skipTo(step.next);

/** `LOAD __debug__; TEST and; POP_TOP; …; LOAD AssertionError` becomes `…; LOAD_COMMON_CONSTANT AssertionError`. */
function unguardAssert(guard: Step, steps: readonly Step[]): void {
  const test = guard.op === "IF_DEBUG" ? guard : matchRun(guard.next, "TEST");
  const end = test?.jump;
  if (!end || (test !== guard && stepAbove(end)?.op !== "RAISE_VARARGS")) return;
  for (let at = test.index + 1; at < steps.length; at++) {
    const step = steps[at];
    const above = stepAbove(step);
    if (step.op !== "LOAD" || step.arg !== "AssertionError" || !/^(TEST|BRANCH|POP_TOP)$/.test(above?.op ?? ""))
      continue;
    steps[at].become("LOAD_COMMON_CONSTANT", "AssertionError");
    guard.skipTo(test === guard ? guard.next : successor(test).next);
    if (test !== guard) drop(test);
    return;
  }
}

/**
 * `TEST and L; POP_TOP; … L: POP_TOP` becomes `BRANCH`. It becomes `KEEP` where the value at L is used, or where it
 * is the pop of a statement such as `a and b`, which control also gets to by other ways.
 */
function resolveTests(steps: readonly Step[], { sharesStatementPops }: Features): void {
  const tests = steps.filter((step) => step.op === "TEST");
  if (tests.length === 0) return;
  const shared = new Set(
    steps.flatMap(({ op, next }) => (next && !/^(TEST|NOP|JUMP)$/.test(op) ? [skipIdle(next)] : [])),
  );
  const pops = new Set<Step>();
  for (const test of tests as Step[]) {
    const isOr = test.arg === "or";
    const [onward, target] = [successor(test), skipIdle(test.jump)];
    if (onward.op === "POP_TOP") pops.add(onward);
    else if (onward.op !== "LOAD_COMMON_CONSTANT") fail("a value that was tested stays on the stack", test);
    if (target.op !== "POP_TOP" || (shared.has(target) && !sharesStatementPops))
      test.become("KEEP", isOr ? "or" : "and", 1, 0);
    else {
      if (shared.has(target)) test.jump = target.next;
      else pops.add(target);
      test.become("BRANCH", "truth", 1, 0);
      test.isInverted = isOr;
      if (isOr) [test.next, test.jump] = [test.jump, test.next];
    }
  }
  for (const pop of pops) drop(pop);
}

/** `COPY; LOAD_ATTR __exit__; SWAP; LOAD_ATTR __enter__; CALL; STORE _[1]; SETUP_FINALLY` becomes `WITH`. */
function enterWith(copy: Step): void {
  const exit = matchRun(copy.next, "LOAD_ATTR");
  const call = exit?.arg === "__exit__" ? matchRun(successor(exit).next, "LOAD_ATTR", "CALL_PACKED") : undefined;
  const value = call && successor(call);
  const setup = value && matchRun(value.next, "SETUP_FINALLY");
  if (!value || !setup) return;
  readUpTo(exit as Step, value);
  copy.become("WITH", undefined, 1, 1);
  [copy.next, copy.jump] = [value, setup.jump];
  drop(setup);
  if (value.op === "STORE") drop(value);
}

/** `LOAD _[1]; …; LIST_APPEND`, where up to 2.3 that is a call of `append`, and for 3.0's dicts a `STORE_SUBSCR`. */
function addToHidden(load: Step, steps: readonly Step[]): void {
  for (let at = load.index + 1; at < steps.length; at++) {
    const step = steps[at];
    if ((step.op === "LIST_APPEND" || step.op === "SET_ADD") && step.pops === 2) step.become(step.op, 1, 1, 0);
    else if (step.op === "CALL_PACKED" && step.next?.op === "POP_TOP") {
      drop(step.next);
      steps[at].become("LIST_APPEND", 1, 1, 0);
    } else if (step.op === "STORE_SUBSCR") steps[at].become("MAP_ADD", 1, 2, 0);
    else {
      if (step.op === "SWAP" && step.next?.op !== "POP_TOP" && addsToDict(load, steps)) drop(step);
      continue;
    }
    return;
  }
}

const addsToDict = (load: Step, steps: readonly Step[]): boolean =>
  steps[0].op === "BUILD_MAP" &&
  steps[2]?.arg === load.arg &&
  steps.some(({ op, arg }) => op === "LOAD" && arg === ".0");

/** Inner comprehensions come first, so that what is left of the stretch after a `LOAD` is its own. */
function dropHiddenVariables(steps: readonly Step[], hiddenName: RegExp): void {
  const hidden = new Set(
    steps.filter((step) => /^(LOAD|STORE|DELETE)$/.test(step.op) && hiddenName.test(String(step.arg))),
  );
  for (const step of [...hidden].reverse()) {
    if (step.op === "LOAD" && !(step.next && hidden.has(step.next))) addToHidden(step, steps);
    else if (step.op === "STORE") {
      const above = stepAbove(step);
      const copy = above?.op === "LOAD_ATTR" ? stepAbove(above) : above;
      if (copy?.op === "COPY") copy.skipTo(readUpTo(copy, step));
    }
    drop(step);
  }
}

/** PyPy 3.11 puts a `try` with no clauses around the body of every `try` with a `finally`. */
function dropBlock(setup: Step): void {
  const depths = new Map<Step | null, number>([[setup.next, 0]]);
  for (const [step, depth] of depths) {
    if (step?.op === "POP_BLOCK" && depth === 0) drop(step);
    else if (step) {
      const change = /^(SETUP_(EXCEPT|FINALLY|ASYNC_WITH)|WITH)$/.test(step.op) ? 1 : step.op === "POP_BLOCK" ? -1 : 0;
      if (!depths.has(step.next)) depths.set(step.next, depth + change);
      if (!depths.has(step.jump)) depths.set(step.jump, depth);
    }
  }
  drop(setup);
}

/** The step before one that takes a constant or a tuple from it, which the later form does without. */
function operandOf<Wanted extends "CONST" | "BUILD_TUPLE" | "LOAD">(step: Step, op: Wanted): Step<Wanted> {
  const above = stepAbove(step);
  return above?.op === op ? (above as Step<Wanted>) : fail(`expected ${op} before ${step.op}`, step);
}

function rewrite(step: Step, steps: readonly Step[], { version, name }: CodeObject): void {
  switch (step.op) {
    case "FOR_LOOP":
      drop(operandOf(step, "CONST"));
      (step as Step).become("FOR", undefined, 0, 1);
      break;
    case "BINARY_CALL": {
      const tuple = operandOf(step, "BUILD_TUPLE");
      (step as Step).become("CALL", tuple.arg, tuple.arg + 1, 1);
      drop(tuple);
      break;
    }
    case "RAISE_EXCEPTION": {
      const value = stepAbove(step);
      const count = value?.op === "CONST" && value.arg === null ? 1 : 2;
      if (count === 1) drop(value as Step);
      (step as Step).become("RAISE_VARARGS", count, count, 0);
      break;
    }
    case "STORE_LOCALS":
      drop(operandOf(step, "LOAD"));
      drop(step);
      break;
    case "COPY":
      if (version.has("WITH_CLEANUP") && !version.has("SETUP_WITH")) enterWith(step);
      break;
    case "SETUP_LOOP":
    case "POP_BLOCK":
      // The loops of a generator expression had blocks.
      if (/^<gen/.test(name) && version.features.hasBlocksInGenerators) drop(step);
      break;
    case "SETUP_EXCEPT":
      if (matchRun(step.jump, "POP_TOP", "POP_TOP", "RERAISE")) dropBlock(step);
      break;
    case "EXCEPT": {
      // PyPy drops the values that the clauses test, before it raises again.
      const again = matchRun(step.jump, "POP_TOP", "POP_TOP", "RERAISE");
      if (again) step.jump = again;
      break;
    }
    case "IF_DEBUG":
      unguardAssert(step, steps);
      break;
    case "LOAD":
      if (step.arg === "__debug__" && version.features.guardsAsserts) unguardAssert(step, steps);
  }
}

export function collapseOlderIdioms(steps: readonly Step[], code: CodeObject): void {
  for (const step of steps) rewrite(step, steps, code);
  resolveTests(steps, code.version.features);
  const { hiddenName } = code.version.features;
  if (hiddenName) dropHiddenVariables(steps, hiddenName);
}

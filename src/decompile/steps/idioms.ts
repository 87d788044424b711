// Collapses the fixed runs of instructions that compilers emit for one piece of syntax.
import { skipInlineCall } from "./inline-calls.js";
import type { Op } from "./operations.js";
import {
  isIdle,
  matchRun,
  readUpTo,
  type Step,
  skipIdle,
  skipOptional,
  skipRun,
  stepAbove,
  successor,
} from "./step.js";

type Idiom = (step: Step, steps: readonly Step[]) => void;

/** What follows the loop that drives an awaitable or a delegate, which begins at `start`. */
export function skipDelegation(start: Step | null): Step | undefined {
  const driver = matchRun(start && skipOptional(start, "PUSH_NULL"), "CONST")?.next ?? null;
  const send = matchRun(driver, "SEND");
  if (send?.jump) return skipOptional(send.jump, "END_SEND");
  return matchRun(driver, "YIELD_FROM")?.next ?? undefined;
}

function delegation(op: "AWAIT" | "DELEGATE" | "NOP"): (step: Step) => void {
  return (step) => {
    const next = skipDelegation(step.next);
    if (next && op !== "NOP") step.become(op, undefined, 1, 1);
    // Getting an iterator shows in the source only as the loop that uses it.
    else step.skipTo(step.next);
    if (next) step.next = next;
  };
}

/** From 3.11 the end of an `async for` is the handler of its `GET_ANEXT`. */
function asyncFor(step: Step): void {
  const body = skipDelegation(step.next);
  const end = matchRun(step.handler, "END_ASYNC_FOR");
  if (!body || !end) return;
  step.become("FOR", "async", 0, 1);
  step.next = body;
  step.jump = end.next;
}

function asyncForInBlock(setup: Step): void {
  const fetch = matchRun(setup.next, "GET_ANEXT");
  const body = fetch && skipDelegation(fetch.next);
  if (!body) return;
  let end = matchRun(setup.jump, "END_ASYNC_FOR")?.next;
  if (!end) {
    // Up to 3.7 the handler tests for StopAsyncIteration itself.
    const test = matchRun(setup.jump, "COPY", "LOAD", "COMPARE", "BRANCH");
    if (!test) return;
    if (matchRun(setup.jump, "COPY", "LOAD")?.arg === "StopAsyncIteration") readUpTo(setup.jump, test);
    end = skipOptional(skipRun(test.next, "POP_TOP", "POP_TOP", "POP_TOP", "POP_EXCEPT"), "POP_TOP");
  }
  let close: Step | null = body;
  while (close && close.op !== "POP_BLOCK") close = close.next && close.next.index > close.index ? close.next : null;
  close?.skipTo(close.next);
  setup.become("FOR", "async", 0, 1);
  setup.next = body;
  setup.jump = end;
}

function enterAsync(step: Step, awaited: Step | null): void {
  const body = skipDelegation(skipRun(awaited, "GET_AWAITABLE"));
  if (!body) return;
  const setup = matchRun(body, "SETUP_ASYNC_WITH");
  step.become("WITH", "async", 1, 1);
  step.next = setup ? setup.next : body;
  step.jump = setup ? setup.jump : null;
}

function chain(step: Step, compare: Step<"COMPARE"> | undefined): void {
  if (!compare) return;
  // The way out for a false link is dropped: it leads where the last link's does.
  const keep = matchRun(compare.next, "COPY", "BRANCH", "POP_TOP");
  const test = keep ?? matchRun(compare.next, "KEEP") ?? matchRun(compare.next, "BRANCH");
  const cleanup = test?.op === "BRANCH" ? matchRun(test.jump, "POP_TOP") : null;
  if (!test || cleanup === undefined) return;
  compare.isRead = true;
  step.become("CHAIN", compare.arg, 2, 1);
  step.whenFalse = cleanup?.next ?? null;
  step.next = test.next;
}

/** From 3.12 `and` and `or` copy the value, test the copy, and pop the value if they go on. */
function shortCircuit(copy: Step): void {
  const branch = matchRun(copy.next, "BRANCH");
  if (!branch || branch.arg === "None") return;
  // A jump backwards, as from the end of an `async for`, is a test the other way round that skips a jump.
  const following = branch.isInverted ? branch.jump : branch.next;
  const skipsJump =
    following !== null && skipIdle(following).index < branch.index && skipIdle(following).op !== "POP_TOP";
  const isOr = branch.isInverted !== skipsJump;
  const [kept, dropped] = isOr ? [branch.next, branch.jump] : [branch.jump, branch.next];
  const pop = matchRun(dropped, "POP_TOP");
  if (!pop) return;
  const shared = matchRun(kept, "POP_TOP");
  if (shared && followsCopiedTest(shared)) {
    // The jump was threaded into another operator's pop, so the value is dropped either way.
    copy.become("BRANCH", "truth", 1, 0);
    [copy.next, copy.jump] = isOr ? [shared.next, pop.next] : [pop.next, shared.next];
  } else {
    copy.become("KEEP", isOr ? "or" : "and", 1, 0);
    [copy.next, copy.jump] = [pop.next, kept];
  }
}

function followsCopiedTest(pop: Step): boolean {
  const branch = stepAbove(pop);
  const copy = stepAbove(branch);
  return branch?.op === "BRANCH" && copy?.op === "COPY" && copy.arg === 1;
}

function copy(step: Step, steps: readonly Step[]): void {
  if (step.arg !== 1 || step.next === null) return;
  const next = successor(step);
  if (next.op === "ROT_N" && next.arg === 3) chain(step, matchRun(next.next, "COMPARE"));
  else if (next.op === "BRANCH") shortCircuit(step);
  else if (next.op === "LOAD_COMMON_CONSTANT") skipInlineCall(step, steps);
  else if (next.op === "LOAD_SPECIAL") {
    const body = skipRun(next.next, "SWAP", "SWAP", "LOAD_SPECIAL", "CALL");
    readUpTo(next, body);
    if (next.arg === "__aexit__") enterAsync(step, body);
    else {
      step.become("WITH", undefined, 1, 1);
      step.next = body;
    }
  }
}

function swap(step: Step): void {
  const copied = step.arg === 2 ? matchRun(step.next, "COPY") : undefined;
  if (copied?.arg === 2) chain(step, matchRun(copied.next, "COMPARE"));
}

function exceptionMatch(step: Step): void {
  const branch = matchRun(step.next, "BRANCH");
  if (!branch) return;
  step.become("EXCEPT", undefined, 1, 0);
  [step.next, step.jump] = [branch.next, branch.jump];
}

function groupMatch(step: Step): void {
  const branch = matchRun(step.next, "COPY", "BRANCH");
  if (!branch) return;
  step.become("EXCEPT", "*", 1, 0);
  [step.next, step.jump] = [branch.jump, skipOptional(skipIdle(branch.next), "POP_TOP")];
}

function dropWithPop(step: Step): void {
  step.skipTo(skipRun(step.next, "POP_TOP"));
}

/** Unless a loop or `yield from` takes the iterator at once, the stack must show where it goes. */
function getIterator(step: Step): void {
  if (successor(step).op === "FOR" || skipDelegation(step.next)) delegation("DELEGATE")(step);
  else step.become("GET_ITER", undefined, 1, 1);
}

const IDIOMS: ReadonlyMap<Op, Idiom> = new Map<Op, Idiom>([
  ["GET_AWAITABLE", delegation("AWAIT")],
  ["GET_YIELD_FROM_ITER", delegation("DELEGATE")],
  ["GET_ITER", getIterator],
  ["GET_AITER", delegation("NOP")],
  ["GET_ANEXT", asyncFor],
  ["SETUP_EXCEPT", asyncForInBlock],
  ["SETUP_FINALLY", asyncForInBlock],
  ["BEFORE_ASYNC_WITH", (step) => enterAsync(step, step.next)],
  ["COPY", copy],
  ["SWAP", swap],
  ["CHECK_EXC_MATCH", exceptionMatch],
  ["COMPARE", (step) => step.arg === "exception match" && exceptionMatch(step)],
  ["CHECK_EG_MATCH", groupMatch],
  ["RETURN_GENERATOR", dropWithPop],
  [
    "IMPORT_STAR",
    (step) => {
      // As an intrinsic it leaves a result.
      if (step.pushes > 0) step.next = skipRun(step.next, "POP_TOP");
      step.pushes = 0;
    },
  ],
]);

/** Sends a kept value that is tested at once to where that test will send it, as compilers do only sometimes. */
function threadShortCircuits(steps: readonly Step[]): void {
  for (let index = steps.length - 1; index >= 0; index--) {
    const step = steps[index];
    if (step.op !== "KEEP") continue;
    const target = skipIdle(step.jump);
    const isOr = step.arg === "or";
    if (target.op === "KEEP" && target.arg === step.arg) step.jump = target.jump;
    else if (target.op === "KEEP" || (target.op === "BRANCH" && target.arg !== "None")) {
      const outcome = target.op === "KEEP" || isOr ? target.next : target.jump;
      step.become("BRANCH", "truth", 1, 0);
      [step.next, step.jump] = isOr ? [outcome, step.next] : [step.next, outcome];
    }
  }
}

/** Marks where the code that a compiler puts after the body of a module or class begins. */
export function markEnds(steps: readonly Step[], isClass: boolean): void {
  const earlier = (step: Step | undefined): Step | undefined => {
    let found = step?.previous;
    while (found && isIdle(found) && found.next?.previous === found) found = found.previous;
    return found ?? undefined;
  };
  for (const step of steps) {
    if (step.op !== "RETURN_VALUE") continue;
    let start = earlier(step);
    if (isClass && start?.op === "STORE" && start.arg === "__classcell__") start = earlier(earlier(start));
    else if (!isClass && !(start?.op === "CONST" && start.arg === null)) continue;
    for (const name of isClass ? ["__classdictcell__", "__static_attributes__"] : []) {
      const store = earlier(start);
      if (store?.op === "STORE" && store.arg === name) start = earlier(store);
    }
    if (!start || isIdle(start)) continue;
    readUpTo(start, step);
    start.skipTo(null);
    start.become("END", undefined);
  }
}

export function isTested({ op, arg }: Step): boolean {
  return (op === "BRANCH" && arg !== "None") || (op === "UNARY" && arg === "not");
}

export function collapseIdioms(steps: readonly Step[], hasKeepOpcodes: boolean): void {
  for (const step of steps) if (step.op === "TO_BOOL" && isTested(successor(step))) step.skipTo(step.next);
  for (const step of steps) IDIOMS.get(step.op)?.(step, steps);
  if (hasKeepOpcodes) threadShortCircuits(steps);
}

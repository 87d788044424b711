// Runs the code of one pattern along all its paths. The stack is simulated, as compilers reorder the swaps and stores.
import { areCopies, readCopy } from "../frames/finally-copies.js";
import { type Step, skipIdle } from "../steps/step.js";
import { type Entry, passingOutcome, performInPattern, storedBy } from "./operations.js";
import { Subject } from "./subject.js";

/** Where a path leaves the pattern, and whether the subject of the `match` is still on the stack there. */
export interface Exit {
  readonly step: Step;
  readonly holdsSubject: boolean;
}

export interface CaseCode {
  readonly first: Step;
  readonly subject: Subject;
  readonly steps: readonly Step[];
  readonly success: Exit;
  /** An irrefutable pattern has none. */
  readonly failure: Exit | undefined;
}

interface Path {
  step: Step | null;
  readonly stack: Entry[];
  /** It has failed a test, and drops values until it comes to another alternative or case. */
  isFailing: boolean;
}

/** With the subject alone left on the stack, these go on with the pattern. Anything else begins a guard. */
const FINISHES_PATTERN = /^(POP_TOP|STORE)$/;

/** The compiler copies short blocks that leave the function. The last one is the original. */
function later(known: Exit | undefined, exit: Exit): Exit {
  if (!known) return exit;
  const [copy, original] = known.step.index > exit.step.index ? [exit, known] : [known, exit];
  readCopy(copy.step, original.step);
  return original;
}

/** Alternatives that go on together have their captures in the same places. */
function pairCaptures(stack: readonly Entry[], known: readonly Entry[]): void {
  for (const [at, entry] of stack.entries()) {
    const [own, other] = [storedBy(entry), storedBy(known[at])];
    if (own && own !== other) own.twin ??= other;
  }
}

/** The pattern whose code begins at `first`, with its subject on the stack; `undefined` if that is no pattern. */
export function readCase(first: Step, pushesOutcome: boolean, following?: Step): CaseCode | undefined {
  const subject = new Subject();
  const stacks = new Map<Step, readonly Entry[]>();
  const paths: Path[] = [{ step: first, stack: [subject], isFailing: false }];
  let success: Exit | undefined;
  let failure: Exit | undefined;

  /** Whether the path was one of a pattern, up to its end. */
  const follow = (path: Path): boolean => {
    const { stack } = path;
    while (path.step !== null) {
      const step = skipIdle(path.step);
      const isAlone = stack.length === 1 && stack[0] === subject && step !== first;
      const isDone = path.isFailing
        ? step.op !== "POP_TOP"
        : subject.copies.length > 0 &&
          ((following !== undefined && areCopies(step, following)) || !FINISHES_PATTERN.test(step.op));
      if (stack.length === 0 || (isAlone && isDone)) {
        const exit = { step: path.step, holdsSubject: isAlone };
        if (path.isFailing) failure = later(failure, exit);
        else success = later(success, exit);
        return true;
      }
      const known = stacks.get(step);
      if (known && !path.isFailing) pairCaptures(stack, known);
      if (known) return known.length === stack.length;
      stacks.set(step, [...stack]);
      if (step.op === "COPY") path.isFailing = false;
      if (path.isFailing && step.op !== "POP_TOP") return false;
      if (step.op === "BRANCH") {
        const outcome = passingOutcome(stack, step);
        if (outcome === undefined) return false;
        paths.push({ step: outcome ? step.jump : step.next, stack: [...stack], isFailing: true });
        path.step = outcome ? step.next : step.jump;
      } else if (performInPattern(stack, step, pushesOutcome)) path.step = step.next;
      else return false;
    }
    return false;
  };

  for (let path = paths.pop(); path; path = paths.pop()) if (!follow(path)) return undefined;
  // With a guard that is constant and false, the pattern runs into the next case whether it matches or not.
  const next = failure?.holdsSubject ? skipIdle(failure.step) : undefined;
  if (next && !following && next.op === "STORE" && [...stacks.keys()].some((step) => areCopies(step, next)))
    return readCase(first, pushesOutcome, next);
  return success && { first, subject, steps: [...stacks.keys()], success, failure };
}

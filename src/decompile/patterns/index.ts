// Finds each `match`, and puts a `MATCH` step and a `CASE` step for each pattern in the place of the patterns' code.

import type { Pattern } from "../../syntax/ast.js";
import type { Version } from "../../versions/version.js";
import { areCopies, readCopy } from "../frames/finally-copies.js";
import { width } from "../frames/keywords.js";
import type { Op } from "../steps/operations.js";
import { isIdle, newStep, type Step, skipIdle, stepAbove, successor } from "../steps/step.js";
import { Arrivals } from "./arrivals.js";
import { deadCases, type Guard, readGuard, restoreConstantGuard, soleOutcome, takesSubject } from "./guards.js";
import { type CaseCode, readCase } from "./read-case.js";
import { PRECEDES_DEAD_CASE, wildcard } from "./subject.js";

interface Case {
  readonly code: CaseCode;
  /** Only one that runs with the subject still on the stack. */
  readonly guard: Guard | undefined;
  /** The guard is constant and false, and the compiler has dropped the body. */
  readonly isDead: boolean;
  /** The first step of the next case. */
  readonly following: Step | undefined;
}

/** A copy that is dropped at once is what is left of `case _` with a constant guard. */
const dropsCopy = (first: Step): boolean =>
  first.op === "COPY" && first.startsLine && successor(first).op === "POP_TOP";

function readGuarded(code: CaseCode, version: Version): Case | undefined {
  const { success, failure } = code;
  const following = failure?.holdsSubject ? skipIdle(failure.step) : undefined;
  if (!success.holdsSubject) return { code, guard: undefined, isDead: false, following };
  if (takesSubject(skipIdle(success.step))) {
    const next = !failure && dropsCopy(code.first) ? skipIdle(success.step) : following;
    return next && areCopies(success.step, next)
      ? { code, guard: undefined, isDead: true, following: next }
      : undefined;
  }
  const outcome = failure ? undefined : soleOutcome(success.step, version);
  const next =
    following ??
    (outcome?.op === "POP_TOP" ? deadCases(success.step) : outcome) ??
    readGuard(success.step, version)?.following;
  if (!next) return undefined;
  restoreConstantGuard(success.step, next, version);
  const guard = readGuard(success.step, version, next);
  return guard && { code, guard, isDead: false, following: guard.following };
}

/** A step that the optimiser left out, put back before `next`. */
function restored(op: "COPY" | "SWAP" | "POP_TOP", next: Step): Step {
  const step = newStep(next.index - 0.25, next.offset, next.position);
  step.become(op, op === "POP_TOP" ? undefined : 1);
  step.region = next.region;
  step.next = next;
  return step;
}

function readCases(start: Step, version: Version, taken: ReadonlySet<Step>, isCertain: boolean): Case[] | undefined {
  const cases: Case[] = [];
  for (let first: Step | undefined = start; first; first = cases[cases.length - 1].following) {
    if (taken.has(first) || first.index < (cases.at(-1)?.code.first.index ?? -1) + 1) return undefined;
    // From 3.12 nothing is left of the pattern in `case _ if guard`.
    const code = readCase(
      takesSubject(first) ? first : restored("COPY", restored("POP_TOP", first)),
      version.has("COPY_DICT_WITHOUT_KEYS"),
    );
    const found = code && readGuarded(code, version);
    if (!found) return undefined;
    cases.push(found);
  }
  return isCertain || dropsCopy(start) || cases.length > 1 || cases[0].code.failure ? cases : undefined;
}

/** Whether two cases go on to one body, or to copies of it. */
function shareBody(one: Case, other: Case): boolean {
  const [ours, theirs] = [one.code.success.step, other.code.success.step];
  return !one.guard && !one.isDead && ours.line === theirs.line && areCopies(ours, theirs);
}

/** A case that others follow works on a copy of the subject, as do the alternatives of an or-pattern. */
const usesCopy = ({ code: { subject } }: Case): boolean => subject.copies.length > 0 && subject.name === undefined;

function patternOf(each: Case, names = new Set<string>()): Pattern {
  return (usesCopy(each) ? each.code.subject.copies[0] : each.code.subject).pattern(names);
}

function boundNames(each: Case): string {
  const names = new Set<string>();
  patternOf(each, names);
  return [...names].sort().join();
}

/** How many cases at the end are really the alternatives of the last one. */
function alternatives(cases: readonly Case[]): number {
  const last = cases[cases.length - 1];
  if (!usesCopy(last)) return 1;
  const names = boundNames(last);
  return (
    cases.length -
    1 -
    cases.findLastIndex((each) => each !== last && !(shareBody(each, last) && boundNames(each) === names))
  );
}

function becomeCase(step: Step, pattern: Pattern, next: Step | null, jump: Step | null): void {
  step.become("CASE", pattern, 0, 0);
  step.flags = 0;
  step.next = next;
  step.jump = jump;
}

function rewrite(cases: readonly Case[]): void {
  const count = cases.length - alternatives(cases) + 1;
  const patterns = cases.map((each) => patternOf(each));
  if (count < cases.length) patterns[count - 1] = { kind: "MatchOr", patterns: patterns.slice(count - 1) };
  const last = cases[cases.length - 1];
  const [match, firstCase] = cases[0].code.steps;
  for (const [at, { code, guard, isDead }] of cases.slice(0, count).entries()) {
    const following = cases[at + 1]?.code.first ?? null;
    for (const { branch, side, target } of guard?.edges ?? []) {
      if (following) readCopy(target, following);
      // The false links of a chain of comparisons have a way out of their own.
      for (let step: Step | null = branch; following && step && step.index > code.first.index; step = step.previous)
        if (step.whenFalse) readCopy(step.whenFalse, following);
      branch[side] = guard?.pops.includes(target) ? target.next : following;
    }
    if (code.failure && following) readCopy(code.failure.step, following);
    const step = at === 0 ? firstCase : code.first;
    if (at < count - 1) becomeCase(step, patterns[at], isDead ? null : code.success.step, following);
    else becomeCase(step, patterns[at], last.code.success.step, last.code.failure?.step ?? null);
  }
  if (count === cases.length && usesCopy(last) && last.code.failure) {
    // The copy shows that another case follows, and the pop that it is `_`. That takes a guard, or it would be the default.
    const step = count === 1 ? firstCase : last.code.first;
    step.jump = last.code.steps.findLast(({ op }) => op === "POP_TOP") as Step;
    becomeCase(step.jump, wildcard(), last.code.failure.step, null);
  }
  if (count === cases.length && usesCopy(last) && !last.code.failure)
    (count === 1 ? firstCase : last.code.first).flags = PRECEDES_DEAD_CASE;
  match.become("MATCH", undefined, 1, 0);
  match.next = firstCase;
  match.jump = null;
}

/** The step at which a pattern would have to begin for this step to be its first test or copy. */
function startFor(steps: readonly Step[], index: number): Step | undefined {
  const step = steps[index];
  if (step.op === "MATCH_SEQUENCE" || step.op === "MATCH_MAPPING") return step;
  if (step.op !== "MATCH_CLASS" && (step.op !== "COPY" || step.arg !== 1)) return undefined;
  // `except*` tests copies for None too.
  if (step.op === "COPY")
    return /^(EXCEPT|PREP_RERAISE_STAR)$/.test(steps[earlier(steps, index)]?.op) ? undefined : step;
  const load = earlier(steps, index, "CONST", "LOAD_ATTR");
  return steps[load]?.pops > 0 ? steps[earlier(steps, load)] : steps[load];
}

/** The index of the last step before `from` that does something, and is none of the `skipped`. */
function earlier(steps: readonly Step[], from: number, ...skipped: Op[]): number {
  let at = from - 1;
  while (at > 0 && (isIdle(steps[at]) || skipped.includes(steps[at].op))) at--;
  return at;
}

/** Whether a store leaves a value: that of `:=`, or of a comprehension whose variables it puts back. */
function endsValue(last: Step): boolean {
  let [above, count]: [Step | undefined, number] = [last, 0];
  for (; above?.op === "STORE"; above = stepAbove(above)) count++;
  if (last.op !== "STORE" || above?.line !== last.line) return false;
  if (above.op === "COPY") return count === 1;
  return above.op === "SWAP" && above.arg === count + 1 && width(last) !== last.arg.length;
}

/**
 * A lone case that only compares or binds is nearly the same bytecode as an `if` or an assignment, but stands below its
 * subject. This is its first step, if `last` is the one that takes the subject.
 */
function loneCaseFor(last: Step, arrivals: Arrivals): Step | undefined {
  const { op, arg } = last;
  const binds = op === "STORE" ? width(last) === arg.length : op === "POP_TOP" && width(last) === "_".length;
  if (!binds && (last.position?.column == null || (op !== "COMPARE" && (op !== "BRANCH" || arg !== "None"))))
    return undefined;
  let first = last;
  while (op === "COMPARE" && first.previous && (first === last || first.op === "LOAD_ATTR")) first = first.previous;
  const subject = stepAbove(first);
  if (
    !subject?.position ||
    subject.position.endLine >= last.line ||
    (subject.pushes !== 1 && !endsValue(subject)) ||
    subject.region !== last.region
  )
    return undefined;
  return subject.next && successor(subject) === first && !arrivals.isTarget(last) ? first : undefined;
}

/** Whether a step can be the last of a subject. */
function leavesValue(step: Step): boolean {
  const { op, pushes, next } = step;
  if (!next || /^(FOR|WITH|COPY|PUSH_EXC_INFO|CHAIN)$/.test(op)) return false;
  // A chain of comparisons ends with the way out for a false link.
  const endsChain = op === "POP_TOP" && step.previous?.op === "SWAP" && stepAbove(step.previous)?.op === "JUMP";
  return pushes === 1 || /_(UPDATE|EXTEND)$/.test(op) || endsChain || endsValue(step);
}

/** How far back from its first test the start of a guard is looked for. */
const LONGEST_GUARD = 150;

/** Where the guard begins, if this `BRANCH` leaves one of a `case _` that is first and has lost its copy. */
function bareGuardFor(steps: readonly Step[], index: number, version: Version): Step | undefined {
  const { op, next, jump } = steps[index];
  if (op !== "BRANCH" || (skipIdle(next).op !== "POP_TOP" && skipIdle(jump).op !== "POP_TOP")) return undefined;
  return guardEndingAt(steps, index, version);
}

function guardEndingAt(steps: readonly Step[], index: number, version: Version): Step | undefined {
  const before = (at: number): Step | undefined => {
    for (let back = at - 1; back >= Math.max(0, at - 3); back--) if (!isIdle(steps[back])) return steps[back];
    return undefined;
  };
  // This is what is left of an `and`, an `or` or a chain of comparisons.
  if (/^(KEEP|BRANCH|COPY)$/.test(before(index)?.op ?? "")) return undefined;
  const isIdleTest = skipIdle(steps[index].next) === skipIdle(steps[index].jump);
  let found: Step | undefined;
  for (let at = index - 1; at > 0 && at > index - LONGEST_GUARD; at--) {
    const subject = before(at);
    // A value that is carried out of a `try` is being returned, and what follows is a `finally` body.
    const mayBegin =
      subject?.region === steps[at].region &&
      leavesValue(subject) &&
      skipIdle(subject.next) === steps[at] &&
      !takesSubject(steps[at]);
    if (mayBegin && (isIdleTest ? soleOutcome(steps[at], version)?.op === "POP_TOP" : readGuard(steps[at], version)))
      found = steps[at];
  }
  return found;
}

export function collapsePatterns(steps: Step[], version: Version): Step[] {
  const taken = new Set<Step>();
  const arrivals = new Arrivals(steps);
  for (let index = 0; index < steps.length; index++) {
    if (taken.size > 0 && taken.has(steps[index])) continue;
    const lone = loneCaseFor(steps[index], arrivals);
    const start = lone ?? startFor(steps, index) ?? bareGuardFor(steps, index, version);
    const cases = start && readCases(lone ? restored("SWAP", lone) : start, version, taken, lone !== undefined);
    if (!cases) continue;
    for (const step of cases.flatMap(({ code }) => code.steps)) {
      taken.add(step);
      step.isRead = true;
    }
    rewrite(cases);
    const match = cases[0].code.first;
    if (match !== start) arrivals.redirect(start, match);
  }
  return steps;
}

// The guard of a case that is not the last runs with the subject on the stack below it.

import type { Version } from "../../versions/version.js";
import { areCopies } from "../frames/finally-copies.js";
import { skipExhaustion } from "../frames/unwinding.js";
import { newStep, type Step, skipIdle, successor } from "../steps/step.js";

/** An edge by which control leaves a guard. */
export interface GuardEdge {
  readonly branch: Step;
  readonly side: "next" | "jump";
  /** The step that drops the subject before the body, or the first of the next case. */
  readonly target: Step;
}

const loads = ({ op }: Step): boolean => op === "CONST" || op === "LOAD" || op === "LOAD_ATTR" || op === "LOAD_LOCALS";

/** How many values a step looks at. */
function reach({ op, arg, pops }: Step): number {
  return op === "COPY" || op === "SWAP" || op === "ROT_N"
    ? arg
    : op === "MATCH_SEQUENCE" || op === "MATCH_MAPPING"
      ? 1
      : pops;
}

/** Whether the code from here takes the subject at once, as a pattern does and no part of a guard can. */
export function takesSubject(start: Step): boolean {
  let step = start;
  let depth = 0;
  for (let count = 0; loads(step) && count < 100; count++) {
    if (step.pops > depth) return true;
    depth += step.pushes - step.pops;
    step = skipIdle(step.next);
  }
  return reach(step) > depth;
}

/** Follows a guard up to where the subject is taken, or to a step beyond `end` in the layout. */
function edgesUpTo(start: Step, end: number, version: Version): GuardEdge[] | undefined {
  const edges: GuardEdge[] = [];
  const seen = new Set<Step>();
  const pending: [Step | null, number][] = [[start, 0]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    if (next[0] === null) return undefined;
    const [step, depth] = [skipIdle(next[0]), next[1]];
    if (seen.has(step)) continue;
    seen.add(step);
    if (step.op === "FOR") {
      pending.push([skipExhaustion(step, version), depth - 1]);
      continue;
    }
    if (reach(step) > depth) return undefined;
    const after = depth - step.pops + step.pushes;
    if (step.op === "BRANCH") {
      for (const side of ["next", "jump"] as const) {
        const target = skipIdle(step[side]);
        if (after === 0 && (target.index > end || takesSubject(target))) edges.push({ branch: step, side, target });
        else pending.push([target, after]);
      }
    } else if (step.op === "KEEP") pending.push([step.jump, depth], [step.next, after]);
    else if (after === 0 || step.jump) return undefined;
    else pending.push([step.next, after]);
  }
  return edges;
}

/** A guard's ways out, with the pop before its body, of which there can be copies, and the first step of the next case. */
export interface Guard {
  readonly edges: readonly GuardEdge[];
  readonly pops: readonly Step[];
  readonly following: Step;
}

/**
 * Of `a or True` and `a and False` the compiler leaves a test that goes on in one place, whatever its outcome.
 * This puts the test of the constant back, with a `raise` for a body that is gone.
 */
export function restoreConstantGuard(start: Step, following: Step, version: Version): void {
  const edges = edgesUpTo(start, following.index - 1, version) ?? [];
  const last = edges.reduce((one, other) => (other.branch.index > one.branch.index ? other : one), edges[0]);
  const holds = last?.target !== following;
  // The last test alone can be such a one too, as in `a and (b or True)`.
  const ends = edges.filter(({ branch }) => branch === last.branch);
  const isAlike = ({ target }: GuardEdge): boolean =>
    holds ? target.op === "POP_TOP" && target.index < following.index : target === following;
  if (!last || !(edges.every(isAlike) || (ends.length === 2 && ends.every(isAlike)))) return;
  const { branch, target } = last;
  const [load, test, pop, raise] = [1, 2, 3, 4].map((count) => {
    const step = newStep(branch.index + count / 8, branch.offset, branch.position);
    step.region = branch.region;
    return step;
  });
  load.become("CONST", holds, 0, 1);
  test.become("BRANCH", "truth", 1, 0);
  pop.become("POP_TOP", undefined, 1, 0);
  raise.become("RAISE_VARARGS", 0, 0, 0);
  branch[holds ? "jump" : "next"] = load;
  [load.next, test.next, test.jump, pop.next] = [test, holds ? target : pop, following, raise];
}

/** Where a guard that begins here goes on, if that is one place whatever its tests find. It held if that is a pop. */
export function soleOutcome(start: Step, version: Version): Step | undefined {
  const [first, ...others] = edgesUpTo(start, Number.POSITIVE_INFINITY, version) ?? [];
  return others.every(({ target }) => areCopies(target, first.target)) ? first?.target : undefined;
}

const AFTER_ALL_STEPS = 2 ** 23;

/** Stands for the cases that such a guard has made dead: `case None: raise`, and a default that does the same. */
export function deadCases({ index, offset, position, region }: Step): Step {
  const [test, ...bodies] = [0, 1, 2].map((count) => {
    const step = newStep(AFTER_ALL_STEPS + index + count / 4, offset, position);
    step.region = region;
    step.become("RAISE_VARARGS", 0, 0, 0);
    return step;
  });
  test.become("BRANCH", "None", 1, 0);
  [test.next, test.jump] = bodies;
  return test;
}

/** The guard that begins here, if one does. The next case can be `known` to begin at a step. */
export function readGuard(start: Step, version: Version, known?: Step): Guard | undefined {
  const targetsOf = (edges: readonly GuardEdge[]): Step[] =>
    edges.map(({ target }) => target).sort((left, right) => left.index - right.index);
  // The next case can begin with a guard or a pop of its own, but the body comes before it.
  const all = edgesUpTo(start, Number.POSITIVE_INFINITY, version);
  if (!all) return undefined;
  const targets = targetsOf(all);
  // After an `async for` the rest of the guard, and the body, lie at the end of the code.
  const first = targets.find((step) => step !== known) ?? targets[0];
  const pops = targets.filter(
    (step) => step.op === "POP_TOP" && areCopies(step, first) && successor(step).line === successor(first).line,
  );
  const edges = pops.length > 0 ? edgesUpTo(start, pops[pops.length - 1].index, version) : undefined;
  const following = edges && targetsOf(edges).findLast((step) => !pops.includes(step));
  const isSound = following && edges.every(({ target }) => pops.includes(target) || areCopies(target, following));
  return isSound ? { edges, pops, following } : undefined;
}

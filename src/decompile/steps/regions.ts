// Turns the flat exception table (3.11+) back into nested regions.
import { fail } from "../failure.js";
import { matchRun, type Region, type Step, skipIdle, stepAbove, successor } from "./step.js";

/** Far more than the 20 nested blocks that compilers allow. */
const DEEPEST = 200;

/** The kind of region that a handler serves, or nothing if no statement stands behind it. */
function kindOf(handler: Step): Region["kind"] | undefined {
  if (handler.op === "PUSH_EXC_INFO") {
    const { op } = successor(handler);
    return op === "WITH_EXCEPT_START" ? "with" : op === "POP_TOP" ? "except" : "finally";
  }
  if (matchRun(handler, "COPY", "POP_EXCEPT", "RERAISE")) return "handling";
  if (matchRun(handler, "LIST_APPEND") ?? matchRun(handler, "CONST", "STORE", "DELETE", "LIST_APPEND"))
    return "starClause";
  return undefined;
}

/** The compiler forgets the handler where it threads a short circuit, or makes two jumps of one that goes backwards. */
function restoreLostHandlers(steps: readonly Step[]): void {
  for (const step of steps) {
    if ((step.op === "BRANCH" || step.op === "KEEP") && step.handler === null) {
      const above = stepAbove(step);
      step.handler = above?.next ? above.handler : null;
      step.lostHandler = step.handler !== null;
    }
    const branch = step.op === "JUMP" && step.handler === null ? stepAbove(step) : undefined;
    if (branch?.op === "BRANCH" && branch.line === step.line) {
      step.handler = branch.handler;
      step.lostHandler = step.handler !== null;
    }
  }
}

export function assignRegions(steps: Step[]): Step[] {
  if (!steps.some(({ handler }) => handler)) return steps;
  const regions = new Map<Step, Region | null>();
  const regionOf = (target: Step | null, depth: number): Region | null => {
    if (target === null) return null;
    let region = regions.get(target);
    if (region !== undefined) return region;
    if (depth > DEEPEST) fail("handlers nest without end", target);
    const handler = skipIdle(target);
    const kind = kindOf(handler);
    const outer = regionOf(handler.handler, depth + 1);
    // A handler's own code lies in a `handling` region, which is a sibling of the region that it serves.
    const parent = handler.op === "PUSH_EXC_INFO" ? (outer?.parent ?? null) : outer;
    region = kind ? { kind, handler, parent } : parent;
    regions.set(target, region);
    return region;
  };

  restoreLostHandlers(steps);
  const clauses = new Map<Region | null, Step>();
  for (const step of steps) {
    step.region = regionOf(step.handler, 0);
    if (step.op === "EXCEPT") clauses.set(step.region, step);
  }
  for (const region of regions.values()) {
    const clause = region?.kind === "finally" ? clauses.get(region.handler.region) : undefined;
    if (region && clause) region.kind = clause.arg === "*" ? "star" : "except";
  }
  return steps;
}

// Makes the graph of stretches smaller, so that fewer jumps are left to say with flags.
//   if a: goto L / L: if b: goto X else goto Y   becomes   if a and b: goto X else goto Y

import { predecessors, topologicalOrder } from "../../graph/orders.js";
import type { Expr, Stmt } from "../../syntax/ast.js";
import { catcherOf, isInside, type Zone } from "./points.js";
import type { SpillingMachine } from "./spilling-machine.js";
import { newStretch, type Stretch, type Stretches } from "./stretches.js";

const OPPOSITES = { is: "is not", "is not": "is", in: "not in", "not in": "in" } as const;

/** The opposite test. Old compilers would test an operand of `not (a and b)` twice, so the `not` goes inside. */
export function negate(test: Expr): Expr {
  if (test.kind === "UnaryOp" && test.op === "not") return test.operand;
  if (test.kind === "BoolOp") return { ...test, op: test.op === "and" ? "or" : "and", values: test.values.map(negate) };
  if (test.kind === "Compare" && test.ops.length === 1 && test.ops[0] in OPPOSITES)
    return { ...test, ops: [OPPOSITES[test.ops[0] as keyof typeof OPPOSITES]] };
  return { kind: "UnaryOp", op: "not", operand: test };
}

/** The first stretch of each clause that something in a zone can raise into. */
export function handlersFor(zone: Zone, { heads }: Stretches): Stretch[] {
  const entries: Stretch[] = [];
  for (let guard = catcherOf(zone); guard; guard = catcherOf(guard.parent))
    for (const clause of guard.clauses)
      entries.push(...(heads.has(clause) ? [heads.get(clause)?.entry as Stretch] : []));
  return entries;
}

export function allStretches(graph: Stretches): Stretch[] {
  return topologicalOrder(graph.entry, ({ successors, zone }) => [...successors, ...handlersFor(zone, graph)]);
}

/** Whether a statement does the same in any zone: it cannot raise, and runs no other code. */
function isHarmless(statement: Stmt, before: Stmt | undefined, machine: SpillingMachine): boolean {
  const isLocal = (target: Expr): boolean => target.kind === "Name" && target.scope !== "name";
  if (statement.kind === "Return") return !statement.value || machine.isSettled(statement.value);
  if (statement.kind === "Assign")
    return statement.targets.every(({ kind }) => kind === "Name") && machine.isSettled(statement.value);
  if (statement.kind !== "Delete" || before?.kind !== "Assign") return false;
  const [[deleted], [stored]] = [statement.targets, before.targets];
  return (
    deleted.kind === "Name" &&
    stored.kind === "Name" &&
    deleted.id === stored.id &&
    (isLocal(deleted) || stored.scope === "name")
  );
}

const isInStarClause = (start: Zone): boolean => {
  for (let zone: Zone | null = start; zone; zone = zone.parent)
    if (zone.guard?.isStar && zone !== zone.guard.body) return true;
  return false;
};

/** Whether a stretch that only `from` leads to can move into its zone. */
function canJoin(stretch: Stretch, from: Stretch, machine: SpillingMachine): boolean {
  if (stretch.zone === from.zone) return true;
  if (!isInside(from.zone, stretch.zone) || isInStarClause(from.zone)) return false;
  // In Python 2 the exception outlasts its clause anyway.
  if (!machine.features.savesExceptionState && catcherOf(from.zone) === catcherOf(stretch.zone)) return true;
  const { statements, successors } = stretch;
  return successors.length < 2 && statements.every((each, at) => isHarmless(each, statements[at - 1], machine));
}

/** Joins a test to the one that only it leads to, where the two share a target. */
function joinTests(first: Stretch, side: number): boolean {
  const [second, shared] = [first.successors[side], first.successors[1 - side]];
  const place = second.successors.indexOf(shared);
  if (!first.test || !second.test || second.statements.length > 0 || second.zone !== first.zone || place < 0)
    return false;
  const [one, other] = [side === 0 ? first.test : negate(first.test), place === 1 ? second.test : negate(second.test)];
  const values = [one, other].flatMap((part) => (part.kind === "BoolOp" && part.op === "and" ? part.values : [part]));
  first.test = { kind: "BoolOp", op: "and", values };
  first.successors = [second.successors[1 - place], shared];
  if (values.every((part) => part.kind === "UnaryOp" && part.op === "not")) {
    first.test = negate(first.test);
    first.successors.reverse();
  }
  return true;
}

function skipEmpty(start: Stretch): Stretch {
  const passed = new Set<Stretch>();
  let stretch = start;
  for (
    ;
    stretch.statements.length === 0 && stretch.successors.length === 1 && !passed.has(stretch);
    stretch = stretch.successors[0]
  )
    passed.add(stretch);
  return stretch;
}

export function simplify(graph: Stretches, machine: SpillingMachine): void {
  const isReturn = ({ statements }: Stretch): boolean =>
    statements.length === 1 && statements[0].kind === "Return" && isHarmless(statements[0], undefined, machine);
  for (const stretch of allStretches(graph)) {
    stretch.successors = stretch.successors.map(skipEmpty).map((next) => {
      // Returning on the spot needs no jump.
      const isCopied = isReturn(next) && !isInStarClause(stretch.zone) && !stretch.fetch;
      return isCopied ? newStretch(stretch.zone, stretch.order, [{ ...next.statements[0] }]) : next;
    });
  }
  const stretches = allStretches(graph);
  const sources = predecessors(stretches, ({ successors }) => successors);
  const isOnlyFrom = (stretch: Stretch, from: Stretch): boolean =>
    stretch !== from && stretch !== graph.end && sources.get(stretch)?.length === 1;
  for (const stretch of stretches) {
    for (const next of stretch.successors)
      if (isOnlyFrom(next, stretch) && canJoin(next, stretch, machine)) next.zone = stretch.zone;
  }
  for (const stretch of stretches.reverse()) {
    for (let isChanged = true; isChanged; ) {
      const [next] = stretch.successors;
      if (stretch.successors.length === 1 && isOnlyFrom(next, stretch) && next.zone === stretch.zone && !next.fetch) {
        Object.assign(stretch, {
          statements: stretch.statements.concat(next.statements),
          test: next.test,
          successors: next.successors,
        });
        continue;
      }
      const isTest = (each: Stretch): boolean => each.test !== undefined && !machine.clauseTests.has(each.test);
      isChanged = [0, 1].some((side) => {
        const [second, shared] = [stretch.successors[side], stretch.successors[1 - side]];
        if (!isTest(stretch) || !isTest(second) || !isOnlyFrom(second, stretch) || !joinTests(stretch, side))
          return false;
        sources.get(shared)?.pop();
        return true;
      });
    }
  }
}

// Finds the `try` statements that do just what a `with` does, and takes their calls of the manager out of the graph.
//   exit = m.__exit__; x = m.__enter__(); try: … except: if not exit(…): raise / exit(None, None, None)   becomes   with m as x: …

import { predecessors } from "../../graph/orders.js";
import type { Expr, Name, Stmt } from "../../syntax/ast.js";
import { isNone } from "../../syntax/nodes.js";
import { type Guard, isInside } from "./points.js";
import { allStretches } from "./simplify.js";
import type { SpillingMachine } from "./spilling-machine.js";
import type { ClauseHead, Stretch, Stretches } from "./stretches.js";
import { isTemporary } from "./temporaries.js";

type Sources = ReadonlyMap<Stretch, readonly Stretch[]>;

const workedOut = (statement: Stmt | undefined): Expr | undefined =>
  statement?.kind === "Expr" || (statement?.kind === "Assign" && isTemporary(statement.targets[0]))
    ? statement.value
    : undefined;

function callIn(value: Expr | undefined, isAsync: boolean): (Expr & { kind: "Call" }) | undefined {
  const inner = !isAsync ? value : value?.kind === "Await" ? value.value : undefined;
  return inner?.kind === "Call" && inner.keywords.length === 0 ? inner : undefined;
}

const isSameVariable = (one: Expr | undefined, other: Expr): boolean =>
  one?.kind === "Name" && other.kind === "Name" && one.id === other.id;

/** The manager, and the variables for its `__exit__` and for what it gives, if a stretch ends by entering one. */
function entering({ statements }: Stretch): { manager: Expr; exit: Name; target: Name; isAsync: boolean } | undefined {
  const [first, second] = statements.slice(-2);
  if (first?.kind !== "Assign" || second?.kind !== "Assign" || first.value.kind !== "Attribute") return undefined;
  const [[exit], [target], { value: manager, attr }] = [first.targets, second.targets, first.value];
  const isAsync = attr === "__aexit__";
  const { func, args = [] } = callIn(second.value, isAsync) ?? {};
  const enters =
    func?.kind === "Attribute" && func.attr === (isAsync ? "__aenter__" : "__enter__") && args.length === 0;
  const fits =
    enters && (isAsync || attr === "__exit__") && (isSameVariable(func.value, manager) || manager.kind === "Constant");
  return fits && isTemporary(exit) && isTemporary(target) ? { manager, exit, target, isAsync } : undefined;
}

function recover(
  guard: Guard,
  head: ClauseHead,
  stretches: readonly Stretch[],
  sources: Sources,
  machine: SpillingMachine,
): void {
  const body = new Set(stretches.filter(({ zone }) => isInside(zone, guard.body)));
  const [way, otherWay] = [...body].flatMap(
    (stretch) => sources.get(stretch)?.filter((source) => !body.has(source)) ?? [],
  );
  const entered =
    way && !otherWay && way.successors.length === 1 && way.zone === guard.parent ? entering(way) : undefined;
  if (!entered) return;
  const { exit, isAsync } = entered;
  const { statements, test, successors } = head.entry;
  const asked = callIn(test, isAsync);
  const [swallowed, raised] = successors;
  if (statements.length > 0 || !asked || !isSameVariable(asked.func, exit) || asked.args.some(isNone)) return;
  if (raised.statements.length !== 1 || !machine.rethrows.has(raised.statements[0])) return;

  // On each way out, the first thing to happen must be the call.
  const calls: [Stretch, number][] = [];
  const waysOut = new Set([...body].flatMap((stretch) => stretch.successors.filter((next) => !body.has(next))));
  for (const stretch of waysOut) {
    const at = stretch.statements.findIndex(
      (each) => each.kind !== "Assign" || !workedOut(each) || !machine.isSettled(each.value),
    );
    const call = callIn(workedOut(stretch.statements[at]), isAsync);
    const isCall = call && isSameVariable(call.func, exit) && call.args.length === 3 && call.args.every(isNone);
    if (isCall && stretch.zone === guard.parent) calls.push([stretch, at]);
    else if (at < 0 && stretch.successors.length === 1) waysOut.add(stretch.successors[0]);
    else return;
  }
  const isOwn = (source: Stretch): boolean =>
    body.has(source) || (waysOut.has(source) && !calls.some(([stretch]) => stretch === source));
  if (![...waysOut].every((stretch) => sources.get(stretch)?.every(isOwn))) return;
  if ([...body].some((stretch) => stretch.statements.at(-1)?.kind === "Return")) return;

  for (const [stretch, at] of calls) stretch.statements.splice(at, 1);
  way.statements.splice(-2);
  // An empty body would be skipped.
  way.successors[0].statements.unshift({ kind: "Pass" });
  head.manager = { context: entered.manager, target: entered.target, isAsync };
  Object.assign(head.entry, { test: undefined, successors: [swallowed] });
}

export function recoverManagers(graph: Stretches, machine: SpillingMachine): void {
  const stretches = allStretches(graph);
  const sources = predecessors(stretches, ({ successors }) => successors);
  // Inner ones first, as their calls stand before those of the outer.
  for (const [{ guard }, head] of [...graph.heads].sort(([one], [other]) => depthOf(other.guard) - depthOf(one.guard)))
    if (head.entry.test) recover(guard, head, stretches, sources, machine);
}

function depthOf({ parent }: Guard): number {
  return parent.guard ? 1 + depthOf(parent.guard) : 0;
}

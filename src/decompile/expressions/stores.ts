// Assignments and deletions, and what else ends in a store: definitions, imports, and the targets of loops.

import type { Comprehension, Expr, ExprOf, Name, StmtOf } from "../../syntax/ast.js";
import { walk } from "../../syntax/walk.js";
import type { Op } from "../steps/operations.js";
import { type Step, successor } from "../steps/step.js";
import { isSameName } from "../tidy/private-names.js";
import { annotate } from "./annotations.js";
import { addItem } from "./containers.js";
import { annotationOf, definitionOf } from "./definitions.js";
import type { Machine, Operation, Operations } from "./machine.js";
import { attributeOf, nameOf, popSliced, popSubscript } from "./operators.js";
import { isName, lateConstant, textOf, type Unpacking, type Value } from "./values.js";

function boundName(machine: Machine, target: Expr): string {
  return target.kind === "Name" ? target.id : machine.fail("a definition or import is not stored in a variable");
}

/** The store of such a comprehension's value comes before those that put its variables back, if all are on one line. */
const isInlined = (value: Value): value is ExprOf<"ListComp" | "SetComp" | "DictComp"> =>
  "generators" in value && !value.code;
const isLocal = (target: Expr): target is Name => target.kind === "Name" && target.scope === "fast";

function hasVariable({ generators }: { generators: Comprehension[] }, { id }: Name): boolean {
  let found = false;
  for (const { target } of generators) walk(target, (node) => (found ||= isName(node as Expr, id)));
  return found;
}

/** Whether `a = a = value` would lose a store that the bytecode has. The branch of a conditional value keeps it. */
function wouldBeDropped(
  { version }: Machine,
  { targets, isDropped }: Value & { kind: "$Assigned" },
  target: Expr,
): boolean {
  const repeats = !isDropped && isLocal(target) && isName(targets.at(-1), target.id);
  return repeats && version.has("STORE_FAST_STORE_FAST") && targets.every(({ kind }) => kind === "Name");
}

function assign(machine: Machine, target: Expr, value: Value): void {
  if (machine.holdsValues() || machine.parallel.length > 0) {
    assignInParallel(machine, target, value);
    return;
  }
  const isAnnotation = machine.hasAnnotations && target.kind === "Subscript" && isName(target.value, "__annotations__");
  const annotated = isAnnotation ? textOf(target.slice) : undefined;
  if (annotated !== undefined && /^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(annotated)) {
    annotate(machine, annotated, annotationOf(machine, machine.expr(value)));
  } else if (value.kind === "$Assigned" && wouldBeDropped(machine, value, target)) {
    machine.emit({ kind: "Assign", targets: [target], value: lateConstant(machine.expr(value), machine.version) });
  } else if (value.kind === "$Assigned") {
    machine.emit({ kind: "Assign", targets: [...value.targets, target], value: value.value });
  } else {
    const statement: StmtOf<"Assign"> = { kind: "Assign", targets: [target], value: machine.expr(value) };
    if (
      machine.version.inlinesComprehensions &&
      isInlined(value) &&
      isLocal(target) &&
      machine.stack.length === 0 &&
      !hasVariable(value, target)
    )
      statement.startsBelow = true;
    machine.emit(statement);
  }
}

function targetTuple({ features, step }: Machine, elts: Expr[], lines: number[]): Expr {
  const isSpread = features.reordersStores && lines.some((line) => line !== lines[0]);
  return { kind: "Tuple", elts, offset: step?.offset, ...(isSpread && { lines }) };
}

type Pair = Machine["parallel"][number];

/** Whether the stores, which are in the order in which they run, leave the same in the order of their values. */
function mayReorder(pairs: readonly Pair[]): boolean {
  const stores = pairs.filter(({ isDropped }) => !isDropped);
  const isSameVariable = ({ target }: Pair, other: Pair): boolean =>
    target.kind === "Name" && isName(other.target, target.id);
  const commute = (one: Pair, other: Pair): boolean =>
    one.target.kind === "Name" && other.target.kind === "Name" && !isSameVariable(one, other);
  const isOverwritten = (pair: Pair): boolean =>
    stores.some((each) => each.rank > pair.rank && isSameVariable(pair, each));
  return (
    stores.every((pair, at) => stores.slice(0, at).every((each) => each.rank <= pair.rank || commute(each, pair))) &&
    pairs.every((pair) => !pair.isDropped || isOverwritten(pair))
  );
}

/** `a, b = c, d` builds no tuple, and its stores may be reordered. The values are still worked out from the left. */
function assignInParallel(machine: Machine, target: Expr, value: Value): void {
  const pairs = machine.parallel;
  const rank = machine.unswapped?.indexOf(value) ?? -1;
  pairs.push({
    target,
    value: machine.expr(value),
    rank: rank < 0 ? machine.stack.length : rank,
    line: machine.step?.line ?? 0,
    isDropped: machine.step?.op === "POP_TOP" && target.kind === "Name",
  });
  if (machine.holdsValues()) return;
  machine.parallel = [];
  const stores = [...pairs];
  pairs.sort((left, right) => left.rank - right.rank);
  // A store is dropped only where the next one overwrites it.
  for (let at = pairs.length - 2; at >= 0; at--)
    if (pairs[at].isDropped && isLocal(pairs[at + 1].target)) pairs[at].target = pairs[at + 1].target;
  if (!mayReorder(stores)) machine.fail("values are stored out of order");
  const targets: Expr[] = [
    targetTuple(
      machine,
      pairs.map((pair) => pair.target),
      pairs.map((pair) => pair.line),
    ),
  ];
  const elts = pairs.map((pair) => pair.value);
  // A tuple of constants would have been folded. Old compilers unpack a list in the same way.
  const { foldsInSyntaxTree, foldsInFlowGraph } = machine.features;
  const isFoldable = !foldsInFlowGraph && pairs.every((pair) => pair.value.kind === "Constant");
  if (isFoldable && foldsInSyntaxTree) elts[0] = lateConstant(elts[0], machine.version);
  const kind = isFoldable && !foldsInSyntaxTree ? "List" : "Tuple";
  const statement: StmtOf<"Assign"> = { kind: "Assign", targets, value: { kind, elts } };
  if (
    machine.version.inlinesComprehensions &&
    isInlined(elts[elts.length - 1]) &&
    pairs.some((pair) => isLocal(pair.target))
  )
    statement.startsBelow = machine.stack.length === 0 && machine.restoredLine !== pairs[0].line;
  machine.emit(statement);
}

function finishUnpacking(machine: Machine, { source, targets, lines, isList }: Unpacking): void {
  store(machine, isList ? { kind: "List", elts: targets } : targetTuple(machine, targets, lines), source);
}

/** Whether the target of a store is what was loaded. Parts that are copies of one value have the same offset. */
function isSamePlace(stored: Expr, loaded: Expr): boolean {
  if (stored.kind === "Name") return isName(loaded, stored.id);
  if (stored.kind === "Attribute")
    return loaded.kind === "Attribute" && loaded.attr === stored.attr && loaded.value.offset === stored.value.offset;
  if (stored.kind !== "Subscript" || loaded.kind !== "Subscript") return false;
  const isSameIndex = stored.slice.kind === "Slice" || stored.slice.offset === loaded.slice.offset;
  return isSameIndex && loaded.value.offset === stored.value.offset;
}

export function store(machine: Machine, target: Expr, value: Value): void {
  if (machine.isGenerated && target.kind === "Name" && target.id.startsWith(".")) return;
  switch (value.kind) {
    case "$Saved":
      machine.restoredLine = machine.step?.line;
      return;
    case "$Held":
      return;
    case "$Incoming":
      value.frame.target = target;
      return;
    case "$Item":
      if (!machine.features.reordersStores && value.index !== value.unpacking.size - value.unpacking.missing)
        machine.fail("values are stored out of order");
      value.unpacking.targets[value.index] = value.isStarred ? { kind: "Starred", value: target } : target;
      value.unpacking.lines[value.index] = machine.step?.line ?? 0;
      if (--value.unpacking.missing === 0) finishUnpacking(machine, value.unpacking);
      return;
    case "$InPlace":
      if (!isSamePlace(target, value.target)) machine.fail("the result of an in-place operator goes elsewhere");
      machine.emit({ kind: "AugAssign", target, op: value.op, value: value.value });
      return;
    case "$Module": {
      const { name, isSubmodule, isLazy } = value;
      const bound = boundName(machine, target);
      const asname = isSubmodule || !isSameName(bound, name.split(".")[0]) ? bound : null;
      machine.emit({ kind: "Import", names: [{ name, asname }], isLazy });
      return;
    }
    case "$Member": {
      const bound = boundName(machine, target);
      value.names.push({ name: value.name, asname: isSameName(bound, value.name) ? null : bound });
      return;
    }
  }
  const definition = definitionOf(machine, value);
  if (definition) {
    if (!isSameName(boundName(machine, target), definition.name))
      machine.fail("a definition is stored under another name");
    machine.emit(definition);
  } else if (machine.top() === value) {
    const earlier = value.kind === "$Assigned" ? value : { targets: [], value: machine.expr(value) };
    machine.replaceTop({
      kind: "$Assigned",
      targets: [...earlier.targets, target],
      value: earlier.value,
      isDropped: machine.step?.op === "POP_TOP",
    });
  } else assign(machine, target, value);
}

/** From 3.13 a store is made a pop where the next one overwrites it, as in `_, _, x = y`. */
export function overwrittenTarget(pop: Step): Expr | undefined {
  let step = pop;
  while (step.op === "POP_TOP" && step.next) step = successor(step);
  return step.op === "STORE" && step.scope === "fast" ? nameOf(step) : undefined;
}

function unpack(machine: Machine, { op, arg, pushes }: Step<"UNPACK_SEQUENCE" | "UNPACK_LIST" | "UNPACK_EX">): void {
  const isList = op === "UNPACK_LIST";
  const unpacking: Unpacking = { source: machine.pop(), targets: [], lines: [], size: pushes, missing: pushes, isList };
  const star = op === "UNPACK_EX" ? arg & 255 : -1;
  for (let index = pushes - 1; index >= 0; index--)
    machine.push({ kind: "$Item", unpacking, index, isStarred: index === star });
  if (pushes === 0) finishUnpacking(machine, unpacking);
}

type PopTarget<Ops extends Op> = (machine: Machine, step: Step<Ops>) => Expr;

const variable: PopTarget<"STORE" | "DELETE"> = (_, step) => nameOf(step);
const attribute: PopTarget<"STORE_ATTR" | "DELETE_ATTR"> = (machine, step) => attributeOf(machine.popExpr(), step);

function storeTo<Ops extends Op>(popTarget: PopTarget<Ops>): Operation<Ops> {
  return (machine, step) => store(machine, popTarget(machine, step), machine.pop());
}

function deleteFrom<Ops extends Op>(popTarget: PopTarget<Ops>): Operation<Ops> {
  return (machine, step) => machine.emit({ kind: "Delete", targets: [popTarget(machine, step)] });
}

export const STORES: Operations = {
  STORE: storeTo(variable),
  STORE_ATTR: storeTo(attribute),
  STORE_SUBSCR(machine, step) {
    const [dict, value, copy] = machine.stack.slice(-4);
    const fills = machine.features.fillsDictsBySubscript && dict?.kind === "Dict" && dict === copy;
    if (!fills) return store(machine, popSubscript(machine, step), machine.pop());
    return addItem(dict, machine.popExprs(3)[2], machine.expr(value));
  },
  STORE_SLICE: storeTo(popSliced),
  STORE_BOUNDS: storeTo(popSliced),
  DELETE: deleteFrom(variable),
  DELETE_ATTR: deleteFrom(attribute),
  DELETE_SUBSCR: deleteFrom(popSubscript),
  DELETE_BOUNDS: deleteFrom(popSliced),
  UNPACK_SEQUENCE: unpack,
  UNPACK_LIST: unpack,
  UNPACK_EX: unpack,
};

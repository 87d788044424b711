// Annotations that leave no instruction of their own in a module or class.

import { decodePositions } from "../../code/lines.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { ELLIPSIS } from "../../marshal/values.js";
import type { Stmt } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import { blocksOf } from "../../syntax/walk.js";
import { intendedFlags } from "../../versions/moved-flags.js";
import { annotatedName, assignsTo } from "../expressions/annotations.js";
import type { DeferredAnnotation, Machine } from "../expressions/machine.js";
import { neverRun } from "../tidy/dead-code.js";

function lineFinder(code: CodeObject): (statement: Stmt) => number {
  const lines = new Int32Array(code.code.length);
  for (const { start, end, position } of decodePositions(code)) lines.fill(position?.line ?? 0, start, end);
  return ({ offset = 0 }) => lines[offset];
}

/** From 3.14 only its line says where an annotation stood at the top level of a class. */
function placeAnnotations(body: readonly Stmt[], annotations: readonly DeferredAnnotation[], code: CodeObject): Stmt[] {
  const lineOf = lineFinder(code);
  const placed: Stmt[] = [];
  let at = 0;
  for (const { name, annotation, number, line } of annotations) {
    while (at < body.length && lineOf(body[at]) <= line && !(lineOf(body[at]) === line && assignsTo(body[at], name))) {
      placed.push(body[at++]);
    }
    const statement = annotatedName(name, annotation);
    const next = body[at];
    // One that has a number, but that the body never records, stood in dead code.
    if (number !== undefined) placed.push(neverRun([statement]));
    else if (assignsTo(next, name) && lineOf(next) === line) {
      placed.push({ ...statement, target: next.targets[0], value: next.value, offset: next.offset });
      at++;
    } else placed.push(statement);
  }
  return placed.concat(body.slice(at));
}

/** From 3.14, whether a module or class has the cell that annotations need, and no code that uses it. */
function hasUnusedAnnotationCell({ code: { cellvars, children }, deferred }: Machine): boolean {
  if (cellvars.includes("__conditional_annotations__")) return deferred.length === 0;
  return cellvars.includes("__classdict__") && children.length === 0;
}

/** The body is set up for annotations, but stores none: it annotated an attribute or an item, or did so in dead code. */
function annotateSomething(body: Stmt[], code: CodeObject, evaluates: boolean): void {
  const lineOf = lineFinder(code);
  const unknown = constant(ELLIPSIS);
  for (const [at, statement] of body.entries()) {
    if (statement.kind !== "Assign" || statement.targets.length > 1) continue;
    const [[target], next] = [statement.targets, body[at + 1]];
    if (target.kind !== "Attribute" && target.kind !== "Subscript") continue;
    const annotation =
      evaluates && next?.kind === "Expr" && lineOf(next) === lineOf(statement) ? next.value : undefined;
    if (evaluates && !annotation) continue;
    const { value, offset } = statement;
    body.splice(at, annotation ? 2 : 1, {
      kind: "AnnAssign",
      target,
      annotation: annotation ?? unknown,
      value,
      simple: false,
      offset,
    });
    return;
  }
  const statement = annotatedName("_", unknown);
  // That of a name would have a function to work it out.
  if (!code.version.features.defersAnnotations) body.push(neverRun([statement]));
  else if (code.cellvars.includes("__conditional_annotations__"))
    body.push(neverRun([{ ...statement, simple: false }]));
}

/** Some releases do not look inside a `match` when they decide whether to set up `__annotations__`. */
const showsAnnotation = (node: Stmt): boolean =>
  node.kind === "AnnAssign" || (node.kind !== "Match" && blocksOf(node).some((block) => block.some(showsAnnotation)));

export function withAnnotations(body: Stmt[], machine: Machine): Stmt[] {
  const { code, features, deferred } = machine;
  const isSetUp = features.defersAnnotations && hasUnusedAnnotationCell(machine);
  if ((isSetUp || machine.hasAnnotations) && !machine.hasAnnotatedNames)
    annotateSomething(body, code, !isSetUp && !intendedFlags(code).includes("FUTURE_ANNOTATIONS"));
  else if (machine.hasAnnotations && !body.some(showsAnnotation))
    body.push(neverRun([annotatedName("_", constant(ELLIPSIS))]));
  return deferred.length > 0 ? placeAnnotations(body, deferred, code) : body;
}

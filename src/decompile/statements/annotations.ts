// From 3.14 an annotation at the top level of a class leaves no trace in its body. Only its line says where it stood.
import { decodePositions } from "../../code/lines.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Stmt } from "../ast.js";
import { annotatedName, assignsTo } from "../expressions/annotations.js";
import type { DeferredAnnotation } from "../expressions/machine.js";
import { constant } from "../expressions/values.js";

function lineFinder(code: CodeObject): (statement: Stmt) => number {
  const lines = new Int32Array(code.code.length);
  for (const { start, end, position } of decodePositions(code)) lines.fill(position?.line ?? 0, start, end);
  return ({ offset = 0 }) => lines[offset];
}

export function placeAnnotations(
  body: readonly Stmt[],
  annotations: readonly DeferredAnnotation[],
  code: CodeObject,
): Stmt[] {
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
    if (number !== undefined) placed.push({ kind: "If", test: constant(false), body: [statement], orelse: [] });
    else if (assignsTo(next, name) && lineOf(next) === line) {
      placed.push({ ...statement, target: next.targets[0], value: next.value, offset: next.offset });
      at++;
    } else placed.push(statement);
  }
  return placed.concat(body.slice(at));
}

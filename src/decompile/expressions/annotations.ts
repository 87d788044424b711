import type { Expr, Stmt, StmtOf } from "../../syntax/ast.js";
import { annotationOf } from "./definitions.js";
import type { Machine, Operations } from "./machine.js";
import { isName, lastOf } from "./values.js";

export function annotatedName(id: string, annotation: Expr): StmtOf<"AnnAssign"> {
  return { kind: "AnnAssign", target: { kind: "Name", id, scope: "name" }, annotation, value: null, simple: true };
}

export function assignsTo(statement: Stmt | undefined, id: string): statement is StmtOf<"Assign"> {
  return statement?.kind === "Assign" && statement.targets.length === 1 && isName(statement.targets[0], id);
}

/** The value, if there is one, has just been stored. */
export function annotate(machine: Machine, id: string, annotation: Expr): void {
  const statement = annotatedName(id, annotation);
  const last = lastOf(machine.statements);
  machine.hasAnnotatedNames = true;
  if (assignsTo(last, id)) {
    [statement.target, statement.value] = [last.targets[0], last.value];
    machine.statements.pop();
  }
  machine.emit(statement);
}

export const ANNOTATIONS: Operations = {
  SETUP_ANNOTATIONS(machine) {
    machine.hasAnnotations = true;
  },
  STORE_ANNOTATION: (machine, { arg }) => annotate(machine, arg, annotationOf(machine, machine.popExpr())),
  ANNOTATE(machine, { arg, line }) {
    machine.deferred.push({ ...arg, annotation: machine.popExpr(), line });
  },
  ANNOTATIONS(machine, { arg }) {
    machine.deferred = machine.nested.annotations(arg);
  },
  POP_ANNOTATE(machine) {
    machine.pop();
  },
  ANNOTATED(machine, { arg, region }) {
    const at = machine.deferred.findIndex(({ number }) => number === arg);
    if (at < 0) machine.fail("an annotation is recorded that does not exist");
    const [{ name, annotation, line }] = machine.deferred.splice(at, 1);
    // Each copy of a `finally` body has a number of its own.
    if (region !== null) machine.deferred = machine.deferred.filter((each) => each.name !== name || each.line !== line);
    annotate(machine, name, annotation);
  },
};

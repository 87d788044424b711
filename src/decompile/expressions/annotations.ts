import { ELLIPSIS } from "../../marshal/values.js";
import type { Expr, Stmt, StmtOf } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import { annotationOf } from "./definitions.js";
import type { DeferredAnnotation, Machine, Operations } from "./machine.js";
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

/** A class that never gets to its end has no function for its annotations, so any will do that gets the same number. */
function lostAnnotation(machine: Machine, number: number): DeferredAnnotation {
  if (number !== machine.recordedAnnotations) machine.fail("an annotation is recorded that does not exist");
  return { name: "_", annotation: constant(ELLIPSIS), number, line: 0 };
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
    const { name, annotation, line } = at < 0 ? lostAnnotation(machine, arg) : machine.deferred.splice(at, 1)[0];
    machine.recordedAnnotations++;
    // Each copy of a `finally` body has a number of its own, also in code that never runs.
    const others = machine.deferred.filter((each) => each.name !== name || each.line !== line);
    machine.hasOddNumbers ||= machine.deferred.length - others.length > Number(region !== null);
    if (region !== null) machine.deferred = others;
    annotate(machine, name, annotation);
  },
};

// Small expressions that both the decompiler and the printer make and look for.
import type { PyValue } from "../marshal/values.js";
import type { Comprehension, Expr, Stmt } from "./ast.js";

export function constant(value: PyValue, offset?: number): Expr {
  return { kind: "Constant", value, offset };
}

export function isNone(node: { readonly kind: string; readonly value?: unknown } | null): boolean {
  return node?.kind === "Constant" && node.value === null;
}

export function not(operand: Expr): Expr {
  return { kind: "UnaryOp", op: "not", operand, offset: operand.offset };
}

export function starred(value: Expr): Expr {
  return { kind: "Starred", value, offset: value.offset };
}

/** One value, or a run of `and` or `or`. */
export function runOf(op: "and" | "or", values: Expr[]): Expr {
  return values.length === 1 ? values[0] : { kind: "BoolOp", op, values, offset: values[values.length - 1].offset };
}

/** `for id in ()`, which gives a comprehension a variable. */
export function emptyLoop(id: string): Comprehension {
  return { isAsync: false, target: { kind: "Name", id, scope: "fast" }, iter: { kind: "Tuple", elts: [] }, ifs: [] };
}

/** Turns a node into another, in place. It keeps its offset unless the other has one. */
export function replaceNode(node: Expr | Stmt, replacement: Expr | Stmt): void {
  for (const key of Object.keys(node)) if (key !== "offset") Reflect.deleteProperty(node, key);
  Object.assign(node, replacement);
}

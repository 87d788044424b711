// pytest stores each part of a condition, so as to show it on failure. This puts the parts together again:
//
//     @py_assert1 = 2
//     @py_assert3 = double(@py_assert1)      becomes      double(2)
import type { Expr, ExprOf, Stmt } from "../../syntax/ast.js";
import { not } from "../../syntax/nodes.js";
import { isTemporary } from "./names.js";

export function negated(test: Expr): Expr {
  if (test.kind === "UnaryOp" && test.op === "not") return test.operand;
  const isAllNegated =
    test.kind === "BoolOp" && test.values.every((value) => value.kind === "UnaryOp" && value.op === "not");
  if (!isAllNegated) return not(test);
  return { ...test, op: test.op === "and" ? "or" : "and", values: test.values.map(negated) };
}

/** Whether a statement does nothing but fill or clear temporaries. */
export function isBookkeeping(node: Stmt): boolean {
  if (node.kind === "Assign") return node.targets.every(isTemporary);
  if (node.kind !== "If") return false;
  const inner = [...node.body, ...node.orelse].filter(({ kind }) => kind !== "Pass");
  return inner.length > 0 && inner.every(isBookkeeping);
}

export class Temporaries {
  readonly #values = new Map<string, Expr>();
  /** The one that was stored last. Before an `if`, it holds the result so far of an `and` or an `or`. */
  #latest = "";

  /** Takes a statement for which `isBookkeeping` holds. */
  record(node: Stmt): void {
    if (node.kind === "Assign") {
      // Clearing several at once comes after their use, but may be met before it in another branch.
      if (node.targets.length > 1) return;
      this.#latest = (node.targets[0] as ExprOf<"Name">).id;
      this.#values.set(this.#latest, this.resolve(node.value));
    } else if (node.kind === "If") {
      const result = this.#latest;
      const left = this.#values.get(result) as Expr;
      const isInverted = !node.body.some(isBookkeeping);
      const test = isInverted ? negated(node.test) : node.test;
      const rest = isInverted ? node.orelse : node.body;
      for (const inner of rest) this.record(inner);
      const right = this.#values.get(result) as Expr;
      // In `a and b and c` the steps nest. A bracketed operand has a result of its own, which is stored last.
      const values = rest.at(-1)?.kind === "If" && right.kind === "BoolOp" ? right.values : [right];
      const isOr = test.kind === "UnaryOp" || (test.kind === "BoolOp" && test.op === "or");
      this.#values.set(result, {
        kind: "BoolOp",
        op: isOr ? "or" : "and",
        values: [left, ...values],
        offset: left.offset,
      });
      this.#latest = result;
    }
  }

  /** The expression with its temporaries replaced. pytest takes apart only these kinds. */
  resolve(node: Expr): Expr {
    const resolve = (part: Expr): Expr => this.resolve(part);
    switch (node.kind) {
      case "Name":
        return this.#values.get(node.id) ?? node;
      case "Attribute":
      case "Starred":
        return { ...node, value: resolve(node.value) };
      case "UnaryOp":
        return { ...node, operand: resolve(node.operand) };
      case "BinOp":
        return { ...node, left: resolve(node.left), right: resolve(node.right) };
      case "Compare":
        return { ...node, left: resolve(node.left), comparators: node.comparators.map(resolve) };
      case "Call": {
        const keywords = node.keywords.map(({ arg, value }) => ({ arg, value: resolve(value) }));
        return { ...node, func: resolve(node.func), args: node.args.map(resolve), keywords };
      }
      case "BoolOp":
        return node.values.every(isTemporary) ? chained(node.values.map(resolve)) : node;
      default:
        return node;
    }
  }
}

/** `a < b < c` is stored as `a < b` and `b < c`. */
function chained(parts: readonly Expr[]): Expr {
  const links = parts.filter((part) => part.kind === "Compare");
  if (links.length < parts.length) return { kind: "BoolOp", op: "and", values: [...parts] };
  return {
    ...links[0],
    ops: links.flatMap(({ ops }) => ops),
    comparators: links.flatMap(({ comparators }) => comparators),
  };
}

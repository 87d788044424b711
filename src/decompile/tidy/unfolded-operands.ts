// An operation on constants that is in the bytecode was not folded, because an operand became a constant only later.
// One operand is written in such a way again.
//
//   [1 or 2, 3, 4]   comes back as   [None if False else 1, 3, 4]
import { foldBinary, foldSubscript, foldUnary } from "../../fold/index.js";
import type { PyValue } from "../../marshal/values.js";
import type { Expr, ExprOf, StmtOf } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import { type SyntaxNode, walk } from "../../syntax/walk.js";
import type { Version } from "../../versions/version.js";
import { FEWEST_FOLDED } from "../expressions/containers.js";
import { constantOf } from "../expressions/values.js";

/** What compiles to one load of the constant, but is not folded with what surrounds it. */
export function lateConstant(value: Expr, { features }: Version): Expr {
  const { offset } = value;
  return features.foldsTests
    ? { kind: "IfExp", test: constant(false), body: constant(null), orelse: value, offset }
    : { kind: "IfExp", test: constant(true), body: value, orelse: constant(null), offset };
}

/** The compiler leaves arithmetic alone that has a large result, and formats. */
const isSmall = (result: PyValue | undefined): boolean =>
  typeof result === "number" || (typeof result === "bigint" && BigInt.asIntN(64, result) === result);

/** The items of a display that the compiler folded have one offset between them. */
const isLoaded = (node: Expr, at: number, items: readonly Expr[]): boolean =>
  node.kind === "Constant" && node.offset !== undefined && node.offset !== items[at + 1]?.offset;

export function keepDisplay({ kind, elts, offset }: ExprOf<"Tuple" | "List" | "Set">, version: Version): void {
  const isFoldable = kind === "Tuple" ? elts.length > 0 : elts.length >= FEWEST_FOLDED && version.has("LIST_EXTEND");
  // A long display is filled after it was made, and so its offset is below those of its items.
  if (isFoldable && elts.every(isLoaded) && (offset ?? 0) > (elts[0].offset as number))
    elts[elts.length - 1] = lateConstant(elts[elts.length - 1], version);
}

/** `a = b = value` is also `b = (a := value)`, in which nothing is folded. */
function keepNamed(node: StmtOf<"Assign">): void {
  const [first] = node.targets;
  const { value } = node;
  if (node.targets.length < 2 || first.kind !== "Name") return;
  let isUnfolded = false;
  walk(value, (part) => {
    isUnfolded ||= part.kind === "Tuple" && part.elts.length === 0;
    return part.kind !== "NamedExpr";
  });
  if (!isUnfolded) return;
  node.value = { kind: "NamedExpr", target: first, value, offset: first.offset };
  node.targets.shift();
}

/** `spared` gets the nodes that the compiler would not fold anyway. */
export function keepOperands(node: SyntaxNode, version: Version, spared: Set<SyntaxNode>): void {
  const { foldsNamedValues, foldsInFlowGraph, foldsTests } = version.features;
  if (spared.has(node)) return;
  switch (node.kind) {
    case "Assign":
      if (!foldsNamedValues) keepNamed(node);
      break;
    case "For": {
      // A list that is looped over is made a tuple.
      const { iter, isAsync } = node;
      if (
        !isAsync &&
        iter.kind === "List" &&
        iter.elts.every((item) => item.kind !== "Starred" && (item.offset ?? 0) < (iter.offset ?? 0))
      )
        node.iter = lateConstant(iter, version);
      break;
    }
    case "NamedExpr":
      if (!foldsNamedValues) walk(node.value, (part) => spared.add(part));
      break;
    case "Tuple":
    case "List":
    case "Set":
      keepDisplay(node, version);
      break;
    case "UnaryOp": {
      const { op, operand, offset } = node;
      // A `not` in a test has no instruction, and takes the offset of its operand.
      const wouldGo = offset !== undefined && (offset !== operand.offset || !foldsTests);
      if (wouldGo && operand.kind === "Constant" && foldUnary(op, operand.value, version) !== undefined)
        node.operand = lateConstant(operand, version);
      break;
    }
    case "BinOp": {
      const [left, right] = [constantOf(node.left), constantOf(node.right)];
      if (left !== undefined && right !== undefined && isSmall(foldBinary(node.op, left, right, version)))
        node.right = lateConstant(node.right, version);
      break;
    }
    case "Subscript": {
      const [container, key] = [constantOf(node.value), constantOf(node.slice)];
      if (container !== undefined && key !== undefined && foldSubscript(container, key, version) !== undefined)
        node.slice = lateConstant(node.slice, version);
      break;
    }
    case "If":
    case "While":
    case "Assert": {
      const { test } = node;
      if (test.kind !== "Constant" || test.offset === undefined) break;
      // Tests are folded before subscripts are; or else only where the constant is the whole test of a statement.
      if (foldsInFlowGraph)
        node.test = { kind: "Subscript", value: constant([test.value]), slice: constant(0n), offset: test.offset };
      else if (!foldsTests && node.kind !== "Assert")
        node.test = { kind: "BoolOp", op: "and", values: [test, constant(true)] };
      spared.add(node.test);
    }
  }
}

// An operation on constants that is in the bytecode was not folded, because an operand became a constant only later.
// One operand is written in such a way again.
//
//   [1 or 2, 3, 4]   comes back as   [None if False else 1, 3, 4]
import { foldBinary, foldSubscript, foldUnary } from "../../fold/index.js";
import type { PyValue } from "../../marshal/values.js";
import type { Expr, ExprOf, StmtOf } from "../../syntax/ast.js";
import { type SyntaxNode, walk } from "../../syntax/walk.js";
import type { Version } from "../../versions/version.js";
import { FEWEST_FOLDED } from "../expressions/containers.js";
import { constantOf, lateConstant } from "../expressions/values.js";
import { isReversible } from "./negations.js";

/** The compiler leaves arithmetic alone that has a large result, and formats. */
const isSmall = (result: PyValue | undefined): boolean =>
  typeof result === "number" || (typeof result === "bigint" && BigInt.asIntN(64, result) === result);

/** The items of a display that the compiler folded have one offset between them. */
const isLoaded = (node: Expr | null, at: number, items: readonly (Expr | null)[]): boolean =>
  node?.kind === "Constant" && node.offset !== undefined && node.offset !== items[at + 1]?.offset;

function keepItems(items: (Expr | null)[], offset: number | undefined, version: Version): void {
  // A long display is filled after it was made, and so its offset is below those of its items.
  if (items.every(isLoaded) && (offset ?? 0) > (items[0]?.offset as number))
    items.push(lateConstant(items.pop() as Expr, version));
}

export function keepDisplay({ kind, elts, offset }: ExprOf<"Tuple" | "List" | "Set">, version: Version): void {
  const isFoldable = kind === "Tuple" ? elts.length > 0 : elts.length >= FEWEST_FOLDED && version.has("LIST_EXTEND");
  if (isFoldable) keepItems(elts, offset, version);
}

/** A list that is looped over is made a tuple. */
function keepList(loop: { iter: Expr; readonly isAsync: boolean }, version: Version): void {
  const { iter, isAsync } = loop;
  if (isAsync || iter.kind !== "List" || iter.offset === undefined) return;
  if (!version.features.loopsOverTuples && iter.elts.some(({ kind }) => kind !== "Constant")) return;
  if (iter.elts.every((item) => item.kind !== "Starred" && (item.offset ?? 0) < (iter.offset ?? 0)))
    loop.iter = lateConstant(iter, version);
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
  const { foldsNamedValues, foldsNegations, foldsTests } = version.features;
  if (spared.has(node)) return;
  switch (node.kind) {
    case "Assign":
      if (!foldsNamedValues) keepNamed(node);
      break;
    case "For":
      keepList(node, version);
      break;
    case "ListComp":
    case "SetComp":
    case "DictComp":
    case "GeneratorExp":
      for (const each of node.generators) keepList(each, version);
      break;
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
      const isFoldable = wouldGo && operand.kind === "Constant" && foldUnary(op, operand.value, version) !== undefined;
      if (isFoldable || (op === "not" && foldsNegations && isReversible(operand)))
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
    case "Dict":
      // Keys that are all literals are packed into one tuple.
      if (version.has("BUILD_CONST_KEY_MAP") && node.keys.length > 1) keepItems(node.keys, node.offset, version);
  }
}

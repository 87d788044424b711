// 2.7 folds constants in one pass, and forgets those before a result: of `1 << 31 - 1` it leaves `1 << 30`.
// Written like that, the rest would be folded too, so the last operand gets a fold of its own again.
import { foldBinary } from "../../fold/index.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { isTuple, type PyValue } from "../../marshal/values.js";
import type { Expr, ExprOf, Tree } from "../ast.js";
import { skipsOptimizer } from "../print/spacing.js";
import { walkInCode } from "../walk.js";

/** The optimiser leaves longer results alone. */
const LONGEST_RESULT = 20;

const lengthOf = (value: PyValue): number =>
  typeof value === "string" || value instanceof Uint8Array || isTuple(value) ? value.length : 0;

const constantOf = (node: Expr): PyValue | undefined => (node.kind === "Constant" ? node.value : undefined);

/** A product that folds to the constant, if there is one. */
function asProduct(node: Expr): Expr | undefined {
  const value = constantOf(node);
  if (value === undefined || value === null || typeof value === "boolean" || lengthOf(value) > LONGEST_RESULT)
    return undefined;
  const repeats = value instanceof Uint8Array && value.length > 1 && value.every((byte) => byte === value[0]);
  const left: Expr = repeats ? { kind: "Constant", value: value.subarray(0, 1) } : node;
  return { kind: "BinOp", left, op: "*", right: { kind: "Constant", value: BigInt(repeats ? value.length : 1) } };
}

function wouldFold({ left, op, right }: ExprOf<"BinOp">, { version, flagNames }: CodeObject): boolean {
  const [first, second] = [constantOf(left), constantOf(right)];
  if (first === undefined || second === undefined || isTuple(second)) return false;
  // What classic division gives depends on an option of the interpreter.
  if (op === "/" && !flagNames.includes("FUTURE_DIVISION")) return false;
  const result = foldBinary(op, first, second, version);
  return result !== undefined && lengthOf(result) <= LONGEST_RESULT;
}

function keepTupleUnfolded({ elts }: ExprOf<"Tuple">): void {
  if (elts.some((item, at) => item.kind !== "Constant" || (at > 0 && isTuple(item.value) && item.value.length > 0)))
    return;
  const at = elts.findLastIndex((item) => asProduct(item) !== undefined);
  if (at > 0) elts[at] = asProduct(elts[at]) as Expr;
}

export function keepUnfolded(tree: Tree): void {
  walkInCode(tree, (node, code) => {
    if (node.kind === "BinOp" && wouldFold(node, code) && !skipsOptimizer(code))
      node.right = asProduct(node.right) ?? node.right;
    else if (node.kind === "Tuple" && node.elts[0]?.kind === "Constant" && !skipsOptimizer(code))
      keepTupleUnfolded(node);
  });
}

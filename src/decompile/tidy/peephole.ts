// Up to 3.6 constants are folded in one pass over the bytecode, which leaves some half done: of `1 << 31 - 1`, 2.7
// leaves `1 << 30`. Written like that, the rest would be folded too, so an operand gets a fold of its own again.
import { foldBinary } from "../../fold/index.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { sameValue } from "../../marshal/equality.js";
import { isTuple, type PyValue } from "../../marshal/values.js";
import type { Expr, ExprOf, StmtOf, Tree } from "../../syntax/ast.js";
import { constant, replaceNode } from "../../syntax/nodes.js";
import { hasGenerators, type SyntaxNode, walkInCode } from "../../syntax/walk.js";
import { constantOf } from "../expressions/values.js";
import type { Sighting } from "./expressions.js";
import { isReversible, reversed } from "./negations.js";
import { skipsOptimizer } from "./spacing.js";

/** The optimiser leaves longer results alone. */
const LONGEST_RESULT = 20;

const lengthOf = (value: PyValue): number =>
  typeof value === "string" || value instanceof Uint8Array || isTuple(value) ? value.length : 0;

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
  if (result !== undefined) return lengthOf(result) <= LONGEST_RESULT;
  // The compiler also folds what we do not: formats, and numbers of any size.
  return op === "%" ? lengthOf(first) + lengthOf(second) <= LONGEST_RESULT + "%s".length : op === "<<" || op === "**";
}

function keepTupleUnfolded({ elts }: ExprOf<"Tuple" | "List">): void {
  if (elts.some((item, at) => item.kind !== "Constant" || (at > 0 && isTuple(item.value) && item.value.length > 0)))
    return;
  const at = elts.findLastIndex((item) => asProduct(item) !== undefined);
  if (at > 0) elts[at] = asProduct(elts[at]) as Expr;
}

/** Only the first item of a tuple can be folded with it, so one that repeats a tuple was a product. */
function keepRepeated(node: ExprOf<"Constant">): void {
  const { value } = node;
  if (!isTuple(value) || value.length < 2 || !isTuple(value[0]) || value[0].length === 0) return;
  if (value.every((item) => sameValue(item, value[0])))
    replaceNode(node, { kind: "BinOp", left: constant([value[0]]), op: "*", right: constant(BigInt(value.length)) });
}

/** 3.6 packs the keys of a dict before it folds them, so it does that only where all are literals. */
function keepKeysUnpacked({ keys, offset = 0 }: ExprOf<"Dict">, { code, version }: CodeObject): void {
  const values = keys.map((key) => (key ? constantOf(key) : undefined));
  const isLiteral = (value: PyValue | undefined): boolean =>
    value !== undefined && !isTuple(value) && !((typeof value === "bigint" || typeof value === "number") && value < 0);
  if (keys.length > 1 && version.opcodes[code[offset]]?.name === "BUILD_MAP" && values.every(isLiteral))
    keys[0] = asProduct(keys[0] as Expr) ?? keys[0];
}

/** Of `not not a in b`, one `not` is folded. */
function keepNegation(node: ExprOf<"UnaryOp">, code: CodeObject): void {
  const { op, operand } = node;
  if (op !== "not" || !isReversible(operand) || skipsOptimizer(code)) return;
  node.operand = { kind: "UnaryOp", op, operand: reversed(operand), offset: operand.offset };
}

/** A `not` that is the whole test is folded into the jump. One that has an instruction stays in the arm of a conditional. */
function withWholeNot(test: Expr, code: CodeObject): Expr {
  if (test.kind !== "UnaryOp" || test.op !== "not" || test.offset === test.operand.offset) return test;
  if (code.version.features.testsKeepValues || skipsOptimizer(code)) return test;
  return { kind: "IfExp", test: constant(1n), body: test, orelse: constant(0n), offset: test.offset };
}

/** Without the optimiser, a `not` that only stands for the sense of a jump would become an instruction. */
function keepSense(node: StmtOf<"If">, { version }: CodeObject): void {
  const { test, body, orelse } = node;
  if (
    test.kind === "UnaryOp" &&
    test.op === "not" &&
    test.offset === test.operand.offset &&
    !version.features.testsKeepValues
  )
    Object.assign(node, { test: test.operand, body: orelse, orelse: body });
}

/** Leaves out the nodes that `visit` makes, which hold the constants that it would wrap again. */
function forEachOriginal(tree: Tree, visit: (node: SyntaxNode, code: CodeObject) => void): void {
  const found: Sighting[] = [];
  walkInCode(tree, (node, code) => node.kind !== "Name" && found.push({ node, code }));
  for (const { node, code } of found) visit(node, code);
}

export function keepPeepholeTraces(tree: Tree): void {
  const { conditionsAreValues, skipsLongLines, foldsOnShortLines, foldsNestedConstants, foldsArithmetic } =
    tree.code.version.features;
  if (!conditionsAreValues || !skipsLongLines) return;
  forEachOriginal(tree, (node, code) => {
    // A `not` with no instruction stands for the sense of a jump.
    if (node.kind === "UnaryOp" && node.offset !== undefined) keepNegation(node, code);
    else if (node.kind === "If" && skipsOptimizer(code)) keepSense(node, code);
    else if (node.kind === "If" || node.kind === "While" || node.kind === "IfExp")
      node.test = withWholeNot(node.test, code);
    else if (hasGenerators(node))
      for (const each of node.generators) each.ifs = each.ifs.map((test) => withWholeNot(test, node.code ?? code));
    else if (node.kind === "Dict" && foldsOnShortLines) keepKeysUnpacked(node, code);
    else if (foldsNestedConstants || !foldsArithmetic) return;
    else if (node.kind === "Constant") keepRepeated(node);
    else if (node.kind === "BinOp" && node.offset !== undefined && wouldFold(node, code) && !skipsOptimizer(code))
      node.right = asProduct(node.right) ?? node.right;
    else if (node.kind === "Tuple" && node.elts[0]?.kind === "Constant" && !skipsOptimizer(code))
      keepTupleUnfolded(node);
    else if (node.kind === "Compare" && node.ops.at(-1)?.endsWith("in") && !skipsOptimizer(code)) {
      const searched = node.comparators.at(-1);
      if (searched?.kind === "List") keepTupleUnfolded(searched);
    }
  });
}

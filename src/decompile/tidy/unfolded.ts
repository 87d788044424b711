// Constants that Python 3 left unfolded or in place, in a form that the compiler would not leave so if it were written out.
import type { CodeObject } from "../../marshal/code-object.js";
import { sameValue } from "../../marshal/equality.js";
import { isTuple, type PyValue } from "../../marshal/values.js";
import type { Expr, ExprOf, Stmt } from "../../syntax/ast.js";
import { constant, replaceNode } from "../../syntax/nodes.js";
import { hasGenerators, type SyntaxNode } from "../../syntax/walk.js";
import type { Version } from "../../versions/version.js";
import { constantOf, isFoldedLate, itemsOf, lateConstant } from "../expressions/values.js";
import type { Survey } from "./lines.js";
import { keepOperandsTested, keepsTests } from "./tested-constants.js";
import { keepOperands } from "./unfolded-operands.js";

/** `x[:16 - 3]` has no constant slice, as `x[:13]` does. */
function keepSliceUnfolded(slice: ExprOf<"Slice">, version: Version): void {
  const parts = (["lower", "upper", "step"] as const).filter((part) => slice[part]);
  const values = parts.map((part) => constantOf(slice[part] as Expr));
  const at = values.findLastIndex((value) => value !== null);
  if (at < 0 || values.some((value) => value === undefined || isFoldedLate(value, version.features))) return;
  const operand = slice[parts[at]] as Expr;
  slice[parts[at]] =
    typeof values[at] === "bigint" ? { kind: "UnaryOp", op: "+", operand } : lateConstant(operand, version);
}

/** The compiler turns `"%s" % (a,)` into an f-string. Where it did not, the source had an `f` on its format. */
function keepPercent(node: ExprOf<"BinOp">): void {
  const { left, op, right } = node;
  const format = constantOf(left);
  if (op !== "%" || typeof format !== "string" || right.kind !== "Tuple") return;
  const pieces = format.replaceAll("%%", "").split(/%[-+ #0]*\d{0,2}(?:\.\d{0,2})?[sra]/);
  const isPlain = !pieces.some((piece) => piece.includes("%")) && !right.elts.some(({ kind }) => kind === "Starred");
  if (isPlain && pieces.length === right.elts.length + 1) node.left = { kind: "JoinedStr", values: [left] };
}

const isLeftUnfolded = (node: Expr): boolean =>
  node.kind === "Tuple" && node.elts.length > 0 && node.elts.every(({ kind }) => kind === "Constant");

/** In `return (1 if a else 2), 3` the end is copied to each arm, and then can be folded in one of them alone. */
function refoldArms(node: ExprOf<"IfExp">): void {
  if (!isLeftUnfolded(node.body) && !isLeftUnfolded(node.orelse)) return;
  const [[body, ...rest] = [], [orelse, ...others] = []] = [itemsOf(node.body), itemsOf(node.orelse)];
  const valuesOf = (items: Expr[]): PyValue => items.map((item) => constantOf(item) ?? null);
  if (!body || !orelse || [...rest, ...others].some(({ kind }) => kind !== "Constant")) return;
  if (sameValue(valuesOf(rest), valuesOf(others)))
    replaceNode(node, { kind: "Tuple", elts: [{ ...node, body, orelse }, ...rest] });
}

/** A constant that is loaded and dropped was no statement of its own, as that leaves no code. */
function keepDropped(node: Stmt, code: CodeObject, survey: Survey): void {
  const { version } = code;
  if (node.kind === "Expr" && node.value.kind === "Constant") {
    const { value: body } = node;
    const { foldsInSyntaxTree, foldsOnShortLines } = version.features;
    const isKeyword = body.value === null || typeof body.value === "boolean";
    const isLiteral = foldsInSyntaxTree || (isKeyword ? foldsOnShortLines : !isTuple(body.value));
    const isText = typeof body.value === "string" && body.value !== "";
    if (isText && version.has("BUILD_STRING") && !version.features.dropsPoppedConstants)
      node.value = { kind: "JoinedStr", values: [body] };
    else if (isLiteral && version.features.dropsConstantStatements)
      node.value = { kind: "IfExp", test: constant(1n), body, orelse: constant(0n) };
    else if (version.features.foldsTests && body.offset !== undefined) node.value = lateConstant(body, version);
  }
  if (node.kind === "Expr" && version.features.dropsPoppedConstants)
    for (let arm = node.value; arm.kind === "IfExp"; arm = arm.orelse)
      if (arm.body.kind === "Constant" && arm.body.offset !== undefined) arm.body = lateConstant(arm.body, version);
  if (node.kind !== "If" || node.body.length !== 1 || node.orelse.length !== 1) return;
  const one = node.body[0];
  const other = node.orelse[0];
  if (
    one.kind === "Expr" &&
    other.kind === "Expr" &&
    // The first arm can get a copy of the pop, and lose its constant to that.
    ((one.value.kind === "Constant" ? !version.features.dropsPoppedConstants : other.value.kind === "Constant") ||
      // As a statement, a comprehension is dropped before its variables are put back.
      (hasGenerators(other.value) &&
        survey.of(code).instructions.at(other.offset, -1)?.opcode.name.startsWith("STORE_FAST")))
  )
    replaceNode(node, {
      kind: "Expr",
      value: { kind: "IfExp", test: node.test, body: one.value, orelse: other.value },
    });
}

/** Where conditions are values, a `not` that stands for the sense of a jump becomes an instruction, unless it is the whole test. */
function needsOwnNot(node: SyntaxNode, { features }: Version): boolean {
  if (!features.conditionsAreValues || features.testsKeepValues) return false;
  const parts = node.kind === "BoolOp" ? node.values : node.kind === "IfExp" ? [node.body, node.orelse] : undefined;
  return !!parts?.some((part) => part.kind === "UnaryOp" && part.offset === part.operand.offset);
}

/** The rule for the nodes of one tree, which is to be given parents first. */
export function unfolder(
  version: Version,
  survey: Survey,
  doubts: Map<CodeObject, string>,
): (node: SyntaxNode, code: CodeObject) => void {
  const { foldsNestedConstants, foldsInSyntaxTree, foldsSlices, foldsTests, compilesPercentFormat } = version.features;
  if (!foldsNestedConstants && !version.features.dropsConstantStatements) return () => {};
  const spared = new Set<SyntaxNode>();
  return (node, code) => {
    const { kind } = node;
    if (kind === "Expr" || kind === "If") keepDropped(node, code, survey);
    else if (kind === "BinOp" && compilesPercentFormat) keepPercent(node);
    else if (kind === "IfExp" && foldsNestedConstants) refoldArms(node);
    else if (kind === "Slice" && foldsSlices) keepSliceUnfolded(node, version);
    else if (kind === "BoolOp" && foldsTests) keepOperandsTested(node, version);
    if (needsOwnNot(node, version)) doubts.set(code, "a test is turned round");
    if (!keepsTests(node, code, survey, spared)) doubts.set(code, "a constant is not tested as in the bytecode");
    if (foldsInSyntaxTree) keepOperands(node, version, spared);
  };
}

// Compilers drop most tests of constants. One that is in the bytecode gets a form in which it stays, where there is one.
//
//   if 2: f()   comes back on 3.8 as   if not (True and 2): pass
//                                      else: f()
import { truthOf } from "../../fold/index.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Expr, ExprOf } from "../../syntax/ast.js";
import { constant, not, replaceNode, runOf } from "../../syntax/nodes.js";
import { hasGenerators, type SyntaxNode } from "../../syntax/walk.js";
import type { Version } from "../../versions/version.js";
import { visitConstants } from "../expressions/conditions.js";
import { isFoldedLate } from "../expressions/values.js";
import type { Survey } from "./lines.js";
import { skipsOptimizer } from "./spacing.js";

/** From 3.10 an operand of a value is tested only where it ends a run in brackets, as `2` does in `(True and 2) or a`. */
export function keepOperandsTested({ op, values }: ExprOf<"BoolOp">, { features }: Version): void {
  for (let at = 0; at < values.length - 1; at++) {
    const value = values[at];
    if (value.kind === "Constant" && value.offset !== undefined && !isFoldedLate(value.value, features))
      values[at] = runOf(op === "or" ? "and" : "or", [constant(op === "or"), value]);
  }
}

/** Whether the test of `operand`, which is a part of the test of `owner`, stays, in a new form if need be. */
function keep(operand: ExprOf<"Constant">, jumpsOn: boolean, owner: SyntaxNode, code: CodeObject): boolean {
  const { foldsInFlowGraph, foldsTests, conditionsAreValues, testsKeepValues, hasConstantKeywords } =
    code.version.features;
  const { value } = operand;
  // Tests are folded before subscripts are.
  if (foldsInFlowGraph) replaceNode(operand, { kind: "Subscript", value: constant([value]), slice: constant(0n) });
  if (foldsTests) return foldsInFlowGraph;
  if (testsKeepValues || skipsOptimizer(code)) return true;
  // Up to 3.9 the compiler drops the whole test of a statement, and the optimiser a jump that is never taken.
  const isWhole = "test" in owner && owner.test === operand;
  const isStatement =
    isWhole && (owner.kind === "If" || owner.kind === "While") && (hasConstantKeywords || value !== null);
  const isNeverTaken = !jumpsOn && truthOf(value);
  if (!isStatement && !isNeverTaken) return true;
  if (conditionsAreValues) {
    if (isWhole)
      replaceNode(operand, { kind: "IfExp", test: constant(1n), body: { ...operand }, orelse: constant(0n) });
  } else if (!isNeverTaken) replaceNode(operand, runOf("and", [{ ...operand }, constant(true)]));
  else if (isWhole && (owner.kind === "If" || owner.kind === "IfExp"))
    Object.assign(owner, {
      test: not(runOf("and", [constant(true), operand])),
      body: owner.orelse,
      orelse: owner.body,
    });
  else return false;
  return true;
}

/** Whether each constant that the bytecode tests for this node stays. `spared` gets the forms that must not be changed again. */
export function keepsTests(node: SyntaxNode, code: CodeObject, survey: Survey, spared: Set<SyntaxNode>): boolean {
  const tests: readonly (Expr | null)[] | undefined =
    "test" in node
      ? [node.test]
      : node.kind === "Match"
        ? node.cases.map(({ guard }) => guard)
        : hasGenerators(node)
          ? node.generators.flatMap(({ ifs }) => ifs)
          : undefined;
  if (!tests) return true;
  const own = (hasGenerators(node) && node.code) || code;
  let keepsAll = true;
  for (const test of tests) {
    if (!test) continue;
    visitConstants(test, node.kind === "Assert", (operand, jumpsOn) => {
      // Up to 3.9 a constant of ours stays too, if its test always jumps.
      if (operand.offset === undefined && jumpsOn && operand.value === true && !own.version.features.foldsTests)
        keepsAll = false;
      // The constant that completes a guard has the offset of a jump.
      if (!survey.of(own).instructions.at(operand.offset)?.opcode.name.startsWith("LOAD")) return;
      keepsAll = keep(operand, jumpsOn, node, own) && keepsAll;
      spared.add(operand);
    });
  }
  return keepsAll;
}

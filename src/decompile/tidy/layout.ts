// Among forms that are the same bytecode, picks those that the lines and columns point to.
import type { Stmt, StmtOf, Tree } from "../../syntax/ast.js";
import { elseOf, isDefinition } from "../../syntax/walk.js";
import { isRewrittenByPytest } from "../pytest/names.js";
import { closesBracketsApart } from "./brackets.js";
import { restoreElse } from "./branches.js";
import { spacingOf } from "./else-odds.js";
import { type BlockFacts, elseHabitOf } from "./else-traces.js";
import { restoreEndings } from "./endings.js";
import { respellExpressions } from "./expressions.js";
import { spellTraces } from "./idle.js";
import type { Tidied } from "./index.js";
import { restoreJumps } from "./jumps.js";
import type { Lines, Survey } from "./lines.js";
import { mergeStatements } from "./merging.js";
import { splitConjunction } from "./nesting.js";
import { blocksIn, innerBlocksOf, type ScopeNode, statementsIn } from "./scope-tree.js";

/** Whether an `else` that begins with an `if` left no line for its own keyword. */
function hasElif({ body, orelse }: StmtOf<"If">, lines: Lines): boolean {
  if (lines.hasColumns || body.length === 0 || orelse[0]?.kind !== "If") return false;
  return lines.gap(body[body.length - 1], orelse[0]) < 1;
}

function restoreBlocks(
  scope: ScopeNode,
  lines: Lines,
  { spacing, elseHabit }: Pick<BlockFacts, "spacing" | "elseHabit">,
  keepLines: boolean,
): void {
  for (const block of blocksIn(scope)) restoreJumps(block, lines);
  for (const node of statementsIn(scope).reverse()) if (node.kind === "If") splitConjunction(node, lines);
  const pending = [{ block: scope.body, isElif: false, isElse: false, isNested: false, spacing, elseHabit }];
  for (const facts of pending) {
    mergeStatements(facts.block, lines);
    restoreElse(facts.block, lines, facts);
    for (const node of facts.block) {
      for (const block of innerBlocksOf(node)) {
        const isElse = block === elseOf(node);
        const isElif = isElse && node.kind === "If" && hasElif(node, lines);
        pending.push({ block, isElif, isElse, isNested: true, spacing, elseHabit });
      }
    }
  }
  restoreEndings(scope, lines);
  for (const { block } of pending) spellTraces(block, lines, keepLines);
}

/** A gap may have held comments too, so it counts for no more blank lines than is usual. */
function addBlankLines(scope: ScopeNode, lines: Lines, blankLines: Map<Stmt, number>): void {
  for (const block of blocksIn(scope)) {
    const most = scope.kind === "Module" && block === scope.body ? 2 : 1;
    for (let at = 1; at < block.length; at++) {
      const gap = lines.gap(block[at - 1], block[at]);
      const isBesideDefinition = isDefinition(block[at - 1]) || isDefinition(block[at]);
      if (gap >= 0) blankLines.set(block[at], Math.min(gap, isBesideDefinition || gap === 2 ? most : 1));
    }
  }
}

/** Returns the number of blank lines above each statement where that is known. */
export function followLines(
  tree: Tree,
  { holders, scopes }: Tidied,
  survey: Survey,
  keepLines = false,
): Map<Stmt, number> {
  respellExpressions(holders, survey, isRewrittenByPytest(tree.code));
  const linesOf = ({ code }: ScopeNode): Lines => survey.of(code);
  survey.closesBracketsApart = closesBracketsApart(scopes, survey);
  const functions = scopes.filter((scope) => scope.kind === "FunctionDef" && !linesOf(scope).hasColumns);
  const spacing = spacingOf(
    functions.flatMap((scope) => blocksIn(scope).map((block) => [block, linesOf(scope)] as const)),
  );
  const elseHabit = elseHabitOf(functions.map((scope) => [scope.body, linesOf(scope)]));
  const blankLines = new Map<Stmt, number>();
  for (const scope of scopes) {
    const lines = linesOf(scope);
    addBlankLines(scope, lines, blankLines);
    restoreBlocks(scope, lines, { spacing, elseHabit }, keepLines);
  }
  return blankLines;
}

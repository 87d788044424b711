// Among forms that are the same bytecode, picks those that the lines and columns point to.
import type { Stmt, Tree } from "../../syntax/ast.js";
import { blocksOf, isDefinition, type SyntaxNode, walkInCode } from "../../syntax/walk.js";
import { isRewrittenByPytest } from "../pytest/names.js";
import { restoreElse } from "./branches.js";
import { restoreLists, sortFoldedSet } from "./displays.js";
import { type Spacing, spacingOf } from "./else-odds.js";
import { spellTraces } from "./idle.js";
import { restoreJumps } from "./jumps.js";
import type { Lines } from "./lines.js";
import { mergeStatements } from "./merging.js";
import { respell } from "./negations.js";
import { splitConjunction } from "./nesting.js";
import { blocksIn, type ScopeNode, scopesOf } from "./scope-tree.js";
import { surveyOf } from "./survey.js";

function respellTests(node: SyntaxNode, lines: Lines): void {
  if ("test" in node)
    node.test = respell(node.test, lines, () =>
      node.kind === "If" && node.body[0] ? lines.column(node.body[0]) : Number.NaN,
    );
  if (node.kind === "Match") for (const each of node.cases) each.guard &&= respell(each.guard, lines);
}

function restoreBlocks(scope: ScopeNode, lines: Lines, spacing: Spacing, keepLines: boolean): void {
  for (const block of blocksIn(scope)) restoreJumps(block, lines);
  for (const node of blocksIn(scope).flat().reverse()) if (node.kind === "If") splitConjunction(node, lines);
  const pending: [Stmt[], isElif: boolean, isElse: boolean][] = [[scope.body, false, false]];
  for (const [block, isElif, isElse] of pending) {
    mergeStatements(block, lines);
    restoreElse(block, lines, { isElif, isElse, isNested: block !== scope.body, spacing });
    for (const node of block) {
      if (isDefinition(node)) continue;
      const first = node.kind === "If" && node.body.length > 0 ? node.orelse[0] : undefined;
      const hasElif =
        first?.kind === "If" &&
        !lines.hasColumns &&
        lines.gap((node as Stmt & { body: Stmt[] }).body.at(-1) as Stmt, first) < 1;
      for (const inner of blocksOf(node))
        pending.push([inner, hasElif && inner[0] === first, "orelse" in node && inner === node.orelse]);
    }
  }
  for (const [block] of pending) spellTraces(block, lines, keepLines);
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
export function followLines(tree: Tree, keepLines = false): Map<Stmt, number> {
  const scopes = scopesOf(tree);
  const linesOf = surveyOf(scopes);
  // pytest compiles the brackets and the `not`s of an assertion as they were written.
  const keepsAssertions = isRewrittenByPytest(tree.code);
  walkInCode(tree, (node, code) => {
    if (keepsAssertions && node.kind === "Assert") return;
    sortFoldedSet(node);
    if (node.kind === "For" || node.kind === "Compare") restoreLists(node, linesOf({ code }));
    if ("test" in node || node.kind === "Match") respellTests(node, linesOf({ code }));
    else if ("generators" in node)
      for (const each of node.generators)
        each.ifs = each.ifs.map((test) => respell(test, linesOf({ code: node.code ?? code })));
  });
  const functions = scopes.filter((scope) => scope.kind === "FunctionDef" && !linesOf(scope).hasColumns);
  const spacing = spacingOf(
    functions.flatMap((scope) => blocksIn(scope).map((block) => [block, linesOf(scope)] as const)),
  );
  const blankLines = new Map<Stmt, number>();
  for (const scope of scopes) {
    const lines = linesOf(scope);
    addBlankLines(scope, lines, blankLines);
    restoreBlocks(scope, lines, spacing, keepLines);
  }
  return blankLines;
}

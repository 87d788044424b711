// Among forms that are the same bytecode, picks those that the lines and columns point to.
import type { Stmt, StmtOf, Tree } from "../../syntax/ast.js";
import type { Place } from "../../syntax/print/index.js";
import { blocksOf, elseOf, isComprehension, isDefinition, walkInCode } from "../../syntax/walk.js";
import { isRewrittenByPytest } from "../pytest/names.js";
import { closesBracketsApart } from "./brackets.js";
import { restoreElse } from "./branches.js";
import { restoreLists, sortFoldedSet } from "./displays.js";
import { spacingOf } from "./else-odds.js";
import { type BlockFacts, elseHabitOf } from "./else-traces.js";
import { restoreEndings } from "./endings.js";
import { spellTraces } from "./idle.js";
import { restoreJumps } from "./jumps.js";
import type { Lines, Survey } from "./lines.js";
import { mergeStatements } from "./merging.js";
import { respell } from "./negations.js";
import { splitConjunction } from "./nesting.js";
import { placeLiteral } from "./places.js";
import { blocksIn, type ScopeNode, scopesOf, statementsIn } from "./scope-tree.js";

/** Returns the places of the literals, whose widths the printer follows. */
function respellExpressions(tree: Tree, survey: Survey): Map<object, Place> {
  const places = new Map<object, Place>();
  // pytest compiles the brackets and the `not`s of an assertion as they were written.
  const keepsAssertions = isRewrittenByPytest(tree.code);
  walkInCode(tree, (node, code) => {
    switch (node.kind) {
      case "Name":
      case "Attribute":
      case "Call":
        break;
      case "Constant":
        sortFoldedSet(node);
        placeLiteral(node, survey.of(code), places);
        break;
      case "JoinedStr":
      case "FormattedValue":
        placeLiteral(node, survey.of(code), places);
        break;
      case "Set":
        sortFoldedSet(node);
        break;
      case "For":
      case "Compare":
        restoreLists(node, survey.of(code));
        break;
      case "If":
        node.test = respell(node.test, survey.of(code), node.body[0]);
        break;
      case "While":
      case "IfExp":
      case "Assert":
        if (!(keepsAssertions && node.kind === "Assert")) node.test = respell(node.test, survey.of(code));
        break;
      case "Match":
        for (const each of node.cases) each.guard &&= respell(each.guard, survey.of(code));
        break;
      default:
        if (!isComprehension(node)) break;
        for (const each of node.generators)
          each.ifs = each.ifs.map((test) => respell(test, survey.of(node.code ?? code)));
    }
  });
  return places;
}

/** Whether an `else` that begins with an `if` left no line for its own keyword. */
function hasElif({ body, orelse }: StmtOf<"If">, lines: Lines): boolean {
  if (lines.hasColumns || body.length === 0 || orelse[0]?.kind !== "If") return false;
  return lines.gap(body[body.length - 1], orelse[0]) < 1;
}

function restoreBlocks(
  scope: ScopeNode,
  lines: Lines,
  habits: Pick<BlockFacts, "spacing" | "elseHabit">,
  keepLines: boolean,
): void {
  for (const block of blocksIn(scope)) restoreJumps(block, lines);
  for (const node of statementsIn(scope).reverse()) if (node.kind === "If") splitConjunction(node, lines);
  const pending = [{ block: scope.body, isElif: false, isElse: false, isNested: false, ...habits }];
  for (const facts of pending) {
    mergeStatements(facts.block, lines);
    restoreElse(facts.block, lines, facts);
    for (const node of facts.block) {
      if (isDefinition(node)) continue;
      for (const block of blocksOf(node)) {
        const isElse = block === elseOf(node);
        const isElif = isElse && node.kind === "If" && hasElif(node, lines);
        pending.push({ block, isElif, isElse, isNested: true, ...habits });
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

export interface Layout {
  /** Above each statement, where that is known. */
  readonly blankLines: Map<Stmt, number>;
  readonly literals: Map<object, Place>;
}

export function followLines(tree: Tree, survey: Survey, keepLines = false): Layout {
  const literals = respellExpressions(tree, survey);
  const scopes = scopesOf(tree);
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
  return { blankLines, literals };
}

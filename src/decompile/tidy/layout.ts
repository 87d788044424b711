// What the line table says about the layout of the source.

import type { Stmt, Tree } from "../../syntax/ast.js";
import { blocksOf } from "../../syntax/walk.js";
import { scopesOf } from "./bodies.js";
import { chainColumn, restoreElse, splitConjunction } from "./branches.js";
import { Lines } from "./lines.js";
import { mergeStatements } from "./merging.js";

/**
 * Among forms that are the same bytecode, picks those that the positions point to.
 * Returns the statements that had a blank line or a comment above them.
 */
export function followLines(tree: Tree): Map<Stmt, number> {
  const blankLines = new Map<Stmt, number>();
  for (const scope of scopesOf(tree)) {
    const lines = new Lines(scope.code);
    const pending = [scope.body];
    const chains = new Map<Stmt[], number | undefined>();
    for (let block = pending.pop(); block; block = pending.pop()) {
      mergeStatements(block, lines);
      restoreElse(block, lines, chains.get(block));
      let previous = Number.NaN;
      for (const statement of block) {
        if (statement.kind === "FunctionDef" || statement.kind === "ClassDef") continue;
        if (statement.kind === "If") {
          splitConjunction(statement, lines);
          const column = (statement === block[0] ? chains.get(block) : undefined) ?? lines.of(statement).column;
          chains.set(statement.orelse, chainColumn(statement.orelse, column, lines));
        }
        for (const inner of blocksOf(statement)) pending.push(inner);
        if (block.length < 2) continue;
        const { line } = lines.of(statement);
        if (line > previous + 1 && lines.hasGapAbove(line)) blankLines.set(statement, 1);
        previous = line;
      }
    }
  }
  return blankLines;
}

// What the line table says about the layout of the source.
import type { Stmt, Tree } from "../ast.js";
import { blocksOf } from "../walk.js";
import { scopesOf } from "./bodies.js";
import { Lines } from "./lines.js";
import { mergeStatements } from "./merging.js";

/** Joins statements that shared a line. Returns those that had a blank line or a comment above them. */
export function followLines(tree: Tree): Set<Stmt> {
  const starts = new Set<Stmt>();
  for (const scope of scopesOf(tree)) {
    const lines = new Lines(scope.code);
    const pending = [scope.body];
    for (let block = pending.pop(); block; block = pending.pop()) {
      mergeStatements(block, lines);
      let previous = Number.POSITIVE_INFINITY;
      for (const statement of block) {
        const isDefinition = statement.kind === "FunctionDef" || statement.kind === "ClassDef";
        if (!isDefinition) for (const inner of blocksOf(statement)) pending.push(inner);
        if (isDefinition || block.length < 2) continue;

        const line = lines.firstOf(statement);
        if (line > previous + 1 && lines.hasGapAbove(line)) starts.add(statement);
        previous = line;
      }
    }
  }
  return starts;
}

// Blank lines between statements, where the line table shows a blank line or a comment.
import { decodePositions } from "../../code/lines.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Stmt, Tree } from "../ast.js";
import { blocksOf, codeOf, forEachPart, type Node } from "../walk.js";
import { scopesOf } from "./bodies.js";

class Lines {
  /** By offset; 0 for none. */
  private readonly lineAt: Int32Array;
  private readonly occupied = new Set<number>();

  constructor(code: CodeObject) {
    this.lineAt = new Int32Array(code.code.length);
    for (const { start, end, position } of decodePositions(code)) {
      if (!position) continue;
      for (let at = start; at < Math.min(end, this.lineAt.length); at++) this.lineAt[at] = position.line;
      this.occupied.add(position.line).add(position.endLine);
    }
  }

  /** Infinity where no part of it has a line. */
  firstOf(statement: Stmt): number {
    if (statement.kind === "Try")
      return statement.body.length > 0 ? this.firstOf(statement.body[0]) - 1 : Number.POSITIVE_INFINITY;
    let first = Number.POSITIVE_INFINITY;
    const pending: Node[] = [statement];
    const descend = (child: Node): void => void pending.push(child);
    for (let node = pending.pop(); node; node = pending.pop()) {
      const line = "offset" in node && node.offset !== undefined ? this.lineAt[node.offset] : 0;
      if (line > 0 && line < first) first = line;
      if (!codeOf(node)) forEachPart(node, descend);
    }
    return first;
  }

  hasGapAbove(line: number): boolean {
    return Number.isFinite(line) && !this.occupied.has(line - 1);
  }
}

/** The statements that start a paragraph. */
export function findParagraphs(tree: Tree): Set<Stmt> {
  const starts = new Set<Stmt>();
  for (const scope of scopesOf(tree)) {
    let lines: Lines | undefined;
    const pending = [scope.body];
    for (let block = pending.pop(); block; block = pending.pop()) {
      let previous = Number.POSITIVE_INFINITY;
      for (const statement of block) {
        const isDefinition = statement.kind === "FunctionDef" || statement.kind === "ClassDef";
        if (!isDefinition) for (const inner of blocksOf(statement)) pending.push(inner);
        if (isDefinition || block.length < 2) continue;
        lines ??= new Lines(scope.code);
        const line = lines.firstOf(statement);
        if (line > previous + 1 && lines.hasGapAbove(line)) starts.add(statement);
        previous = line;
      }
    }
  }
  return starts;
}

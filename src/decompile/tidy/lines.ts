import { decodePositions } from "../../code/lines.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Stmt } from "../ast.js";
import { codeOf, forEachPart, type Node } from "../walk.js";

/** Where statements stood in the original source. */
export class Lines {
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

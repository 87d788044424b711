import { decodePositions } from "../../code/lines.js";
import type { Position } from "../../code/position.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Expr, Stmt } from "../../syntax/ast.js";
import { codeOf, forEachPart, type SyntaxNode } from "../../syntax/walk.js";

/** Where a node began. Each is NaN where it is not known, so that no comparison holds. */
export interface Start {
  readonly line: number;
  readonly column: number;
}

const UNKNOWN: Start = { line: Number.NaN, column: Number.NaN };

/** What stands before a statement's first expression. */
const KEYWORDS: Partial<Record<Stmt["kind"], string>> = {
  Assign: "",
  AugAssign: "",
  AnnAssign: "",
  Expr: "",
  Return: "return ",
  Raise: "raise ",
  If: "if ",
  While: "while ",
  For: "for ",
  With: "with ",
  Match: "match ",
  Assert: "assert ",
  Delete: "del ",
};

/** The `not`s that an expression begins with leave no instruction in a test. */
function leadingNots(test: Expr): number {
  let [node, count] = [test, 0];
  for (;;) {
    if (node.kind === "BoolOp") [node] = node.values;
    else if (node.kind === "UnaryOp" && node.op === "not") [node, count] = [node.operand, count + 1];
    else return count;
  }
}

/** Where the nodes of one code object stood in the original source. */
export class Lines {
  private readonly code: CodeObject;
  /** Most small functions never need it. */
  private table: (Position | null)[] | undefined;
  private readonly occupied = new Set<number>();
  private readonly starts = new Map<Stmt, Start>();

  constructor(code: CodeObject) {
    this.code = code;
  }

  private positionAt(offset: number): Position | null | undefined {
    const step = this.code.version.hasWordcode ? 2 : 1;
    if (!this.table) {
      this.table = [];
      for (const { end, position } of decodePositions(this.code)) {
        while (this.table.length * step < Math.min(end, this.code.code.length)) this.table.push(position);
        if (position) this.occupied.add(position.line).add(position.endLine);
      }
    }
    return this.table[offset / step];
  }

  /** The earliest place of the nodes, and of all their parts. */
  private earliest(pending: SyntaxNode[]): Start {
    let [line, column] = [Number.POSITIVE_INFINITY, Number.NaN];
    const descend = (child: SyntaxNode): void => void pending.push(child);
    for (let node = pending.pop(); node; node = pending.pop()) {
      const position = "offset" in node && node.offset !== undefined ? this.positionAt(node.offset) : undefined;
      // An operator in a test can have the place of the whole statement.
      if (
        position &&
        node.kind !== "BoolOp" &&
        (position.line < line || (position.line === line && (position.column ?? column) < column))
      )
        [line, column] = [position.line, position.column ?? Number.NaN];
      if (!codeOf(node)) forEachPart(node, descend);
    }
    return Number.isFinite(line) ? { line, column } : UNKNOWN;
  }

  ofTest(test: Expr): Start {
    const { line, column } = this.earliest([test]);
    return { line, column: column - "not ".length * leadingNots(test) };
  }

  /** A bracket can make the column too high by one, and `elif` makes it too high by two. */
  of(statement: Stmt): Start {
    const start = this.starts.get(statement) ?? this.find(statement);
    this.starts.set(statement, start);
    return start;
  }

  private find(statement: Stmt): Start {
    if (statement.kind === "Try")
      return { ...UNKNOWN, line: (statement.body[0] ? this.of(statement.body[0]) : UNKNOWN).line - 1 };
    const keyword = KEYWORDS[statement.kind];
    const parts: SyntaxNode[] = [];
    if (keyword !== undefined) forEachPart(statement, (part) => parts.push(part));
    if (keyword === undefined || parts.length === 0) return this.earliest([statement]);
    const { line, column } = "test" in statement ? this.ofTest(statement.test) : this.earliest(parts);
    return { line, column: column - keyword.length };
  }

  /** Whether no code came from the line above. */
  hasGapAbove(line: number): boolean {
    return !Number.isNaN(line) && !this.occupied.has(line - 1);
  }
}

// Where the nodes of one code object stood in the source. What is not known is NaN, so that no comparison holds.
import { positionAt } from "../../code/lines.js";
import type { Position } from "../../code/position.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Expr, Name, Origin, Stmt } from "../../syntax/ast.js";
import { blocksOf, codeOf, forEachPart, type SyntaxNode } from "../../syntax/walk.js";
import { Instructions } from "./instructions.js";
import { lastBlockOf } from "./scope-tree.js";

export interface Span {
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

export const UNKNOWN: Span = { line: Number.NaN, column: Number.NaN, endLine: Number.NaN, endColumn: Number.NaN };

/** What stands before the first expression of a statement whose own instructions need not have its position. */
const KEYWORDS: Partial<Record<Stmt["kind"], string>> = {
  Assign: "",
  AugAssign: "",
  AnnAssign: "",
  Expr: "",
  Return: "return ",
  If: "if ",
  While: "while ",
  For: "for ",
  With: "with ",
  Match: "match ",
  Assert: "assert ",
  Delete: "del ",
};

/** The text between the fields of a `%` format has no position of its own, so those parts must not be asked. */
const SPANS_ITS_PARTS = new Set(["JoinedStr", "Subscript", "BinOp", "List", "Dict", "Set"]);

export const widthOf = ({ line, column, endLine, endColumn }: Span): number =>
  line === endLine ? endColumn - column : Number.NaN;

/** The operand that a test begins with, and the `not`s before it, which leave no instruction. */
export function firstOperand(test: Expr): [operand: Expr, nots: number] {
  for (let [node, count] = [test, 0]; ; ) {
    if (node.kind === "BoolOp") [node] = node.values;
    else if (node.kind === "UnaryOp" && node.op === "not") [node, count] = [node.operand, count + 1];
    else return [node, count];
  }
}

function spanOf(position: Position | null): Span {
  if (!position) return UNKNOWN;
  const { line, endLine, column, endColumn } = position;
  return { line, column: column ?? Number.NaN, endLine, endColumn: endColumn ?? Number.NaN };
}

function union(one: Span, other: Span): Span {
  if (
    Number.isNaN(other.line) ||
    (Number.isNaN(other.column) && one.line === other.line && other.endLine <= one.endLine)
  )
    return one;
  const first = one.line < other.line || (one.line === other.line && one.column < other.column) ? one : other;
  const last =
    one.endLine > other.endLine || (one.endLine === other.endLine && one.endColumn > other.endColumn) ? one : other;
  return { line: first.line, column: first.column, endLine: last.endLine, endColumn: last.endColumn };
}

function hasColumns(code: CodeObject): boolean {
  for (let offset = 0; code.version.hasExceptionTable && offset < code.code.length; offset += 2)
    if (positionAt(code, offset)?.endColumn) return true;
  return false;
}

export class Lines {
  readonly code: CodeObject;
  readonly instructions: Instructions;
  readonly hasColumns: boolean;
  /** By how much the author indented a block. */
  indent = 4;
  private readonly headers = new Map<Stmt, Span>();

  constructor(code: CodeObject) {
    this.code = code;
    this.instructions = new Instructions(code);
    this.hasColumns = hasColumns(code);
  }

  /** That of the one instruction that a node came from. */
  at({ offset, within }: Origin): Span {
    return offset === undefined ? UNKNOWN : spanOf(positionAt(within ?? this.code, offset));
  }

  /** From the first to the last of some expressions and their parts. */
  around(roots: readonly SyntaxNode[]): Span {
    let span = UNKNOWN;
    const pending = [...roots];
    const add = (part: SyntaxNode): void => void pending.push(part);
    for (let node = pending.pop(); node; node = pending.pop()) {
      // A jump in a test can have the position of the whole statement.
      if ("offset" in node && node.kind !== "BoolOp") span = union(span, this.ofNode(node));
      if ("within" in node) continue;
      if (this.hasColumns && SPANS_ITS_PARTS.has(node.kind) && "offset" in node && node.offset !== undefined) continue;
      if (codeOf(node)) forEachPart(node, (part) => this.isOwn(node, part) && add(part));
      else forEachPart(node, add);
    }
    return span;
  }

  /** From the first `not` or operand of a test. */
  ofTest(test: Expr): Span {
    const span = this.around([test]);
    return { ...span, column: span.column - "not ".length * firstOperand(test)[1] };
  }

  /** A statement without its blocks, as far as its instructions tell. */
  ofHeader(statement: Stmt): Span {
    // The others are quick, or are still changed by the tidying.
    if (!/^(Assign|Expr|AnnAssign|AugAssign|For)$/.test(statement.kind)) return this.findHeader(statement);
    if (!this.headers.has(statement)) this.headers.set(statement, this.findHeader(statement));
    return this.headers.get(statement) as Span;
  }

  private findHeader(statement: Stmt): Span {
    const own = this.at(statement);
    if (statement.kind === "Try") return { ...own, endLine: own.line };
    if (!(statement.kind in KEYWORDS)) return this.hasColumns ? own : this.around([statement]);
    const parts: SyntaxNode[] = [];
    if (statement.kind === "Match") parts.push(statement.subject);
    else forEachPart(statement, (part) => parts.push(part));
    const inner = this.around(parts);
    const first = parts[0]?.kind === "Tuple" ? parts[0].elts[0] : undefined;
    if (first && Number.isNaN(this.ofNode(first).column)) return { ...inner, column: Number.NaN };
    // The `raise` of `assert False` can have the place of the `False`.
    if (statement.kind === "Assert" && statement.test.offset === undefined && widthOf(own) <= "False".length)
      return union(inner, { ...own, column: own.column - "assert ".length });
    const isWhole = statement.kind === "Assert" ? statement.test.offset === undefined : this.returnsDirectly(statement);
    if (Number.isNaN(inner.line) || (isWhole && own.line <= inner.line)) return union(inner, own);
    const nots = "test" in statement ? "not ".length * firstOperand(statement.test)[1] : 0;
    const span = { ...inner, column: inner.column - nots - (KEYWORDS[statement.kind] as string).length };
    // After `if (` or `for x in (`, the first expression is on the next line.
    return own.line === span.line - 1 && statement.kind !== "Return" ? { ...span, line: own.line } : span;
  }

  firstLine(statement: Stmt): number {
    if (statement.kind === "FunctionDef" || statement.kind === "ClassDef") return statement.code.firstlineno;
    const { line } = this.ofHeader(statement);
    const [first] = blocksOf(statement)[0] ?? [];
    return Number.isNaN(line) && first ? this.firstLine(first) - 1 : line;
  }

  /** Without columns, closing brackets on lines of their own are guessed. */
  lastLine(statement: Stmt): number {
    for (let last = statement; ; ) {
      const block = lastBlockOf(last);
      if (codeOf(last) && this.hasColumns) return this.at(last).endLine;
      if (!block) return this.ofHeader(last).endLine + (this.hasColumns ? 0 : this.closingLines(last));
      const inner = block.findLast(({ kind, offset }) => kind !== "Return" || offset !== undefined);
      if ("code" in last) return inner ? new Lines(last.code).lastLine(inner) : Number.NaN;
      if (inner) last = inner;
      else return (last.kind === "Try" ? this.at(last.handlers.at(-1) ?? {}) : this.ofHeader(last)).endLine + 1;
    }
  }

  /** The column of a statement's keyword. A bracket can make it too high by one. */
  column(statement: Stmt): number {
    const header = this.ofHeader(statement);
    const isOwn = !(statement.kind in KEYWORDS) && !Number.isNaN(header.column);
    const [first] = isOwn ? [] : (blocksOf(statement)[0] ?? []);
    // The header of a block may begin with `elif`, `async` or brackets, or go on in the next line.
    const inner = first && !(this.firstLine(first) <= header.endLine) ? this.column(first) : Number.NaN;
    return Number.isNaN(inner) ? header.column : inner - this.indent * (statement.kind === "Match" ? 2 : 1);
  }

  /** The offset of a statement's first instruction, or of one soon after that. */
  firstOffset(statement: Stmt): number {
    const [first] = codeOf(statement) ? [] : (blocksOf(statement)[0] ?? []);
    return statement.offset ?? (first ? this.firstOffset(first) : Number.NaN);
  }

  /** The lines between two statements that hold no code. */
  gap(above: Stmt, below: Stmt): number {
    return this.firstLine(below) - this.lastLine(above) - 1;
  }

  /** An instruction that does for two variables has the columns of the first. */
  private ofNode(node: SyntaxNode & Origin): Span {
    const span = this.at(node);
    const pair =
      node.kind === "Name" && this.code.version.has("LOAD_FAST_LOAD_FAST")
        ? this.instructions.at(node.offset)
        : undefined;
    const isSecond =
      pair?.opcode.argKind === "localPair" && this.code.localsplusnames[pair.arg & 15] === (node as Name).id;
    return isSecond ? { ...span, column: Number.NaN, endColumn: Number.NaN } : span;
  }

  /** A `return` has its own position, unless it returns a constant or leaves a `with`. */
  returnsDirectly(node: Stmt): boolean {
    if (node.kind !== "Return" || node.value?.kind === "Constant") return false;
    const [before, own] = [-1, 0].map((distance) => this.instructions.at(node.offset, distance)?.opcode.name);
    return own === "RETURN_VALUE" && before !== "POP_TOP";
  }

  /** The body of a lambda or comprehension has the offsets of other code. */
  private isOwn(node: SyntaxNode, part: SyntaxNode): boolean {
    if (!codeOf(node)) return true;
    return "generators" in node ? part === node.generators[0].iter : node.kind !== "Lambda" || part !== node.body;
  }

  /** Formatters close a bracket on a line of its own if its items start on one. */
  private closingLines(statement: Stmt): number {
    let count = 0;
    let line = this.firstLine(statement);
    for (let node: SyntaxNode | undefined = statement; node && !codeOf(node); ) {
      const parts: SyntaxNode[] = [];
      forEachPart(node, (part) => parts.push(part));
      const items: SyntaxNode[] =
        node.kind === "Call" ? parts.slice(1) : node.kind === "Assign" ? parts.slice(-1) : parts;
      if (/^(Call|List|Tuple|Set|Dict|Assign|Return)$/.test(node.kind) && this.around(items.slice(0, 1)).line > line)
        count++;
      node = items.at(-1);
      if (node) line = this.around([node]).line;
    }
    return count;
  }
}

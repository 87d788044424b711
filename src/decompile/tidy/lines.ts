// Where the nodes of one code object stood in the source. What is not known is NaN, so that no comparison holds.
import type { CodeObject } from "../../marshal/code-object.js";
import type { Expr, Name, Origin, Stmt } from "../../syntax/ast.js";
import {
  addParts,
  blocksOf,
  codeOf,
  isDefinition,
  isInnerPart,
  partsOf,
  type SyntaxNode,
  testOf,
} from "../../syntax/walk.js";
import { Instructions } from "./instructions.js";
import { lastBlockOf } from "./scope-tree.js";
import { Hull, type Span, SpanTable, UNKNOWN, union, widthOf } from "./spans.js";

/** What stands before the first expression of a statement whose own instructions need not have its position. */
const KEYWORDS: ReadonlyMap<Stmt["kind"], string> = new Map([
  ["Assign", ""],
  ["AugAssign", ""],
  ["AnnAssign", ""],
  ["Expr", ""],
  ["Return", "return "],
  ["If", "if "],
  ["While", "while "],
  ["For", "for "],
  ["With", "with "],
  ["Match", "match "],
  ["Assert", "assert "],
  ["Delete", "del "],
]);

/** The text between the fields of a `%` format has no position of its own, so those parts must not be asked. */
const SPANS_ITS_PARTS = new Set(["JoinedStr", "Subscript", "BinOp", "List", "Dict", "Set"]);

/** The headers of the others are quick to find, or are still changed by the tidying. */
const SETTLED_HEADERS = new Set(["Assign", "Expr", "AnnAssign", "AugAssign", "For"]);

/** The lines of all code in a file. */
export class Survey {
  /** By how much the author indented a block. */
  indent = 4;
  closesBracketsApart = true;
  private readonly known = new Map<CodeObject, Lines>();

  of(code: CodeObject): Lines {
    let lines = this.known.get(code);
    if (!lines) {
      lines = new Lines(code, this);
      this.known.set(code, lines);
    }
    return lines;
  }
}

/** The operand that a test begins with, and the `not`s before it, which leave no instruction. */
export function firstOperand(test: Expr): [operand: Expr, nots: number] {
  for (let node = test, count = 0; ; ) {
    if (node.kind === "BoolOp") node = node.values[0];
    else if (node.kind === "UnaryOp" && node.op === "not") {
      node = node.operand;
      count++;
    } else return [node, count];
  }
}

export class Lines {
  readonly code: CodeObject;
  readonly instructions: Instructions;
  readonly hasColumns: boolean;
  private readonly survey: Survey;
  private readonly spans: SpanTable;
  private readonly fusesLocals: boolean;
  private readonly headers = new Map<Stmt, Span>();

  constructor(code: CodeObject, survey: Survey) {
    this.code = code;
    this.survey = survey;
    this.instructions = new Instructions(code);
    this.spans = new SpanTable(code);
    this.hasColumns = code.version.hasExceptionTable && this.spans.hasColumns;
    this.fusesLocals = code.version.has("LOAD_FAST_LOAD_FAST");
  }

  get closesBracketsApart(): boolean {
    return this.survey.closesBracketsApart;
  }

  get indent(): number {
    return this.survey.indent;
  }

  /** That of the one instruction that a node came from. */
  at({ offset, within }: Origin): Span {
    return within ? this.survey.of(within).atOffset(offset) : this.atOffset(offset);
  }

  atOffset(offset: number | undefined): Span {
    return offset === undefined ? UNKNOWN : this.spans.at(offset);
  }

  /** From the first to the last of some expressions and their parts. It empties the list. */
  around(pending: SyntaxNode[]): Span {
    const hull = new Hull();
    for (let node = pending.pop(); node; node = pending.pop()) {
      const { kind } = node;
      const { offset, within } = node as Origin;
      // A jump in a test can have the position of the whole statement.
      if (offset !== undefined && kind !== "BoolOp")
        (within ? this.survey.of(within) : this).spans.addTo(
          hull,
          offset,
          kind !== "Name" || !this.isSecondOfPair(node),
        );
      if (within || kind === "Name" || kind === "Constant") continue;
      const hasExtent = this.hasColumns && offset !== undefined;
      // The call of a method holds its arguments, but can begin at the method's name.
      if (hasExtent && kind === "Call") pending.push(node.func);
      else if (hasExtent && SPANS_ITS_PARTS.has(kind)) continue;
      // The body of a lambda or comprehension has the offsets of other code.
      else if (!codeOf(node)) addParts(node, pending, kind);
      else for (const part of partsOf(node)) if (!isInnerPart(node, part)) pending.push(part);
    }
    return hull.span;
  }

  /** From the first `not` or operand of a test. */
  ofTest(test: Expr): Span {
    const span = this.around([test]);
    return span.startingAt(span.line, span.column - "not ".length * firstOperand(test)[1]);
  }

  /** A statement without its blocks, as far as its instructions tell. */
  ofHeader(statement: Stmt): Span {
    let header = this.headers.get(statement);
    if (header) return header;
    header = this.findHeader(statement);
    if (SETTLED_HEADERS.has(statement.kind)) this.headers.set(statement, header);
    return header;
  }

  private findHeader(statement: Stmt): Span {
    const own = this.at(statement);
    if (statement.kind === "Try") return own.endingAt(own.line, own.endColumn);
    const keyword = KEYWORDS.get(statement.kind);
    if (keyword === undefined) return this.hasColumns ? own : this.around([statement]);
    const parts = statement.kind === "Match" ? [statement.subject] : partsOf(statement);
    const first = parts.length > 0 && parts[0].kind === "Tuple" ? parts[0].elts[0] : undefined;
    const inner = this.around(parts);
    if (first && (Number.isNaN(this.at(first).column) || (first.kind === "Name" && this.isSecondOfPair(first))))
      return inner.startingAt(inner.line, Number.NaN);
    // The `raise` of `assert False` can have the place of the `False`.
    if (statement.kind === "Assert" && statement.test.offset === undefined && widthOf(own) <= "False".length)
      return union(inner, own.startingAt(own.line, own.column - "assert ".length));
    const isWhole = statement.kind === "Assert" ? statement.test.offset === undefined : this.returnsDirectly(statement);
    if (Number.isNaN(inner.line) || (isWhole && own.line <= inner.line)) return union(inner, own);
    const test = testOf(statement);
    const nots = test ? "not ".length * firstOperand(test)[1] : 0;
    // After `if (` or `for x in (`, the first expression is on the next line.
    const line = own.line === inner.line - 1 && statement.kind !== "Return" ? own.line : inner.line;
    return inner.startingAt(line, inner.column - nots - keyword.length);
  }

  firstLine(statement: Stmt): number {
    if (isDefinition(statement)) return statement.code.firstlineno;
    const { line } = this.ofHeader(statement);
    const first = Number.isNaN(line) ? blocksOf(statement)[0]?.[0] : undefined;
    return first ? this.firstLine(first) - 1 : line;
  }

  /** Without columns, closing brackets on lines of their own are guessed. */
  lastLine(statement: Stmt): number {
    for (let last = statement; ; ) {
      const code = codeOf(last);
      if (code && this.hasColumns) return this.at(last).endLine;
      const block = lastBlockOf(last);
      if (!block) return this.ofHeader(last).endLine + (this.hasColumns ? 0 : this.closingLines(last));
      const inner = block.findLast(({ kind, offset }) => kind !== "Return" || offset !== undefined);
      if (code) return inner ? this.survey.of(code).lastLine(inner) : Number.NaN;
      if (inner) last = inner;
      else return (last.kind === "Try" ? this.at(last.handlers.at(-1) ?? {}) : this.ofHeader(last)).endLine + 1;
    }
  }

  /** The column of a statement's keyword. A bracket can make it too high by one. */
  column(statement: Stmt): number {
    const header = this.ofHeader(statement);
    const isOwn = !KEYWORDS.has(statement.kind) && !Number.isNaN(header.column);
    const first = isOwn ? undefined : blocksOf(statement)[0]?.[0];
    // The header of a block may begin with `elif`, `async` or brackets, or go on in the next line.
    const inner = first && !(this.firstLine(first) <= header.endLine) ? this.column(first) : Number.NaN;
    return Number.isNaN(inner) ? header.column : inner - this.indent * (statement.kind === "Match" ? 2 : 1);
  }

  /** The offset of a statement's first instruction, or of one soon after that. */
  firstOffset(statement: Stmt): number {
    const first = codeOf(statement) ? undefined : blocksOf(statement)[0]?.[0];
    return statement.offset ?? (first ? this.firstOffset(first) : Number.NaN);
  }

  /** The lines between two statements that hold no code. */
  gap(above: Stmt, below: Stmt): number {
    return this.firstLine(below) - this.lastLine(above) - 1;
  }

  /** An instruction that does for two variables has the columns of the first. */
  private isSecondOfPair(name: SyntaxNode): boolean {
    if (!this.fusesLocals) return false;
    const { id, offset } = name as Name;
    const pair = this.instructions.at(offset);
    return pair?.opcode.argKind === "localPair" && this.code.localsplusnames[pair.arg & 15] === id;
  }

  /** A `return` has its own position, unless it returns a constant or leaves a `with`. */
  returnsDirectly(node: Stmt): boolean {
    if (node.kind !== "Return" || node.value?.kind === "Constant") return false;
    const { instructions } = this;
    return (
      instructions.at(node.offset)?.opcode.name === "RETURN_VALUE" &&
      instructions.at(node.offset, -1)?.opcode.name !== "POP_TOP"
    );
  }

  /** Formatters close a bracket on a line of its own if its items start on one. */
  closingLines(statement: Stmt): number {
    if (!this.closesBracketsApart) return 0;
    let count = 0;
    let line = this.firstLine(statement);
    for (let node: SyntaxNode | undefined = statement; node && !codeOf(node); ) {
      const parts = partsOf(node);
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

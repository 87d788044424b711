// Forms of `if` that are the same bytecode, and that lines and columns tell apart.
import type { Expr, Stmt, StmtOf } from "../../syntax/ast.js";
import type { Lines } from "./lines.js";

type If = StmtOf<"If">;

/** With no columns to go by, no more than this many `if`s become one chain, which Python parses by recursion. */
const LONGEST_GUESSED_CHAIN = 50;
const DEEPEST_SPLIT = 4;

const conjunction = (values: Expr[]): Expr => (values.length === 1 ? values[0] : { kind: "BoolOp", op: "and", values });

/** `if a and b:` becomes two `if`s, where `b` stood as the test of an `if` of its own. */
export function splitConjunction(statement: If, lines: Lines): void {
  for (let [node, depth] = [statement, 0]; depth < DEEPEST_SPLIT; depth++) {
    const { test, body, orelse } = node;
    if (test.kind !== "BoolOp" || test.op !== "and" || orelse.length > 0 || body.length === 0) return;

    const first = lines.ofTest(test);
    const at = test.values.findIndex((value) => {
      const { line, column } = lines.ofTest(value);
      const inner = lines.of(body[0]).column;
      const isIndented = Number.isNaN(inner) ? column === first.column + 4 : inner > column;
      return line > first.line && column > first.column + 1 && isIndented;
    });
    if (at < 1) return;
    const inner: If = { kind: "If", test: conjunction(test.values.slice(at)), body, orelse: [], offset: node.offset };
    node.test = conjunction(test.values.slice(0, at));
    node.body = [inner];
    node = inner;
  }
}

/** Whether control never gets to the end of a block. */
function leaves(block: readonly Stmt[]): boolean {
  let last = block.at(-1);
  while (last?.kind === "If" && leaves(last.body)) last = last.orelse.at(-1);
  return last !== undefined && /^(Return|Raise|Break|Continue)$/.test(last.kind);
}

/** What a test is about, if it compares a variable or asks for its class. */
function subjectOf(test: Expr): string | undefined {
  const isInstance = test.kind === "Call" && test.func.kind === "Name" && test.func.id === "isinstance";
  const subject = isInstance
    ? test.args[0]
    : test.kind === "Compare" && !test.ops[0].startsWith("is")
      ? test.left
      : undefined;
  return subject?.kind === "Name" ? subject.id : undefined;
}

/** How many statements from `from` on were the `else` of an `if` whose keyword stood at that column. */
function lengthOfElse(block: readonly Stmt[], from: number, column: number, lines: Lines): number {
  const indent = lines.of(block[from]).column - column;
  if (block[from].kind === "If" && indent > 1 && indent < 4) return 1;
  if (!(indent > 1)) return 0;
  let end = from + 1;
  while (end < block.length && !(lines.of(block[end]).column - column < 2)) end++;
  return end - from;
}

/** Without columns: tests of one variable that follow each other closely are a chain, and an `else` can end it. */
function guessLengthOfElse(block: readonly Stmt[], from: number, last: If, links: number, lines: Lines): number {
  const next = block[from];
  const hasGap = lines.hasGapAbove(lines.of(next).line);
  if (next.kind !== "If") return links > 0 && hasGap && from === block.length - 1 && leaves([next]) ? 1 : 0;
  const subject = subjectOf(last.test);
  const isAlike = subject !== undefined && subject === subjectOf(next.test) && last.body.at(-1)?.kind === "Return";
  return isAlike && !hasGap && links < LONGEST_GUESSED_CHAIN ? 1 : 0;
}

/** The column of the `if` that a block is the `else` of, if the block begins with what was its `elif`. */
export function chainColumn(orelse: readonly Stmt[], column: number, lines: Lines): number | undefined {
  const indent = orelse[0]?.kind === "If" ? lines.of(orelse[0]).column - column : 0;
  return indent > 1 && indent < 4 ? column : undefined;
}

/** What follows a branch that returns or raises goes back into its `elif` or `else`, where it stood in one. */
export function restoreElse(block: Stmt[], lines: Lines, firstColumn: number | undefined): void {
  let kept = 0;
  for (let at = 0; at < block.length; ) {
    const node = block[at++];
    block[kept++] = node;
    if (node.kind !== "If" || at === block.length || node.orelse.length > 0) continue;
    const column = (at === 1 ? firstColumn : undefined) ?? lines.of(node).column;
    for (let [last, links] = [node, 0]; at < block.length && last.orelse.length === 0 && leaves(last.body); links++) {
      const length = Number.isNaN(column)
        ? guessLengthOfElse(block, at, last, links, lines)
        : lengthOfElse(block, at, column, lines);
      last.orelse = block.slice(at, at + length);
      at += length;
      const [next] = last.orelse;
      if (length !== 1 || next.kind !== "If") break;
      last = next;
    }
  }
  block.length = kept;
}

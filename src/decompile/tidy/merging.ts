// `del a, b`, `import a, b` and `with a, b` are the same bytecode as two statements, but for their positions.
import type { Stmt, StmtOf } from "../../syntax/ast.js";
import type { Lines } from "./lines.js";
import { widthOf } from "./spans.js";

const USUAL_WIDTH = 79;

function isOneWith(outer: StmtOf<"With">, inner: StmtOf<"With">, lines: Lines): boolean {
  const [one, other] = [lines.ofHeader(outer), lines.ofHeader(inner)];
  if (one.endLine >= other.line || lines.at(outer).line === lines.at(inner).line) return true;
  // The body of two statements stands two steps further in than the first.
  const steps = inner.body.length > 0 ? (lines.column(inner.body[0]) - one.column) / lines.indent : Number.NaN;
  return steps <= 1 && other.column !== one.column + lines.indent;
}

/** `from m import a as a` tells type checkers that `a` is exported, and is wider than without. */
function restoreSameNames(node: StmtOf<"ImportFrom" | "Import">, lines: Lines): void {
  const texts = node.names.map(({ name, asname }) => (asname ? `${name} as ${asname}` : name));
  const head = node.kind === "Import" ? "import " : `from ${".".repeat(node.level)}${node.module} import `;
  const span = lines.at(node);
  const width = head.length + texts.join(", ").length;
  const plain = node.names.filter(({ name, asname }) => !asname && /^\w+$/.test(name));
  const fullWidth = plain.reduce((sum, { name }) => sum + ` as ${name}`.length, width);
  // A formatter gives one name a line of its own only if it does not fit.
  const isWrapped =
    node.names.length === 1 &&
    span.endLine === span.line + 2 &&
    span.column + width <= USUAL_WIDTH &&
    span.column + fullWidth >= USUAL_WIDTH;
  if (widthOf(span) === fullWidth || isWrapped) for (const alias of plain) alias.asname = alias.name;
}

/** Joins the statements of a block that were one. */
export function mergeStatements(block: Stmt[], lines: Lines): void {
  if (!block.some(({ kind }) => kind === "Delete" || kind === "Import" || kind === "ImportFrom" || kind === "With"))
    return;
  const isOne = (one: Stmt, other: Stmt): boolean =>
    lines.at(one).line === lines.at(other).line &&
    (other.kind === "Delete" || !(lines.at(one).column < lines.at(other).column));
  let kept = 0;
  for (const node of block) {
    const previous: Stmt | undefined = block[kept - 1];
    if (node.kind === "Delete" && previous?.kind === "Delete" && isOne(previous, node))
      previous.targets.push(...node.targets);
    else if (
      node.kind === "Import" &&
      previous?.kind === "Import" &&
      node.isLazy === previous.isLazy &&
      isOne(previous, node)
    )
      previous.names.push(...node.names);
    else block[kept++] = node;
    while (node.kind === "With" && node.body.length === 1) {
      const [inner] = node.body;
      if (inner.kind !== "With" || inner.isAsync !== node.isAsync || !isOneWith(node, inner, lines)) break;
      node.items.push(...inner.items);
      node.body = inner.body;
    }
  }
  block.length = kept;
  for (const node of block) if (node.kind === "Import" || node.kind === "ImportFrom") restoreSameNames(node, lines);
}

// What follows a branch that leaves is the same bytecode whether or not it stands in an `else`.
//
//   if a: return 1         becomes   if a: return 1
//   return 2                         else: return 2
import type { ExceptHandler, Stmt, StmtOf } from "../../syntax/ast.js";
import { elseOf } from "../../syntax/walk.js";
import type { Features } from "../../versions/features.js";
import { type BlockFacts, countElseByTraces } from "./else-traces.js";
import type { Lines } from "./lines.js";
import { breaks, leaves } from "./scope-tree.js";
import { endsInDeadCode } from "./spacing.js";

export type Branching = StmtOf<"If" | "Try" | "For" | "While">;

const isBranching = (node: Stmt): node is Branching => elseOf(node) !== undefined;

/** Up to 3.8 the bytecode goes on after a `finally` body, and up to 3.7 after any loop, even where control never does. */
function hasDeadEnd(block: readonly Stmt[], features: Features): boolean {
  const last = features.sharesFinally ? block.at(-1) : undefined;
  if (last?.kind === "If") return hasDeadEnd(last.body, features) || hasDeadEnd(last.orelse, features);
  if (last?.kind !== "Try") return last?.kind === "While" && features.unwindsBlocks;
  const goesOn = ({ target, body }: ExceptHandler): boolean =>
    (target !== null && features.unbindsExceptTarget) || hasDeadEnd(body, features);
  if (last.finalbody.length > 0 || last.handlers.length === 0 || last.handlers.some(goesOn)) return true;
  return hasDeadEnd(last.orelse.length > 0 ? last.orelse : last.body, features);
}

/** Whether a statement has no `else`, and one would hold just what runs after it. */
export function takesElse(node: Stmt, { code }: Lines): node is Branching {
  const { features } = code.version;
  if (!isBranching(node) || node.orelse.length > 0) return false;
  if (node.kind === "If") return leaves(node.body) && !hasDeadEnd(node.body, features);
  if (node.kind !== "Try") return !(node.kind === "While" && node.test.kind === "Constant") && !breaks(node.body);
  // What follows `except*` is compiled to be reached from it, whatever its clauses do.
  if (node.isStar || node.handlers.length === 0) return false;
  return (
    node.finalbody.length === 0 && node.handlers.every(({ body }) => leaves(body)) && !hasDeadEnd([node], features)
  );
}

/** The last `elif` of a chain whose branches before it all leave. */
export function endOfChain(first: Stmt): Stmt {
  let last = first;
  while (last.kind === "If" && last.orelse.length === 1 && last.orelse[0].kind === "If" && leaves(last.body))
    last = last.orelse[0];
  return last;
}

/** The test of an `elif` starts two columns further right than that of an `if`. */
function isElif(above: Stmt, node: Stmt, column: number, lines: Lines): boolean {
  if (above.kind !== "If" || node.kind !== "If") return false;
  const start = lines.ofTest(node.test).column - column;
  // `elif (` alone on its line looks like `if (`, which mostly has a blank line above it.
  if (start === lines.indent && lines.ofTest(node.test).line === lines.lastLine(above) + 2)
    return lines.firstLine(node.body[0] ?? node) > lines.ofTest(node.test).endLine + 1;
  return start === "elif ".length || start === "elif (".length;
}

function countElseByColumns(node: Branching, rest: readonly Stmt[], from: number, lines: Lines): number {
  const column = lines.column(node);
  const isInside = (next: Stmt): boolean => !(lines.column(next) - column < Math.min(2, lines.indent));
  if (!isInside(rest[from])) return isElif(node, rest[from], column, lines) ? Number.POSITIVE_INFINITY : 0;
  if (Number.isNaN(lines.column(rest[from]) - column)) return 0;
  let end = from + 1;
  while (end < rest.length && isInside(rest[end])) end++;
  return end - from;
}

/** Moves statements into the `else` of the one before them. An `elif` counts as infinitely many, and takes one. */
export function restoreElse(block: Stmt[], lines: Lines, facts: BlockFacts): void {
  // Dead code that keeps the optimiser away must stay at the very end.
  if (!facts.isNested && endsInDeadCode(lines.code)) return;
  const counts = lines.hasColumns ? undefined : countElseByTraces(block, lines, facts);
  let kept = 0;
  for (let at = 0; at < block.length; ) {
    let last = block[at++];
    block[kept++] = last;
    while (at < block.length) {
      last = endOfChain(last);
      if (!takesElse(last, lines)) break;
      const count = counts ? (counts.get(last) ?? 0) : countElseByColumns(last, block, at, lines);
      const isChained = count === Number.POSITIVE_INFINITY;
      last.orelse = block.slice(at, isChained ? at + 1 : at + count);
      at += last.orelse.length;
      if (!isChained) break;
      last = last.orelse[0];
    }
  }
  block.length = kept;
}

// From 3.10 a jump to the end of a function is replaced by a copy of that end, so `break`, `return` and `pass` can all be
// the same bytecode. Without columns, this picks the one that people write most in each place.
import type { Stmt } from "../../syntax/ast.js";
import { blocksOf, elseOf } from "../../syntax/walk.js";
import type { Lines } from "./lines.js";
import { returnsNone } from "./returns.js";
import { blocksOfLoop, breaks, type ScopeNode, statementsIn, tailBlocks } from "./scope-tree.js";

const isLoop = (node: Stmt | undefined): node is Stmt & { kind: "For" | "While" } =>
  node?.kind === "For" || node?.kind === "While";

/** A loop that ends a function with no result is left by `break`. */
function preferBreaks(body: Stmt[]): void {
  const last = body.at(-1);
  if (last?.kind === "If") for (const block of blocksOf(last)) preferBreaks(block);
  if (!isLoop(last) || last.orelse.length > 0 || breaks(last.body)) return;
  // A jump out of a `finally` is compiled apart from a `return`.
  for (const block of blocksOfLoop(last.body, (node) => node.kind === "Try" && node.finalbody.length > 0))
    for (const [at, { kind, offset }] of block.entries()) if (kind === "Return") block[at] = { kind: "Break", offset };
}

/** A clause that only skips the `else` of its `try` is a `pass`, where nothing else follows. */
function preferPasses(body: Stmt[], isJump: (node: Stmt) => boolean, lines: Lines): void {
  for (const [block, parent] of tailBlocks(body, lines.code.version.features)) {
    const isClause = parent?.kind === "Try" && parent.orelse.length > 0 && block !== elseOf(parent);
    if (isClause && block.length === 1 && isJump(block[0])) block[0] = { kind: "Pass", offset: block[0].offset };
  }
}

export function restoreEndings(scope: ScopeNode, lines: Lines): void {
  if (lines.hasColumns || !lines.code.version.features.copiesBlocks) return;
  const statements = statementsIn(scope);
  for (const node of statements) if (isLoop(node)) preferPasses(node.body, ({ kind }) => kind === "Continue", lines);
  if (scope.kind !== "FunctionDef" || statements.some((node) => node.kind === "Return" && node.value)) return;
  preferPasses(scope.body, returnsNone, lines);
  preferBreaks(scope.body);
}

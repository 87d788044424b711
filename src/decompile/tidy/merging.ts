// `del a, b` and `with a, b` are the same bytecode as two statements, but for their lines.
import type { Stmt } from "../../syntax/ast.js";
import type { Lines } from "./lines.js";

/** Joins the statements of a block that stood on one line. */
export function mergeStatements(block: Stmt[], lines: Lines): void {
  const shareLine = (one: Stmt, other: Stmt): boolean => lines.of(one).line === lines.of(other).line;
  let kept = 0;
  for (const node of block) {
    const previous: Stmt | undefined = block[kept - 1];
    if (node.kind === "Delete" && previous?.kind === "Delete" && shareLine(previous, node)) {
      previous.targets.push(...node.targets);
      continue;
    }
    block[kept++] = node;
    while (node.kind === "With" && node.body.length === 1) {
      const [inner] = node.body;
      if (inner.kind !== "With" || inner.isAsync !== node.isAsync || !shareLine(node, inner)) break;
      node.items.push(...inner.items);
      node.body = inner.body;
    }
  }
  block.length = kept;
}

// What the graph of blocks says about statements, whichever way they are then arranged.
import type { Expr } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import type { Features } from "../../versions/features.js";
import { type Block, blockAt } from "../expressions/block.js";
import { fail } from "../failure.js";
import type { FlowNode, Frame } from "../frames/node.js";

const isEmpty = ({ exit, statements }: Block): boolean => exit === "goto" && statements.length === 0;

/** The first block from a node on that does something, or the earliest of an empty endless loop. */
export function landing(node: FlowNode | null): Block {
  const start = blockAt(node);
  if (!isEmpty(start)) return start;
  const passed = new Set<Block>();
  let block = start;
  for (; isEmpty(block) && !passed.has(block); block = blockAt(block.next)) passed.add(block);
  if (!isEmpty(block)) return block;
  const path = [...passed];
  return path.slice(path.indexOf(block)).reduce((first, each) => (each.order < first.order ? each : first));
}

/** The node for falling off the end of a frame, as a block. */
export const endOf = (frame: Frame | null): Block | null => frame?.end?.block ?? null;

/** The blocks that test the clauses of a `try`. */
export function clausesOf(statement: Block): Block[] {
  const clauses = new Set<Block>();
  for (let node = statement.jump; node; ) {
    const clause = landing(node);
    if (clause.exit !== "EXCEPT" || clause.statements.length > 0 || clauses.has(clause))
      fail("a handler is no clause", node.step);
    clauses.add(clause);
    node = clause.jump;
  }
  return clauses.size > 0 ? [...clauses] : fail("a try has no clause", statement.last.step);
}

export const isStarClause = ({ last }: Block): boolean => last.step.arg === "*";

/** The constant that a block does nothing but return. Such a `return` is the same bytecode wherever it stands. */
export function returnedConstant({ first, frame, statements }: Block): Expr | undefined {
  if (frame.kind !== "root") return undefined;
  if (first.op === "FRAME_END") return constant(null);
  const [only] = statements;
  return only?.kind === "Return" && only.value?.kind === "Constant" ? only.value : undefined;
}

/**
 * Whether a block stands for the copy of a `finally` body that always raises or jumps. Nothing follows such a copy, so
 * any `return`, `break` or `continue` that leaves the `try` compiles to it.
 */
export function isDeadEnd({ first, frame }: Block, { sharesFinally }: Features): boolean {
  return first.op === "FRAME_END" && frame.kind === "guarded" && !sharesFinally;
}

/** Whether a jump from `inner` to `outer` can be an edge. Up to 3.7 one that unwinds a block is an instruction. */
export function canJump(inner: Frame, outer: Frame | null, { unwindsBlocks, savesExceptionState }: Features): boolean {
  let frame: Frame | null = inner;
  while (frame?.kind === "clause" && !savesExceptionState) frame = frame.parent;
  return !unwindsBlocks || (outer ? frame === outer : frame?.kind === "root");
}

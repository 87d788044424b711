// `try` and `with`.

import type { ExceptHandler, Expr, Stmt, StmtOf } from "../../syntax/ast.js";
import { blocksOf } from "../../syntax/walk.js";
import { type Block, blockAt } from "../expressions/block.js";
import type { FlowNode, Frame } from "../frames/node.js";
import { neverRun } from "../tidy/dead-code.js";
import { type Bounds, type End, gather, isOutside, placeOf, upTo } from "./ends.js";
import { clausesOf, endOf, isStarClause } from "./graph.js";
import type { StructureOptions, Structurer } from "./structure.js";

export function tryStatement({ last }: Block): StmtOf<"Try"> {
  return { kind: "Try", isStar: false, body: [], handlers: [], orelse: [], finalbody: [], offset: last.step.offset };
}

export function handlerOf({ operand, last }: Block): ExceptHandler {
  return { type: operand, target: (last.inner as Frame).target, body: [], offset: last.step.offset };
}

export function withStatement({ operand, last: { inner, step } }: Block): StmtOf<"With"> {
  const items = [{ context: operand as Expr, target: (inner as Frame).target }];
  return { kind: "With", isAsync: step.arg === "async", items, body: [], offset: step.offset };
}

function jumpsOut(body: readonly Stmt[], isInLoop = false): boolean {
  return body.some((node) => {
    if (node.kind === "Return" || node.kind === "Break" || node.kind === "Continue")
      return node.kind === "Return" || !isInLoop;
    const isLoop = node.kind === "For" || node.kind === "While";
    return blocksOf(node).some((inner) => jumpsOut(inner, isInLoop || (isLoop && inner === node.body)));
  });
}

/** A `try` with clauses and a `finally` is compiled as one `try` inside another. */
export function withFinally(
  block: Block,
  body: Stmt[],
  finalbody: Stmt[],
  options: StructureOptions,
  isOpen = false,
): StmtOf<"Try"> {
  // 3.8 keeps its spare slot for a jump in dead code too.
  if (block.last.inner?.extra && options.canReturn && !jumpsOut(finalbody))
    finalbody.unshift(neverRun([{ kind: "Return", value: null }]));
  const [only] = body;
  const hasClauses = body.length === 1 && only.kind === "Try" && only.handlers.length > 0;
  const joins =
    options.features.joinsExceptAndFinally &&
    !isOpen &&
    hasClauses &&
    only.finalbody.length === 0 &&
    finalbody.length > 0;
  return joins ? { ...only, finalbody } : { ...tryStatement(block), body, finalbody };
}

/** Where a block leads, if it is a lone `pass`, `break` or `continue` that one edge leads to. */
function skipBareStatement({ exit, statements, first, last, waiting, next }: Block): Block | undefined {
  const isBare = exit === "goto" && statements.length === 0 && last.op === "PASS";
  return isBare && waiting === 1 && !first.isLoopHead ? blockAt(next) : undefined;
}

/** The body jumps past an `else: break` too, and so was given that `break` as its own. */
function leaveBreakToElse(body: Stmt[], after: FlowNode | null, { loop }: Bounds): void {
  const target = after && skipBareStatement(blockAt(after));
  const end = loop?.breaks.find((each) => each.target === target && each.bodies.includes(body));
  if (!end) return;
  body.pop();
  end.bodies = end.bodies.filter((each) => each !== body);
}

/** Up to 3.8 the bytecode goes on after a part of a `try`, even where that part always returns or raises. */
function unusedEnd(after: FlowNode | null, { loop }: Bounds): End[] {
  if (!after) return [];
  let target = blockAt(after);
  const next = skipBareStatement(target);
  // The body jumps straight past an `else: pass`.
  if (next && !(loop && (next === loop.head || isOutside(loop, next)))) {
    target.isPlaced = true;
    target = next;
  }
  if (!loop || !isOutside(loop, target)) return [{ target, bodies: [], edges: 1 }];
  target.waiting--;
  return [];
}

export function readTry(structurer: Structurer, block: Block, body: Stmt[], bounds: Bounds): End[] {
  const statement = tryStatement(block);
  body.push(statement);
  const bodyEnds = structurer.spellOut(
    statement.body,
    structurer.readFrame(statement.body, block.next, block.last.inner, bounds.loop),
  );
  const clauses = clausesOf(block);
  statement.isStar = isStarClause(clauses[0]);
  if (!statement.isStar) {
    if (bodyEnds.length === 0) leaveBreakToElse(statement.body, block.after, bounds);
    gather(bodyEnds, unusedEnd(block.after, bounds));
  }
  const clauseEnds: End[] = [];
  const isLast = bodyEnds.length === 1 && bodyEnds[0].target === bounds.loop?.head;
  for (const clause of clauses) {
    const handler = handlerOf(clause);
    statement.handlers.push(handler);
    const { inner } = clause.last;
    const all = structurer.readFrame(handler.body, clause.next, inner, bounds.loop);
    const ends = all.filter(({ target }) => target !== endOf(inner));
    const bodies = all.find((end) => !ends.includes(end))?.bodies ?? [];
    gather(clauseEnds, isLast || bodies.length > 0 ? ends : structurer.spellOut(handler.body, ends));
    gather(
      clauseEnds,
      unusedEnd(clause.after, bounds).map((end) => ({ ...end, bodies })),
    );
  }
  if (statement.isStar) {
    const after = blockAt(block.after);
    const ends = structurer.extend(statement.orelse, bodyEnds, {
      ...bounds,
      limit: Math.min(bounds.limit, placeOf(after)),
    });
    return structurer.edge(body, after, bounds, 1 + structurer.converge(ends, after, bounds));
  }
  if (clauseEnds.length === 0) return bodyEnds;
  return gather(structurer.extend(statement.orelse, bodyEnds, upTo(bounds, clauseEnds)), clauseEnds);
}

export function readFinally(structurer: Structurer, block: Block, body: Stmt[], bounds: Bounds): End[] {
  const { inner, handling } = block.last;
  const [guarded, finalbody]: Stmt[][] = [[], []];
  let ends = structurer.readFrame(guarded, block.next, inner, bounds.loop);
  structurer.converge(structurer.readFrame(finalbody, block.jump, handling, bounds.loop), endOf(handling), bounds);

  if (structurer.options.features.sharesFinally) {
    structurer.converge(ends, endOf(inner), bounds);
    ends = [];
  } else ends = ends.filter(({ target }) => target !== endOf(inner));
  // A jump at the end of the body does the same after the statement.
  if (ends.length === 1 && ends[0].bodies.includes(guarded)) ends[0].bodies = [body];

  const isOpen = ends.some(({ bodies }) => bodies.includes(guarded));
  body.push(withFinally(block, guarded, finalbody, structurer.options, isOpen));
  return block.after ? structurer.edge(body, blockAt(block.after), bounds) : ends;
}

export function readWith(structurer: Structurer, block: Block, body: Stmt[], bounds: Bounds): End[] {
  const statement = withStatement(block);
  body.push(statement);
  const { inner } = block.last;
  const after = blockAt(block.after);
  const ends = structurer.readFrame(statement.body, block.next, inner, bounds.loop);
  if (!structurer.options.features.sharesFinally)
    return structurer.edge(body, after, bounds, 1 + structurer.converge(ends, after, bounds));
  structurer.converge(ends, endOf(inner), bounds);
  return structurer.edge(body, after, bounds);
}

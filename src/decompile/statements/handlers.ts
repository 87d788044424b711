// `try` and `with`.
import type { Expr, Stmt, StmtOf } from "../../syntax/ast.js";
import { type Block, blockAt } from "../expressions/block.js";
import { fail } from "../failure.js";
import type { FlowNode, Frame } from "../frames/node.js";
import { type Bounds, type End, gather, isOutside, upTo } from "./ends.js";
import type { Structurer } from "./structure.js";

function tryStatement({ last }: Block): StmtOf<"Try"> {
  return { kind: "Try", isStar: false, body: [], handlers: [], orelse: [], finalbody: [], offset: last.step.offset };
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

/** The block that tests the next clause. */
function clauseAt(node: FlowNode): Block {
  let block = blockAt(node);
  while (block.exit === "goto" && block.statements.length === 0 && !block.next?.isLoopHead) block = blockAt(block.next);
  return block.exit === "EXCEPT" && block.statements.length === 0 ? block : fail("a handler is no clause", node.step);
}

export function readTry(structurer: Structurer, block: Block, body: Stmt[], bounds: Bounds): End[] {
  const statement = tryStatement(block);
  body.push(statement);
  const bodyEnds = structurer.spellOut(
    statement.body,
    structurer.readFrame(statement.body, block.next, block.last.inner, bounds.loop),
  );
  if (bodyEnds.length === 0) leaveBreakToElse(statement.body, block.after, bounds);
  gather(bodyEnds, unusedEnd(block.after, bounds));
  const clauseEnds: End[] = [];
  const isLast = bodyEnds.length === 1 && bodyEnds[0].target === bounds.loop?.head;
  for (let node = block.jump; node; ) {
    const clause = clauseAt(node);
    const { inner, step } = clause.last;
    const handler = { type: clause.operand, target: (inner as Frame).target, body: [], offset: step.offset };
    statement.handlers.push(handler);
    statement.isStar = step.arg === "*";
    const ends = structurer.readFrame(handler.body, clause.next, inner, bounds.loop);
    gather(clauseEnds, isLast ? ends : structurer.spellOut(handler.body, ends));
    gather(clauseEnds, unusedEnd(clause.after, bounds));
    node = clause.jump;
  }
  if (statement.handlers.length === 0) fail("a try has no clause", block.last.step);
  if (clauseEnds.length === 0) return bodyEnds;
  const ends = structurer.extend(statement.orelse, bodyEnds, upTo(bounds, clauseEnds));
  if (!statement.isStar || clauseEnds.length > 1) return gather(ends, clauseEnds);
  // No jump can stand in an `except*` clause.
  const [{ target, edges }] = clauseEnds;
  return [{ target, bodies: [body], edges: edges + structurer.converge(ends, target, bounds) }];
}

export function readFinally(structurer: Structurer, block: Block, body: Stmt[], bounds: Bounds): End[] {
  const guarded = block.last.inner as Frame;
  const final = blockAt(block.jump).frame.parent === block.frame ? blockAt(block.jump).frame : null;
  let statement = tryStatement(block);
  let ends = structurer.readFrame(statement.body, block.next, guarded, bounds.loop);
  const finalEnds = structurer.readFrame(statement.finalbody, block.jump, final, bounds.loop);
  structurer.converge(finalEnds, final?.end?.block, bounds);

  if (structurer.options.features.sharesFinally) {
    structurer.converge(ends, guarded.end?.block, bounds);
    ends = [];
  } else ends = ends.filter(({ target }) => target !== guarded.end?.block);
  // A jump at the end of the body does the same after the statement.
  if (ends.length === 1 && ends[0].bodies.includes(statement.body)) ends[0].bodies = [body];

  const [only] = statement.body;
  const hasClauses = statement.body.length === 1 && only.kind === "Try" && only.handlers.length > 0;
  const isOpen = ends.some(({ bodies }) => bodies.includes(statement.body));
  if (
    hasClauses &&
    structurer.options.features.joinsExceptAndFinally &&
    only.finalbody.length === 0 &&
    statement.finalbody.length > 0 &&
    !isOpen
  )
    statement = Object.assign(only, { finalbody: statement.finalbody });
  body.push(statement);
  return block.after ? structurer.edge(body, blockAt(block.after), bounds) : ends;
}

export function readWith(structurer: Structurer, block: Block, body: Stmt[], bounds: Bounds): End[] {
  const { inner, step } = block.last;
  const items = [{ context: block.operand as Expr, target: (inner as Frame).target }];
  const statement: Stmt = { kind: "With", isAsync: step.arg === "async", items, body: [], offset: step.offset };
  body.push(statement);
  const after = blockAt(block.after);
  const edges = structurer.converge(
    structurer.readFrame(statement.body, block.next, inner, bounds.loop),
    after,
    bounds,
  );
  return structurer.edge(body, after, bounds, edges + 1);
}

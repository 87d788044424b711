// `for` and `while`, with their `else`.

import type { Expr, Stmt, StmtOf } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import { type Block, blockAt } from "../expressions/block.js";
import { IMPOSSIBLE } from "../expressions/conditions.js";
import { lastOf } from "../expressions/values.js";
import { fail } from "../failure.js";
import type { Frame } from "../frames/node.js";
import { firstOutcome } from "./branches.js";
import { type Bounds, type End, type Loop, placeOf } from "./ends.js";
import { returnedConstant } from "./graph.js";
import { successors } from "./order.js";
import type { StructureOptions, Structurer } from "./structure.js";

type LoopStatement = StmtOf<"For" | "While">;

function loopIn(frame: Frame): Loop {
  return { head: frame.end?.block ?? null, frame, limit: Infinity, breaks: [] };
}

/** Where all `break`s go. The others were the unwinding of a `return`. */
function settleBreaks(structurer: Structurer, loop: Loop, exit: Block | null, bounds: Bounds): End | undefined {
  const mayReturn = (end: End): boolean => structurer.options.isFunction && returnedConstant(end.target) !== undefined;
  const isShared = (end: End): boolean => end.target.order === Infinity || end.target.waiting > end.edges;
  const kept =
    loop.breaks.find((end) => !mayReturn(end)) ??
    loop.breaks.find((end) => end.target === exit) ??
    loop.breaks.find((end) => !exit || isShared(end));
  for (const end of loop.breaks) {
    if (end === kept) continue;
    for (const body of end.bodies) body.pop();
    structurer.close(end, { ...bounds, loop: null });
  }
  return kept;
}

/** `pass` at the end of a loop's body leaves the same trace as `continue`, unless on 3.8 it ends a hidden `finally`. */
function dropLoneContinues(body: Stmt[], { options }: Structurer): void {
  const pending = [body];
  for (let each = pending.pop(); each; each = pending.pop()) {
    const last = lastOf(each);
    if (last?.kind === "Continue" && each.length === 1 && last.offset !== undefined) each.pop();
    else if (last?.kind === "If") pending.push(last.body, last.orelse);
    else if (last?.kind === "Match") for (const item of last.cases) pending.push(item.body);
    else if (last?.kind === "With" && !options.features.sharesFinally) pending.push(last.body);
    else if (last?.kind === "Try" && !(options.features.sharesFinally && last.finalbody.length > 0)) {
      for (const item of last.handlers) if (!item.target || !options.features.sharesFinally) pending.push(item.body);
    }
  }
}

/** Ends a loop whose body has been read. `exit` is where it goes when it runs out, and `after` where it must end. */
function finish(
  structurer: Structurer,
  statement: LoopStatement,
  { loop, ends, exit, after }: { loop: Loop; ends: End[]; exit: Block | null; after: Block | null },
  body: Stmt[],
  bounds: Bounds,
): End[] {
  body.push(statement);
  structurer.converge(ends, loop.head, { ...bounds, loop });
  if (!structurer.options.features.unwindsBlocks) dropLoneContinues(statement.body, structurer);
  const broken = settleBreaks(structurer, loop, exit, bounds);
  if (after && broken) fail("a loop is left without a break", broken.target.first.step);
  const target = after ?? broken?.target;
  if (!target) return exit ? structurer.edge(body, exit, bounds) : [];
  let edges = broken?.edges ?? 1;
  if (exit === target) edges++;
  else if (exit) {
    const elseBounds = { ...bounds, limit: Math.min(bounds.limit, placeOf(target)) };
    edges += structurer.converge(structurer.read(statement.orelse, exit.first, elseBounds), target, bounds);
  }
  return structurer.edge(body, target, bounds, edges);
}

export function forStatement({ operand, last: { inner, step } }: Block): StmtOf<"For"> {
  const target = inner?.target ?? fail("a for loop has no target", step);
  return {
    kind: "For",
    isAsync: step.arg === "async",
    target,
    iter: operand as Expr,
    body: [],
    orelse: [],
    offset: step.offset,
  };
}

export function readFor(
  structurer: Structurer,
  block: Block,
  body: Stmt[],
  bounds: Bounds,
  after: Block | null = null,
): End[] {
  const { inner } = block.last;
  const statement = forStatement(block);
  const loop = loopIn(inner as Frame);
  const ends = structurer.readFrame(statement.body, block.next, inner, loop);
  return finish(structurer, statement, { loop, ends, exit: blockAt(block.jump), after }, body, bounds);
}

export function whileStatement({ features }: StructureOptions, head: Block, test: Expr | undefined): StmtOf<"While"> {
  // On 2.7 `True` is a name like any other.
  const forever = constant(features.hasConstantKeywords ? true : 1n);
  return { kind: "While", test: test ?? forever, body: [], orelse: [], offset: head.first.step.offset };
}

interface LoopTest {
  readonly test: Expr;
  readonly start: Block;
  readonly exit: Block;
}

/** Whether a block is what a failed `assert` runs. */
function isFailure({ statements }: Block): boolean {
  return statements[0]?.kind === "Assert";
}

function loopTest(structurer: Structurer, head: Block, outcome: boolean): LoopTest | undefined {
  if (head.exit !== "BRANCH" || head.statements.length > 0) return undefined;
  const { expr, cost } = head.test(outcome, structurer.options.features);
  const [start, exit] = (outcome ? [head.next, head.jump] : [head.jump, head.next]).map(blockAt);
  return cost < IMPOSSIBLE && !isFailure(exit) ? { test: expr, start, exit } : undefined;
}

/** Up to 3.7 a loop is a frame, which says where it ends. */
export function readLoopBlock(structurer: Structurer, block: Block, body: Stmt[], bounds: Bounds): End[] {
  const frame = block.last.inner as Frame;
  const [head, after] = [blockAt(block.next), blockAt(block.after)];
  const isInside = head.frame === frame;
  if (isInside && head.exit === "FOR" && head.statements.length === 0)
    return readFor(structurer, head, body, bounds, after);
  const outcome = head.exit !== "BRANCH" || blockAt(head.next).frame === frame;
  const found = isInside ? loopTest(structurer, head, outcome) : undefined;
  const tested = found && found.exit.frame !== frame ? found : undefined;
  const statement = whileStatement(structurer.options, head, tested?.test);
  const loop = loopIn(frame);
  const ends = structurer.readFrame(statement.body, (tested?.start ?? head).first, frame, loop);
  return finish(structurer, statement, { loop, ends, exit: tested?.exit ?? null, after }, body, bounds);
}

/** Whether a block runs straight into a `break`. */
function leadsToBreak(start: Block): boolean {
  let block = start;
  while (block.exit === "goto" && !block.endsInJump && block.next?.entries === 1 && !block.next.isLoopHead) {
    block = blockAt(block.next);
  }
  return block.endsInJump;
}

/** The blocks of a loop from which control can get to the one at `bottom`, without coming round again. */
function leadingTo(blocks: readonly Block[], head: Block, bottom: number): Set<Block> {
  const found = new Set([blocks[bottom]]);
  for (let at = bottom - 1; at >= head.order; at--)
    if (successors(blocks[at]).some((next) => found.has(next))) found.add(blocks[at]);
  return found;
}

/** Where `while True` ends: after its last jump back, as soon as all that leaves it goes to one place. */
function limitOfEndless({ blocks, options }: Structurer, head: Block, lastJumpBack: number): number {
  const exits = new Map<Block, number>([[head, head.waiting]]);
  // Up to 3.8, where the bytecode says that statements of the body end.
  const ownEnds = new Set<Block>();
  let broken: Block | undefined;
  // Unless the last jump back is a `continue`, an arm before it that goes past it ends in a `break`.
  const ahead = blocks[lastJumpBack].endsInJump ? undefined : leadingTo(blocks, head, lastJumpBack);
  const breaks = (block: Block): boolean =>
    block.endsInJump || (block.order < lastJumpBack && block.frame === head.frame && ahead?.has(block) === false);
  for (let at = head.order; at < blocks.length && exits.size > 0; at++) {
    const block = blocks[at];
    const edges = exits.get(block);
    if (edges === undefined && at <= lastJumpBack) continue;
    if (at > lastJumpBack && !(block.frame !== head.frame && head.frame.contains(block.frame))) {
      if (edges !== block.waiting || (block === broken && !ownEnds.has(block))) return at;
      const others = [...exits.keys()].filter(
        (exit) => exit !== block && (exit.order === Infinity || !returnedConstant(exit)),
      );
      const isLast = leadsToBreak(block) || (block.exit === "stop" && edges === 1);
      const isInside = ownEnds.has(block) || isFailure(block) || (broken === undefined && isLast);
      if (others.length === 0 && !isInside) return at;
    }
    exits.delete(block);
    if (block.after && options.features.sharesFinally) ownEnds.add(blockAt(block.after));
    for (const target of successors(block)) {
      const isOwnEnd = target.order === Infinity && target.frame !== head.frame && head.frame.contains(target.frame);
      if (target === head || isOwnEnd || (target.order <= at && target.order > head.order)) continue;
      exits.set(target, (exits.get(target) ?? 0) + 1);
      if (breaks(block) && target.order > lastJumpBack && target.frame === head.frame) broken = target;
    }
  }
  return blocks.length;
}

/** Whether a loop begins with the line of its `while True`, so that a test after that is an `if`. */
export function opensForever({ first }: Block): boolean {
  return first.op === "PASS" && first.step.op === "NOP";
}

/** From 3.8 a `while` is only a block that is jumped back to. */
export function readWhile(structurer: Structurer, head: Block, body: Stmt[], bounds: Bounds, before = Infinity): End[] {
  const jumpsBack = (head.first.incoming as Block[])
    .map(({ order }) => order)
    .filter((at) => at >= head.order && at < before);
  const lastJumpBack = jumpsBack.reduce((last, at) => Math.max(last, at), head.order);
  head.isPlaced = true;
  const found =
    head.exit === "BRANCH" && !opensForever(head)
      ? loopTest(structurer, head, firstOutcome(head) || blockAt(head.next) === head)
      : undefined;
  const isLeft = found && found.exit !== head && placeOf(found.exit) > lastJumpBack;
  const tested = isLeft ? found : undefined;
  const statement = whileStatement(structurer.options, head, tested?.test);
  const limit = tested
    ? Math.min(placeOf(tested.exit), structurer.blocks.length)
    : limitOfEndless(structurer, head, lastJumpBack);
  const loop: Loop = { head, frame: head.frame, limit, breaks: [] };
  const inside: Bounds = { frame: head.frame, limit, loop };
  let ends: End[];
  if (tested) ends = structurer.read(statement.body, tested.start.first, inside);
  else {
    // In `while True: while x: …` both loops begin at one instruction.
    const mayNest = head.first.isLoopTest || structurer.options.prefersLoops;
    const nests = found && mayNest && jumpsBack.some((at) => at < found.exit.order);
    const first = nests
      ? readWhile(structurer, head, statement.body, inside, found.exit.order)
      : structurer.place(head, statement.body, inside);
    ends = structurer.extend(statement.body, first, inside);
  }
  return finish(structurer, statement, { loop, ends, exit: tested?.exit ?? null, after: null }, body, bounds);
}

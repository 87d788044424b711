// Turns blocks into nested statements. Each statement hands back its open ends, and the body around it goes on with
// the block that all remaining edges lead to. An end that leads elsewhere must be a `continue`, `break` or `return`.

import type { Stmt } from "../../syntax/ast.js";
import type { Features } from "../../versions/features.js";
import { type Block, blockAt, type Trace } from "../expressions/block.js";
import { fail } from "../failure.js";
import type { FlowNode, Frame } from "../frames/node.js";
import { readIf } from "./branches.js";
import { addBreak, type Bounds, type End, gather, isOutside, type Loop } from "./ends.js";
import { isDeadEnd, returnedConstant } from "./graph.js";
import { readFinally, readTry, readWith } from "./handlers.js";
import { readFor, readLoopBlock, readWhile } from "./loops.js";
import { readMatch } from "./match.js";

export interface StructureOptions {
  readonly features: Features;
  readonly isFunction: boolean;
  /** A lambda, and code for `eval`, end in a `return` too. */
  readonly canReturn: boolean;
  /** An asynchronous generator can only return `None`. */
  readonly forbidsResult?: boolean;
  /** Takes a test at the head of a loop for a second loop wherever it can be one. */
  readonly prefersLoops: boolean;
}

type Reader = (structurer: Structurer, block: Block, body: Stmt[], bounds: Bounds) => End[];

const READERS: { readonly [Exit in Block["exit"]]?: Reader } = {
  stop: () => [],
  goto(structurer, block, body, bounds) {
    const target = blockAt(block.next);
    const { step } = block.last;
    const goesRound = target === bounds.loop?.head;
    if (!block.endsInJump || !goesRound) return structurer.edge(body, target, bounds);
    const mayBeThreaded = !structurer.options.features.copiesBlocks && step.op === "JUMP";
    if (mayBeThreaded) return [{ target, bodies: [body], edges: 1, isSpelledOut: true }];
    body.push({ kind: "Continue", offset: step.offset });
    return [];
  },
  BRANCH: readIf,
  FOR: (structurer, block, body, bounds) => readFor(structurer, block, body, bounds),
  LOOP: readLoopBlock,
  WITH: readWith,
  TRY: readTry,
  FINALLY: readFinally,
  MATCH: readMatch,
};

export class Structurer {
  /** In the order of the source. */
  readonly blocks: readonly Block[];
  readonly options: StructureOptions;
  /** The lines that left no statement. They go into their bodies last, so that they do not sway the structure. */
  readonly traces: (Trace & { readonly body: Stmt[] })[] = [];

  constructor(blocks: readonly Block[], options: StructureOptions) {
    this.blocks = blocks;
    this.options = options;
  }

  /** The ends that come of an edge at the end of `body`. One that leaves the loop is a `break` at once. */
  edge(body: Stmt[], target: Block, { loop }: Bounds, edges = 1): End[] {
    const end: End = { target, bodies: [body], edges };
    if (!loop || !isOutside(loop, target)) return [end];
    addBreak(end, loop);
    return [];
  }

  /** Reads the body that begins at a node. */
  read(body: Stmt[], start: FlowNode | null, bounds: Bounds): End[] {
    return this.extend(body, this.edge(body, blockAt(start), bounds), bounds);
  }

  /** Reads the inside of a frame. */
  readFrame(body: Stmt[], start: FlowNode | null, frame: Frame | null, loop: Loop | null): End[] {
    return this.read(body, start, { frame: frame as Frame, limit: Infinity, loop });
  }

  /** Adds statements to a body for as long as its ends lead to a block of the bounds. */
  extend(body: Stmt[], open: End[], bounds: Bounds): End[] {
    let ends = open;
    for (let end = this.choose(ends, bounds); end; end = this.choose(ends, bounds)) {
      const head = this.continuesAtEnd(end.target, bounds) ? bounds.loop?.head : undefined;
      let threaded: End | undefined;
      for (const other of ends) {
        if (other.target === head) threaded = other;
        else if (other !== end) this.close(other, bounds);
      }
      ends = end.target.first.isLoopHead
        ? readWhile(this, end.target, body, bounds)
        : this.place(end.target, body, bounds);
      // They fall into the `continue`, and need none of their own.
      if (threaded) gather(ends, [{ ...threaded, bodies: [] }]);
    }
    // Where all ways out of the last statement go to one place, one jump after it can stand for them.
    const used = ends.filter(({ bodies }) => bodies.length > 0);
    if (used.length === 1 && body.length > 0) used[0].bodies = [body];
    return ends;
  }

  /** Whether a block is a lone `continue`, which up to 3.9 other jumps are threaded past. */
  private continuesAtEnd(block: Block, { loop }: Bounds): boolean {
    const isLone =
      block.endsInJump && block.last.step.op === "JUMP" && block.statements.length === 0 && !block.first.isLoopHead;
    return isLone && blockAt(block.next) === loop?.head && !this.options.features.copiesBlocks;
  }

  /** Ends a body with its `continue`, if that is all that its ends come to, and something else follows it. */
  spellOut(body: Stmt[], ends: End[]): End[] {
    if (ends.length !== 1 || !ends[0].isSpelledOut) return ends;
    body.push({ kind: "Continue" });
    return [];
  }

  /** Adds a block's own statements, and the one that it opens. */
  place(block: Block, body: Stmt[], bounds: Bounds): End[] {
    block.isPlaced = true;
    for (const { at, offset } of block.traces) this.traces.push({ body, at: body.length + at, offset });
    for (const statement of block.statements) body.push(statement);
    const reader = READERS[block.exit] ?? fail(`no statement begins with ${block.exit}`, block.last.step);
    return reader(this, block, body, bounds);
  }

  canTake(target: Block, edges: number, { frame, limit }: Bounds): boolean {
    return target.frame === frame && target.order < limit && target.waiting === edges && !target.isPlaced;
  }

  private choose(ends: readonly End[], bounds: Bounds): End | undefined {
    let first: End | undefined;
    let needed: End | undefined;
    for (const end of ends) {
      if (ends.length > 1 && !this.canClose(end, bounds)) {
        if (needed) return undefined;
        needed = end;
      }
      if (this.canTake(end.target, end.edges, bounds) && !(first && first.target.order < end.target.order)) first = end;
    }
    if (!needed) return first;
    return this.canTake(needed.target, needed.edges, bounds) ? needed : undefined;
  }

  canClose({ target, bodies }: End, { loop }: Bounds): boolean {
    if (bodies.length === 0 || target === loop?.head) return true;
    const { isFunction, features } = this.options;
    return isFunction && (returnedConstant(target) !== undefined || isDeadEnd(target, features));
  }

  /** Makes an end say where it goes, as control does not fall there. */
  close(end: End, bounds: Bounds): void {
    const { target, bodies, edges } = end;
    if (!this.canClose(end, bounds)) fail("control jumps in a way that no statement does", target.first.step);
    target.waiting -= edges;
    const value = returnedConstant(target) ?? null;
    for (const body of bodies)
      body.push(target === bounds.loop?.head ? { kind: "Continue" } : { kind: "Return", value });
  }

  /** Closes all ends but those to `target`, and says how many edges those are. */
  converge(ends: readonly End[], target: Block | null | undefined, bounds: Bounds): number {
    let edges = 0;
    for (const end of ends) {
      if (end.target === target) edges += end.edges;
      else this.close(end, bounds);
    }
    return edges;
  }
}

/** From the last to the first. What follows a trace is set aside meanwhile, so that it moves only once. */
function insertTraces(traces: Structurer["traces"]): void {
  const tails = new Map<Stmt[], Stmt[]>();
  for (const { body, at, offset } of traces.reverse()) {
    const tail = tails.get(body) ?? [];
    tails.set(body, tail);
    while (body.length > at) tail.push(body.pop() as Stmt);
    tail.push({ kind: "Pass", offset });
  }
  for (const [body, tail] of tails) while (tail.length > 0) body.push(tail.pop() as Stmt);
}

/** `blocks` are in the order of the source. */
export function structure(blocks: readonly Block[], options: StructureOptions): Stmt[] {
  const structurer = new Structurer(blocks, options);
  const entry = blocks[0];
  const bounds: Bounds = { frame: entry.frame, limit: Infinity, loop: null };
  const body: Stmt[] = [];
  const ends = structurer.extend(body, [{ target: entry, bodies: [body], edges: 0 }], bounds);
  structurer.converge(ends, entry.frame.end?.block, bounds);
  insertTraces(structurer.traces);
  return body;
}

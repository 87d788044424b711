// Turns blocks into nested statements. Each statement hands back its open ends, and the body around it goes on with
// the block that all remaining edges lead to. An end that leads elsewhere must be a `continue`, `break` or `return`.

import type { Stmt } from "../../syntax/ast.js";
import type { CompilerHabits } from "../../versions/decompile-traits.js";
import { type Block, blockAt } from "../expressions/block.js";
import { lastOf } from "../expressions/values.js";
import { fail } from "../failure.js";
import type { Frame, Node } from "../frames/node.js";
import { readIf } from "./branches.js";
import { addBreak, type End, gather, isOutside, type Loop, returnedConstant, type Scope } from "./ends.js";
import { readFinally, readTry, readWith } from "./handlers.js";
import { readFor, readLoopBlock, readSingleRound, readWhile } from "./loops.js";
import { readMatch } from "./match.js";

export interface StructureOptions {
  readonly habits: CompilerHabits;
  readonly isFunction: boolean;
  readonly isPython2: boolean;
  /** Takes a test at the head of a loop for a second loop wherever it can be one. */
  readonly prefersLoops: boolean;
  /** Explains a jump out of nested statements by a loop that never comes round again. */
  readonly inventsLoops: boolean;
}

type Reader = (structurer: Structurer, block: Block, body: Stmt[], scope: Scope) => End[];

const READERS: Readonly<Record<string, Reader>> = {
  stop: () => [],
  goto(structurer, block, body, scope) {
    const target = blockAt(block.next);
    const { op, step } = block.last;
    const goesRound = target === scope.loop?.head;
    // Under a handler, it shows whether a statement stood between a test and the head of its loop.
    const isTelling = goesRound && op === "PASS" && step.handler !== null && structurer.options.habits.losesHandlers;
    if (isTelling && !block.endsInJump && (lastOf(body)?.kind ?? "If") === "If")
      body.push({ kind: "Pass", offset: step.offset });
    if (!block.endsInJump || !goesRound) return structurer.edge(body, target, scope);
    const mayBeThreaded = !structurer.options.habits.copiesBlocks && step.op === "JUMP";
    if (mayBeThreaded) return [{ target, bodies: [body], edges: 1, isSpelledOut: true }];
    body.push({ kind: "Continue", offset: isTelling ? undefined : step.offset });
    return [];
  },
  BRANCH: readIf,
  FOR: (structurer, block, body, scope) => readFor(structurer, block, body, scope),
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

  constructor(blocks: readonly Block[], options: StructureOptions) {
    this.blocks = blocks;
    this.options = options;
  }

  /** The ends that come of an edge at the end of `body`. One that leaves the loop is a `break` at once. */
  edge(body: Stmt[], target: Block, { loop }: Scope, edges = 1): End[] {
    const end: End = { target, bodies: [body], edges };
    if (!loop || !isOutside(loop, target)) return [end];
    addBreak(end, loop);
    return [];
  }

  /** Reads the body that begins at a node. */
  read(body: Stmt[], start: Node | null, scope: Scope): End[] {
    return this.extend(body, this.edge(body, blockAt(start), scope), scope);
  }

  /** Reads the inside of a frame. */
  readFrame(body: Stmt[], start: Node | null, frame: Frame | null, loop: Loop | null): End[] {
    return this.read(body, start, { frame: frame as Frame, limit: Infinity, loop });
  }

  /** Adds statements to a body for as long as its ends lead to a block of the scope. */
  extend(body: Stmt[], open: End[], scope: Scope): End[] {
    let ends = open;
    for (let end = this.choose(ends, scope); end; end = this.choose(ends, scope)) {
      const threaded = this.continuesAtEnd(end.target, scope)
        ? ends.filter(({ target }) => target === scope.loop?.head)
        : [];
      for (const other of ends) if (other !== end && !threaded.includes(other)) this.close(other, scope);
      ends = end.target.first.isLoopHead
        ? readWhile(this, end.target, body, scope)
        : this.place(end.target, body, scope);
      // They fall into the `continue`, and need none of their own.
      gather(
        ends,
        threaded.map((each) => ({ ...each, bodies: [] })),
      );
    }
    const wrapped = this.options.inventsLoops && ends.length > 1 ? readSingleRound(this, ends, body, scope) : undefined;
    if (wrapped) return this.extend(body, wrapped, scope);
    // Where all ways out of the last statement go to one place, one jump after it can stand for them.
    const used = ends.filter(({ bodies }) => bodies.length > 0);
    if (used.length === 1 && body.length > 0) used[0].bodies = [body];
    return ends;
  }

  /** Whether a block is a lone `continue`, which up to 3.9 other jumps are threaded past. */
  private continuesAtEnd(block: Block, { loop }: Scope): boolean {
    const isLone =
      block.endsInJump && block.last.step.op === "JUMP" && block.statements.length === 0 && !block.first.isLoopHead;
    return isLone && blockAt(block.next) === loop?.head && !this.options.habits.copiesBlocks;
  }

  /** Ends a body with its `continue`, if that is all that its ends come to, and something else follows it. */
  spellOut(body: Stmt[], ends: End[]): End[] {
    if (ends.length !== 1 || !ends[0].isSpelledOut) return ends;
    body.push({ kind: "Continue" });
    return [];
  }

  /** Adds a block's own statements, and the one that it opens. */
  place(block: Block, body: Stmt[], scope: Scope): End[] {
    block.isPlaced = true;
    for (const statement of block.statements) body.push(statement);
    const reader = READERS[block.exit] ?? fail(`no statement begins with ${block.exit}`, block.last.step);
    return reader(this, block, body, scope);
  }

  canTake(target: Block, edges: number, { frame, limit }: Scope): boolean {
    return target.frame === frame && target.order < limit && target.waiting === edges && !target.isPlaced;
  }

  private choose(ends: readonly End[], scope: Scope): End | undefined {
    let first: End | undefined;
    let needed: End | undefined;
    for (const end of ends) {
      if (ends.length > 1 && !this.canClose(end, scope)) {
        if (needed) return undefined;
        needed = end;
      }
      if (this.canTake(end.target, end.edges, scope) && !(first && first.target.order < end.target.order)) first = end;
    }
    if (!needed) return first;
    return this.canTake(needed.target, needed.edges, scope) ? needed : undefined;
  }

  canClose({ target, bodies }: End, { loop }: Scope): boolean {
    if (bodies.length === 0 || target === loop?.head) return true;
    return this.options.isFunction && returnedConstant(target) !== undefined;
  }

  /** Makes an end say where it goes, as control does not fall there. */
  close(end: End, scope: Scope): void {
    const { target, bodies, edges } = end;
    if (!this.canClose(end, scope)) fail("control jumps in a way that no statement does", target.first.step);
    target.waiting -= edges;
    const value = returnedConstant(target) ?? null;
    for (const body of bodies)
      body.push(target === scope.loop?.head ? { kind: "Continue" } : { kind: "Return", value });
  }

  /** Closes all ends but those to `target`, and says how many edges those are. */
  converge(ends: readonly End[], target: Block | null | undefined, scope: Scope): number {
    let edges = 0;
    for (const end of ends) {
      if (end.target === target) edges += end.edges;
      else this.close(end, scope);
    }
    return edges;
  }
}

/** `blocks` are in the order of the source. */
export function structure(blocks: readonly Block[], options: StructureOptions): Stmt[] {
  const structurer = new Structurer(blocks, options);
  const [entry] = blocks;
  const scope: Scope = { frame: entry.frame, limit: Infinity, loop: null };
  const body: Stmt[] = [];
  const ends = structurer.extend(body, [{ target: entry, bodies: [body], edges: 0 }], scope);
  structurer.converge(ends, entry.frame.end?.block, scope);
  return body;
}

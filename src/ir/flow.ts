import { SUSPENDING_FLAGS } from "../versions/flags.js";
import { BlockStackRules } from "./block-stack.js";
import { type Flat, type FlatHandler, type Report, stackArg } from "./flat.js";

/** An entry of the block stack (up to 3.10). */
export interface BlockEntry {
  /** `handling` is there while a handler or a `finally` body runs. */
  readonly kind: "loop" | "except" | "finally" | "handling";
  /** The loop's end, or the handler. */
  readonly target: number;
  /** The depth of the value stack that unwinding restores. */
  readonly level: number;
  readonly parent: BlockEntry | null;
  /** How many blocks the interpreter holds with this one. */
  readonly height: number;
  /** Where an exception goes while this is the innermost block. */
  readonly handler: FlatHandler | null;
}

/** How control and the stack move through code. All arrays are by instruction. */
export interface Flow {
  /** The stack depth before it, or -1 where it is unreachable. A `finally` body (up to 3.8) counts as run by an exception. */
  readonly depths: readonly number[];
  readonly maxDepth: number;
  /** Whether control can go on to the next instruction. */
  readonly fallsThrough: readonly boolean[];
  /** Where else it can go, or -1. `BREAK_LOOP` has a target here, and `SETUP_…` has none. */
  readonly jumps: readonly number[];
  /** Where an exception in it goes, by the exception table or by the block stack. */
  readonly handlers: readonly (FlatHandler | null)[];
  readonly blocks: readonly (BlockEntry | null)[];
  /** Up to 3.8, for each `END_FINALLY`: where a `break`, `continue` or `CALL_FINALLY` that ran its body goes on. */
  readonly resumes: ReadonlyMap<number, readonly number[]>;
  /** Up to 3.8, the starts of `finally` bodies that can run without an exception, with their `END_FINALLY`s. */
  readonly finallyEnds: ReadonlyMap<number, readonly number[]>;
}

function sameBlocks(left: BlockEntry | null, right: BlockEntry | null): boolean {
  let [a, b] = [left, right];
  for (; a !== b; [a, b] = [a.parent, b.parent]) {
    if (!a || !b || a.kind !== b.kind || a.target !== b.target || a.level !== b.level) return false;
  }
  return true;
}

/** The state of the walk, shared with the rules for block stacks. */
export class FlowWalk implements Flow {
  readonly flat: Flat;
  readonly report: Report;
  readonly depths: number[];
  maxDepth = 0;
  readonly fallsThrough: boolean[];
  readonly jumps: number[];
  readonly handlers: (FlatHandler | null)[];
  readonly blocks: (BlockEntry | null)[];
  readonly resumes = new Map<number, number[]>();
  readonly finallyEnds = new Map<number, number[]>();
  private readonly pending: number[] = [];

  constructor(flat: Flat, report: Report) {
    const count = flat.opcodes.length;
    this.flat = flat;
    this.report = report;
    this.depths = new Array<number>(count).fill(-1);
    this.fallsThrough = new Array<boolean>(count).fill(false);
    this.jumps = new Array<number>(count).fill(-1);
    this.handlers = flat.handlers.slice();
    this.blocks = new Array<BlockEntry | null>(count).fill(null);
  }

  /** Control goes from instruction `from` to instruction `to`. */
  reach(from: number, to: number, depth: number, block: BlockEntry | null): void {
    if (depth > this.maxDepth) this.maxDepth = depth;
    if (to >= this.depths.length) this.report(from, "end-of-code", "control runs off the end of the code");
    else if (this.depths[to] < 0) {
      this.depths[to] = depth;
      this.blocks[to] = block;
      this.pending.push(to);
    } else if (this.depths[to] !== depth) {
      const depths = `${this.depths[to]} on one path and ${depth} on another`;
      this.report(to, "stack-mismatch", `paths join here with a stack depth of ${depths}`);
    } else if (this.blocks[to] !== block && !sameBlocks(this.blocks[to], block)) {
      this.report(to, "block", "paths join here with different blocks open");
    }
  }

  run(initialDepth: number): void {
    const { opcodes, targets, handlers, version } = this.flat;
    const blockRules = version.hasExceptionTable ? undefined : new BlockStackRules(this);
    this.reach(-1, 0, initialDepth, null);
    let lastHandler: FlatHandler | null = null;
    for (let at = this.pending.pop(); at !== undefined; at = this.pending.pop()) {
      const opcode = opcodes[at];
      const depth = this.depths[at];
      const use = opcode.stackUse(stackArg(this.flat, at), false);
      if (use.needs > depth || use.pops < 0 || use.pushes < 0) {
        this.underflow(at, use.needs);
        continue;
      }
      const after = depth - use.pops + use.pushes;
      if (blockRules) {
        blockRules.step(at, after);
        continue;
      }
      const handler = handlers[at];
      if (handler !== null && handler !== lastHandler) {
        lastHandler = handler;
        this.reach(at, handler.target, handler.depth + (handler.lasti ? 2 : 1), null);
      }
      if (opcode.flow === "goto" || opcode.flow === "branch") {
        this.jumps[at] = targets[at];
        this.reach(at, targets[at], this.depthAtTarget(at), null);
      }
      if (opcode.flow !== "goto" && opcode.flow !== "exit") {
        this.fallsThrough[at] = true;
        this.reach(at, at + 1, after, null);
      }
    }
    blockRules?.finish();
  }

  depthAtTarget(at: number): number {
    const { pops, pushes } = this.flat.opcodes[at].stackUse(this.flat.args[at], true);
    return this.depths[at] - pops + pushes;
  }

  private underflow(at: number, needs: number): void {
    const { name } = this.flat.opcodes[at];
    const { hasNullSlot, nullFollowsCallable } = this.flat.version;
    if (hasNullSlot && /^CALL(_KW|_FUNCTION_EX)?$/.test(name) && needs === this.depths[at] + 1) {
      const where = nullFollowsCallable ? "after" : "before";
      this.report(at, "null-slot", `${name} lacks its NULL slot: use PUSH_NULL ${where} loading the callable`);
    } else
      this.report(
        at,
        "stack-underflow",
        `${name} needs ${needs >>> 0} on the stack, but the depth is ${this.depths[at]}`,
      );
  }
}

/** Walks every path. A path ends at its first fault, which goes to `report`. `flags` are the code's. */
export function analyseFlow(flat: Flat, flags: number, report: Report): Flow {
  const walk = new FlowWalk(flat, report);
  // 3.10 starts a generator with the sent value on its stack, and up to 1.2 all code starts with its arguments.
  const { version } = flat;
  walk.run(!version.features.describesParameters || (flags & SUSPENDING_FLAGS && version.has("GEN_START")) ? 1 : 0);
  return walk;
}

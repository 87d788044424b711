import type { BlockEntry, FlowWalk } from "./flow.js";

/** `CO_MAXBLOCKS`: one more is a fatal error. */
const MAX_BLOCKS = 20;
const UNCLEARED = "CONTINUE_LOOP leaves a finally body, and no block around that clears the stack";

/**
 * Up to 3.8 a `finally` body is a subroutine, entered with different values for different reasons. It is walked once,
 * as an exception enters it. Control leaves it for the next instruction in the state that it came in with normally.
 */
interface Subroutine {
  readonly setup: BlockEntry;
  readonly handling: BlockEntry;
  /** It begins by calling `__exit__`, which it takes off the stack. */
  readonly isWith: boolean;
  normalEntry: { readonly depth: number; readonly block: BlockEntry | null } | undefined;
  isCalled: boolean;
  readonly ends: number[];
  readonly resumes: Set<number>;
  /** Each `CONTINUE_LOOP` in it that relies on the block right around it to clear the stack. */
  readonly continues: number[];
}

/** The flow of control up to 3.10, where loops and handlers are entries on a stack of blocks. */
export class BlockStackRules {
  private readonly walk: FlowWalk;
  private readonly subroutines = new Map<number, Subroutine>();
  private readonly hasSubroutines: boolean;
  /** Up to 3.7, `return`, `break` and `continue` unwind blocks, and `POP_BLOCK` cuts the stack back. */
  private readonly unwinds: boolean;

  constructor(walk: FlowWalk) {
    this.walk = walk;
    this.hasSubroutines = walk.flat.version.features.sharesFinally;
    this.unwinds = walk.flat.version.features.unwindsBlocks;
  }

  /** `after` is the depth once the instruction has run. */
  step(at: number, after: number): void {
    const { walk } = this;
    const { name, flow } = walk.flat.opcodes[at];
    const block = walk.blocks[at];
    walk.handlers[at] = block?.handler ?? null;
    if (flow === "setup") this.setUp(at, after, block);
    else if (name === "POP_BLOCK") {
      if (!block || block.kind === "handling") walk.report(at, "block", "POP_BLOCK has no block of a SETUP_… to pop");
      else this.next(at, this.unwinds ? Math.min(after, block.level) : after, block.parent);
    } else if (name === "POP_EXCEPT" || name === "END_ASYNC_FOR" || name === "POP_FINALLY") {
      if (block?.kind !== "handling") walk.report(at, "block", `${name} is not directly inside a handler`);
      else this.next(at, this.unwinds ? Math.min(after, block.level) : after, block.parent);
    } else if (name === "BEGIN_FINALLY") this.next(at, after, this.push(at, "handling", -1, walk.depths[at], block));
    else if (name === "END_FINALLY") this.endFinally(at, after, block);
    else if (name === "CALL_FINALLY") this.callFinally(at, block);
    else if (name === "BREAK_LOOP" || name === "CONTINUE_LOOP") this.leaveLoopBody(at, name === "BREAK_LOOP", block);
    else if (flow === "exit") {
      if (name === "RETURN_VALUE" && block && !this.unwinds)
        walk.report(at, "block", "RETURN_VALUE leaves a block open");
    } else {
      if (flow !== "next") {
        walk.jumps[at] = walk.flat.targets[at];
        this.go(at, walk.jumps[at], walk.depthAtTarget(at), block);
      }
      if (flow !== "goto") this.next(at, after, block);
    }
  }

  finish(): void {
    for (const [start, { setup, ends, resumes, continues, normalEntry, isCalled }] of this.subroutines) {
      // 3.6 has popped that block when it clears the `e` of `except E as e:`.
      if (normalEntry && normalEntry.block !== setup.parent)
        for (const at of continues) this.walk.report(at, "block", UNCLEARED);
      if (this.unwinds || normalEntry || isCalled) this.walk.finallyEnds.set(start, ends);
      if (resumes.size > 0) for (const end of ends) this.walk.resumes.set(end, [...resumes]);
    }
  }

  private next(at: number, depth: number, block: BlockEntry | null): void {
    this.walk.fallsThrough[at] = true;
    this.go(at, at + 1, depth, block);
  }

  private go(from: number, to: number, depth: number, block: BlockEntry | null): void {
    const subroutine = this.subroutines.size > 0 ? this.subroutines.get(to) : undefined;
    if (subroutine && block !== subroutine.handling) this.enterNormally(from, subroutine, depth, block);
    else this.walk.reach(from, to, depth, block);
  }

  private push(
    at: number,
    kind: BlockEntry["kind"],
    target: number,
    level: number,
    parent: BlockEntry | null,
  ): BlockEntry {
    // 2.7 keeps no block while a handler runs.
    const isReal = kind !== "handling" || this.walk.flat.version.features.savesExceptionState;
    const height = (parent?.height ?? 0) + (isReal ? 1 : 0);
    if (height === MAX_BLOCKS + 1) this.walk.report(at, "block", `more than ${MAX_BLOCKS} blocks are open`);
    const catches = kind === "except" || kind === "finally";
    const handler = catches ? { target, depth: level, lasti: false } : (parent?.handler ?? null);
    return { kind, target, level, parent, height, handler };
  }

  private setUp(at: number, after: number, outer: BlockEntry | null): void {
    const { walk } = this;
    const { version, opcodes, targets } = walk.flat;
    const { name } = opcodes[at];
    const target = targets[at];
    if (name === "SETUP_LOOP") {
      this.next(at, after, this.push(at, "loop", target, after, outer));
      return;
    }
    const slots = (name === "SETUP_EXCEPT" && version.features.exceptSlots) || version.handlerSlots;
    const level = walk.depthAtTarget(at) - slots;
    const setup = this.push(at, name === "SETUP_EXCEPT" ? "except" : "finally", target, level, outer);
    const isSubroutine = this.hasSubroutines && setup.kind === "finally";
    const handling =
      !version.features.savesExceptionState && !isSubroutine ? outer : this.push(at, "handling", target, level, outer);
    if (isSubroutine && handling && !this.subroutines.has(target)) {
      // Before SETUP_WITH, `__exit__` was put under an ordinary block.
      const isWith = name.endsWith("WITH") || opcodes[target]?.name === "WITH_CLEANUP";
      this.subroutines.set(target, {
        setup,
        handling,
        isWith,
        // `__exit__` can swallow an exception, and control then goes on as if there had been none.
        normalEntry: isWith ? { depth: level - 1, block: outer } : undefined,
        isCalled: false,
        ends: [],
        resumes: new Set(),
        continues: [],
      });
    }
    walk.reach(at, target, level + slots, handling);
    this.next(at, after, setup);
  }

  /** By `LOAD_CONST None`, or on 3.8 by `BEGIN_FINALLY`. */
  private enterNormally(from: number, subroutine: Subroutine, depthGiven: number, blockGiven: BlockEntry | null): void {
    const { setup } = subroutine;
    const isBegun = !this.unwinds && blockGiven?.kind === "handling" && blockGiven.target < 0;
    const depth = depthGiven - (isBegun ? this.walk.flat.version.handlerSlots : 1);
    const block = isBegun ? blockGiven.parent : blockGiven;
    const isAsSetUp = block === setup.parent && depth === setup.level;
    // 3.6 ends `except E as e:` with POP_EXCEPT before it runs the `finally` that clears `e`.
    const outer = setup.parent;
    const isAfterExcept = this.unwinds && outer?.kind === "handling" && block === outer.parent && depth === outer.level;
    const earlier = subroutine.normalEntry;
    const fits = (this.unwinds || isBegun) && (isAsSetUp || (isAfterExcept && !subroutine.isWith));
    if (!fits || (earlier && earlier.block !== block)) {
      const how = this.unwinds ? "POP_BLOCK and LOAD_CONST None" : "POP_BLOCK and BEGIN_FINALLY";
      this.walk.report(from, "block", `control enters a finally body, but not by ${how} at the depth of its SETUP_…`);
    } else if (!earlier) {
      subroutine.normalEntry = { depth: subroutine.isWith ? depth - 1 : depth, block };
      for (const end of subroutine.ends) this.next(end, subroutine.normalEntry.depth, block);
    }
  }

  private endFinally(at: number, after: number, block: BlockEntry | null): void {
    const { walk } = this;
    const subroutine = block?.kind === "handling" ? this.subroutines.get(block.target) : undefined;
    if (subroutine && after === subroutine.setup.level - (subroutine.isWith ? 1 : 0)) {
      subroutine.ends.push(at);
      if (subroutine.normalEntry) this.next(at, subroutine.normalEntry.depth, subroutine.normalEntry.block);
    } else if (block?.kind === "handling" && block.target < 0) this.next(at, after, block.parent);
    else if (!this.endsExceptClauses(after, block, subroutine)) {
      walk.report(at, "block", "END_FINALLY does not end a handler at the depth where that began");
    }
  }

  /** Such an `END_FINALLY` always raises again. */
  private endsExceptClauses(after: number, block: BlockEntry | null, subroutine: Subroutine | undefined): boolean {
    if (this.walk.flat.version.features.savesExceptionState) return block?.kind === "handling" && !subroutine;
    // 2.7 has no block for them, so it is enough that the values are not those of a `finally` body.
    let body = block;
    while (body && body.kind !== "handling") body = body.parent;
    return !body || after > body.level;
  }

  private callFinally(at: number, block: BlockEntry | null): void {
    const { walk } = this;
    const target = walk.flat.targets[at];
    const subroutine = this.subroutines.get(target);
    const setup = subroutine?.isWith ? undefined : subroutine?.setup;
    // `return` in `except E as e:` runs POP_EXCEPT before the `finally` that clears `e`.
    const left = setup?.parent?.kind === "handling" && block === setup.parent.parent ? setup.parent : setup;
    // A value to return may wait above the block's level.
    const extra = left && block === left.parent ? walk.depths[at] - left.level : -1;
    if (!subroutine || extra < 0 || extra >= walk.flat.version.handlerSlots) {
      walk.report(at, "block", "CALL_FINALLY does not lead to the finally body of the block that was just popped");
      return;
    }
    subroutine.isCalled = true;
    subroutine.resumes.add(at + 1);
    walk.jumps[at] = target;
    this.next(at, walk.depths[at], block);
  }

  private leaveLoopBody(at: number, isBreak: boolean, innermost: BlockEntry | null): void {
    const { walk } = this;
    const crossed: BlockEntry[] = [];
    let loop = innermost;
    for (; loop && loop.kind !== "loop"; loop = loop.parent) crossed.push(loop);
    if (!loop) {
      walk.report(at, "block", `${walk.flat.opcodes[at].name} is outside any SETUP_LOOP`);
      return;
    }
    // Unless an exception entered the body, it has no block, and so nothing would take its values off the stack.
    const outermost = crossed.at(-1);
    if (!isBreak && outermost?.kind === "handling" && this.subroutines.has(outermost.target)) {
      walk.report(at, "block", UNCLEARED);
      return;
    }
    const inner = crossed.at(-2);
    if (!isBreak && inner?.kind === "handling") this.subroutines.get(inner.target)?.continues.push(at);
    const target = isBreak ? loop.target : walk.flat.targets[at];
    for (const block of crossed) if (block.kind === "finally") this.subroutines.get(block.target)?.resumes.add(target);
    walk.jumps[at] = target;
    // `continue` leaves the loop's iterator where it is.
    const depth = Math.min(walk.depths[at], isBreak ? loop.level : (outermost?.level ?? walk.depths[at]));
    const isWith = !isBreak && outermost && this.subroutines.get(outermost.target)?.isWith;
    this.go(at, target, isWith ? depth - 1 : depth, isBreak ? loop.parent : loop);
  }
}

// Points for versions up to 3.10. The walk keeps the block stack, and up to 3.8 why each `finally` body runs, so a body
// is walked once for each way into it, as later compilers copy it.
//   SETUP_FINALLY F; f(); POP_BLOCK; None; F: g(); END_FINALLY   becomes   try: f() except: g(); raise else: g()
import type { Instruction } from "../../ir/instruction.js";
import type { Version } from "../../versions/version.js";
import { fail } from "../failure.js";
import type { Step } from "../steps/step.js";
import { type Caught, Guard, type Move, move, type Point, PointWalk, splice, type Zone } from "./points.js";

interface OpenBlock {
  readonly id: number;
  /** `handling` is there while a handler runs. */
  readonly kind: "loop" | "except" | "finally" | "handling";
  readonly target: Step | null;
  readonly level: number;
  readonly parent: OpenBlock | null;
  readonly height: number;
  readonly zone: Zone;
}

/** Why a `finally` body runs. Falling into it needs no reason. `resume` goes on at a step. */
type Why =
  | { readonly kind: "exception" | "return" | "break"; readonly to?: null }
  | { readonly kind: "continue" | "resume"; readonly to: Step | null };

interface Reason {
  readonly why: Why;
  /** The depth of the stack with the slot that holds it. */
  readonly depth: number;
  readonly below: Reason | null;
}

interface State {
  readonly depth: number;
  readonly block: OpenBlock | null;
  readonly reasons: Reason | null;
}

/** Twice what the interpreter allows, as a handler of 2.7 counts here. */
const DEEPEST = 40;

export class BlockStackWalk extends PointWalk<State> {
  private readonly version: Version;
  private readonly opened = new Map<string, OpenBlock>();
  private blockCount = 0;

  constructor(steps: readonly Step[], instructionOf: (step: Step) => Instruction, version: Version) {
    super(steps, instructionOf);
    this.version = version;
  }

  run(start: Step | null): Point {
    return this.walkFrom(start, { depth: 0, block: null, reasons: null });
  }

  protected keyOf({ block, reasons }: State): string {
    let key = `${block?.id ?? 0}`;
    for (let each = reasons; each; each = each.below) key += ` ${each.depth}${each.why.kind}${each.why.to?.index}`;
    return key;
  }

  private zoneOf({ block }: State): Zone {
    return block?.zone ?? this.root;
  }

  /** The state with only `depth` of its values left, and `pushes` new ones. */
  private cut(state: State, depth: number, pushes = 0): State {
    let { block, reasons } = state;
    if (depth < 0) fail("the stack is empty");
    while (reasons && reasons.depth > depth) reasons = reasons.below;
    // Python 2 has no instruction for the end of a handler, and needs none: the exception outlasts it.
    if (!this.version.features.savesExceptionState)
      while (block?.kind === "handling" && depth <= block.level) block = block.parent;
    return { depth: depth + pushes, block, reasons };
  }

  private withReason(state: State, why: Why): State {
    return { ...state, depth: state.depth + 1, reasons: { why, depth: state.depth + 1, below: state.reasons } };
  }

  /** The reason whose top slot lies under `above` values, and how many slots it takes. */
  private reasonUnder({ depth, reasons }: State, above: number): { why: Why | undefined; size: number } {
    const why = reasons?.depth === depth - above ? reasons.why : undefined;
    return { why, size: why?.kind === "exception" ? this.version.handlerSlots : why?.kind === "return" ? 2 : 1 };
  }

  private popBlock(state: State, step: Step): [OpenBlock, State] {
    const block = state.block ?? fail(`${step.op} has no block to pop`, step);
    return [block, { ...state, block: block.parent }];
  }

  private open(kind: OpenBlock["kind"], target: Step | null, state: State, zone: Zone): OpenBlock {
    const height = (state.block?.height ?? 0) + 1;
    if (height > DEEPEST) fail("blocks nest without end", target ?? undefined);
    return { id: ++this.blockCount, kind, target, level: state.depth, parent: state.block, height, zone };
  }

  /** The block that a step opens over this state, whose stack is what the handler keeps. */
  private setUp(step: Step, state: State): OpenBlock {
    const key = `${step.index} ${this.keyOf(state)}`;
    const known = this.opened.get(key);
    if (known) return known;
    const outer = this.zoneOf(state);
    const guard = step.op === "SETUP_LOOP" ? undefined : new Guard(outer, state.depth);
    const kind = !guard ? "loop" : step.op === "SETUP_EXCEPT" ? "except" : "finally";
    const block = this.open(kind, step.jump, state, guard?.body ?? outer);
    this.opened.set(key, block);
    if (!guard) return block;
    guard.hidesException = step.op === "SETUP_FINALLY" && this.version.features.clearsExceptionState;
    const clause = guard.addClause();
    const values: Caught[] = [
      ...new Array<Caught>(this.version.handlerSlots - 3).fill("held"),
      "traceback",
      "value",
      "type",
    ];
    const handling = {
      ...state,
      depth: state.depth + values.length - 1,
      block: this.open("handling", null, state, clause),
    };
    const handler = this.at(step.jump, this.withReason(handling, { kind: "exception" }));
    clause.entry = this.extra(step, clause, { kind: "catch", clause, values }, handler);
    return block;
  }

  /** Leaves blocks as the interpreter does up to 3.7, as far as the next `finally` body. */
  private unwind(step: Step, start: State, why: Why): Point {
    const keep = why.kind === "return" ? 1 : 0;
    let level = start.depth - keep;
    for (let { block } = start; block; block = block.parent) {
      const isContinued = block.kind === "loop" && why.kind === "continue";
      if (!isContinued) level = Math.min(level, block.level);
      if (!isContinued && block.kind !== "finally" && !(block.kind === "loop" && why.kind === "break")) continue;
      const left = this.cut({ ...start, block: isContinued ? block : block.parent }, level, keep);
      const runsBody = block.kind === "finally";
      const target = isContinued ? why.to : block.target;
      const next = this.at(target, runsBody ? this.withReason(left, why) : left);
      return this.extra(step, this.zoneOf(start), splice(keep, start.depth - keep - level, Number(runsBody)), next);
    }
    if (why.kind !== "return") fail(`${why.kind} is outside any loop`, step);
    return this.extra(step, this.zoneOf(start), { kind: "return" });
  }

  /** Ends a handler that has dealt with its exception, and leaves `depth` values and then `held` slots. */
  private endHandler(step: Step, state: State, depth: number, held: number): Point {
    const [, outer] = this.popBlock(state, step);
    const next = this.at(step.next, this.cut(outer, depth, held));
    return this.extra(step, this.zoneOf(state), splice(0, state.depth - depth, held), next);
  }

  /** With the result of `__exit__` on top, under which lie the reason and the method. */
  private finishExit(step: Step, state: State): Point {
    const { why, size } = this.reasonUnder(state, 1);
    const zone = this.zoneOf(state);
    const base = state.depth - size - 2;
    const rest = this.cut({ ...state, block: null }, base, size - 1);
    const kept = { ...(why ? this.withReason(rest, why) : { ...rest, depth: base + 1 }), block: state.block };
    const goOn = this.extra(step, zone, splice(size, 1), this.at(step.next, kept));
    if (why?.kind !== "exception") return this.extra(step, zone, splice(0, 1), goOn);
    const swallowed = this.endHandler(step, { ...state, depth: state.depth - 1 }, base, 1);
    return this.extra(step, zone, { kind: "test" }, swallowed, goOn);
  }

  /** `WITH_CLEANUP_START` also pushes a copy of the reason, which this walk knows anyway. */
  private callExit(point: Point, state: State): Move {
    const { step } = point;
    const { why, size } = this.reasonUnder(state, 0);
    const called = { ...state, depth: state.depth + 1 };
    const next = step.op === "WITH_CLEANUP" ? this.finishExit(step, called) : this.at(step.next, called);
    return move({ kind: "exit", under: size, hasException: why?.kind === "exception" }, next);
  }

  private endFinally(point: Point, state: State): Move {
    const { step } = point;
    const { why } = this.reasonUnder(state, 0);
    if (why?.kind === "exception") return move({ kind: "rethrow" });
    const rest = this.cut(state, state.depth - 1);
    const isUnwinding = why !== undefined && why.kind !== "resume";
    return move(
      splice(0, 1),
      isUnwinding ? this.unwind(step, rest, why) : this.at(why ? (why.to ?? null) : step.next, rest),
    );
  }

  protected link(point: Point, state: State): Move {
    const { step } = point;
    const { depth } = state;
    const { unwindsBlocks } = this.version.features;
    point.zone = this.zoneOf(state);
    point.canRaise = true;
    const after = (): State => this.cut(state, depth - step.pops, step.pushes);
    const nothing = splice(0, 0);
    switch (step.op) {
      case "SETUP_LOOP":
      case "SETUP_EXCEPT":
      case "SETUP_FINALLY":
        return move(nothing, this.at(step.next, { ...state, block: this.setUp(step, state) }));
      case "WITH":
      case "SETUP_ASYNC_WITH": {
        const entered = after();
        const block = this.setUp(step, this.cut(entered, entered.depth - 1));
        return move(step.op === "WITH" ? point.action : nothing, this.at(step.next, { ...entered, block }));
      }
      case "POP_BLOCK":
      case "POP_EXCEPT": {
        const [{ level }, outer] = this.popBlock(state, step);
        const left = unwindsBlocks ? Math.min(depth, level) : depth - step.pops;
        return move(splice(0, depth - left), this.at(step.next, this.cut(outer, left)));
      }
      // `GEN_START` pops a value that no instruction pushed.
      case "NOP":
        return move(point.action, this.at(step.next, state));
      case "BEGIN_FINALLY":
        return move(splice(0, 0, 1), this.at(step.next, this.cut(state, depth, 1)));
      case "CALL_FINALLY": {
        const called = this.withReason(state, { kind: "resume", to: step.next });
        return move(splice(0, 0, 1), this.at(step.jump, called));
      }
      case "POP_FINALLY": {
        const keep = step.arg ? 1 : 0;
        const { why, size } = this.reasonUnder(state, keep);
        const outer = why?.kind === "exception" ? this.popBlock(state, step)[1] : state;
        return move(splice(keep, size), this.at(step.next, this.cut(outer, depth - keep - size, keep)));
      }
      case "END_FINALLY":
        return this.endFinally(point, state);
      case "RERAISE":
        return move({ kind: "rethrow" });
      case "END_ASYNC_FOR": {
        const ended = this.endHandler(step, state, depth - step.pops, 0);
        return move({ kind: "isStop" }, ended, this.extra(step, point.zone, { kind: "rethrow" }));
      }
      case "WITH_CLEANUP":
      case "WITH_CLEANUP_START":
        return this.callExit(point, state);
      case "WITH_CLEANUP_FINISH":
        return move(nothing, this.finishExit(step, state));
      case "WITH_EXCEPT_START":
        return move({ kind: "exit", under: 6, hasException: true }, this.at(step.next, after()));
      case "BREAK_LOOP":
        return move(nothing, this.unwind(step, state, { kind: "break" }));
      case "CONTINUE_LOOP":
        return move(nothing, this.unwind(step, state, { kind: "continue", to: step.jump }));
      case "RETURN_VALUE":
        if (!unwindsBlocks) return move({ kind: "return" });
        return move(nothing, this.unwind(step, state, { kind: "return" }));
      default: {
        const jumped = (): State =>
          step.op === "FOR" ? this.cut(state, depth - 1) : step.op === "KEEP" ? state : after();
        const next = step.next ? [this.at(step.next, after())] : [];
        return move(point.action, ...next, ...(step.jump ? [this.at(step.jump, jumped())] : []));
      }
    }
  }
}

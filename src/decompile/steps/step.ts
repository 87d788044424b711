import type { Position } from "../../code/position.js";
import type { NameScope } from "../../syntax/ast.js";
import { fail } from "../failure.js";
import type { Args, Op } from "./operations.js";

/** The instructions that share a handler in the exception table (3.11+). Regions nest. */
export interface Region {
  /** `handling` runs while an exception is handled, and `starClause` is the body of an `except*`. */
  kind: "except" | "star" | "finally" | "with" | "handling" | "starClause";
  readonly handler: Step;
  readonly parent: Region | null;
}

/** An instruction in the dialect that all versions share, linked to those that can follow it. */
export type Step<Ops extends Op = Op> = { [Each in Ops]: LinkedStep & { op: Each; arg: Args[Each] } }[Ops];

class LinkedStep {
  op: Op = "NOP";
  arg: unknown = undefined;
  /** Of a variable. */
  scope: NameScope = "name";
  /** The `ArgFlag` bits of the instruction. */
  flags = 0;
  /** The instruction of a `BRANCH` jumps if its test holds. */
  isInverted = false;
  pops = 0;
  pushes = 0;
  next: Step | null = null;
  jump: Step | null = null;
  /** Where a `CHAIN` in a condition went if its link was false. */
  whenFalse: Step | null = null;
  /** Where the exception table sends an exception. */
  handler: Step | null = null;
  region: Region | null = null;
  /** Its place in the layout. */
  readonly index: number;
  readonly offset: number;
  readonly position: Position | null;
  /** 0 where it has none. */
  readonly line: number;
  /** The step before it in the layout. */
  previous: Step | null = null;
  /** Whether a jump leads to it. */
  isTarget = false;
  isJumpedBackTo = false;
  /** The compiler remade this jump, and forgot its handler. */
  lostHandler = false;
  /** A pass has taken in what it does. */
  isRead = false;

  constructor(index: number, offset: number, position: Position | null) {
    this.index = index;
    this.offset = offset;
    this.position = position;
    this.line = position?.line ?? 0;
  }

  get startsLine(): boolean {
    return this.previous?.line !== this.line;
  }

  /** Whether it is the second of two steps that one instruction stands for. It has the position of the first. */
  get isSecondHalf(): boolean {
    return this.previous?.offset === this.offset;
  }

  /** Changes what it does, and keeps its place. */
  become<To extends Op>(op: To, arg: Args[To], pops = this.pops, pushes = this.pushes): void {
    this.op = op;
    this.arg = arg;
    this.pops = pops;
    this.pushes = pushes;
  }

  /** Makes it do nothing but go on to `next`. */
  skipTo(next: Step | null): void {
    let ahead: LinkedStep | null = next;
    while (ahead !== null && ahead !== this && isIdle(ahead)) ahead = ahead.next;
    // Skipping the steps that do nothing must always end.
    this.become(ahead === this ? "SPIN" : "NOP", undefined, 0, 0);
    this.next = next;
    this.jump = null;
  }
}

export function newStep(index: number, offset: number, position: Position | null): Step {
  return new LinkedStep(index, offset, position) as Step;
}

export function isIdle(step: LinkedStep): boolean {
  return step.op === "NOP" || step.op === "JUMP";
}

/** The first step from this one on that does something. */
export function skipIdle(step: Step | null): Step {
  let found = step;
  while (found !== null && isIdle(found)) found = found.next;
  return found ?? fail("control runs off the end of the code");
}

export function successor(step: Step): Step {
  return skipIdle(step.next);
}

/** The step before this one in the layout, not counting `NOP`s. */
export function stepAbove(step: Step | null | undefined): Step | undefined {
  let found = step?.previous;
  while (found?.op === "NOP") found = found.previous;
  return found ?? undefined;
}

/** The last step of a run of exactly these operations, if one begins here. */
export function matchRun<Last extends Op>(start: Step | null, ...ops: [...Op[], Last]): Step<Last> | undefined;
export function matchRun(start: Step | null, ...ops: Op[]): Step | undefined {
  let step = start;
  let last: Step | undefined;
  for (const op of ops) {
    while (step !== null && isIdle(step)) step = step.next;
    if (step?.op !== op) return undefined;
    last = step;
    step = step.next;
  }
  return last;
}

/** What follows a run of these operations, which must begin here. */
export function skipRun(start: Step | null, ...ops: [...Op[], Op]): Step {
  return matchRun(start, ...ops)?.next ?? fail(`expected ${ops.join(", ")}`, start ?? undefined);
}

/** Notes that an idiom stands for the steps from `first` up to `end`, which it has matched. Gives `end`. */
export function readUpTo<End extends Step | null>(first: Step | null, end: End): End {
  for (let step = first; step && step !== end && !step.isRead; step = step.next) step.isRead = !isIdle(step);
  return end;
}

/** What follows the step if it is this operation; otherwise the step itself. */
export function skipOptional(start: Step, op: Op): Step {
  return matchRun(start, op)?.next ?? start;
}

export function isWithin(inner: Region | null, outer: Region | null): boolean {
  let region = inner;
  while (region !== outer && region !== null) region = region.parent;
  return region === outer;
}

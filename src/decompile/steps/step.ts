import type { Position } from "../../code/position.js";
import { fail } from "../failure.js";

/** The instructions that share a handler in the exception table (3.11+). Regions nest. */
export interface Region {
  /** `handling` runs while an exception is handled, and `starClause` is the body of an `except*`. */
  kind: "except" | "star" | "finally" | "with" | "handling" | "starClause";
  readonly handler: Step;
  readonly parent: Region | null;
}

/**
 * An instruction in the dialect that all versions share, linked to those that can follow it. Most keep their opcode's
 * name. These are new:
 *
 * - `CONST`; `LOAD`, `STORE` and `DELETE`, with the scope in `detail`; `UNARY`, `BINARY`, `INPLACE` and `COMPARE`.
 * - `JUMP` and `NOP`, which only go to `next`, and `SPIN`, which stands in a cycle of those.
 * - `BRANCH` pops a value and goes to `next` if it is true, else to `jump`. With the `arg` "None" it tests `is None`.
 * - `KEEP` is the `and` or `or` of its `arg`: it goes to `jump` with the value, or to `next` without.
 * - `CHAIN` is a comparison that another continues.
 * - `FOR` goes to `next` with an item, or to `jump`. `WITH` has its handler in `jump`. The `arg` of both says `async`.
 * - `EXCEPT` pops a class and goes to `next` if the exception matches, else to `jump`.
 * - `MATCH` pops a subject. `CASE` goes to `next` if the pattern in its `arg` matches, else to `jump`.
 * - `END` is the end of the body of a module or class.
 */
export class Step {
  op: string;
  arg: unknown;
  detail: string | number = 0;
  pops: number;
  pushes: number;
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

  constructor(op: string, arg: unknown, index: number, offset: number, position: Position | null) {
    this.op = op;
    this.arg = arg;
    this.pops = 0;
    this.pushes = 0;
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
  become(op: string, arg: unknown, pops: number, pushes: number): void {
    this.op = op;
    this.arg = arg;
    this.pops = pops;
    this.pushes = pushes;
  }

  /** Makes it do nothing but go on to `next`. */
  skipTo(next: Step | null): void {
    let ahead = next;
    while (ahead !== null && ahead !== this && isIdle(ahead)) ahead = ahead.next;
    // Skipping the steps that do nothing must always end.
    this.become(ahead === this ? "SPIN" : "NOP", undefined, 0, 0);
    this.next = next;
    this.jump = null;
  }
}

export function isIdle(step: Step): boolean {
  return step.op === "NOP" || step.op === "JUMP";
}

/** The first step from this one on that does something. */
export function real(step: Step | null): Step {
  let found = step;
  while (found !== null && isIdle(found)) found = found.next;
  return found ?? fail("control runs off the end of the code");
}

export function after(step: Step): Step {
  return real(step.next);
}

/** The step before this one in the layout, not counting `NOP`s. */
export function before(step: Step | null | undefined): Step | undefined {
  let found = step?.previous;
  while (found?.op === "NOP") found = found.previous;
  return found ?? undefined;
}

/** The last step of a run of exactly these operations, if one begins here. */
export function run(start: Step | null, ...ops: string[]): Step | undefined {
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
export function past(start: Step | null, ...ops: string[]): Step {
  return run(start, ...ops)?.next ?? fail(`expected ${ops.join(", ")}`, start ?? undefined);
}

/** What follows the step if it is this operation; otherwise the step itself. */
export function pastOptional(start: Step, op: string): Step {
  return run(start, op)?.next ?? start;
}

export function isWithin(inner: Region | null, outer: Region | null): boolean {
  let region = inner;
  while (region !== outer && region !== null) region = region.parent;
  return region === outer;
}

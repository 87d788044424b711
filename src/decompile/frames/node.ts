import type { Expr } from "../../syntax/ast.js";
import type { Block } from "../expressions/block.js";
import type { Op } from "../steps/operations.js";
import type { Region, Step } from "../steps/step.js";

/**
 * The inside of a statement that has to be unwound to leave it. `loop` is a `SETUP_LOOP`; `try` and `guarded` are the
 * bodies before `except` and before `finally`; `dispatch` works out which `clause` runs.
 */
export type FrameKind = "root" | "for" | "loop" | "with" | "try" | "dispatch" | "clause" | "guarded" | "finally";

export class Frame {
  readonly kind: FrameKind;
  readonly parent: Frame | null;
  readonly region: Region | null;
  /** The node that opens it. */
  readonly opener: FlowNode | null;
  /** Where the next round of a loop begins, or the body of a `try`. */
  head: Step | null = null;
  handler: Step | null = null;
  /** For a clause, the `SETUP_FINALLY` that clears its name; for `guarded` on 3.8, the push of its spare slot. */
  extra: Step | null = null;
  /** For `guarded`, the last line of the `finally` body so far. What unwinds after a copy of it borrows its lines. */
  lastLine = 0;
  /** Whether a clause binds a name, which it clears at the end. */
  isNamed = false;
  /** The node for falling off its end, where that leads to no code of its own. */
  end: FlowNode | null = null;
  /** What the item of a `for`, the value of a `with` or the exception of a clause is assigned to. */
  target: Expr | null = null;

  constructor(kind: FrameKind, parent: Frame | null, opener: FlowNode | null, region = parent?.region ?? null) {
    this.kind = kind;
    this.parent = parent;
    this.opener = opener;
    this.region = region;
  }

  contains(inner: Frame): boolean {
    let frame: Frame | null = inner;
    while (frame !== null && frame !== this) frame = frame.parent;
    return frame !== null;
  }
}

/** The values that a statement has on the stack so far. Paths share the slots that they pushed before they parted. */
export interface Slot {
  readonly below: Slot | null;
}

/**
 * Beside the operations of steps, the graph has:
 *
 * - `TRY` and `FINALLY`, with the body in `next` and the first `EXCEPT` or the final body in `jump`; `LOOP`.
 * - `FRAME_END`, and `FOR_END`, which follows the loop of a comprehension.
 * - `PASS`, a statement that left only its line behind: `pass`, `break`, `continue`, or the start of a `return`.
 */
export type NodeOp = Op | "TRY" | "FINALLY" | "LOOP" | "FRAME_END" | "FOR_END" | "PASS";

/** A step in the graph of the source, from which all unwinding is gone. */
export class FlowNode {
  readonly op: NodeOp;
  readonly step: Step;
  readonly frame: Frame;
  readonly stack: Slot | null;
  next: FlowNode | null = null;
  jump: FlowNode | null = null;
  /** Where the bytecode says that the statement, or the part of it that this node opens, ends. */
  after: FlowNode | null = null;
  /** The frame that it opens. */
  inner: Frame | null = null;
  /** For `TRY` and `FINALLY`, the frame of `jump`. */
  handling: Frame | null = null;
  /** For a `PASS`: it can be a `continue`. For others: a jump leads here. */
  isJump = false;
  /** For a return: its value was on the stack while frames were unwound. */
  carriesValue = false;

  /** How many edges lead here, less those that close a loop. */
  entries = 0;
  isLoopHead = false;
  /** It begins a test that the compiler copied to the bottom of a `while` loop. */
  isLoopTest = false;
  visit = 0;
  /** The blocks that lead here, and the block that begins here. */
  incoming: Block[] | null = null;
  block: Block | null = null;

  constructor(op: NodeOp, step: Step, frame: Frame, stack: Slot | null) {
    this.op = op;
    this.step = step;
    this.frame = frame;
    this.stack = stack;
  }
}

/**
 * The nodes that can be reached, each after all that lead to it, and a body before what follows it.
 * Sets `entries` and `isLoopHead`.
 */
export function inFlowOrder(entry: FlowNode): FlowNode[] {
  const open = entry.visit + 1;
  const finished: FlowNode[] = [];
  const path = [entry];
  const turns = [0];
  entry.visit = open;
  entry.entries = 1;
  entry.isLoopHead = false;
  while (path.length > 0) {
    const node = path[path.length - 1];
    const turn = turns[turns.length - 1]++;
    const target = turn === 0 ? node.after : turn === 1 ? node.jump : node.next;
    if (turn === 3) {
      node.visit = open + 1;
      finished.push(node);
      path.pop();
      turns.pop();
    } else if (target === null) continue;
    else if (target.visit === open) target.isLoopHead = true;
    else if (target.visit > open) target.entries++;
    else {
      target.visit = open;
      target.entries = 1;
      target.isLoopHead = false;
      path.push(target);
      turns.push(target.after === null && target.jump === null ? 2 : 0);
    }
  }
  return finished.reverse();
}

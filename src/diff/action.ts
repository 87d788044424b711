import type { Instruction } from "../ir/instruction.js";
import type { CodeObject } from "../marshal/code-object.js";

/** An action that only passes control on. One that is left in the graph is an empty endless loop. */
export const PASS = "PASS";

/** A successor that is not there. */
export const NOWHERE = -1;

/** One instruction, or one half of a fused one, as the comparison sees it. */
export interface Action {
  /** What it does. Two actions do the same if `op`, `operand` and `unwind` agree, and their successors do the same. */
  op: string;
  operand: string;
  /** What an exception leaves on the stack, as one number. */
  readonly unwind: number;
  next: number;
  jump: number;
  handler: number;
  /** The code that it loads, which is compared by itself. */
  readonly child: CodeObject | undefined;
  readonly instruction: Instruction;
}

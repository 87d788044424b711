// Reads one statement or value from the instructions that make it, and leaves the rest of the body alone. That works
// where no jump comes between them, and is far quicker than decompiling.
import { findJoins } from "../graph/reaching.js";
import { type Decoded, decodeFlat } from "../ir/decode.js";
import type { Instruction } from "../ir/instruction.js";
import { InstructionLifter } from "../ir/lift-instruction.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Stmt } from "../syntax/ast.js";
import { Machine } from "./expressions/machine.js";
import { perform } from "./expressions/operations.js";
import type { Value } from "./expressions/values.js";
import { fail } from "./failure.js";
import { NestedReader } from "./nested-code.js";
import { collapseIdioms } from "./steps/idioms.js";
import { neutralise } from "./steps/neutralise.js";
import { isIdle, type Step } from "./steps/step.js";

/** How often each instruction may be looked at, on average. Made-up input could have every run span the body. */
const MOST_PASSES = 32;

/** From 3.14 each function with annotations has an `__annotate__`, which nearly always ends in one straight run. */
class QuickReader extends NestedReader {
  override evaluate(code: CodeObject, parameters: readonly Value[]): Value {
    if (code.name !== "__annotate__") return super.evaluate(code, parameters);
    const decoded = decodeFlat(code, (offset, _, reason) => fail(reason, { offset }));
    const machine = this.machinesFor(code)();
    machine.isGenerated = true;
    return new StraightRuns(code, decoded, findJoins(decoded)).result(machine) ?? super.evaluate(code, parameters);
  }
}

/** Places are numbers of instructions. Each method gives `undefined` where only the whole body would tell. */
export class StraightRuns {
  private readonly code: CodeObject;
  private readonly decoded: Decoded;
  private readonly joins: Uint8Array;
  private readonly lifter: InstructionLifter;
  private readonly nested = new QuickReader();
  /** By place, the statement that it was found to be a part of, or `null` where that cannot be read. */
  private readonly known: (Stmt | null | undefined)[];
  private stepsLeft: number;

  /** `joins` is what `findJoins` gives. */
  constructor(code: CodeObject, decoded: Decoded, joins: Uint8Array) {
    this.code = code;
    this.decoded = decoded;
    this.joins = joins;
    this.lifter = new InstructionLifter(code, decoded, (offset, _, reason) => fail(reason, { offset }));
    this.known = new Array(decoded.opcodes.length);
    this.stepsLeft = MOST_PASSES * decoded.opcodes.length;
  }

  /** The statement that a store belongs to. */
  statementAt(store: number): Stmt | undefined {
    if (this.known[store] === undefined) {
      const first = this.firstNeededBy(store);
      const last = first < 0 ? -1 : this.lastNeededBy(first, store);
      const statements = last < 0 ? undefined : this.run(first, last)?.statements;
      if (statements?.length === 1) this.known.fill(statements[0], first, last + 1);
      else this.known[store] = null;
    }
    return this.known[store] ?? undefined;
  }

  /** What an instruction leaves on top of the stack. */
  valueAfter(last: number): Value | undefined {
    const first = this.firstNeededBy(last);
    return first < 0 ? undefined : this.run(first, last)?.top();
  }

  /** What the code returns, where it does so in one place. */
  result(machine: Machine): Value | undefined {
    const { opcodes } = this.decoded;
    const last = opcodes.length - 1;
    const isAtEnd = opcodes.findIndex(({ name }) => name === "RETURN_VALUE") === last;
    const first = isAtEnd && last > 0 ? this.firstNeededBy(last) : -1;
    return first < 0 ? undefined : this.run(first, last - 1, machine)?.top();
  }

  /** Where the values that an instruction takes begin to be made, or -1. */
  private firstNeededBy(last: number): number {
    const { opcodes, args } = this.decoded;
    for (let at = last, missing = 0; this.stepsLeft-- > 0; at--) {
      const { needs, pops, pushes } = opcodes[at].stackUse(args[at], false);
      missing = Math.max(needs, missing - pushes + pops);
      if (missing === 0) return at;
      if (this.joins[at]) break;
    }
    return -1;
  }

  /** Where the stack is empty again, from `store` on, or -1. */
  private lastNeededBy(first: number, store: number): number {
    const { opcodes, args } = this.decoded;
    for (let at = first, depth = 0; this.stepsLeft-- > 0; at++) {
      const { needs, pops, pushes } = opcodes[at].stackUse(args[at], false);
      if (needs > depth || opcodes[at].flow !== "next") break;
      depth += pushes - pops;
      if (depth === 0 && at >= store) return at;
      if (this.joins[at + 1]) break;
    }
    return -1;
  }

  private run(first: number, last: number, machine = new Machine(this.code, this.nested)): Machine | undefined {
    const { code } = this;
    try {
      const instructions: Instruction[] = [];
      for (let at = first; at <= last; at++) instructions.push(this.lifter.lift(at, null, null));
      const steps = neutralise(instructions, code.version);
      collapseIdioms(steps, false);
      for (let step: Step | null = steps[0]; step; step = step.next) {
        machine.step = step;
        if (!isIdle(step)) perform(machine, step.op, step);
      }
      return machine;
    } catch {
      // Decompiling the whole body meets the same fault, and reports it.
      return undefined;
    }
  }
}

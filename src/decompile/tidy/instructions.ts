// The instructions of one code object as they lie, with those that never run and those that do nothing.
import { countBelow } from "../../bisect.js";
import { InstructionCursor } from "../../code/decode.js";
import { findReachable } from "../../ir/decode-reachable.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Opcode } from "../../versions/opcode.js";

export interface RawInstruction {
  readonly offset: number;
  readonly opcode: Opcode;
  readonly arg: number;
  /** Where it jumps to, if it does. */
  readonly target: number | undefined;
}

export class Instructions {
  private readonly code: CodeObject;
  /** Where each instruction starts, with its prefixes. */
  private readonly starts: number[] = [];
  /** The offsets of the instructions that return. */
  readonly returns: number[] = [];
  private readonly cursor: InstructionCursor;
  private reachable: ReadonlySet<number> | undefined = undefined;

  constructor(code: CodeObject) {
    this.code = code;
    this.cursor = new InstructionCursor(code.code, code.version);
    for (const { cursor } = this; cursor.next(); ) {
      const { name } = cursor.opcode;
      if (!cursor.isPrefix) this.starts.push(cursor.start);
      if (name === "RETURN_VALUE" || name === "RETURN_CONST") this.returns.push(cursor.offset);
    }
  }

  /** The instruction at an offset, or the one that lies `distance` instructions after it. */
  at(offset: number | undefined, distance = 0): RawInstruction | undefined {
    if (offset === undefined) return undefined;
    const { cursor } = this;
    const index = countBelow(this.starts, offset + 1) - 1 + distance;
    if (index < 0 || index >= this.starts.length) return undefined;
    for (cursor.end = this.starts[index], cursor.isPrefix = false; cursor.next() && cursor.isPrefix; );
    const { opcode, arg } = cursor;
    return { offset: cursor.offset, opcode, arg, target: opcode.jump ? cursor.target : undefined };
  }

  /** The offsets of the instructions that pass a test. */
  find(passes: (instruction: Pick<RawInstruction, "opcode" | "arg">) => boolean): { offset: number }[] {
    const found: { offset: number }[] = [];
    for (const cursor = new InstructionCursor(this.code.code, this.code.version); cursor.next(); )
      if (passes(cursor)) found.push({ offset: cursor.offset });
    return found;
  }

  isDead({ offset }: { readonly offset: number }): boolean {
    this.reachable ??= new Set(findReachable(this.code, () => {}).map((each) => each.offset));
    return !this.reachable.has(offset);
  }

  /** The first conditional jump from an offset on. */
  branchFrom(offset: number | undefined): RawInstruction | undefined {
    let distance = 0;
    while (this.at(offset, distance)?.opcode.flow === "next") distance++;
    return this.at(offset, distance);
  }

  /** The instruction that never runs after the first from `offset` on that leaves, as `return` and `continue` do. */
  deadAfter(offset: number | undefined): RawInstruction | undefined {
    let distance = 0;
    while (/^(next|branch|setup)$/.test(this.at(offset, distance)?.opcode.flow ?? "")) distance++;
    const next = this.at(offset, distance + 1);
    return next && this.isDead(next) ? next : undefined;
  }
}

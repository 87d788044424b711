import { expectArgument } from "../arguments.js";
import type { ExceptionEntry } from "../code/exception-table.js";
import type { CodeObject } from "../marshal/code-object.js";
import { ListingCursor } from "./cursor.js";

const INSTRUCTION = 1;

/** The target of each jump in order. It also puts `INSTRUCTION` in `marks` at the offset of each instruction. */
function jumpTargets(code: CodeObject, marks?: number[]): number[] {
  const { labelsIgnoreExtendedArg } = code.version.features;
  const targets: number[] = [];
  for (const cursor = new ListingCursor(code); cursor.next(); ) {
    if (marks) marks[cursor.offset] = INSTRUCTION;
    if (cursor.opcode.jump === null) continue;
    if (labelsIgnoreExtendedArg) cursor.arg &= 0xffff;
    targets.push(cursor.target);
  }
  return targets;
}

/** As `dis.findlabels`: the offsets that jumps lead to, in the order of the first jump to each. */
export function findLabels(code: CodeObject): number[] {
  expectArgument("findLabels", code, "codeObject");
  return [...new Set(jumpTargets(code))];
}

/** The offsets that a listing marks, numbered from 1 in their order. */
export class Labels {
  count = 0;
  /** For each offset up to the end of the code: twice the number of its label, plus `INSTRUCTION`. A hole is 0. */
  private readonly marks: number[];
  /** The labels that damaged code has before its start or after its end. */
  private readonly outside: Map<number, number> | undefined;

  constructor(code: CodeObject, handlers: readonly ExceptionEntry[]) {
    const { namesLabels } = code.version.features;
    const marks = new Array<number>(code.code.length + 1);
    const offsets = jumpTargets(code, marks);
    for (const { start, end, target } of handlers) {
      if (namesLabels) offsets.push(start, end, target);
      else if (end > start) offsets.push(target);
    }
    this.marks = marks;
    this.outside = undefined;
    offsets.sort((left, right) => left - right);
    for (let index = 0; index < offsets.length; index++) {
      const offset = offsets[index];
      if (index > 0 && offset === offsets[index - 1]) continue;
      if (offset >= 0 && offset < marks.length) marks[offset] |= 2 * ++this.count;
      else this.outside = (this.outside ?? new Map()).set(offset, ++this.count);
    }
  }

  /** The number of the label at an offset, or 0. */
  at(offset: number): number {
    return offset >= 0 && offset < this.marks.length ? this.marks[offset] >> 1 : (this.outside?.get(offset) ?? 0);
  }

  /** What is wrong with sending control to an offset, if anything. */
  problemWithTarget(offset: number): string | null {
    if (offset < 0 || offset >= this.marks.length - 1) return `offset ${offset} is outside the code`;
    return this.marks[offset] & INSTRUCTION ? null : `offset ${offset} is inside an instruction`;
  }
}

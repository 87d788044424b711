import type { ExceptionEntry } from "../code/exception-table.js";
import type { CodeObject } from "../marshal/code-object.js";
import { listingTraits } from "../versions/listing-traits.js";
import { ListingCursor } from "./cursor.js";

/** The target of each jump in order. It also sets `isInstruction` at the offset of each instruction. */
function jumpTargets(code: CodeObject, isInstruction?: Uint8Array): number[] {
  const { labelsIgnoreExtendedArg } = listingTraits(code.version);
  const targets: number[] = [];
  for (const cursor = new ListingCursor(code); cursor.next(); ) {
    if (isInstruction) isInstruction[cursor.offset] = 1;
    if (cursor.opcode.jump === null) continue;
    if (labelsIgnoreExtendedArg) cursor.arg &= 0xffff;
    targets.push(cursor.target);
  }
  return targets;
}

/** As `dis.findlabels`: the offsets that jumps lead to, in the order of the first jump to each. */
export function findLabels(code: CodeObject): number[] {
  return [...new Set(jumpTargets(code))];
}

/** The offsets that a listing marks, numbered from 1 in their order. */
export class Labels {
  readonly count: number;
  private readonly offsets: readonly number[];
  private readonly isInstruction: Uint8Array;

  constructor(code: CodeObject, handlers: readonly ExceptionEntry[]) {
    const { namesLabels } = listingTraits(code.version);
    this.isInstruction = new Uint8Array(code.code.length);
    const offsets = jumpTargets(code, this.isInstruction);
    for (const { start, end, target } of handlers) {
      if (namesLabels) offsets.push(start, end, target);
      else if (end > start) offsets.push(target);
    }
    this.offsets = offsets.sort((left, right) => left - right).filter((offset, at) => offset !== offsets[at + 1]);
    this.count = this.offsets.length;
  }

  /** The number of the label at an offset, or 0. */
  at(offset: number): number {
    const offsets = this.offsets;
    let low = 0;
    let high = offsets.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (offsets[middle] === offset) return middle + 1;
      if (offsets[middle] < offset) low = middle + 1;
      else high = middle;
    }
    return 0;
  }

  /** What is wrong with sending control to an offset, if anything. */
  problemWithTarget(offset: number): string | null {
    if (offset < 0 || offset >= this.isInstruction.length) return `offset ${offset} is outside the code`;
    return this.isInstruction[offset] ? null : `offset ${offset} is inside an instruction`;
  }
}

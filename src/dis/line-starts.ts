import { decodePositions } from "../code/lines.js";
import type { CodeObject } from "../marshal/code-object.js";
import { listingTraits } from "../versions/listing-traits.js";

/** Where the code of a source line starts. From 3.13 code with no line has a start too, whose line is `null`. */
export interface LineStart {
  readonly offset: number;
  readonly line: number | null;
}

/** As `dis.findlinestarts`. */
export function findLineStarts(code: CodeObject): LineStart[] {
  const { showsMissingLines, dropsLinesPastEnd } = listingTraits(code.version);
  const starts: LineStart[] = [];
  let last: number | null | undefined;
  for (const { start, position } of decodePositions(code)) {
    const line = position === null ? null : position.line;
    if (line === last || (line === null && !showsMissingLines)) continue;
    if (dropsLinesPastEnd && start > 0 && start >= code.code.length) break;
    starts.push({ offset: start, line });
    last = line;
  }
  return starts;
}

/** Follows the line starts of a code object through rising offsets. */
export class LineTracker {
  readonly starts: readonly LineStart[];
  /** The line that was last started. */
  line: number | null = null;
  private next = 0;

  constructor(code: CodeObject) {
    this.starts = findLineStarts(code);
  }

  /** Moves to an instruction, and tells whether it starts a line. */
  moveTo(offset: number): boolean {
    const starts = this.starts;
    while (this.next < starts.length && starts[this.next].offset <= offset) {
      const start = starts[this.next++];
      if (start.offset < offset) continue;
      this.line = start.line;
      return true;
    }
    return false;
  }
}

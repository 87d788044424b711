import { expectArgument } from "../arguments.js";
import { decodePositions } from "../code/lines.js";
import { LocationCursor } from "../code/location-table.js";
import type { CodeObject } from "../marshal/code-object.js";

/** Where the code of a source line starts. From 3.13 code with no line has a start too, whose line is `null`. */
export interface LineStart {
  readonly offset: number;
  readonly line: number | null;
}

/** Each place where the line changes. */
function lineChanges(code: CodeObject): LineStart[] {
  if (code.version.lineFormat !== "locations") {
    return decodePositions(code).map(({ start, position }) => ({ offset: start, line: position?.line ?? null }));
  }
  // A location table has an entry for nearly every instruction: too many to make an object of each.
  const changes: LineStart[] = [];
  let last: number | null | undefined;
  for (const cursor = new LocationCursor(code.linetable, code.firstlineno); cursor.next(); ) {
    const line = cursor.hasPosition ? cursor.line : null;
    if (line !== last) changes.push({ offset: cursor.start, line });
    last = line;
  }
  return changes;
}

/** As `dis.findlinestarts`. */
export function findLineStarts(code: CodeObject): LineStart[] {
  expectArgument("findLineStarts", code, "codeObject");
  const { showsMissingLines, dropsLinesPastEnd } = code.version.features;
  const starts: LineStart[] = [];
  let last: number | null | undefined;
  for (const change of lineChanges(code)) {
    if (change.line === last || (change.line === null && !showsMissingLines)) continue;
    if (dropsLinesPastEnd && change.offset > 0 && change.offset >= code.code.length) break;
    starts.push(change);
    last = change.line;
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

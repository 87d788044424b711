import { decodePositions } from "../code/lines.js";
import type { Position, PositionRange } from "../code/position.js";
import type { CodeObject } from "../marshal/code-object.js";

export const NO_LINE = "  --";

export function formatPosition(position: Position | null): string {
  if (position === null) return NO_LINE;
  return `${position.line}:${position.column ?? "?"}-${position.endLine}:${position.endColumn ?? "?"}`;
}

/** Follows the positions of a code object through rising offsets. */
export class PositionTracker {
  private readonly ranges: readonly PositionRange[];
  private next = 0;

  constructor(code: CodeObject) {
    this.ranges = decodePositions(code);
  }

  at(offset: number): Position | null {
    while (this.next < this.ranges.length && this.ranges[this.next].end <= offset) this.next++;
    return this.ranges[this.next]?.position ?? null;
  }

  /** The width of a column that holds any of them; 0 if there are none. */
  columnWidth(): number {
    return this.ranges.reduce(
      (width, { position }) => (position ? Math.max(width, formatPosition(position).length + 1) : width),
      0,
    );
  }
}

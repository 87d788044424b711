/** A place in the source. Columns count UTF-8 bytes from 0; they are `null` before 3.11 and where they were left out. */
export interface Position {
  readonly line: number;
  readonly endLine: number;
  readonly column: number | null;
  readonly endColumn: number | null;
}

/** The bytecode from `start` up to `end`, and where it came from: `null` for code with no line. */
export interface PositionRange {
  readonly start: number;
  readonly end: number;
  readonly position: Position | null;
}

/** A position with a line alone. */
export function atLine(line: number): Position {
  return { line, endLine: line, column: null, endColumn: null };
}

export function samePosition(left: Position | null, right: Position | null): boolean {
  if (left === right) return true;
  if (left === null || right === null) return false;
  return (
    left.line === right.line &&
    left.column === right.column &&
    left.endColumn === right.endColumn &&
    left.endLine === right.endLine
  );
}

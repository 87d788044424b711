// Stretches of the source. What is not known is NaN, so that no comparison holds.
import { countBelow } from "../../bisect.js";
import { decodePositions } from "../../code/lines.js";
import type { CodeObject } from "../../marshal/code-object.js";

/** A class, because V8 would otherwise box the numbers of every `Position`, which has the same keys, for these NaNs. */
export class Span {
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;

  constructor(line: number, column: number, endLine: number, endColumn: number) {
    this.line = line;
    this.column = column;
    this.endLine = endLine;
    this.endColumn = endColumn;
  }

  startingAt(line: number, column: number): Span {
    return new Span(line, column, this.endLine, this.endColumn);
  }

  endingAt(endLine: number, endColumn: number): Span {
    return new Span(this.line, this.column, endLine, endColumn);
  }
}

export const UNKNOWN = new Span(Number.NaN, Number.NaN, Number.NaN, Number.NaN);

export const widthOf = ({ line, column, endLine, endColumn }: Span): number =>
  line === endLine ? endColumn - column : Number.NaN;

/** A span that grows to hold others. */
export class Hull {
  line = Number.NaN;
  column = Number.NaN;
  endLine = Number.NaN;
  endColumn = Number.NaN;

  add(line: number, column: number, endLine: number, endColumn: number): this {
    if (Number.isNaN(line) || (Number.isNaN(column) && this.line === line && endLine <= this.endLine)) return this;
    if (!(this.line < line || (this.line === line && this.column < column))) {
      this.line = line;
      this.column = column;
    }
    if (!(this.endLine > endLine || (this.endLine === endLine && this.endColumn > endColumn))) {
      this.endLine = endLine;
      this.endColumn = endColumn;
    }
    return this;
  }

  get span(): Span {
    return new Span(this.line, this.column, this.endLine, this.endColumn);
  }
}

export function union(one: Span, other: Span): Span {
  return new Hull()
    .add(one.line, one.column, one.endLine, one.endColumn)
    .add(other.line, other.column, other.endLine, other.endColumn).span;
}

const CELLS = 4;

/** The span of each instruction. It holds no objects, as it is kept while the whole module is tidied. */
export class SpanTable {
  readonly hasColumns: boolean = false;
  private readonly ends: number[] = [];
  /** The numbers of each range's span, and then those of an unknown one. */
  private readonly cells: number[];

  constructor(code: CodeObject) {
    const ranges = decodePositions(code);
    const cells = new Array<number>((ranges.length + 1) * CELLS).fill(Number.NaN);
    for (let row = 0; row < ranges.length; row++) {
      const { end, position } = ranges[row];
      this.ends.push(end);
      if (!position) continue;
      cells[row * CELLS] = position.line;
      cells[row * CELLS + 1] = position.column ?? Number.NaN;
      cells[row * CELLS + 2] = position.endLine;
      cells[row * CELLS + 3] = position.endColumn ?? Number.NaN;
      if (position.endColumn) this.hasColumns = true;
    }
    this.cells = cells;
  }

  /** Where the span at an offset is among the cells. */
  private rowAt(offset: number): number {
    return countBelow(this.ends, offset + 1) * CELLS;
  }

  at(offset: number): Span {
    const { cells } = this;
    const row = this.rowAt(offset);
    return new Span(cells[row], cells[row + 1], cells[row + 2], cells[row + 3]);
  }

  addTo(hull: Hull, offset: number, withColumns: boolean): void {
    const { cells } = this;
    const row = this.rowAt(offset);
    const lost = withColumns ? 0 : Number.NaN;
    hull.add(cells[row], cells[row + 1] + lost, cells[row + 2], cells[row + 3] + lost);
  }
}

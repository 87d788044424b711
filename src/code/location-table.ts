// `co_linetable` from 3.11: each entry gives a position to between one and eight two-byte units.
import { CodeError } from "../errors.js";
import type { ByteSink } from "../marshal/byte-sink.js";
import { type Position, type PositionRange, samePosition } from "./position.js";

/** Forms 0 to 9 are the short ones: the same line, and the form's number is part of the column. */
const Form = { ONE_LINE: 10, NO_COLUMNS: 13, LONG: 14, NONE: 15 } as const;
const MAX_UNITS = 8;

/** Steps through the entries without allocating. It stops at the first damage. */
export class LocationCursor {
  start = 0;
  end = 0;
  /** The line of the entry, or of the last one that had a position. */
  line: number;
  hasPosition = false;
  private extraLines = 0;
  /** -1 where there is none. */
  private column = -1;
  private endColumn = -1;
  private readonly table: Uint8Array;
  private at = 0;

  constructor(table: Uint8Array, firstLine: number) {
    this.table = table;
    this.line = firstLine;
  }

  next(): boolean {
    const table = this.table;
    if (this.at >= table.length || table[this.at] < 0x80) return false;
    const head = table[this.at++];
    const form = (head >> 3) & 15;
    this.start = this.end;
    this.end += 2 * ((head & 7) + 1);
    this.extraLines = 0;
    if (form < Form.ONE_LINE) {
      const columns = table[this.at++];
      this.column = (form << 3) | ((columns >> 4) & 7);
      this.endColumn = this.column + (columns & 15);
    } else if (form < Form.NO_COLUMNS) {
      this.line += form - Form.ONE_LINE;
      this.column = table[this.at++];
      this.endColumn = table[this.at++];
    } else if (form !== Form.NONE) {
      const lines = this.varint();
      this.line += lines & 1 ? 0 - (lines >>> 1) : lines >>> 1;
      this.extraLines = form === Form.LONG ? this.varint() : 0;
      this.column = form === Form.LONG ? this.varint() - 1 : -1;
      this.endColumn = form === Form.LONG ? this.varint() - 1 : -1;
    }
    this.hasPosition = form !== Form.NONE && this.line !== -1;
    return this.at <= table.length;
  }

  get position(): Position | null {
    if (!this.hasPosition) return null;
    const { line, column, endColumn } = this;
    return {
      line,
      endLine: line + this.extraLines,
      column: column < 0 ? null : column,
      endColumn: endColumn < 0 ? null : endColumn,
    };
  }

  private varint(): number {
    let value = 0;
    for (let shift = 0; ; shift += 6) {
      const byte = this.table[this.at++];
      value |= (byte & 63) << shift;
      if (!(byte & 64)) return value >>> 0;
    }
  }
}

/** A damaged table gives the ranges before the damage. */
export function decodeLocations(table: Uint8Array, firstLine: number): PositionRange[] {
  let heads = 0;
  for (let at = 0; at < table.length; at++) heads += table[at] >> 7;
  const ranges = new Array<PositionRange>(heads);
  let count = 0;
  for (const cursor = new LocationCursor(table, firstLine); cursor.next(); ) {
    ranges[count++] = { start: cursor.start, end: cursor.end, position: cursor.position };
  }
  ranges.length = count;
  return ranges;
}

function varint(out: ByteSink, value: number): void {
  let rest = value >>> 0;
  for (; rest >= 64; rest >>>= 6) out.byte(64 | (rest & 63));
  out.byte(rest);
}

function signedVarint(out: ByteSink, value: number): void {
  if (Math.abs(value) >= 2 ** 31) throw new CodeError("the line numbers are too far apart for a line table");
  varint(out, value < 0 ? (-value << 1) | 1 : value << 1);
}

function entry(out: ByteSink, units: number, position: Position | null, lastLine: number): void {
  const head = 0x80 | (units - 1);
  if (position === null) {
    out.byte(head | (Form.NONE << 3));
    return;
  }
  const { line, endLine, column, endColumn } = position;
  const lines = line - lastLine;
  if (endLine === line && (column === null || endColumn === null)) {
    out.byte(head | (Form.NO_COLUMNS << 3));
    signedVarint(out, lines);
    return;
  }
  if (endLine === line && column !== null && endColumn !== null) {
    if (lines === 0 && column < 80 && endColumn >= column && endColumn - column < 16) {
      out.byte(head | (column & ~7));
      out.byte(((column & 7) << 4) | (endColumn - column));
      return;
    }
    if (lines >= 0 && lines < 3 && column < 128 && endColumn < 128) {
      out.byte(head | ((Form.ONE_LINE + lines) << 3));
      out.byte(column);
      out.byte(endColumn);
      return;
    }
  }
  out.byte(head | (Form.LONG << 3));
  signedVarint(out, lines);
  varint(out, endLine - line);
  varint(out, (column ?? -1) + 1);
  varint(out, (endColumn ?? -1) + 1);
}

export function encodeLocations(
  out: ByteSink,
  ranges: readonly PositionRange[],
  firstLine: number,
  merge: boolean,
): void {
  let line = firstLine;
  for (let index = 0; index < ranges.length; index++) {
    const { start, position } = ranges[index];
    while (merge && index + 1 < ranges.length && samePosition(position, ranges[index + 1].position)) index++;
    for (let units = (ranges[index].end - start) >> 1; units > 0; units -= MAX_UNITS) {
      entry(out, Math.min(units, MAX_UNITS), position, line);
      if (position !== null) line = position.line;
    }
  }
}

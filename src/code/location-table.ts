// `co_linetable` from 3.11: each entry gives a position to between one and eight two-byte units.
import type { ByteSink } from "../marshal/byte-sink.js";
import { atLine, type Position, type PositionRange, samePosition } from "./position.js";

/** Forms 0 to 9 are the short ones: the same line, and the form's number is part of the column. */
const Form = { ONE_LINE: 10, NO_COLUMNS: 13, LONG: 14, NONE: 15 } as const;
const MAX_UNITS = 8;

/** A damaged table gives the ranges before the damage. */
export function decodeLocations(table: Uint8Array, firstLine: number): PositionRange[] {
  const ranges: PositionRange[] = [];
  let at = 0;
  const varint = (): number => {
    let value = 0;
    for (let shift = 0; ; shift += 6) {
      const byte = table[at++];
      value |= (byte & 63) << shift;
      if (!(byte & 64)) return value >>> 0;
    }
  };
  const signedVarint = (): number => {
    const value = varint();
    return value & 1 ? -(value >>> 1) : value >>> 1;
  };
  let start = 0;
  let line = firstLine;
  while (table[at] & 0x80) {
    const form = (table[at] >> 3) & 15;
    const end = start + 2 * ((table[at++] & 7) + 1);
    let position: Position | null = null;
    if (form < Form.ONE_LINE) {
      const column = (form << 3) | ((table[at] >> 4) & 7);
      position = { line, endLine: line, column, endColumn: column + (table[at++] & 15) };
    } else if (form < Form.NO_COLUMNS) {
      line += form - Form.ONE_LINE;
      position = { line, endLine: line, column: table[at++], endColumn: table[at++] };
    } else if (form === Form.NO_COLUMNS) {
      line += signedVarint();
      position = atLine(line);
    } else if (form === Form.LONG) {
      line += signedVarint();
      const endLine = line + varint();
      const column = varint();
      const endColumn = varint();
      position = { line, endLine, column: column ? column - 1 : null, endColumn: endColumn ? endColumn - 1 : null };
    }
    if (at > table.length) break;
    ranges.push({ start, end, position: line === -1 ? null : position });
    start = end;
  }
  return ranges;
}

function varint(out: ByteSink, value: number): void {
  let rest = value >>> 0;
  for (; rest >= 64; rest >>>= 6) out.byte(64 | (rest & 63));
  out.byte(rest);
}

function signedVarint(out: ByteSink, value: number): void {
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

// The position table of PyPy 3.10 and 3.11: for each two bytes of code a line, and perhaps columns and a last line.
import type { ByteSink } from "../marshal/byte-sink.js";
import { atLine, type Position, type PositionRange } from "./position.js";

export function decodeVarints(table: Uint8Array, firstLine: number): PositionRange[] {
  const ranges: PositionRange[] = [];
  for (let at = 0; at < table.length; ) {
    let count = 0;
    for (let shift = 0, more = true; more && at < table.length; shift += 7) {
      more = table[at] > 0x7f;
      count |= (table[at++] & 0x7f) << shift;
    }
    const line = firstLine + count - 1;
    let position: Position | null = count === 0 ? null : atLine(line);
    if (count !== 0 && table[at++] > 0 && at + 1 < table.length) {
      position = { line, endLine: line + table[at + 1], column: table[at - 1] - 1, endColumn: table[at] - 1 };
      at += 2;
    }
    ranges.push({ start: 2 * ranges.length, end: 2 * ranges.length + 2, position });
  }
  return ranges;
}

function encodeEntry(out: ByteSink, position: Position, firstLine: number): void {
  const { line, endLine, column, endColumn } = position;
  let count = line - firstLine + 1;
  for (; count > 0x7f; count >>>= 7) out.byte(count | 0x80);
  out.byte(count);
  const bytes = column === null || endColumn === null ? [] : [column + 1, endColumn + 1, endLine - line];
  for (const byte of bytes.length > 0 && bytes.every((each) => each >>> 8 === 0) ? bytes : [0]) out.byte(byte);
}

export function encodeVarints(out: ByteSink, ranges: readonly PositionRange[], firstLine: number): void {
  for (const { start, end, position } of ranges) {
    for (let offset = start; offset < end; offset += 2) {
      if (position && position.line >= firstLine) encodeEntry(out, position, firstLine);
      else out.byte(0);
    }
  }
}

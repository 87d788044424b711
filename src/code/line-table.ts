// The tables of lines without columns: `co_lnotab` up to 3.9, and 3.10's `co_linetable`.
import { CodeError } from "../errors.js";
import type { ByteSink } from "../marshal/byte-sink.js";
import { atLine, type PositionRange } from "./position.js";

const NO_LINE = -128;
/** A step takes two bytes for each 127 lines, so a few instructions could ask for gigabytes. */
const MAX_TABLE_BYTES = 2 ** 25;
const signed = (byte: number): number => (byte << 24) >> 24;

/** Joins neighbours on one line. */
export function mergeLines(ranges: readonly PositionRange[]): PositionRange[] {
  const merged: PositionRange[] = [];
  for (const range of ranges) {
    const last = merged[merged.length - 1];
    if (last && last.position?.line === range.position?.line) {
      merged[merged.length - 1] = { start: last.start, end: range.end, position: last.position };
    } else merged.push(range);
  }
  return merged;
}

/** Each pair says where the next line starts. An optimiser may leave pairs that lie beyond the code. */
export function decodeLnotab(table: Uint8Array, firstLine: number, size: number, isSigned: boolean): PositionRange[] {
  const ranges: PositionRange[] = [];
  let start = 0;
  let line = firstLine;
  for (let at = 0; at + 1 < table.length; at += 2) {
    if (table[at] > 0) ranges.push({ start, end: start + table[at], position: atLine(line) });
    start += table[at];
    line += isSigned ? signed(table[at + 1]) : table[at + 1];
  }
  ranges.push({ start, end: Math.max(start, size), position: atLine(line) });
  return mergeLines(ranges);
}

/**
 * The format has no mark for code with no line, which so stays on the line before it. Where a long step divides
 * evenly, the compiler ends it with an empty pair, and the `co_lnotab` that is derived from 3.10 on does not.
 */
export function encodeLnotab(
  out: ByteSink,
  ranges: readonly PositionRange[],
  firstLine: number,
  isSigned: boolean,
  isDerived = false,
): void {
  const largest = isSigned ? 127 : 255;
  const isTooLong = (rest: number, whole: number, step: number): boolean =>
    whole / step > 1 && (isDerived ? rest / step > 1 : rest / step >= 1);
  let offset = 0;
  let line = firstLine;
  for (const { start, position } of ranges) {
    if (position === null || position.line === line) continue;
    let bytes = start - offset;
    let lines = position.line - line;
    if (lines < 0 && !isSigned) {
      throw new CodeError(`before Python 3.6 a line table cannot go back from line ${line} to ${position.line}`);
    }
    for (; isTooLong(bytes, start - offset, 255); bytes -= 255) pair(out, 255, 0);
    const step = lines > 0 ? largest : -128;
    for (; isTooLong(lines, position.line - line, step); lines -= step, bytes = 0) pair(out, bytes, step);
    pair(out, bytes, lines);
    offset = start;
    line = position.line;
  }
}

/** Each pair says how long a range is, and how far its line is from the last. */
export function decodeLinetable(table: Uint8Array, firstLine: number): PositionRange[] {
  const ranges: PositionRange[] = [];
  let start = 0;
  let line = firstLine;
  for (let at = 0; at + 1 < table.length; at += 2) {
    const lines = signed(table[at + 1]);
    if (lines !== NO_LINE) line += lines;
    if (table[at] > 0)
      ranges.push({ start, end: start + table[at], position: lines === NO_LINE ? null : atLine(line) });
    start += table[at];
  }
  return ranges;
}

export function encodeLinetable(out: ByteSink, ranges: readonly PositionRange[], firstLine: number): void {
  let line = firstLine;
  for (const { start, end, position } of mergeLines(ranges)) {
    let bytes = end - start;
    let lines = NO_LINE;
    if (position !== null) {
      lines = position.line - line;
      line = position.line;
      for (; lines > 127; lines -= 127) pair(out, 0, 127);
      for (; lines < -127; lines += 127) pair(out, 0, -127);
    }
    for (; bytes > 254; bytes -= 254) {
      pair(out, 254, lines);
      if (position !== null) lines = 0;
    }
    pair(out, bytes, lines);
  }
}

function pair(out: ByteSink, bytes: number, lines: number): void {
  if (out.length >= MAX_TABLE_BYTES) throw new CodeError("the line numbers are too far apart for a line table");
  out.byte(bytes);
  out.byte(lines);
}

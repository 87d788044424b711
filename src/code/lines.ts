import { expectArgument } from "../arguments.js";
import { firstWhere } from "../bisect.js";
import { CodeError } from "../errors.js";
import { ByteSink } from "../marshal/byte-sink.js";
import type { CodeObject } from "../marshal/code-object.js";
import { getVersion, type Version, type VersionLike } from "../versions/version.js";
import { InstructionCursor } from "./decode.js";
import { decodeLinetable, decodeLnotab, encodeLinetable, encodeLnotab, mergeLines } from "./line-table.js";
import { decodeLocations, encodeLocations } from "./location-table.js";
import { atLine, type Position, type PositionRange } from "./position.js";
import { decodeVarints, encodeVarints } from "./varint-table.js";

/** An item of `co_lines()`. */
export interface LineRange {
  readonly start: number;
  readonly end: number;
  readonly line: number | null;
}

const sink = new ByteSink();

export function decodeTable(table: Uint8Array, version: Version, firstLine: number, size: number): PositionRange[] {
  switch (version.lineFormat) {
    case "locations":
      return decodeLocations(table, firstLine);
    case "varints":
      return decodeVarints(table, firstLine);
    case "linetable":
      return decodeLinetable(table, firstLine);
    default:
      return decodeLnotab(table, firstLine, size, version.lineFormat === "lnotab");
  }
}

/** Up to 1.4 only `SET_LINENO` gives lines. */
function linesOfInstructions({ code, version, firstlineno }: CodeObject): PositionRange[] {
  const ranges: PositionRange[] = [];
  let position = atLine(firstlineno);
  for (const cursor = new InstructionCursor(code, version); cursor.next(); ) {
    if (cursor.opcode.name === "SET_LINENO") position = atLine(cursor.arg);
    ranges.push({ start: cursor.offset, end: cursor.end, position });
  }
  return mergeLines(ranges);
}

/**
 * The line table of any version, as ranges in order with no gap. Before 3.10 the last can lie beyond the code,
 * where the optimiser removed the end of it.
 */
export function decodePositions(code: CodeObject): PositionRange[] {
  expectArgument("decodePositions", code, "codeObject");
  if (code.version.lineFormat === "instructions") return linesOfInstructions(code);
  return decodeTable(code.linetable, code.version, code.firstlineno, code.code.length);
}

/** The `linetable` for ranges that follow each other from offset 0. Before 3.11 it keeps their lines alone. */
export function encodePositions(ranges: readonly PositionRange[], version: VersionLike, firstLine: number): Uint8Array {
  expectArgument("encodePositions", ranges, "array");
  const { lineFormat, mergesLocations } = getVersion(version);
  let offset = 0;
  for (const { start, end, position } of ranges) {
    if (start !== offset || end < start)
      throw new CodeError(`the range from ${start} to ${end} does not follow offset ${offset}`);
    if (position && !Number.isInteger(position.line)) throw new CodeError(`${position.line} is not a line number`);
    offset = end;
  }
  sink.length = 0;
  if (lineFormat === "locations") encodeLocations(sink, ranges, firstLine, mergesLocations);
  else if (lineFormat === "linetable") encodeLinetable(sink, ranges, firstLine);
  else if (lineFormat === "varints") encodeVarints(sink, ranges, firstLine);
  else if (lineFormat !== "instructions") encodeLnotab(sink, ranges, firstLine, lineFormat === "lnotab");
  return sink.take();
}

/** As `co_lines()`, on every version. Neighbours on one line are joined, as they are from 3.12. */
export function lineRanges(code: CodeObject): LineRange[] {
  expectArgument("lineRanges", code, "codeObject");
  const size = code.code.length;
  return mergeLines(decodePositions(code))
    .filter(({ start }) => start < size)
    .map(({ start, end, position }) => ({ start, end: Math.min(end, size), line: position?.line ?? null }));
}

const decoded = new WeakMap<CodeObject, readonly PositionRange[]>();

/** Kept, since callers ask about one offset after another. */
function rangesOf(code: CodeObject): readonly PositionRange[] {
  const ranges = decoded.get(code) ?? decodePositions(code);
  decoded.set(code, ranges);
  return ranges;
}

/** Where the instruction at a byte offset came from, as `PyCode_Addr2Location`. */
export function positionAt(code: CodeObject, offset: number): Position | null {
  expectArgument("positionAt", code, "codeObject");
  const ranges = rangesOf(code);
  const index = firstWhere(ranges.length, (at) => ranges[at].end > offset);
  return index < ranges.length && offset >= 0 ? ranges[index].position : null;
}

/** As `PyCode_Addr2Line`: the line at a byte offset, the first line for a negative one, and `null` for none. */
export function lineAt(code: CodeObject, offset: number): number | null {
  expectArgument("lineAt", code, "codeObject");
  if (offset < 0) return code.firstlineno;
  const isLnotab = code.version.lineFormat === "lnotab" || code.version.lineFormat === "unsignedLnotab";
  // An lnotab has no end: its last line goes on.
  const position = positionAt(code, offset) ?? (isLnotab ? rangesOf(code).at(-1)?.position : null);
  return position?.line ?? null;
}

/** As `co_lnotab`, which Python works out from the line table from 3.10 on. */
export function lnotabOf(code: CodeObject): Uint8Array {
  expectArgument("lnotabOf", code, "codeObject");
  if (code.version.lineFormat === "lnotab" || code.version.lineFormat === "unsignedLnotab") return code.linetable;
  const out = new ByteSink();
  encodeLnotab(out, decodePositions(code), code.firstlineno, true, true);
  return out.take();
}

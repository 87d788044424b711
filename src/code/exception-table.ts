import { expectArgument } from "../arguments.js";
import { CodeError } from "../errors.js";
import { ByteSink } from "../marshal/byte-sink.js";
import { NO_BYTES } from "../marshal/code-object.js";

/** An entry of `co_exceptiontable` (3.11+). Offsets are in bytes, and `end` is exclusive. */
export interface ExceptionEntry {
  readonly start: number;
  readonly end: number;
  readonly target: number;
  /** How many values stay on the stack. */
  readonly depth: number;
  /** Whether the offset of the failing instruction is pushed below the exception. */
  readonly lasti: boolean;
}

const ENTRY_START = 0x80;
const MORE = 0x40;
const sink = new ByteSink();

/** The entries of an `exceptiontable`. As `dis` does, it leaves out a last entry that is cut short. */
export function decodeExceptionTable(table: Uint8Array): ExceptionEntry[] {
  expectArgument("decodeExceptionTable", table, "bytes");
  const entries: ExceptionEntry[] = [];
  let at = 0;
  const varint = (): number => {
    let value = table[at] & 63;
    while (table[at++] & MORE) value = value * 64 + (table[at] & 63);
    return value;
  };
  while (at < table.length) {
    const start = 2 * varint();
    const end = start + 2 * varint();
    const target = 2 * varint();
    const depthAndLasti = varint();
    if (at > table.length) break;
    entries.push({ start, end, target, depth: Math.floor(depthAndLasti / 2), lasti: depthAndLasti % 2 === 1 });
  }
  return entries;
}

function varint(value: number, firstBit: number): void {
  if (!Number.isInteger(value) || value < 0 || value >= 2 ** 30) {
    throw new CodeError("an exception entry needs even offsets, an end after its start and a depth of 0 or more");
  }
  let mark = firstBit;
  for (let shift = 24; shift > 0; shift -= 6) {
    if (value < 1 << shift) continue;
    sink.byte(mark | MORE | ((value >> shift) & 63));
    mark = 0;
  }
  sink.byte(mark | (value & 63));
}

/** The `exceptiontable` for entries in the order of their offsets. */
export function encodeExceptionTable(entries: readonly ExceptionEntry[]): Uint8Array {
  expectArgument("encodeExceptionTable", entries, "array");
  if (entries.length === 0) return NO_BYTES;
  sink.length = 0;
  for (const { start, end, target, depth, lasti } of entries) {
    varint(start / 2, ENTRY_START);
    varint((end - start) / 2, 0);
    varint(target / 2, 0);
    varint(2 * depth + (lasti ? 1 : 0), 0);
  }
  return sink.take();
}

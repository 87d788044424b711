import { decodeExceptionTable, type ExceptionEntry, encodeExceptionTable } from "../code/exception-table.js";
import { decodeTable, encodePositions } from "../code/lines.js";
import { atLine, type Position, type PositionRange, samePosition } from "../code/position.js";
import { CodeError } from "../errors.js";
import type { Flattened } from "../ir/flatten.js";
import { sameBytes } from "../marshal/bytes.js";

/** Where each instruction goes in the bytecode. */
export interface Placement {
  /** The offset of each instruction's first prefix, and last the size of the code. */
  readonly starts: readonly number[];
  readonly prefixes: readonly number[];
  /** The arguments, with those of jumps. */
  readonly args: readonly number[];
}

export function prefixesFor(arg: number, hasWordcode: boolean): number {
  if (!hasWordcode) return arg >>> 16 === 0 ? 0 : 1;
  return arg >>> 8 === 0 ? 0 : arg >>> 16 === 0 ? 1 : arg >>> 24 === 0 ? 2 : 3;
}

/** Widening one jump can push another over a boundary, so this repeats until none grows. */
export function place(flat: Flattened, followsHints = true): Placement {
  const { opcodes, targets, instructions, version } = flat;
  const { hasWordcode, jumpUnit } = version;
  const count = opcodes.length;
  const prefixSize = hasWordcode ? 2 : 3;
  const args = flat.args.slice();
  const prefixes = new Array<number>(count);
  const jumps: number[] = [];
  for (let at = 0; at < count; at++) {
    const wanted = followsHints ? Math.min(instructions[at].prefixes, hasWordcode ? 3 : 1) : 0;
    const needed = prefixesFor(args[at], hasWordcode);
    prefixes[at] = Math.max(wanted, needed);
    if (targets[at] >= 0) jumps.push(at);
  }
  const starts = new Array<number>(count + 1).fill(0);
  for (let grew = true; grew; ) {
    grew = false;
    for (let at = 0; at < count; at++) starts[at + 1] = starts[at] + prefixes[at] * prefixSize + opcodes[at].size;
    for (const at of jumps) {
      const target = starts[targets[at]];
      args[at] = (opcodes[at].jump === "absolute" ? target : Math.abs(target - starts[at + 1])) / jumpUnit;
      const needed = prefixesFor(args[at], hasWordcode);
      if (needed <= prefixes[at]) continue;
      prefixes[at] = needed;
      grew = true;
    }
  }
  return { starts, prefixes, args };
}

export function emitBytecode({ opcodes, version, code }: Flattened, { starts, prefixes, args }: Placement): Uint8Array {
  if (!version.has("EXTENDED_ARG") && prefixes.some((count) => count > 0))
    throw new CodeError(`in ${code.qualname}: Python ${version} has no EXTENDED_ARG for an argument over 65535`);
  const bytes = new Uint8Array(starts[opcodes.length]);
  const extendedArg = version.opcode("EXTENDED_ARG")?.code as number;
  const { hasWordcode } = version;
  for (let at = 0; at < opcodes.length; at++) {
    let offset = starts[at];
    for (let left = prefixes[at]; left >= 0; left--) {
      const part = args[at] >>> (left * (hasWordcode ? 8 : 16));
      bytes[offset++] = left > 0 ? extendedArg : opcodes[at].code;
      if (hasWordcode) bytes[offset++] = part;
      else if (left > 0 || opcodes[at].hasArg) {
        bytes[offset++] = part;
        bytes[offset++] = part >> 8;
      }
    }
  }
  return bytes;
}

function positionRanges({ instructions, code, version }: Flattened, { starts }: Placement): PositionRange[] {
  const onlyRises = version.lineFormat === "unsignedLnotab";
  const ranges = new Array<PositionRange>(instructions.length);
  let before: Position | null = atLine(code.firstLine);
  for (let at = 0; at < instructions.length; at++) {
    let position: Position | null | undefined = instructions[at].position;
    // As 2.7's compiler does, stay on the later line where the table cannot go back.
    if (position === undefined || (onlyRises && (position === null || position.line < (before as Position).line)))
      position = before;
    ranges[at] = { start: starts[at], end: starts[at + 1], position };
    before = position;
  }
  return ranges;
}

/** `preferred` is used if it gives every instruction the same position. */
export function emitLineTable(flat: Flattened, placement: Placement, preferred: Uint8Array | undefined): Uint8Array {
  const { version, code } = flat;
  const ranges = positionRanges(flat, placement);
  const table = encodePositions(ranges, version, code.firstLine);
  if (!preferred || sameBytes(table, preferred)) return table;
  const said = decodeTable(preferred, version, code.firstLine, placement.starts[ranges.length]);
  let range = 0;
  const agrees = ranges.every(({ start, position }) => {
    while (range < said.length && said[range].end <= start) range++;
    return samePosition(said[range]?.position ?? null, position);
  });
  return agrees ? preferred : table;
}

function joinEntries(entries: readonly ExceptionEntry[]): ExceptionEntry[] {
  const joined: ExceptionEntry[] = [];
  for (const entry of entries) {
    if (entry.start === entry.end) continue;
    const last = joined.at(-1);
    if (
      last?.end === entry.start &&
      last.target === entry.target &&
      last.depth === entry.depth &&
      last.lasti === entry.lasti
    ) {
      joined[joined.length - 1] = { ...last, end: entry.end };
    } else joined.push(entry);
  }
  return joined;
}

/** `preferred` is used if it gives every instruction the same handler. */
export function emitExceptionTable(
  { handlers }: Flattened,
  { starts }: Placement,
  preferred: Uint8Array | undefined,
): Uint8Array {
  const entries: ExceptionEntry[] = [];
  for (let at = 0; at < handlers.length; at++) {
    const handler = handlers[at];
    if (handler === null) continue;
    const start = starts[at];
    while (handlers[at + 1] === handler) at++;
    entries.push({
      start,
      end: starts[at + 1],
      target: starts[handler.target],
      depth: handler.depth,
      lasti: handler.lasti,
    });
  }
  const table = encodeExceptionTable(entries);
  if (!preferred || sameBytes(table, preferred)) return table;
  return JSON.stringify(joinEntries(decodeExceptionTable(preferred))) === JSON.stringify(entries) ? preferred : table;
}

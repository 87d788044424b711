import { InstructionCursor } from "../code/decode.js";
import { decodeExceptionTable, type ExceptionEntry } from "../code/exception-table.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Opcode } from "../versions/opcode.js";
import { indexFault, tableSizes } from "./arguments.js";
import type { Decoded, ReportAtOffset } from "./decode.js";
import type { FlatHandler } from "./flat.js";

interface Found {
  readonly opcode: Opcode;
  readonly arg: number;
  readonly start: number;
  readonly offset: number;
  /** Offsets, or -1. */
  readonly next: number;
  readonly target: number;
  readonly entry: ExceptionEntry | undefined;
}

function entriesByOffset({ code, exceptiontable }: CodeObject): (ExceptionEntry | undefined)[] {
  const entryAt = new Array<ExceptionEntry | undefined>(exceptiontable.length > 0 ? code.length : 0);
  let covered = 0;
  for (const entry of decodeExceptionTable(exceptiontable)) {
    entryAt.fill(entry, Math.max(entry.start, covered), entry.end);
    covered = Math.max(covered, entry.end);
  }
  return entryAt;
}

/** The instructions that control can reach, in the order of their offsets. `needsRaising` leaves out idle handlers. */
export function findReachable(
  code: CodeObject,
  report: ReportAtOffset,
  traps?: Set<number>,
  needsRaising = false,
): Found[] {
  const size = code.code.length;
  const entryAt = entriesByOffset(code);
  const sizes = tableSizes(code);
  const cursor = new InstructionCursor(code.code, code.version);
  const isFound = new Array<boolean | undefined>(size);
  const found: Found[] = [];
  const pending = [0];
  let isSorted = true;
  const add = (each: Found): void => {
    // A trap before the start of the code must not come first.
    if (found.length > 0 && each.start >>> 0 < found[found.length - 1].start >>> 0) isSorted = false;
    found.push(each);
  };
  for (let start = pending.pop(); start !== undefined; start = pending.pop()) {
    const isInside = start >= 0 && start < size;
    if (isInside ? isFound[start] : traps?.has(start)) continue;
    if (isInside) isFound[start] = true;
    cursor.end = start;
    cursor.isPrefix = false;
    for (let steps = 0; steps < 4 && isInside && cursor.next() && cursor.isPrefix; ) steps++;
    const { opcode, arg, offset, end } = cursor;
    const isAligned = !code.version.hasWordcode || start % 2 === 0;
    const isWhole = isInside && end <= size && !cursor.isPrefix && isAligned;
    if (traps && (!isWhole || !opcode.isReal || indexFault(opcode, arg, sizes) !== undefined)) {
      const raise = code.version.opcode("RAISE_VARARGS") as Opcode;
      add({ opcode: raise, arg: 0, start, offset: start, next: -1, target: -1, entry: undefined });
      traps.add(start);
    } else if (!isWhole) {
      report(
        Math.max(0, Math.min(start, size)),
        "end-of-code",
        `control reaches offset ${start}, where no whole instruction is`,
      );
    } else if (!opcode.isReal)
      report(offset, "opcode", `control reaches ${opcode.name}, which Python ${code.version} cannot run`);
    else {
      const next = opcode.flow === "goto" || opcode.flow === "exit" ? -1 : end;
      const entry = offset < entryAt.length ? entryAt[offset] : undefined;
      add({ opcode, arg, start, offset, next, target: opcode.jump ? cursor.target : -1, entry });
      if (entry && (opcode.canRaise || !needsRaising)) pending.push(entry.target);
      if (opcode.jump) pending.push(cursor.target);
      if (next >= 0) pending.push(next);
    }
  }
  return isSorted ? found : found.sort((a, b) => (a.start >>> 0) - (b.start >>> 0));
}

/**
 * Reads only what control can reach, as the interpreter would, so junk elsewhere does no harm. A jump into the middle
 * of an instruction gives another instruction, and jumps are added where the two overlap.
 */
export function decodeReachable(code: CodeObject, report: ReportAtOffset, traps?: Set<number>): Decoded {
  const goto = code.version.opcode("JUMP_FORWARD") as Opcode;
  const reachable = findReachable(code, report, traps);
  const list: Found[] = [];
  const places = new Map<number, number>();
  for (let at = 0; at < reachable.length; at++) {
    const found = reachable[at];
    places.set(found.start, list.push(found) - 1);
    if (found.next >= 0 && reachable[at + 1]?.start !== found.next)
      list.push({ ...found, opcode: goto, arg: 0, next: -1, target: found.next });
  }
  const placeOf = (offset: number): number => places.get(offset) ?? -1;
  const handlers = new Map<ExceptionEntry, FlatHandler>();
  const handlerOf = (entry: ExceptionEntry): FlatHandler => {
    const handler = handlers.get(entry) ?? { target: placeOf(entry.target), depth: entry.depth, lasti: entry.lasti };
    handlers.set(entry, handler);
    return handler;
  };
  return {
    version: code.version,
    opcodes: list.map(({ opcode }) => opcode),
    args: list.map(({ arg }) => arg),
    targets: list.map(({ target }) => placeOf(target)),
    handlers: list.map(({ entry }) => (entry ? handlerOf(entry) : null)),
    offsets: list.map(({ offset }) => offset),
    starts: list.map(({ start }) => start),
  };
}

/** The offsets of the instructions that can run. A handler cannot, if nothing that it covers raises. */
export function runningOffsets(code: CodeObject): Set<number> {
  return new Set(findReachable(code, () => {}, undefined, true).map(({ offset }) => offset));
}

import { InstructionCursor } from "../code/decode.js";
import { decodeExceptionTable, type ExceptionEntry } from "../code/exception-table.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Opcode } from "../versions/opcode.js";
import { indexFault, tableSizes } from "./arguments.js";
import type { Decoded, ReportAtOffset } from "./decode.js";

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

function explore(code: CodeObject, report: ReportAtOffset, traps: Set<number> | undefined): Found[] {
  const size = code.code.length;
  const entryAt = new Array<ExceptionEntry | undefined>(size);
  let covered = 0;
  for (const entry of decodeExceptionTable(code.exceptiontable)) {
    entryAt.fill(entry, Math.max(entry.start, covered), entry.end);
    covered = Math.max(covered, entry.end);
  }
  const found = new Map<number, Found>();
  const pending = [0];
  for (let start = pending.pop(); start !== undefined; start = pending.pop()) {
    if (found.has(start)) continue;
    const cursor = new InstructionCursor(code.code, code.version);
    cursor.end = start;
    for (let steps = 0; steps < 4 && start >= 0 && cursor.next() && cursor.isPrefix; ) steps++;
    const { opcode, arg, offset, end } = cursor;
    const isAligned = !code.version.hasWordcode || start % 2 === 0;
    const isWhole = start >= 0 && start < size && end <= size && !cursor.isPrefix && isAligned;
    if (traps && (!isWhole || !opcode.isReal || indexFault(opcode, arg, tableSizes(code)) !== undefined)) {
      const raise = code.version.opcode("RAISE_VARARGS") as Opcode;
      found.set(start, { opcode: raise, arg: 0, start, offset: start, next: -1, target: -1, entry: undefined });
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
      const entry = entryAt[offset];
      found.set(start, { opcode, arg, start, offset, next, target: opcode.jump ? cursor.target : -1, entry });
      if (next >= 0) pending.push(next);
      if (opcode.jump) pending.push(cursor.target);
      if (entry) pending.push(entry.target);
    }
  }
  // A trap before the start of the code must not come first.
  return [...found.values()].sort((a, b) => (a.start >>> 0) - (b.start >>> 0));
}

/**
 * Reads only what control can reach, as the interpreter would, so junk elsewhere does no harm. A jump into the middle
 * of an instruction gives another instruction, and jumps are added where the two overlap.
 */
export function decodeReachable(code: CodeObject, report: ReportAtOffset, traps?: Set<number>): Decoded {
  const goto = code.version.opcode("JUMP_FORWARD") as Opcode;
  const explored = explore(code, report, traps);
  const list = explored.flatMap((found, at) =>
    found.next < 0 || explored[at + 1]?.start === found.next
      ? [found]
      : [found, { ...found, opcode: goto, arg: 0, next: -1, target: found.next }],
  );
  const places = new Map<number, number>();
  for (let at = list.length - 1; at >= 0; at--) places.set(list[at].start, at);
  const placeOf = (offset: number): number => places.get(offset) ?? -1;
  const handlers = new Map(
    list.map(({ entry }) => [entry, entry ? { ...entry, target: placeOf(entry.target) } : null]),
  );
  return {
    version: code.version,
    opcodes: list.map(({ opcode }) => opcode),
    args: list.map(({ arg }) => arg),
    targets: list.map(({ target }) => placeOf(target)),
    handlers: list.map(({ entry }) => handlers.get(entry) ?? null),
    offsets: list.map(({ offset }) => offset),
    starts: list.map(({ start }) => start),
  };
}

import { countBelow } from "../bisect.js";
import { InstructionCursor } from "../code/decode.js";
import { decodeExceptionTable } from "../code/exception-table.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Opcode } from "../versions/opcode.js";
import type { Flat, FlatHandler, Rule } from "./flat.js";

/** A code object's instructions, and where each was. */
export interface Decoded extends Flat {
  /** The offset of each opcode. */
  readonly offsets: readonly number[];
  /** The offset of each instruction's first prefix. */
  readonly starts: readonly number[];
}

/** Takes a fault at a byte offset. */
export type ReportAtOffset = (offset: number, rule: Rule, message: string) => void;

const MAX_PREFIX_BYTES = { wordcode: 6, old: 3 };

/** The instruction that starts at an offset, or -1. */
function placeOf(starts: readonly number[], offset: number): number {
  const place = countBelow(starts, offset);
  return starts[place] === offset ? place : -1;
}

function describeOffset(offset: number, code: CodeObject): string {
  const isOutside = offset < 0 || offset > code.code.length;
  return `offset ${offset}, which is ${isOutside ? "outside the code" : "inside an instruction or its caches"}`;
}

function decodeHandlers(code: CodeObject, starts: readonly number[], report: ReportAtOffset): (FlatHandler | null)[] {
  const handlers = new Array<FlatHandler | null>(starts.length - 1).fill(null);
  let covered = 0;
  for (const entry of code.exceptiontable.length > 0 ? decodeExceptionTable(code.exceptiontable) : []) {
    const start = placeOf(starts, entry.start);
    const end = placeOf(starts, entry.end);
    const target = placeOf(starts, entry.target);
    if (target < 0) report(entry.start, "handler", `the handler is at ${describeOffset(entry.target, code)}`);
    else if (start < 0 || end < 0) {
      const edge = describeOffset(start < 0 ? entry.start : entry.end, code);
      report(entry.start, "handler", `a protected range ${start < 0 ? "starts" : "ends"} at ${edge}`);
    } else if (start < covered) report(entry.start, "handler", "protected ranges overlap or are out of order");
    else {
      handlers.fill({ target, depth: entry.depth, lasti: entry.lasti }, start, end);
      covered = end;
    }
  }
  return handlers;
}

function countInstructions({ code, version }: CodeObject): number {
  const { opcodes } = version;
  const prefix = version.opcode("EXTENDED_ARG")?.code;
  let count = 0;
  for (let at = 0; at < code.length; at += opcodes[code[at]].size) if (code[at] !== prefix) count++;
  return count;
}

/** Reads the instructions in order. After a report the result is fit for further checks only. */
export function decodeFlat(code: CodeObject, report: ReportAtOffset): Decoded {
  const { version } = code;
  // Arrays that grow are copied again and again, which in a huge function costs more than all else.
  const count = countInstructions(code);
  const opcodes = new Array<Opcode>(count);
  const args = new Array<number>(count);
  const targets = new Array<number>(count);
  const offsets = new Array<number>(count);
  const starts = new Array<number>(count + 1);
  const maxPrefixBytes = version.hasWordcode ? MAX_PREFIX_BYTES.wordcode : MAX_PREFIX_BYTES.old;
  const cursor = new InstructionCursor(code.code, version);
  for (let at = 0; cursor.next(); ) {
    if (cursor.isPrefix) continue;
    const { opcode, offset, start } = cursor;
    if (!opcode.isReal)
      report(offset, "opcode", `${opcode.name} is not an opcode that code of Python ${version} can hold`);
    if (offset - start > maxPrefixBytes) report(offset, "argument", "too many EXTENDED_ARG for a 32-bit argument");
    opcodes[at] = opcode;
    args[at] = cursor.arg;
    targets[at] = opcode.jump === null ? -1 : cursor.target;
    offsets[at] = offset;
    starts[at++] = start;
  }
  if (cursor.isPrefix || cursor.end > code.code.length) {
    report(cursor.offset, "end-of-code", `the code ends in the middle of ${cursor.opcode.name}`);
  }
  starts[count] = code.code.length;
  for (let at = 0; at < opcodes.length; at++) {
    if (opcodes[at].jump === null) continue;
    const offset = targets[at];
    targets[at] = placeOf(starts, offset);
    if (targets[at] < 0) report(offsets[at], "jump", `${opcodes[at].name} leads to ${describeOffset(offset, code)}`);
  }
  return { version, opcodes, args, targets, handlers: decodeHandlers(code, starts, report), offsets, starts };
}

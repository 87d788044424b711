import { expectArgument } from "../arguments.js";
import { decodeExceptionTable } from "../code/exception-table.js";
import type { Position } from "../code/position.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { PyValue } from "../marshal/values.js";
import { ArgResolver, type CacheField, cacheFields } from "./arguments.js";
import { ListingCursor } from "./cursor.js";
import { Labels } from "./labels.js";
import { LineTracker } from "./line-starts.js";
import { PositionTracker } from "./positions.js";

/** The fields of the newest `dis.Instruction`, for code of any version. */
export interface DisInstruction {
  readonly opname: string;
  readonly opcode: number;
  /** The same as `opname`: stored code is never specialised. */
  readonly baseopname: string;
  /** The same as `opcode`. */
  readonly baseopcode: number;
  readonly arg: number | null;
  /** The same as `arg`. */
  readonly oparg: number | null;
  /**
   * The constant, name, pair of names or comparison that the argument stands for. A jump's target, and an argument
   * that stands for nothing else, are numbers. Where Python gives a built-in such as `repr`, this is its name.
   */
  readonly argval: PyValue;
  readonly argrepr: string;
  readonly offset: number;
  /** The offset of its first `EXTENDED_ARG`, or `offset` if it has none. */
  readonly startOffset: number;
  /** Where its caches start. */
  readonly cacheOffset: number;
  /** The offset after it and its caches. */
  readonly endOffset: number;
  readonly startsLine: boolean;
  /** The line that it belongs to, or `null` for code with no line. */
  readonly lineNumber: number | null;
  /** Its number among the jump targets, from 1. */
  readonly label: number | null;
  readonly isJumpTarget: boolean;
  readonly jumpTarget: number | null;
  readonly positions: Position | null;
  readonly cacheInfo: readonly CacheField[] | null;
  /** What is wrong with it: an unknown opcode, a bad index, a bad jump, or code that is cut short. */
  readonly problem: string | null;
}

/** Options of `getInstructions`. */
export interface InstructionOptions {
  /** Shifts each `lineNumber` as if the code began on this line. */
  readonly firstLine?: number | undefined;
  /** Takes labels from the exception table too, as a listing and `dis.Bytecode` do. */
  readonly labelHandlers?: boolean | undefined;
}

/** As `dis.get_instructions`: the instructions of one code object, with `EXTENDED_ARG` and without caches. */
export function getInstructions(code: CodeObject, options: InstructionOptions = {}): DisInstruction[] {
  expectArgument("getInstructions", code, "codeObject");
  const labels = new Labels(code, options.labelHandlers ? decodeExceptionTable(code.exceptiontable) : []);
  const resolver = new ArgResolver(code, labels);
  const lines = new LineTracker(code);
  const positions = new PositionTracker(code);
  const shift = (options.firstLine ?? code.firstlineno) - code.firstlineno;
  const instructions: DisInstruction[] = [];
  for (const cursor = new ListingCursor(code); cursor.next(); ) {
    const { opcode, offset, end } = cursor;
    const arg = opcode.hasArg ? cursor.arg : null;
    const label = labels.at(offset);
    const position = positions.at(offset);
    resolver.resolve(cursor);
    instructions.push({
      opname: opcode.name,
      opcode: opcode.code,
      baseopname: opcode.name,
      baseopcode: opcode.code,
      arg,
      oparg: arg,
      argval: resolver.value,
      argrepr: resolver.text,
      offset,
      startOffset: cursor.isPrefix ? offset : cursor.start,
      cacheOffset: end - 2 * opcode.caches,
      endOffset: end,
      startsLine: lines.moveTo(offset),
      lineNumber: position && position.line + shift,
      label: label || null,
      isJumpTarget: label > 0,
      jumpTarget: opcode.jump && cursor.target,
      positions: position,
      cacheInfo: opcode.caches > 0 ? cacheFields(code, cursor) : null,
      problem: resolver.problem,
    });
  }
  return instructions;
}

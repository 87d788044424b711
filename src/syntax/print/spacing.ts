// 2.7 skips its peephole optimiser for code in which two lines are 255 or more apart, as they are around a long class.
// For the source to compile to the same bytecode, it must have such a gap exactly where the original had one.
import { InstructionCursor } from "../../code/decode.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { syntaxTraits } from "../../versions/syntax-traits.js";
import type { Stmt } from "../ast.js";

/** The lines between a statement and the line before it that has code in the same code object. */
export interface Gap {
  readonly code: CodeObject;
  readonly before: Stmt;
  readonly size: number;
}

export interface Spacing {
  /** Blank lines to add above a statement. */
  readonly padding: ReadonlyMap<Stmt, number>;
  /** Code whose definitions must take as few lines as they can. */
  readonly cramped: ReadonlySet<CodeObject>;
}

const TOO_FAR = 255;
/** A gap's size is known only to within a wrapped header and its decorators. */
const SLACK = 3;

const LONGEST_OPTIMIZED = 32_700;

/** Whether dead code follows the last `return`, which also keeps the optimiser away. */
export function endsInDeadCode({ code, version }: CodeObject): boolean {
  return version.isPython2 && version.opcodes[code[code.length - 1]]?.name !== "RETURN_VALUE";
}

/** Whether 2.7 left this code as it was compiled. */
export function skipsOptimizer(code: CodeObject): boolean {
  return code.linetable.includes(TOO_FAR) || code.code.length > LONGEST_OPTIMIZED || endsInDeadCode(code);
}

/** Whether the optimiser would have changed more than jumps. It errs towards yes. */
export function isOptimizable({ code, names, version }: CodeObject): boolean {
  if (names.includes("None")) return true;
  const cursor = new InstructionCursor(code, version);
  for (let [last, constants] = ["", 0]; cursor.next(); last = cursor.opcode.name) {
    const { opcode, arg } = cursor;
    const { name } = opcode;
    const operands =
      name === "BUILD_TUPLE" ? arg : name.startsWith("BINARY_") ? 2 : /^(UNARY|POP_JUMP)_/.test(name) ? 1 : -1;
    if ((operands >= 0 && operands <= constants) || name === "UNARY_NOT") return true;
    if (last.startsWith("BUILD_") && (name === "UNPACK_SEQUENCE" || name === "COMPARE_OP")) return true;
    constants = name === "LOAD_CONST" ? constants + 1 : 0;
  }
  return false;
}

/**
 * 3.6 skips its optimiser too, but only for a line with 255 bytes of code or more. This is where the first such line
 * ends at the earliest. Its statement must stay on one line.
 */
export function endOfLongLine({ linetable, version }: CodeObject): number {
  if (!syntaxTraits(version).foldsOnShortLines) return Number.POSITIVE_INFINITY;
  for (let [at, offset] = [0, 0]; at < linetable.length; at += 2) {
    offset += linetable[at];
    if (linetable[at] === TOO_FAR) return offset - 3;
  }
  return Number.POSITIVE_INFINITY;
}

/** What to change about a first printing with these gaps, if anything. */
export function spacingFor(gaps: readonly Gap[]): Spacing | undefined {
  const widest = new Map<CodeObject, Gap>();
  for (const gap of gaps) if (gap.size > (widest.get(gap.code)?.size ?? 0)) widest.set(gap.code, gap);
  const padding = new Map<Stmt, number>();
  const cramped = new Set<CodeObject>();
  for (const { code, before, size } of widest.values()) {
    if (code.code.length > LONGEST_OPTIMIZED || endsInDeadCode(code)) continue;
    if (!skipsOptimizer(code)) {
      if (size + SLACK >= TOO_FAR) cramped.add(code);
    } else if (size < TOO_FAR && isOptimizable(code)) padding.set(before, TOO_FAR - size);
  }
  return padding.size + cramped.size > 0 ? { padding, cramped } : undefined;
}

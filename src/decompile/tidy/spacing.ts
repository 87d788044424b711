// Up to 3.5 Python skips its peephole optimiser for code in which two lines are 255 or more apart, as they are around a long class.
// For the source to compile to the same bytecode, it must have such a gap exactly where the original had one.
import { InstructionCursor } from "../../code/decode.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { isTuple } from "../../marshal/values.js";
import type { Stmt, Tree } from "../../syntax/ast.js";
import type { Gap, PrintOptions } from "../../syntax/print/index.js";
import { blocksOf } from "../../syntax/walk.js";
import { scopesOf, statementsIn } from "./scope-tree.js";

const PADDING_NOTE = "pyckit: without the gap above, Python would optimise the code, unlike the original.";
const TOO_FAR = 255;
/** A gap's size is known only to within a wrapped header and its decorators. */
const SLACK = 3;
const MOST_BLANK_LINES = 2;
const LONGEST_OPTIMIZED = 32_700;

/** Whether dead code follows the last `return`, which also keeps the optimiser away. */
export function endsInDeadCode({ code, version }: CodeObject): boolean {
  return version.features.hasFragilePeephole && version.opcodes[code[code.length - 1]]?.name !== "RETURN_VALUE";
}

/** Whether the optimiser left this code as it was compiled. */
export function skipsOptimizer(code: CodeObject): boolean {
  if (code.linetable.includes(TOO_FAR) || code.code.length > LONGEST_OPTIMIZED || endsInDeadCode(code)) return true;
  return code.version.features.hasFragilePeephole && code.linetable.length === 0 && isPlainlyUnoptimized(code);
}

/** Where the lines have been stripped, a lookup of `None` or a tuple of constants tells that there was a gap. */
function isPlainlyUnoptimized({ code, names, consts, version }: CodeObject): boolean {
  const cursor = new InstructionCursor(code, version);
  // A tuple of tuples is left unfolded anyway.
  const loadsLiteral = (): boolean => cursor.opcode.name === "LOAD_CONST" && !isTuple(consts[cursor.arg]);
  for (let constants = 0; cursor.next(); constants = loadsLiteral() ? constants + 1 : 0) {
    const { opcode, arg } = cursor;
    if (/^LOAD_(NAME|GLOBAL)$/.test(opcode.name) && names[arg] === "None") return true;
    // Short code can have no lines because it stood on one, and its constants may be half folded.
    if (opcode.name === "BUILD_TUPLE" && arg <= constants && (arg === 0 || code.length > TOO_FAR)) return true;
  }
  return false;
}

/** Whether the optimiser would have changed more than jumps. It errs towards yes. */
export function isOptimizable({ code, names, version }: CodeObject): boolean {
  const folded = version.features.foldsBooleanNames ? ["None", "True", "False"] : ["None"];
  if (folded.some((name) => names.includes(name))) return true;
  const cursor = new InstructionCursor(code, version);
  for (let [last, constants] = ["", 0]; cursor.next(); last = cursor.opcode.name) {
    const { opcode, arg } = cursor;
    const { name } = opcode;
    const operands =
      name === "BUILD_TUPLE" ? arg : name.startsWith("BINARY_") ? 2 : /^(UNARY|POP_JUMP|JUMP_IF)_/.test(name) ? 1 : -1;
    if ((operands >= 0 && operands <= constants) || name === "UNARY_NOT") return true;
    if (last.startsWith("BUILD_") && (name === "UNPACK_SEQUENCE" || name === "COMPARE_OP")) return true;
    constants = name === "LOAD_CONST" ? constants + 1 : 0;
  }
  return false;
}

/** A line with 255 bytes of code or more keeps the optimiser away too. The first such test stays one line, and on 3.6 any statement. */
export function longStatements(tree: Tree): Set<Stmt> {
  const found = new Set<Stmt>();
  const { skipsLongLines, foldsOnShortLines } = tree.code.version.features;
  if (!skipsLongLines || ![...tree.code.walk()].some(({ linetable }) => linetable.includes(TOO_FAR))) return found;
  for (const scope of scopesOf(tree)) {
    const steps = scope.code.linetable.filter((_, at) => at % 2 === 0);
    if (!steps.includes(TOO_FAR)) continue;
    const end = steps.subarray(0, steps.indexOf(TOO_FAR) + 1).reduce((sum, step) => sum + step, -3);
    const isTest = (node: Stmt | undefined): boolean => node?.kind === "If" || node?.kind === "While";
    const endOf = (node: Stmt): number => (node.kind === "While" ? node.test.offset : node.offset) ?? -1;
    const later = statementsIn(scope).filter(
      (node) => endOf(node) >= end && (isTest(node) || blocksOf(node).length === 0),
    );
    const [first] = later.sort((one, other) => endOf(one) - endOf(other));
    if (foldsOnShortLines || isTest(first)) found.add(first);
  }
  return found;
}

/** The options that mend a printing with these gaps, if it needs mending. */
export function withGaps(options: PrintOptions, gaps: readonly Gap[]): PrintOptions | undefined {
  const widest = new Map<CodeObject, Gap>();
  const sizeOf = (gap: Gap | undefined): number => (gap ? gap.endLine - gap.line : 0);
  for (const gap of gaps) if (sizeOf(gap) > sizeOf(widest.get(gap.code))) widest.set(gap.code, gap);
  const [padding, notes] = [new Map(options.padding), new Map(options.notes)];
  const cramped = new Set(options.cramped);
  for (const [code, gap] of widest) {
    const [before, size] = [gap.before, sizeOf(gap)];
    if (code.code.length > LONGEST_OPTIMIZED || endsInDeadCode(code)) continue;
    if (!skipsOptimizer(code)) {
      if (size + SLACK >= TOO_FAR) cramped.add(code);
    } else if (size < TOO_FAR && isOptimizable(code)) {
      padding.set(before, TOO_FAR - size + MOST_BLANK_LINES);
      notes.set(before, [PADDING_NOTE]);
    }
  }
  const isChanged = notes.size + cramped.size > (options.notes?.size ?? 0) + (options.cramped?.size ?? 0);
  return isChanged ? { ...options, padding, notes, cramped } : undefined;
}

// From 3.13 a test that jumps straight to the jump at the end of a loop's body or a case is sent on from there, and
// loses its handler. This works out which tests of a tree would, to compare that with the bytecode.

import { firstWhere } from "../../bisect.js";
import { decodeExceptionTable, type ExceptionEntry } from "../../code/exception-table.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Expr, Stmt, StmtOf } from "../../syntax/ast.js";
import { elseOf, walk } from "../../syntax/walk.js";
import { isWildcard } from "../statements/match.js";
import type { Instructions, RawInstruction } from "./instructions.js";
import type { Lines } from "./lines.js";
import { blocksOfLoop, leaves } from "./scope-tree.js";

/**
 * What comes after a statement: a `jump` that tests are sent on from, what is `copied` in the place of a jump to it, or
 * other `code`. After a `finally` body it is the end of the handler, which is copied, and something else in each copy.
 */
type Landing = "jump" | "copied" | "code" | "finally";

/** A statement, with those around it. */
export interface Place {
  readonly block: Stmt[];
  readonly node: Stmt;
  /** Whether the next round of a loop begins where the block ends. */
  readonly continues: boolean;
  /** How many instructions a `return` needs to leave the statements around it. */
  readonly unwinding: number;
  readonly parent: Place | undefined;
}

/** The compiler copies a block that leaves the function if it has at most this many instructions. */
const LONGEST_COPY = 4;
/** How far from an operand its jump can be, as after an `await`. */
const FARTHEST_JUMP = 12;

/** About how many instructions work out an expression with no jump. */
function sizeOf(value: Expr | null): number {
  let size = 0;
  if (value)
    walk(value, (node) => {
      const isPlainCall = node.kind === "Call" && node.func.kind !== "Attribute";
      size += node.kind === "BoolOp" || node.kind === "IfExp" ? LONGEST_COPY : isPlainCall ? 2 : 1;
      return size <= LONGEST_COPY;
    });
  return size;
}

/** Whether the statements after one are copied, as they leave the function at once. */
function leavesSoon({ block, node, unwinding, parent }: Place): boolean {
  const from = block.indexOf(node) + 1;
  let size = 0;
  for (const next of block.slice(from, from + LONGEST_COPY)) {
    if (next.kind === "Raise") return size + sizeOf(next.exc) + sizeOf(next.cause) < LONGEST_COPY;
    if (next.kind === "Return") {
      const isConstant = !next.value || next.value.kind === "Constant";
      return size + (isConstant ? 2 : sizeOf(next.value)) + unwinding < LONGEST_COPY;
    }
    if (next.kind === "Pass" || (next.kind === "Expr" && next.value.kind === "Constant")) size++;
    else if (next.kind === "Expr" || next.kind === "Assign") size += sizeOf(next.value) + 1;
    else return false;
  }
  if (parent?.node.kind === "Try" && block === parent.node.finalbody) return size < LONGEST_COPY;
  return !parent && size + 2 <= LONGEST_COPY;
}

/** A display can be made before its items are added. */
function lastOffset(value: Expr): number | undefined {
  const items = "elts" in value ? value.elts : value.kind === "Dict" ? value.values : undefined;
  const last = value.kind === "Starred" ? value.value : items?.at(-1);
  return last ? Math.max(value.offset ?? 0, lastOffset(last) ?? 0) : value.offset;
}

function unwindingOf(node: Stmt, block: Stmt[]): number {
  if (node.kind === "For") return Number(block === node.body);
  if (node.kind !== "Try") return node.kind === "With" ? LONGEST_COPY : 0;
  return node.finalbody.length === 0 && block === node.orelse
    ? 0
    : node.finalbody.length === 0 && block === node.body
      ? 1
      : LONGEST_COPY;
}

/** Whether a jump comes right after some copy of the `finally` body, or `undefined` if that depends on what follows the loop. */
function jumpsAfterCopy({ body, handlers, orelse }: StmtOf<"Try">, place: Place): boolean | undefined {
  let inner = place;
  while (inner.parent && (/^(If|Match)$/.test(inner.parent.node.kind) || inner.block === elseOf(inner.parent.node)))
    inner = inner.parent;
  const loop = inner.parent?.node.kind;
  if (loop !== "For" && loop !== "While") return false;
  const statements = blocksOfLoop([body, ...handlers.map((each) => each.body), orelse].flat()).flat();
  if (statements.some(({ kind }) => kind === "Continue")) return true;
  return loop === "While" && statements.some(({ kind }) => kind === "Break") ? undefined : false;
}

export class LostHandlers {
  private readonly lines: Lines;
  private readonly code: CodeObject;
  private readonly instructions: Instructions;
  private readonly entries: readonly ExceptionEntry[];
  private readonly jumps = new Map<number, boolean | undefined>();
  private lostTargets: number[] | undefined;
  private misfits: Place[] = [];
  /** The `finally` statement whose body is being looked at. */
  private final: { readonly node: StmtOf<"Try">; readonly place: Place } | undefined;
  /** For the tests at each position, whether they have lost their handlers. */
  private copies: Map<string, boolean[]> | undefined;
  /** Whether the copies of a test in a `finally` body differ in a way that the statements last looked at do not explain. */
  hasOddCopies = false;
  /** How many statements have been looked at. */
  work = 0;

  constructor(lines: Lines) {
    const { code, instructions } = lines;
    this.lines = lines;
    this.code = code;
    this.instructions = instructions;
    this.entries = decodeExceptionTable(code.exceptiontable);
  }

  /** The statement of each test that would lose a handler that it has, or keep one that it has lost. */
  misfitsIn(body: Stmt[]): Place[] {
    this.misfits = [];
    this.hasOddCopies = false;
    this.block(body, "copied", false, undefined);
    return this.misfits;
  }

  private block(block: Stmt[], end: Landing, continues: boolean, parent: Place | undefined): void {
    this.work += block.length;
    const unwinding = parent ? parent.unwinding + unwindingOf(parent.node, block) : 0;
    for (const [at, node] of block.entries()) {
      const isLast = at === block.length - 1;
      if ("test" in node || "cases" in node || ("body" in node && !("code" in node)))
        this.statement({ block, node, continues, unwinding, parent }, isLast ? end : "code", isLast && continues);
    }
  }

  private statement(place: Place, after: Landing, continues: boolean): void {
    const { node } = place;
    switch (node.kind) {
      case "Assert":
        this.test(node.test, true, after, place);
        break;
      case "If":
        this.test(node.test, false, node.orelse.length > 0 ? "code" : after, place);
        this.block(node.body, node.orelse.length > 0 ? "copied" : after, continues, place);
        this.block(node.orelse, after, continues, place);
        break;
      case "While":
      case "For": {
        const testsAgain = node.kind === "While" && this.code.version.features.copiesLoopTests;
        if (node.kind === "While") this.test(node.test, false, node.orelse.length > 0 ? "code" : after, place);
        if (testsAgain && !leaves(node.body) && this.lacksSecondTest(node)) this.misfits.push(place);
        this.block(node.body, testsAgain ? "code" : "jump", true, place);
        this.block(node.orelse, after, continues, place);
        break;
      }
      case "With":
        this.block(node.body, "code", false, place);
        break;
      case "Try": {
        const hasMore = node.handlers.length === 0 || (node.orelse.length > 0 && !node.isStar);
        this.block(node.body, hasMore ? "code" : "copied", false, place);
        for (const { body } of node.handlers) this.block(body, "copied", false, place);
        const outer = this.final;
        this.final = { node, place };
        this.block(node.finalbody, "finally", false, place);
        this.final = outer;
        // The `else` of an `except*` comes last, and that of an `except` before the clauses.
        this.block(node.orelse, node.finalbody.length > 0 ? "code" : node.isStar ? after : "copied", false, place);
        break;
      }
      case "Match":
        this.match(node, place, after, continues);
    }
  }

  private match({ cases }: StmtOf<"Match">, place: Place, after: Landing, continues: boolean): void {
    const isCopied = after !== "code" || (place.block.at(-1) !== place.node && leavesSoon(place));
    for (const [at, { pattern, guard, body }] of cases.entries()) {
      const isLast = at === cases.length - 1;
      if (pattern.kind === "MatchValue") this.operand(pattern.value, isLast ? after : "code", place);
      if (guard) this.test(guard, false, isLast ? after : "code", place);
      const isDefault = isLast && at > 0 && isWildcard(pattern);
      this.block(body, isDefault ? after : isCopied ? "copied" : "jump", continues, place);
    }
  }

  /** A test that jumps to `landing` on one outcome, and goes on with the code after it on the other. */
  private test(test: Expr, outcome: boolean, landing: Landing, place: Place): void {
    if (test.kind === "UnaryOp" && test.op === "not") this.test(test.operand, !outcome, landing, place);
    else if (test.kind === "BoolOp") {
      const decides = (test.op === "or") === outcome;
      for (const [at, value] of test.values.entries()) {
        const isLast = at === test.values.length - 1;
        this.test(value, isLast ? outcome : test.op === "or", isLast || decides ? landing : "code", place);
      }
    } else if (test.kind === "IfExp") {
      this.test(test.test, false, "code", place);
      this.test(test.body, outcome, landing, place);
      this.test(test.orelse, outcome, landing, place);
    } else if (test.kind !== "Constant") this.operand(test, landing, place);
  }

  private operand(value: Expr, landing: Landing, place: Place): void {
    const isLost = this.isLost(value);
    if (isLost !== undefined && isLost !== (landing === "jump")) this.misfits.push(place);
    if (isLost === undefined || !this.final) return;
    if (place.node.kind === "While" && this.code.version.features.copiesLoopTests) return;
    const copies = this.copiesOf(this.jumpAfter(lastOffset(value) as number) as RawInstruction);
    const shouldDiffer = landing === "finally" && jumpsAfterCopy(this.final.node, this.final.place);
    if (copies.length > 1 && shouldDiffer === !copies.includes(!isLost)) this.hasOddCopies = true;
  }

  private copiesOf(jump: RawInstruction): boolean[] {
    const { instructions } = this;
    // A jump that was sent on has another position, so it goes by the instruction before it.
    const before = ({ offset }: { offset: number }): number => instructions.at(offset, -1)?.offset ?? offset;
    const keyOf = (each: { offset: number }): string => {
      const { line, column, endLine, endColumn } = this.lines.atOffset(before(each));
      // The links of a chain of comparisons share theirs.
      return [line, column, endLine, endColumn, instructions.at(each.offset, -2)?.opcode.name === "COPY"].join();
    };
    if (!this.copies) {
      this.copies = new Map();
      for (const each of instructions.find(({ opcode }) => opcode.name.startsWith("POP_JUMP"))) {
        const [key, isLost] = [keyOf(each), !this.hasHandler(each.offset)];
        if (this.hasHandler(before(each)) && !this.copies.get(key)?.push(isLost)) this.copies.set(key, [isLost]);
      }
    }
    return this.copies.get(keyOf(jump)) ?? [];
  }

  /** Whether the jump that tests an operand has lost its handler, if it had one and that is known. */
  private isLost(operand: Expr): boolean | undefined {
    const offset = lastOffset(operand);
    // These have the offset of an instruction that other jumps follow.
    const isEarly =
      this.instructions.at(offset)?.opcode.name === "GET_ANEXT" ||
      (operand.kind === "Compare" && operand.ops.length > 1 && operand.comparators.at(-1)?.offset === undefined);
    if (offset === undefined || isEarly) return undefined;
    if (!this.jumps.has(offset)) this.jumps.set(offset, this.isLostAfter(offset));
    return this.jumps.get(offset);
  }

  private jumpAfter(offset: number): RawInstruction | undefined {
    const { instructions } = this;
    let each = instructions.at(offset);
    for (let count = 0; each && !each.opcode.name.startsWith("POP_JUMP"); count++) {
      if (count === FARTHEST_JUMP) return undefined;
      each = each.target === undefined ? instructions.at(each.offset, 1) : instructions.at(each.target);
    }
    return each;
  }

  private isLostAfter(offset: number): boolean | undefined {
    const { instructions } = this;
    const each = this.jumpAfter(offset);
    if (!each || !this.hasHandler(instructions.at(each.offset, -1)?.offset ?? offset)) return undefined;
    const [isLost, target] = [!this.hasHandler(each.offset), instructions.at(each.target)];
    // Where only some releases lose handlers, one that was kept says nothing, unless something stood in the jump's way.
    const isShielded = target?.opcode.name === "NOP" || target?.opcode.flow === "goto";
    return isLost || isShielded || !this.code.version.features.mayLoseJumpHandlers ? isLost : undefined;
  }

  /** The test at the bottom of a loop loses its handler, and is left out if the body ends in `continue`. */
  private lacksSecondTest({ test, body }: StmtOf<"While">): boolean {
    if (test.offset === undefined || this.isLost(test) === undefined) return false;
    const from = test.offset;
    const soonAfter =
      this.instructions.at(this.jumpAfter(from)?.offset, LONGEST_COPY)?.offset ?? Number.POSITIVE_INFINITY;
    const first = body.find(({ kind }) => kind !== "Pass");
    const to = first ? (first.offset ?? Number.POSITIVE_INFINITY) : soonAfter;
    this.lostTargets ??= this.instructions
      .find(({ opcode }) => opcode.name === "JUMP_BACKWARD")
      .flatMap(({ offset }) => (this.hasHandler(offset) ? [] : (this.instructions.at(offset)?.target ?? [])));
    return !this.lostTargets.some((target) => target > from && (target <= to || to < from));
  }

  private hasHandler(offset: number): boolean {
    const { entries } = this;
    return entries[firstWhere(entries.length, (at) => entries[at].end > offset)]?.start <= offset;
  }
}

// Folds the branches of `and`, `or` and conditional expressions back into the block that they began in.

import type { Expr, ExprOf } from "../../syntax/ast.js";
import { constant, runOf } from "../../syntax/nodes.js";
import type { Features } from "../../versions/features.js";
import type { FlowNode } from "../frames/node.js";
import type { Block } from "./block.js";
import { boolOp, type Condition, IMPOSSIBLE, isNegatable, join, phrase } from "./conditions.js";
import type { Machine } from "./machine.js";
import { ASSERTION_ERROR } from "./values.js";

/** The one block that leads to this one, if this one is only a part of an expression and leaves `extra` more values. */
function soleSource(block: Block, extra: number): Block | undefined {
  const { incoming, isLoopHead } = block.first;
  if (!incoming || incoming.length > 2 || incoming[0] !== incoming.at(-1) || isLoopHead || block.statements.length > 0)
    return undefined;
  const [source] = incoming;
  const depth = source.stack.length;
  if (source.frame !== block.frame || block.stack.length !== depth + extra) return undefined;
  return source.stack[depth - 1] === block.stack[depth - 1] ? source : undefined;
}

function otherTarget(branch: Block, taken: Block): FlowNode | null {
  return branch.next === taken.first ? branch.jump : branch.next;
}

/** Whether a block ends in a test that goes on in one place, whatever its outcome. */
export const isIdleTest = ({ exit, next, jump }: Block): boolean => exit === "BRANCH" && next === jump;

/** Makes such a test `… or True`, which may then be given any way on for when it fails. */
function makeTrue(test: Block, never: FlowNode | null): void {
  const always: Condition = { kind: "value", value: constant(true) };
  test.condition = join("or", test.condition as Condition, { condition: always, isNegated: false });
  test.leave("BRANCH", test.next, never);
}

export class Reducer {
  private readonly machine: Machine;
  private readonly features: Features;
  private readonly joinsIdleTests: boolean;
  /** Runs of one operator that more operands join. In `(a and b) and c` the brackets can show in the bytecode. */
  private readonly unfinished = new Set<Expr>();
  /** The offsets of the values whose test has lost its handler. */
  readonly threaded = new Set<number | undefined>();

  constructor(machine: Machine, joinsIdleTests: boolean) {
    this.joinsIdleTests = joinsIdleTests;
    this.machine = machine;
    this.features = machine.features;
  }

  /** Joins the test that ends a block with those that lead to it. */
  joinTests(start: Block): void {
    for (let block: Block | undefined = start; block; ) {
      const source: Block | undefined = soleSource(block, 0);
      block = source && this.joinTest(source, block) ? source : undefined;
    }
  }

  private joinTest(source: Block, block: Block): boolean {
    if (source.exit === "KEEP") return block.exit === "KEEP" && this.keepEither(source, block);
    if (source.exit !== "BRANCH") return false;
    if (isIdleTest(source)) {
      // As an operand of a value, the constant would be tested.
      if (!this.joinsIdleTests || block.exit === "KEEP") return false;
      makeTrue(source, block.jump);
    } else if (this.joinsIdleTests && isIdleTest(block) && otherTarget(source, block) !== block.next) {
      if (this.testEither(source, block)) return true;
      // Up to 3.9 the first arm of a conditional test ends in a jump, and must wait for the other.
      const { next, jump } = block.last.step;
      if (!this.features.foldsTests && [next, jump].some((step) => step?.op === "JUMP")) return false;
      makeTrue(block, otherTarget(source, block));
    }
    return block.exit === "KEEP"
      ? this.keepBoth(source, block)
      : this.testBoth(source, block) || this.testEither(source, block);
  }

  /** `a and b and …`: either can be the value. */
  private keepEither(first: Block, second: Block): boolean {
    if (first.keeps !== second.keeps || first.jump !== second.jump || first.next !== second.first) return false;
    // A run in brackets begins, which is joined first.
    if (!first.last.step.lostHandler && second.last.step.lostHandler) return false;
    const right = second.operand as Expr;
    first.operand = this.extended(first, right, this.unfinished.has(right));
    // Only the jumps of a run in brackets are threaded, so its last operand is the first that is not.
    if (first.last.step.lostHandler && !second.last.step.lostHandler) this.unfinished.delete(first.operand);
    else this.unfinished.add(first.operand);
    first.last = second.last;
    const { next, jump } = second;
    second.absorb();
    first.leave("KEEP", next, jump);
    return true;
  }

  /** What a `KEEP` tests, with one more operand. That `isOpen` if brackets around it would not show. */
  private extended({ keeps, operand }: Block, right: Expr, isOpen: boolean): Expr {
    const left = operand as Expr;
    const continues = this.unfinished.has(left) && left.kind === "BoolOp" && left.op === keeps;
    const run: ExprOf<"BoolOp"> = continues ? left : { kind: "BoolOp", op: keeps, values: [left] };
    for (const value of isOpen && right.kind === "BoolOp" && right.op === keeps ? right.values : [right])
      run.values.push(value);
    run.offset = right.offset;
    return run;
  }

  /** `a and b`, `a or b`: both tests can go to one place. */
  private testBoth(first: Block, second: Block): boolean {
    const isOr = first.next !== second.first;
    const shared = this.sharedTarget(first, second, isOr);
    if (!shared) return false;
    const isNegated = second.next !== second.jump && (second.next === shared) !== isOr;
    const isUnsayable =
      this.features.conditionsAreValues ||
      (!isNegatable(first.condition as Condition, this.features) &&
        !isNegatable(second.condition as Condition, this.features));
    if (
      (isNegated && isUnsayable) ||
      (this.machine.usesPositions && !this.features.testsKeepValues && isAssertInIf(first, second))
    )
      return false;
    // What is left of the test of `__debug__` marks where an `assert` begins.
    const followsGuard =
      this.features.guardsAsserts &&
      !this.features.testsKeepValues &&
      [second.first.step, second.first.step.previous].some((step) => step?.op === "NOP");
    if (followsGuard) return false;
    // The jump of an `if` at the end of a case loses its handler, and that of the guard before it does not.
    const [guard, test] = [first.last.step, second.last.step];
    if (test.lostHandler && !guard.lostHandler && guard.line < test.line && first.first.incoming?.[0].exit === "CASE")
      return false;
    const rest = second.next === shared ? second.jump : second.next;
    const condition = second.condition as Condition;
    first.condition = join(isOr ? "or" : "and", first.condition as Condition, { condition, isNegated });
    first.last = second.last;
    second.absorb();
    first.leave("BRANCH", isOr ? shared : rest, isOr ? rest : shared);
    return true;
  }

  private sharedTarget(first: Block, second: Block, isOr: boolean): FlowNode | null {
    const [one, other] = [first.last.step, second.last.step];
    const sharesPop = [one.next, one.jump].some((pop) => pop === other.next || pop === other.jump);
    if (this.features.testsKeepValues && !sharesPop) return null;
    const target = otherTarget(first, second);
    if (target === second.next) return target;
    // Up to 3.9 the first test of `if a or b: continue` is threaded past the `continue`.
    const isOneLine = first.last.step.line === second.first.step.line;
    if (target === second.jump) {
      const isThreaded = isOr && isOneLine && this.features.conditionsAreValues && second.next?.op === "PASS";
      return isThreaded && second.next?.next === target ? second.next : target;
    }
    if (this.features.copiesBlocks) return null;
    const candidates = isOneLine ? [second.next, second.jump] : isOr ? [second.next] : [];
    return candidates.find((node) => node?.op === "PASS" && node.next === target) ?? null;
  }

  /** `b if a else c`, as a condition. */
  private testEither(test: Block, arm: Block): boolean {
    const other = otherTarget(test, arm)?.block;
    if (other?.exit !== "BRANCH" || other === arm || soleSource(other, 0) !== test || this.features.conditionsAreValues)
      return false;
    const [idle, full] = isIdleTest(arm) ? [arm, other] : [other, arm];
    if (
      this.joinsIdleTests &&
      isIdleTest(idle) &&
      !isIdleTest(full) &&
      (idle.next === full.next || idle.next === full.jump)
    )
      makeTrue(idle, idle.next === full.next ? full.jump : full.next);
    const [body, orelse] = arm.first.step.index < other.first.step.index ? [arm, other] : [other, arm];
    const { copiesBlocks } = this.features;
    const meets = (early: FlowNode | null, late: FlowNode | null): boolean =>
      early === late || (!copiesBlocks && late?.op === "PASS" && late.next === early);
    const isAlike = meets(body.next, orelse.next) && meets(body.jump, orelse.jump);
    if (!isAlike && !(meets(body.next, orelse.jump) && meets(body.jump, orelse.next))) return false;
    const [next, jump] = isAlike ? [orelse.next, orelse.jump] : [orelse.jump, orelse.next];
    test.condition = {
      kind: "choice",
      test: { condition: test.condition as Condition, isNegated: test.next !== body.first },
      body: { condition: body.condition as Condition, isNegated: false },
      orelse: { condition: orelse.condition as Condition, isNegated: !isAlike },
    };
    test.last = orelse.last;
    body.absorb();
    orelse.absorb();
    test.leave("BRANCH", next, jump);
    return true;
  }

  /** `a and b or c`: a false `a` skips the test of `b`, as its outcome is known. */
  private keepBoth(first: Block, second: Block): boolean {
    if (otherTarget(first, second) !== second.next) return false;
    const isKeptIfTrue = second.keeps === "or";
    const left = this.wording(first, (first.next === second.first) === isKeptIfTrue);
    first.operand = this.run(isKeptIfTrue ? "and" : "or", left, second.operand as Expr);
    first.keeps = second.keeps;
    if (second.last.step.lostHandler) first.last = second.last;
    const { next, jump } = second;
    second.absorb();
    first.leave("KEEP", next, jump);
    return true;
  }

  /** Where tests keep their values, brackets around the start of a run would be other bytecode. */
  private run(op: "and" | "or", left: Expr, right: Expr): Expr {
    const isOpen = this.features.testsKeepValues && left.kind === "BoolOp" && left.op === op;
    if (isOpen) return left.values.reduceRight((rest, value) => boolOp(op, value, rest), right);
    const run = boolOp(op, left, right);
    if (this.threaded.size > 0) this.restoreBrackets(run);
    return run;
  }

  /** The operands whose jumps were threaded stand in brackets, with the one after them. */
  private restoreBrackets({ op, values }: ExprOf<"BoolOp">): void {
    const isThreaded = ({ offset }: Expr): boolean => this.threaded.has(offset);
    for (const value of values) if (value.kind === "BoolOp") this.restoreBrackets(value);
    for (let end = values.length - 2; end > 0; end--) {
      if (isThreaded(values[end])) continue;
      const start = values.findLastIndex((value, at) => at < end && !isThreaded(value)) + 1;
      values.splice(start, 0, runOf(op, values.splice(start, end + 1 - start)));
      end = start;
    }
  }

  wording(branch: Block, outcome: boolean): Expr {
    return phrase(branch.condition as Condition, outcome, this.features).expr;
  }

  /** `value if test or True else …`, of which the compiler left only the test and the value. */
  afterIdleTest(test: Expr, value: Expr): Expr {
    const always = boolOp("or", test, constant(true));
    return { kind: "IfExp", test: always, body: value, orelse: constant(null), offset: value.offset };
  }

  /** Folds the paths that bring a value to `merge`, as far as they go. */
  joinValues(merge: FlowNode): void {
    const incoming = merge.incoming as Block[];
    for (let at = incoming.length - 1; at >= 0 && incoming.length > 0; at--) {
      if (incoming[at].exit === "goto" && this.joinValue(incoming[at], merge)) at = incoming.length;
    }
  }

  private joinValue(arm: Block, merge: FlowNode): boolean {
    const source = soleSource(arm, 1);
    const isShared = (merge.incoming as Block[]).length > 1;
    if (source?.exit === "KEEP") {
      const isThreaded =
        isShared && merge.op === "KEEP" && merge.step.arg === source.keeps && merge.jump === source.jump;
      if (source.jump !== merge && !isThreaded) return false;
      const whole = this.extended(source, this.valueOf(arm), true);
      if (source.jump === merge) this.unfinished.delete(whole);
      return this.replace(source, merge, whole, arm);
    }
    if (source?.exit !== "BRANCH") return false;
    if (isIdleTest(source)) {
      // Between statements it is `if test: pass`.
      if (source.stack.length === 0 && !this.joinsIdleTests) return false;
      return this.replace(source, merge, this.afterIdleTest(this.wording(source, true), this.valueOf(arm)), arm);
    }
    const target = otherTarget(source, arm);
    const other = target?.block;
    if (other && other !== arm && other.exit === "goto" && other.next === merge && soleSource(other, 1) === source) {
      return this.replace(source, merge, this.conditional(source, arm, other), arm, other);
    }
    // The jump of an `and` or `or` was threaded past the test that `merge` makes of its value.
    const isTested = merge.op === "KEEP" || (merge.op === "BRANCH" && merge.step.arg !== "None");
    if (!isShared || !isTested || (target !== merge.next && (target !== merge.jump || merge.op === "KEEP")))
      return false;
    const isOr = merge.op === "KEEP" ? merge.step.arg === "and" : target === merge.next;
    const left = this.wording(source, (source.next === target) === isOr);
    return this.replace(source, merge, this.run(isOr ? "or" : "and", left, this.valueOf(arm)), arm);
  }

  private conditional(test: Block, one: Block, other: Block): Expr {
    let [body, orelse] = one.first.step.index < other.first.step.index ? [one, other] : [other, one];
    const condition = test.condition as Condition;
    if (phrase(condition, test.next === body.first, this.features).cost >= IMPOSSIBLE) [body, orelse] = [orelse, body];
    const [chosen, otherwise] = [this.valueOf(body), this.valueOf(orelse)];
    if ([chosen, otherwise].some((value) => (value.kind === "Call" ? value.func : value) === ASSERTION_ERROR))
      this.machine.fail("the failure of an assert is a part of an expression");
    const { offset } = otherwise;
    return {
      kind: "IfExp",
      test: this.wording(test, test.next === body.first),
      body: chosen,
      orelse: otherwise,
      offset,
    };
  }

  private valueOf({ stack }: Block): Expr {
    return this.machine.expr(stack[stack.length - 1]);
  }

  private replace(source: Block, merge: FlowNode, value: Expr, ...arms: Block[]): true {
    for (const arm of arms) arm.absorb();
    source.stack.push(value);
    source.leave("goto", merge, null);
    return true;
  }
}

/** Whether a node loads the exception of a failed `assert`. */
export function raisesAssertion(node: FlowNode | null): boolean {
  return node?.step.arg === "AssertionError" && (node.op === "LOAD_COMMON_CONSTANT" || node.op === "LOAD");
}

/** `if a: assert b` is the same bytecode as `assert not a or b`, but for its lines. */
function isAssertInIf(first: Block, second: Block): boolean {
  const failure = raisesAssertion(second.jump) ? second.jump : raisesAssertion(second.next) ? second.next : null;
  if (!failure || failure === otherTarget(first, second)) return false;
  const { line, position } = failure.step;
  const start = second.first.step;
  // On 3.11 the failure has the position of the last comparison, rather than that of the statement.
  const startsEarlier = position?.column != null && position.column < (start.position?.column ?? 0);
  return first.last.step.line < line && start.line >= line && (startsEarlier || failure.entries === 1);
}

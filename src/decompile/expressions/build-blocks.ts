// Runs the graph on a symbolic stack. What is left is blocks of simple statements, and the branches between statements.

import { CodeObject } from "../../marshal/code-object.js";
import type { Expr } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import { fail, INSERTED } from "../failure.js";
import { sameOperation } from "../frames/finally-copies.js";
import type { FlowNode } from "../frames/node.js";
import { type Step, skipIdle } from "../steps/step.js";
import { Block } from "./block.js";
import { readComprehension, withKeptHandler } from "./comprehensions.js";
import type { Condition } from "./conditions.js";
import { isDecoy, isNoise } from "./junk.js";
import type { Machine } from "./machine.js";
import { isIdleTest, Reducer } from "./reduce.js";
import { ShuffleGuard } from "./shuffles.js";
import { returnValue } from "./simple-statements.js";
import { HELD, isExpr, isFoldedLate, lateConstant, type Value } from "./values.js";

class BlockBuilder {
  private readonly machine: Machine;
  private readonly reducer: Reducer;
  private readonly guard: ShuffleGuard;
  private readonly blocks: Block[] = [];
  /** The block that the next node continues, if it does. */
  private open: Block | null = null;
  /** The assignment that each open comprehension is a part of. */
  private readonly interrupted: Pick<Machine, "parallel" | "unswapped">[] = [];
  /** The tests that change nothing, and wait for the next value at their depth of the stack. */
  private readonly idleTests: { readonly test: Expr; readonly depth: number }[] = [];

  constructor(machine: Machine, joinsIdleTests: boolean) {
    this.machine = machine;
    this.reducer = new Reducer(machine, joinsIdleTests);
    this.guard = new ShuffleGuard(machine);
  }

  build(nodes: readonly FlowNode[]): Block[] {
    for (const node of nodes) {
      this.machine.step = node.step;
      const idle = this.idleTestBefore(node);
      const block = idle ?? this.open ?? this.blockFor(node);
      this.machine.stack = block.stack;
      this.machine.inherited = block.inherited;
      this.machine.statements = block.statements;
      this.open = null;
      block.last = node;
      this.execute(node, block);
      if (this.idleTests.length > 0) this.settleIdleTests(node);
    }
    if (this.idleTests.length > 0) fail("a test in an expression decides nothing", this.idleTests[0].test);
    const blocks = this.blocks.filter((block) => !block.isAbsorbed);
    const decoy = blocks.find(isDecoy);
    if (decoy) fail(INSERTED, decoy.last.step);
    const unfinished = blocks.find(({ stack }) => stack.length > 0);
    return unfinished ? fail("the branches of an expression do not join", unfinished.last.step) : blocks;
  }

  /** A block that ends, in the middle of an expression, in a test that leads to this node whatever its outcome. */
  private idleTestBefore({ stack, incoming, step }: FlowNode): Block | undefined {
    const block = stack && incoming?.length === 2 && step.pops === 0 ? incoming[0] : undefined;
    if (!block || !isIdleTest(block)) return undefined;
    this.idleTests.push({ test: this.reducer.wording(block, true), depth: block.stack.length });
    block.leave("stop", null, null);
    return block;
  }

  private settleIdleTests({ next, step }: FlowNode): void {
    const { machine, idleTests } = this;
    for (let idle = idleTests.at(-1); idle; idle = idleTests.at(-1)) {
      const value = machine.stack[idle.depth] ?? fail("a test in an expression decides nothing", step);
      const isPartial = next?.op === "PUSH_NULL" || (value.kind === "Constant" && value.value instanceof CodeObject);
      if (machine.stack.length > idle.depth + 1 || !isExpr(value) || isPartial) return;
      machine.replaceTop(this.reducer.afterIdleTest(idle.test, value));
      idleTests.pop();
    }
  }

  private blockFor(node: FlowNode): Block {
    const incoming = node.incoming ?? [];
    if (node.op === "FOR_END") return this.finishComprehension(incoming[0]);
    if (node.stack && incoming.length > 1) {
      this.reducer.joinValues(node);
      if (incoming.length > 1) fail("the branches of an expression do not join", node.step);
    }
    const source: Block | undefined = incoming[0];
    if (node.stack && source.exit === "goto" && !node.isLoopHead) {
      source.leave("stop", null, null);
      return source;
    }
    node.block = new Block(node, node.stack ? this.stackFrom(source, node) : []);
    this.blocks.push(node.block);
    return node.block;
  }

  private stackFrom(source: Block, node: FlowNode): Value[] {
    const { inner } = source.last;
    if (inner === node.frame) {
      const incoming: Value = { kind: "$Incoming", frame: inner };
      return node.stack?.below ? [HELD, incoming, HELD] : [incoming];
    }
    if (source.exit === "KEEP" && source.jump === node) fail("an `and` or `or` has no right side", node.step);
    return [...source.stack];
  }

  private finishComprehension(loop: Block): Block {
    const made = readComprehension(loop, this.machine.code);
    Object.assign(this.machine, this.interrupted.pop());
    const receiver = loop.stack.pop();
    if (`${receiver?.kind}Comp` !== made.kind) fail("a comprehension adds to another kind of display", made);
    loop.stack.push(made);
    const { inner } = loop.last;
    while (inner?.contains(this.blocks[this.blocks.length - 1].frame)) this.blocks.pop();
    loop.leave("stop", null, null);
    return loop;
  }

  private execute(node: FlowNode, block: Block): void {
    const { machine } = this;
    const { op, step } = node;
    switch (op) {
      case "BRANCH":
        this.branch(node, block);
        if (block.next === node.next) block.condition = withKeptHandler(block.condition as Condition, node, machine);
        this.reducer.joinTests(block);
        return;
      case "KEEP":
        block.operand = machine.popExpr();
        block.keeps = step.arg === "or" ? "or" : "and";
        block.leave(op, node.next, node.jump);
        this.reducer.joinTests(block);
        return;
      case "FOR":
        block.operand = machine.iterable(machine.pop());
        this.openStatement(node, block);
        return;
      case "WITH":
      case "MATCH":
      case "EXCEPT":
        block.operand = step.op === "POP_TOP" ? null : machine.popExpr();
        this.openStatement(node, block);
        return;
      case "FINALLY":
        // 3.8's spare slot.
        if (node.stack) machine.pop();
        this.openStatement(node, block);
        return;
      case "TRY":
      case "LOOP":
      case "CASE":
        this.openStatement(node, block);
        return;
      case "RETURN_VALUE":
        if (node.carriesValue && !machine.features.unwindsBlocks) this.keepLoadedEarly(step.op === "POP_TOP");
        returnValue(machine);
        break;
      case "POP_TOP":
        if (isNoise(node, machine.top())) fail(INSERTED, step);
        this.guard.perform(step);
        break;
      case "PASS":
        if (step.line > machine.code.firstlineno)
          block.traces.push({ at: block.statements.length, offset: step.offset });
        break;
      case "SPIN":
      case "FOR_END":
      case "FRAME_END":
      case "END_FINALLY":
        break;
      default:
        this.guard.perform(step);
    }
    const { next } = node;
    if (next === null) block.exit = "stop";
    else if (this.continues(block, node, next)) this.open = block;
    else block.leave("goto", next, null);
  }

  /**
   * A literal is loaded after a `return` has unwound, and one that is folded from a conditional before. One that is folded
   * late is loaded before too, but goes altogether if it is popped at once.
   */
  private keepLoadedEarly(isPopped: boolean): void {
    const { machine } = this;
    const value = machine.top();
    if (value?.kind === "Constant" && (isPopped || !isFoldedLate(value.value, machine.features)))
      machine.replaceTop(lateConstant(value, machine.version));
  }

  private branch({ step, next, jump }: FlowNode, block: Block): void {
    const tested = this.machine.pop();
    this.guard.expectLastUse(tested, this.machine.stack);
    if (tested.kind !== "$Chain" || step.arg !== "None") {
      block.condition = { kind: step.arg === "None" ? "isNone" : "value", value: this.machine.expr(tested) };
      if (step.lostHandler) this.reducer.threaded.add(block.condition.value.offset);
      block.leave("BRANCH", next, jump);
      return;
    }
    // The last link of `a is b is None` is fused with the jump. It is false where the others are, or a copy of that.
    const { compare, whenFalse } = tested;
    const likeness = (target: Step | null): number => {
      const [one, other] = [skipIdle(target), skipIdle(whenFalse)];
      return one === other ? 2 : Number(sameOperation(one, other) && one.line === other.line);
    };
    const leaning = whenFalse ? likeness(step.next) - likeness(step.jump) : 0;
    const isNot = leaning === 0 ? step.isInverted : leaning > 0;
    const ops = [...compare.ops, isNot ? "is not" : "is"] as const;
    block.condition = {
      kind: "value",
      value: { ...compare, ops: [...ops], comparators: [...compare.comparators, constant(null)] },
    };
    block.leave("BRANCH", isNot ? jump : next, isNot ? next : jump);
  }

  private openStatement(node: FlowNode, block: Block): void {
    block.leave(node.op, node.next, node.jump);
    if (node.after) block.leadTo(node.after);
    if (node.jump?.op !== "FOR_END") return;
    const { parallel, unswapped } = this.machine;
    this.interrupted.push({ parallel, unswapped });
    this.machine.parallel = [];
  }

  private continues(block: Block, node: FlowNode, next: FlowNode): boolean {
    if (next.entries > 1 || next.isLoopHead || next.frame !== node.frame || next.op === "FRAME_END") return false;
    if (next.stack !== null || (block.statements.length === 0 && node.op !== "PASS")) return true;
    // An `else` that never falls through may lie between two statements.
    return !next.isJump && next.step.line <= node.step.line + 1 && next.op !== "CASE";
  }
}

/** `nodes` are in the order of flow, and so are the blocks. */
export function buildBlocks(nodes: readonly FlowNode[], machine: Machine, joinsIdleTests: boolean): Block[] {
  return new BlockBuilder(machine, joinsIdleTests).build(nodes);
}

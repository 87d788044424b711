// Follows one edge of the bytecode to the next thing that the source says, through jumps and unwinding.

import { samePosition } from "../../code/position.js";
import type { Features } from "../../versions/features.js";
import type { Version } from "../../versions/version.js";
import { isFoldedLate } from "../expressions/values.js";
import { fail } from "../failure.js";
import {
  isIdle,
  isWithin,
  matchRun,
  type Region,
  type Step,
  skipIdle,
  skipOptional,
  stepAbove,
  successor,
} from "../steps/step.js";
import { areCopies, isJumpingFinally, skipDrop } from "./finally-copies.js";
import { Keywords, width } from "./keywords.js";
import { FlowNode, Frame, type NodeOp, type Slot } from "./node.js";
import { fateOfValue, leaves, skipUnwinding } from "./unwinding.js";

export interface EdgeOptions {
  /** Whether lines and columns are trusted to tell equal forms apart. */
  readonly usesPositions: boolean;
  /** The `return None` that the compiler adds can be told from the others. */
  readonly isFunction: boolean;
}

function firstClauseLine({ handler }: Frame): number {
  return handler ? skipIdle(skipOptional(handler, "PUSH_EXC_INFO")).line : 0;
}

/** Whether a statement that left no code stood after the body of a `try`, or is the head of a loop around it. */
function standsOutside(step: Step, frame: Frame): boolean {
  if (step.line > firstClauseLine(frame)) return true;
  return step.isJumpedBackTo && step.index < (frame.head?.index ?? 0) && !isWithin(step.region, frame.region);
}

/** Whether a step that does nothing is a part of a copy of the `finally` body, and none of the body before that. */
function beginsFinally({ line, region }: Step, frame: Frame): boolean {
  let guarded = frame;
  while (guarded.kind === "try") guarded = guarded.parent as Frame;
  const { kind, handler, region: own } = guarded;
  if (kind !== "guarded" || !handler || isWithin(region, own)) return false;
  const first = skipOptional(handler, "PUSH_EXC_INFO").line;
  return first > 0 && line >= first;
}

export class Edges {
  /** Nodes whose own edges are still to be followed. */
  readonly pending: FlowNode[] = [];
  /** Frames that were taken for the body of a `try` with clauses, but have a `finally`. */
  readonly misread: Frame[] = [];
  readonly root = new Frame("root", null, null);
  private readonly version: Version;
  private readonly features: Features;
  private readonly options: EdgeOptions;
  private readonly steps: readonly Step[];
  private readonly keywords: Keywords;
  private readonly nodes: (FlowNode | undefined)[];
  private readonly passes = new Map<Step, FlowNode>();
  private readonly returns = new Map<Step, FlowNode>();
  private readonly entrances = new Map<Region, FlowNode>();

  constructor(steps: readonly Step[], version: Version, options: EdgeOptions) {
    this.steps = steps;
    this.version = version;
    this.features = version.features;
    this.options = options;
    this.keywords = new Keywords(steps);
    this.nodes = new Array(steps.length);
  }

  /** The node that control reaches from `from`, by way of `start`. */
  follow(from: FlowNode, start: Step | null, startFrame: Frame, stack: Slot | null): FlowNode {
    let step = start;
    let frame = startFrame;
    let jump: Step | undefined;
    let returnFrame: Frame | undefined;
    let ranFinally = false;
    let borrowedLine = 0;
    // The `try` that was left with no instruction, by a statement that stands in it.
    let leftTry: Frame | undefined;
    for (;;) {
      if (step === null) return fail("control runs off the end of the code", from.step);
      if (isIdle(step) || (step === frame.extra && frame.kind === "clause")) {
        if (stack === null && this.isStatement(step, from) && !beginsFinally(step, frame)) {
          // The line of a `while True` that the body of a `try` begins with.
          if (step.isJumpedBackTo && step.region !== frame.region && isWithin(step.region, frame.region) && step.region)
            return this.entrance(step, frame, null);
          while (frame.kind === "try" && frame.region && standsOutside(step, frame)) frame = frame.parent as Frame;
          return this.pass(step, frame);
        }
        if (step.op === "JUMP") jump = step;
        step = step.next;
        continue;
      }
      const isAtHead = step === frame.head && from !== frame.opener;
      if (isAtHead && frame.kind !== "try") return this.endOf(frame, step);
      // A loop around a `try` jumps back to the first instruction of its body from outside.
      const startsAgain = isAtHead && jump !== undefined && !isWithin(jump.region, frame.region);
      if (!startsAgain && !leaves(step, frame, stack, this.version)) break;
      if (stack !== null) {
        if (stack.below !== null) fail("a block ends in the middle of an expression", step);
        this.expectReturn(step, frame);
        return this.returnIn(step, frame, stack, step);
      }
      const isOwnInstruction = frame.region === frame.parent?.region || frame.kind === "clause";
      if (isOwnInstruction && !this.features.unwindsBlocks && step.line > borrowedLine && this.isStatement(step, from))
        return this.pass(step, leftTry ?? frame);
      const next = skipUnwinding(step, frame, this.version);
      // A `continue` unwinds first, and then jumps.
      const fallsOff =
        jump ||
        this.features.unwindsBlocks ||
        (next === null && this.features.sharesFinally && frame.kind !== "guarded");
      if (from.op === "PASS" && next !== step && fallsOff) from.isJump = false;
      if (next === null) return this.endOf(frame, step);
      const standsInTry = frame.kind === "try" && skipIdle(next).line < firstClauseLine(frame);
      if (standsInTry && !ranFinally && startFrame.kind !== "finally") returnFrame ??= frame;
      leftTry = next !== step ? undefined : standsInTry ? (leftTry ?? frame) : leftTry;
      ranFinally ||= frame.kind === "guarded";
      borrowedLine = Math.max(borrowedLine, frame.lastLine);
      step = next;
      frame = frame.parent as Frame;
    }
    if (from.op === "PASS" && !jump && frame === startFrame && width(from.step) !== "break".length) from.isJump = false;
    if (stack === null && (step.op === "END" || (step.op === "RERAISE" && frame.kind === "finally"))) {
      // A copy of the end takes the line of the `pass` or `break` that it replaces.
      const isReplacing = from.op === "BRANCH" && frame === startFrame && this.isStatement(step, from);
      return isReplacing ? this.pass(step, frame) : this.endOf(step.op === "END" ? this.root : frame, step);
    }
    if (stack === null && frame === this.root && this.returnsConstant(step, from)) {
      if (
        step.arg === null &&
        this.keywords.isPassOrBreak(step) &&
        from.op !== "PASS" &&
        this.isStatement(step, from)
      ) {
        return this.pass(step, frame);
      }
      if (this.isImplicitReturn(step, from, ranFinally)) return this.endOf(this.root, step);
      // A constant is returned after all unwinding, so only its line says where the statement stood.
      const isBorrowed = step.line <= borrowedLine && (step.arg !== null || step.position?.column != null);
      if (from.op === "PASS" && (step.line <= from.step.line || isBorrowed)) returnFrame = startFrame;
      const isLiteral = step.op === "CONST" && !isFoldedLate(step.arg, this.features);
      // A jump to it is a `break`, or the end of a body.
      const isShared = jump !== undefined && this.features.sharesFinally;
      if (returnFrame && isLiteral && !isShared && this.options.usesPositions && !this.features.unwindsBlocks) {
        return this.returnIn(step, returnFrame, null, from.op === "PASS" ? from.step : successor(step));
      }
    }
    const node = this.nodeAt(step, frame, stack);
    if (jump) node.isJump = true;
    return node;
  }

  /** Only `return` carries a value out of a frame. A `finally` on the way can do anything with it. */
  private expectReturn(step: Step, frame: Frame): void {
    const fate = fateOfValue(step, this.version);
    if (fate === "returned") return;
    const around: Frame[] = [];
    for (let open: Frame | null = frame; open && around.at(-1)?.kind !== "guarded"; open = open.parent)
      around.push(open);
    const isGuarded = around.at(-1)?.kind === "guarded";
    // A `finally` that begins with `return` or `break` looks like a bare `except`, until it drops a value.
    const suspects =
      fate === "dropped" ? around.filter(({ handler, kind }) => kind !== "clause" && handler && skipDrop(handler)) : [];
    const culprit = suspects.find(({ handler }) => isJumpingFinally(handler as Step)) ?? suspects.at(-1);
    if (culprit?.kind === "try") this.misread.push(culprit);
    else if (!isGuarded) fail("a value is carried out of a block", step);
  }

  endOf(frame: Frame, step: Step): FlowNode {
    frame.end ??= new FlowNode("FRAME_END", step, frame, null);
    return frame.end;
  }

  /** Makes a node whose edges are followed later. */
  open(op: NodeOp, step: Step, frame: Frame, stack: Slot | null): FlowNode {
    const node = new FlowNode(op, step, frame, stack);
    this.pending.push(node);
    return node;
  }

  private nodeAt(step: Step, frame: Frame, stack: Slot | null): FlowNode {
    if (step.region !== frame.region) return this.entrance(step, frame, stack);
    const known = this.nodes[step.index];
    if (known && known.frame !== frame) fail("paths join with different blocks open", step);
    this.nodes[step.index] = known ?? this.open(this.nodeOpOf(step), step, frame, stack);
    return this.nodes[step.index] as FlowNode;
  }

  private nodeOpOf({ op, arg, jump }: Step): NodeOp {
    if (op !== "SETUP_FINALLY") return op === "SETUP_LOOP" ? "LOOP" : op === "SETUP_EXCEPT" ? "TRY" : op;
    const isClause = matchRun(jump, "COPY") ?? matchRun(jump, "POP_TOP", "POP_TOP", "POP_TOP");
    return isClause && !this.features.unwindsBlocks && arg !== "finally" && !this.onlyJumps(jump) ? "TRY" : "FINALLY";
  }

  private onlyJumps(handler: Step | null): boolean {
    return this.options.usesPositions && !this.features.sharesFinally && isJumpingFinally(skipIdle(handler));
  }

  /** The `try` that the exception table implies before a step. */
  private entrance(step: Step, frame: Frame, stack: Slot | null): FlowNode {
    let region = step.region;
    while (region !== null && region.parent !== frame.region) region = region.parent;
    if (stack !== null || !region || !/^(except|star|finally)$/.test(region.kind)) {
      return fail("a handler covers code that no statement explains", step);
    }
    let node = this.entrances.get(region);
    if (node && (node.frame !== frame || !areCopies(node.step, step))) fail("a try body has two entrances", step);
    if (!node) {
      const isFinally = region.kind === "finally" || this.onlyJumps(region.handler);
      node = this.open(isFinally ? "FINALLY" : "TRY", step, frame, null);
      node.inner = new Frame(isFinally ? "guarded" : "try", frame, node, region);
      node.inner.handler = region.handler;
      this.entrances.set(region, node);
    }
    return node;
  }

  /** Whether a step that does nothing, or only unwinds, is all that is left of a statement. */
  private isStatement(step: Step, from: FlowNode): boolean {
    if (!this.options.usesPositions || (from.op === "PASS" && from.step.line === step.line)) return false;
    // The second of the two jumps that the compiler made of one.
    if (from.step.lostHandler && step.op === "JUMP" && step.handler === null) return false;
    if (step.startsLine && step.line > from.step.line) return true;
    // A test that jumped back by itself would have lost its handler, so this is a `continue`. Some patch releases
    // keep the handler, so where there are columns, they decide.
    const isJumpBack = step.op === "JUMP" && (step.next?.index ?? 0) < step.index && stepAbove(step) === from.step;
    const keepsHandler = this.features.losesHandlers && step.handler && !step.lostHandler;
    if (isJumpBack && from.op === "BRANCH" && keepsHandler && step.position?.column == null) return true;
    // The line of `while True`, which keeps the loop apart from one that its body begins with.
    if (step.op === "NOP" && step.isJumpedBackTo && step.startsLine && !this.features.copiesLoopTests) return true;
    const [before, own] = [from.step.position, step.position];
    if (from.op === "BRANCH" && own?.line === before?.endLine && (own?.column ?? 0) > (before?.endColumn ?? Infinity))
      return true;
    if (this.features.testsKeepValues)
      return step.op === "JUMP" && from.op === "BRANCH" && step.index === from.step.index + 2;
    // `if x: continue` on one line, where the compiler never splits a conditional jump itself.
    const isBehindTest = from.op === "BRANCH" && step.op === "JUMP" && step.index === from.step.index + 1;
    return isBehindTest && !this.features.copiesBlocks && (step.next?.index ?? 0) < step.index;
  }

  private pass(step: Step, frame: Frame): FlowNode {
    let node = this.passes.get(step);
    if (node?.frame !== frame) {
      node = this.open("PASS", step, frame, null);
      node.isJump = width(step) !== "pass".length;
      this.passes.set(step, node);
    }
    return node;
  }

  /** A return in `frame`: of the value on the stack, or else of the constant that `step` loads. */
  private returnIn(step: Step, frame: Frame, stack: Slot | null, statement: Step): FlowNode {
    let node = this.returns.get(step);
    if (node?.frame !== frame) {
      node = new FlowNode(stack ? "RETURN_VALUE" : "CONST", step, frame, stack);
      node.carriesValue = stack !== null;
      if (!stack) node.next = new FlowNode("RETURN_VALUE", statement, frame, { below: null });
      this.returns.set(step, node);
    }
    return node;
  }

  /** Whether a step begins `return` of a constant, rather than the last operand of an expression that is returned. */
  private returnsConstant(load: Step, from: FlowNode): boolean {
    const end = load.op === "CONST" ? matchRun(load.next, "RETURN_VALUE") : undefined;
    if (!end || end.isTarget || from.op === "KEEP") return false;
    const isLastArm = from.op === "BRANCH" && load.previous?.op === "RETURN_VALUE" && !load.startsLine;
    if (!isLastArm || load.line !== from.step.line) return true;
    if (load.position?.column != null) return samePosition(load.position, from.step.position);
    // `return a if b else None` is commoner than `if b: return a` on one line at the end of a function.
    const isBare = load.previous?.previous?.op === "CONST" && load.previous.previous.arg === null;
    return !(this.features.nodesKeepLines && this.options.usesPositions && load.arg === null && !isBare);
  }

  private isImplicitReturn(load: Step, from: FlowNode, ranFinally: boolean): boolean {
    if (load.arg !== null || !this.options.isFunction) return false;
    if (!this.features.copiesBlocks) return load.index === this.steps.length - 2;
    if (!this.options.usesPositions) return true;
    // The copies have no position of their own, and take that of what runs before them.
    const { line, position } = from.step;
    const isInFinally = ranFinally && load.position?.column != null && !this.keywords.isReturn(load);
    if (from.op === "PASS") return (load.line <= line || isInFinally) && this.keywords.isPassOrBreak(from.step);
    if (isInFinally) return true;
    return (
      load.line < line || (load.line === line && (position?.column == null || samePosition(load.position, position)))
    );
  }
}

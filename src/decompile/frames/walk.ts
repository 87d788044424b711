// Builds the graph of the source from steps: block stacks and exception tables become the same frames.

import type { Version } from "../../versions/version.js";
import { fail } from "../failure.js";
import { matchRun, newStep, type Step, skipIdle, skipOptional, skipRun, stepAbove, successor } from "../steps/step.js";
import { type EdgeOptions, Edges } from "./edges.js";
import { areCopies } from "./finally-copies.js";
import { FlowNode, Frame, inFlowOrder, type Slot } from "./node.js";
import { skipExhaustion, skipSpareSlot, skipStarClauses, skipStarSetUp, skipWithHandler } from "./unwinding.js";

function change(stack: Slot | null, pops: number, pushes: number, step: Step): Slot | null {
  let top = stack;
  for (let left = pops; left > 0; left--) top = top ? top.below : fail(`${step.op} finds too few values`, step);
  // No statement can unpack more than the largest code object has instructions to store.
  if (pushes > 1 << 20) fail(`${step.op} pushes too many values`, step);
  for (let left = pushes; left > 0; left--) top = { below: top };
  return top;
}

class Walk {
  readonly edges: Edges;
  private readonly steps: readonly Step[];
  private readonly version: Version;

  constructor(steps: readonly Step[], version: Version, options: EdgeOptions) {
    this.edges = new Edges(steps, version, options);
    this.steps = steps;
    this.version = version;
  }

  fromEntry(): FlowNode {
    const { edges } = this;
    const entry = new FlowNode("SPIN", newStep(-1, 0, null), edges.root, null);
    entry.next = edges.follow(entry, this.steps[0] ?? null, edges.root, null);
    for (let node = edges.pending.pop(); node; node = edges.pending.pop()) this.link(node);
    return entry;
  }

  private link(node: FlowNode): void {
    const { edges } = this;
    const { step, frame } = node;
    switch (node.op) {
      case "PASS":
        node.next = edges.follow(node, step, frame, null);
        break;
      case "FOR":
        this.openFor(node);
        break;
      case "LOOP":
        node.inner = new Frame("loop", frame, node);
        node.inner.head = successor(step);
        node.next = edges.follow(node, node.inner.head, node.inner, null);
        node.after = edges.follow(node, step.jump, frame, null);
        break;
      case "WITH":
        this.openWith(node);
        break;
      case "TRY":
      case "FINALLY":
        this.openTry(node);
        break;
      case "EXCEPT":
        this.openClause(node);
        break;
      case "END_FINALLY":
        if (frame.kind !== "finally") fail(`${step.op} is outside a finally body`, step);
        node.next = edges.endOf(frame, step);
        (frame.opener as FlowNode).after = edges.follow(
          node,
          step.next && skipSpareSlot(step.next, frame),
          frame.parent as Frame,
          null,
        );
        break;
      case "KEEP":
        node.jump = edges.follow(node, step.jump, frame, node.stack);
        node.next = this.lostOperand(node) ?? edges.follow(node, step.next, frame, change(node.stack, 1, 0, step));
        break;
      case "BREAK_LOOP":
      case "CONTINUE_LOOP":
        break;
      default: {
        const stack = change(node.stack, step.pops, step.pushes, step);
        if (step.next) node.next = edges.follow(node, step.next, frame, stack);
        if (step.jump) node.jump = edges.follow(node, step.jump, frame, stack);
      }
    }
  }

  /** In the statement `a or 1` the optimiser can drop the constant, together with a copy of the pop. */
  private lostOperand({ step, jump, frame, stack }: FlowNode): FlowNode | undefined {
    if (jump?.op !== "POP_TOP" || !step.next || !jump.step.next || !areCopies(step.next, jump.step.next))
      return undefined;
    const load = newStep(step.index, step.offset, step.position);
    load.become("CONST", null, 0, 1);
    return Object.assign(new FlowNode("CONST", load, frame, stack?.below ?? null), { next: jump });
  }

  private openFor(node: FlowNode): void {
    const { step, frame } = node;
    const rest = change(node.stack, 1, 0, step);
    node.inner = new Frame("for", frame, node);
    node.inner.head = step;
    node.next = this.edges.follow(node, step.next, node.inner, { below: null });
    const exhausted = this.edges.follow(node, skipExhaustion(step, this.version), frame, rest);
    node.jump = rest ? new FlowNode("FOR_END", step, frame, rest) : exhausted;
    if (rest) node.jump.next = exhausted;
  }

  private openWith(node: FlowNode): void {
    const { step, frame } = node;
    const { region } = successor(step);
    const handler = step.jump ?? (region?.kind === "with" ? region.handler : fail("a with has no handler", step));
    node.inner = new Frame("with", frame, node, region);
    node.next = this.edges.follow(node, step.next, node.inner, { below: null });
    node.after = this.edges.follow(node, skipWithHandler(handler, this.version), frame, null);
  }

  private openTry(node: FlowNode): void {
    const { step, frame } = node;
    const isImplied = node.inner !== null;
    const body = node.inner ?? new Frame(node.op === "TRY" ? "try" : "guarded", frame, node);
    node.inner = body;
    body.handler ??= skipIdle(step.jump);
    if (isImplied && node.op === "TRY") body.head = step;
    if (node.stack) body.extra = step;
    node.next = this.edges.follow(node, isImplied ? step : step.next, body, null);

    const handling = new Frame(node.op === "TRY" ? "dispatch" : "finally", frame, node, body.handler.region);
    node.handling = handling;
    handling.extra = body.extra;
    const start = skipOptional(body.handler, "PUSH_EXC_INFO");
    if (node.op === "FINALLY") node.jump = this.edges.follow(node, start, handling, null);
    else if (body.region?.kind === "star")
      node.jump = this.clauseAt(node, skipStarSetUp(body.handler) ?? fail("except* makes no list", start), handling);
    else node.jump = this.clauseAt(node, start, handling);
  }

  /** The test of the clause that begins at `start`, or `null` after the last clause. */
  private clauseAt(from: FlowNode, start: Step | null, dispatch: Frame): FlowNode | null {
    const step = skipIdle(start);
    const statement = dispatch.opener as FlowNode;
    if (step.op === "END_FINALLY") statement.after = this.edges.follow(from, step.next, statement.frame, null);
    if (/^(END_FINALLY|RERAISE|LIST_APPEND)$/.test(step.op)) return null;
    if (step.op === "POP_TOP") return this.edges.open("EXCEPT", step, dispatch, null);
    if (this.version.hasExceptionTable) return this.edges.follow(from, step, dispatch, null);
    return this.edges.follow(from, skipIdle(skipRun(step, "COPY")), dispatch, null);
  }

  private openClause(node: FlowNode): void {
    const { step, frame } = node;
    const { version, edges } = this;
    if (frame.kind !== "dispatch") fail("an exception is matched outside a handler", step);
    const isBare = step.op === "POP_TOP";
    const start = isBare ? step : successor(step);
    const bind = version.hasExceptionTable ? start : skipIdle(skipRun(start, "POP_TOP"));
    const isStar = step.arg === "*";
    let inner = isStar ? successor(bind).region : frame.region;
    while (isStar && inner && inner.parent !== frame.region) inner = inner.parent;
    // An `except*` clause that does nothing has no region: give it one that holds nothing.
    if (isStar) inner ??= { kind: "starClause", handler: step, parent: frame.region };
    const clause = new Frame("clause", frame.parent, node, inner);
    node.inner = clause;
    clause.isNamed = bind.op === "STORE" && version.features.unbindsExceptTarget;
    if (!version.features.savesExceptionState)
      clause.handler = frame.handler ??= this.endOfClauses(frame.opener as FlowNode);
    if (isStar) {
      bind.region = inner;
      const statement = frame.opener as FlowNode;
      statement.after ??= edges.follow(node, skipStarClauses(step), statement.frame, null);
    }
    if (clause.isNamed && !version.hasExceptionTable) {
      clause.extra = matchRun(bind.next, "POP_TOP", "SETUP_FINALLY") ?? fail("a clause does not clear its name", bind);
      const cleared = matchRun(clause.extra.jump, "CONST", "STORE", "DELETE", "END_FINALLY");
      const end = cleared?.next?.op === "POP_EXCEPT" ? cleared.next.next : cleared?.next;
      if (end) node.after = edges.follow(node, end, clause.parent as Frame, null);
    }
    node.next = edges.follow(node, start, clause, change(null, 0, version.hasExceptionTable ? 1 : 3, step));
    if (!isBare) node.jump = this.clauseAt(node, step.jump, frame);
  }

  /**
   * On 2.7 each block that catches exceptions has one `END_FINALLY`, even where nothing reaches it.
   * Where such dead code is gone, the clauses end before the place that the body jumps to.
   */
  private endOfClauses({ step: setup }: FlowNode): Step {
    const { steps } = this;
    const first = skipIdle(setup.jump);
    const leap = stepAbove(first);
    const resumes = leap?.op === "JUMP" ? (leap.next?.index ?? 0) : 0;
    const last = (resumes > first.index ? resumes : steps.length) - 1;
    for (let [index, open] = [first.index, 1]; index < last; index++) {
      const { op } = steps[index];
      if (op === "SETUP_EXCEPT" || op === "SETUP_FINALLY" || op === "WITH") open++;
      else if (op === "END_FINALLY" && --open === 0) return steps[index];
    }
    return steps[last];
  }
}

export function walkFrames(steps: readonly Step[], version: Version, options: EdgeOptions): FlowNode[] {
  const walk = new Walk(steps, version, options);
  const entry = walk.fromEntry();
  const { misread } = walk.edges;
  for (const { region, opener } of misread) {
    if (region) region.kind = "finally";
    else (opener as FlowNode).step.become("SETUP_FINALLY", "finally");
  }
  return misread.length > 0 ? walkFrames(steps, version, options) : inFlowOrder(entry);
}

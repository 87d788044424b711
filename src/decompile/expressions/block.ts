import type { Expr, Stmt } from "../../syntax/ast.js";
import type { Features } from "../../versions/features.js";
import { fail } from "../failure.js";
import type { FlowNode, Frame, NodeOp } from "../frames/node.js";
import { type Condition, type Wording, type Wordings, wordings } from "./conditions.js";
import type { Value } from "./values.js";

/** A line that left only a `PASS` node. */
export interface Trace {
  /** How many statements come before it. */
  readonly at: number;
  readonly offset: number;
}

/** Statements that run one after the other, and how control leaves them. */
export class Block {
  readonly first: FlowNode;
  readonly frame: Frame;
  readonly statements: Stmt[] = [];
  readonly traces: Trace[] = [];
  /** What is left on the stack at its end. */
  stack: Value[];
  /** What was on it at its start. */
  readonly inherited: readonly Value[];
  /** `goto` and `stop`, or the operation of the node that ends it. */
  exit: NodeOp | "goto" | "stop" = "stop";
  /** The last node that it holds. */
  last: FlowNode;
  next: FlowNode | null = null;
  jump: FlowNode | null = null;
  /** What a `BRANCH` tests. */
  condition: Condition | null = null;
  /** The condition as an expression, and negated, once they are asked for. */
  tests: Wordings | null = null;
  /** What any other exit takes: the value that is kept, iterated, entered or matched, or the class of a clause. */
  operand: Expr | null = null;
  /** The operator of a `KEEP`. */
  keeps: "and" | "or" = "and";
  /** It has become part of an expression of another block. */
  isAbsorbed = false;
  /** Its place in the source. */
  order = 0;
  /** How many of the edges that lead here are not yet explained by a statement. */
  waiting = 0;
  isPlaced = false;

  constructor(first: FlowNode, stack: Value[]) {
    this.first = first;
    this.last = first;
    this.frame = first.frame;
    this.stack = [...stack];
    this.inherited = stack;
  }

  /** Where the statement that it opens ends, if the bytecode says so. */
  get after(): FlowNode | null {
    return this.last.after;
  }

  /** Whether it ends in a `continue` or `break` that the source spelled out. */
  get endsInJump(): boolean {
    return this.exit === "goto" && this.last.op === "PASS" && this.last.isJump;
  }

  /** The expression that is true when the condition has this outcome. */
  test(outcome: boolean, features: Features): Wording {
    this.tests ??= wordings(this.condition as Condition, features);
    return this.tests[outcome ? 0 : 1];
  }

  leave(exit: Block["exit"], next: FlowNode | null, jump: FlowNode | null): void {
    this.detach();
    this.exit = exit;
    this.next = next;
    this.jump = jump;
    if (next) this.leadTo(next);
    if (jump) this.leadTo(jump);
  }

  leadTo(target: FlowNode): void {
    if (target.incoming) target.incoming.push(this);
    else target.incoming = [this];
  }

  absorb(): void {
    this.detach();
    this.isAbsorbed = true;
  }

  private detach(): void {
    this.next?.incoming?.splice(this.next.incoming.lastIndexOf(this), 1);
    this.jump?.incoming?.splice(this.jump.incoming.lastIndexOf(this), 1);
    this.next = null;
    this.jump = null;
  }
}

export function blockAt(node: FlowNode | null): Block {
  return node?.block ?? fail("control leaves an expression before its end", node?.step);
}

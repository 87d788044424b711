// Merges what the compiler copied: blocks that leave the function, and the tests of `while` loops.
import { samePosition } from "../../code/position.js";
import { stepAbove } from "../steps/step.js";
import { sameOperation } from "./finally-copies.js";
import { type FlowNode, inFlowOrder, type Slot } from "./node.js";

export interface CopyOptions {
  /**
   * Which equal code counts as copied. `needed` is the rest of an expression that has branched, or the test of a loop.
   * `exits` adds the short runs of whole statements that leave the function.
   */
  readonly merges: "needed" | "exits" | "samePosition" | "everything";
  /** Every return of a value is merged, as in a lambda. */
  readonly mergesReturns: boolean;
  readonly copiesBlocks: boolean;
  readonly copiesLoopTests: boolean;
}

/** Nodes that do the same from here on. */
interface Twins {
  id: number;
  readonly members: FlowNode[];
  isLoopTest: boolean;
  /** Where the first member is among the nodes. */
  at: number;
}

/** Bounds the search where code has no lines to tell nodes apart. */
const MOST_CANDIDATES = 16;
/** The compiler copies four instructions at most, of which some are two steps. */
const LONGEST_EXIT = 6;
/** How far the end of a conditional value is looked for. */
const LONGEST_COPY = 32;

class Copies {
  private readonly nodes: readonly FlowNode[];
  private readonly options: CopyOptions;
  private readonly twinsOf = new Map<FlowNode, Twins>();
  private readonly buckets = new Map<number, Twins[]>();
  private readonly shared: Twins[] = [];
  /** Returns or pops that belong to one statement, because an `and` or `or` before them jumps to the last. */
  private readonly lastReturn = new Map<FlowNode, FlowNode>();
  /** What follows an `and` or `or` is a part of that expression, and so is no copy. */
  private readonly operands = new Set<FlowNode>();
  private readonly arms = new Set<FlowNode>();
  /** For the nodes from an `and` or `or` up to what takes its value, the first `KEEP`. */
  private readonly keeps = new Map<FlowNode, FlowNode>();

  constructor(nodes: readonly FlowNode[], options: CopyOptions) {
    this.nodes = nodes;
    this.options = options;
  }

  find(): Map<FlowNode, FlowNode> {
    const { nodes } = this;
    const originals = new Map<FlowNode, FlowNode>();
    this.findSplitReturns(nodes);
    if (this.isSparing) this.findKeptValues(nodes);
    for (let at = nodes.length - 1; at >= 0; at--) if (!this.isAlone(nodes[at])) this.classify(at);
    if (this.shared.length === 0) return originals;
    // Without columns, the arms of `x if a else x` and of `(b and x) if a else x` look like copies.
    for (const { op, next, jump } of nodes) {
      const areAlike = op === "BRANCH" && next && jump && this.twinsOf.get(next)?.members.includes(jump);
      if (areAlike && next.step.position?.column == null) this.arms.add(next).add(jump);
      if (op === "KEEP" && next) this.arms.add(next);
    }
    for (const twins of this.shared) this.choose(twins, originals);
    return originals;
  }

  private get isSparing(): boolean {
    return this.options.merges === "needed" || this.options.merges === "exits";
  }

  private findSplitReturns(nodes: readonly FlowNode[]): void {
    for (let at = 0; at < nodes.length; at++) {
      const { op, next, jump, step } = nodes[at];
      if (op !== "KEEP" || (jump?.op !== "RETURN_VALUE" && jump?.op !== "POP_TOP")) continue;
      if (next?.op === "CONST") this.operands.add(next);
      if (this.lastReturn.has(jump)) continue;
      this.lastReturn.set(jump, jump);
      const pending = [next];
      const seen = new Set<FlowNode>();
      for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
        if (node === null || seen.has(node) || node.step.index < step.index) continue;
        seen.add(node);
        if (node.op === jump.op && node.stack?.below === jump.stack?.below) this.lastReturn.set(node, jump);
        else if (node.stack || node === next || jump.op === "RETURN_VALUE" || node.step.index < jump.step.index)
          pending.push(node.next, node.jump);
      }
    }
  }

  private findKeptValues(nodes: readonly FlowNode[]): void {
    for (const node of nodes) {
      const keep = this.keeps.get(node) ?? (node.op === "KEEP" ? node : undefined);
      for (const next of keep ? [node.next, node.jump] : [])
        if (next && (next.stack || node.jump)) this.keeps.set(next, keep as FlowNode);
    }
  }

  private twins(node: FlowNode): Twins {
    let twins = this.twinsOf.get(node);
    if (!twins) {
      twins = { id: this.twinsOf.size + 1, members: [node], isLoopTest: false, at: -1 };
      this.twinsOf.set(node, twins);
    }
    return twins;
  }

  /** Only what leads to a join, or to something copied, can be a copy itself. */
  private isAlone(node: FlowNode): boolean {
    const { next } = node;
    if (!next || node.jump || next.entries !== 1 || (this.lastReturn.size > 0 && this.lastReturn.has(node)))
      return false;
    const twins = this.shared.length > 0 || next.isLoopHead ? this.twinsOf.get(next) : undefined;
    return !twins || (twins.members.length === 1 && !next.isLoopHead);
  }

  private classify(at: number): void {
    const node = this.nodes[at];
    const isReturn = node.op === "RETURN_VALUE";
    // The columns of a comprehension stand for all that its loop holds.
    const isComprehension = node.jump?.op === "FOR_END" && node.step.position?.column != null;
    if ((node.inner && !isComprehension) || node.op === "FRAME_END" || this.operands.has(node)) return;
    // What is returned through a `finally` or a `with` has the position of that.
    const isOwnStep = node.step.op === node.op || (node.step.op === "POP_BLOCK" && node.frame.kind !== "with");
    if (
      isReturn &&
      !isOwnStep &&
      !this.lastReturn.has(node) &&
      node.frame.kind !== "for" &&
      node.frame.kind !== "finally" &&
      node.frame.kind !== "clause"
    )
      return;
    if (!isReturn && !this.options.copiesBlocks) return;
    const next = isComprehension ? null : node.next;
    const ignoresPosition = this.options.merges === "everything" || (isReturn && this.options.mergesReturns);
    const place = this.lastReturn.get(node) ?? node;
    const key = (next ? this.twins(next).id : 0) * 2 ** 24 + (ignoresPosition ? 0 : place.step.line);
    const bucket = this.buckets.get(key) ?? [];
    const twins = bucket.find(({ members }) => this.areTwins(node, members[0], ignoresPosition));
    if (!twins) {
      const own = this.twins(node);
      own.at = at;
      if (bucket.unshift(own) > MOST_CANDIDATES) bucket.pop();
      this.buckets.set(key, bucket);
      return;
    }
    if (twins.members.length === 1) {
      // What runs before the first member was passed over, and may now turn out to have a copy too.
      const before = this.nodes[twins.at - 1];
      if (twins.at - 1 > at && before.next === twins.members[0] && this.isAlone(before)) this.classify(twins.at - 1);
      this.shared.push(twins);
    }
    // What jumps back to the node, as the test of an outer loop does, was filed under the id that it had alone.
    twins.id = this.twinsOf.get(node)?.id ?? twins.id;
    this.twinsOf.set(node, twins);
    twins.members.push(node);
  }

  private areTwins(left: FlowNode, right: FlowNode, ignoresPosition: boolean): boolean {
    if (left.op !== right.op || left.frame !== right.frame) return false;
    if (left.op !== "RETURN_VALUE" && !sameOperation(left.step, right.step)) return false;
    if ((left.jump && this.twins(left.jump)) !== (right.jump && this.twins(right.jump))) return false;
    if (ignoresPosition || left.op === "BRANCH") return true;
    if (left.op === "LOAD" && left.step.isSecondHalf !== right.step.isSecondHalf) return true;
    const one = this.lastReturn.get(left) ?? left;
    const other = this.lastReturn.get(right) ?? right;
    return samePosition(one.step.position, other.step.position);
  }

  /** Twins can be merged where their stacks differ at most in the top value, which then is a conditional one. */
  private choose(twins: Twins, originals: Map<FlowNode, FlowNode>): void {
    const { members } = twins;
    twins.isLoopTest =
      this.options.copiesLoopTests &&
      members.some(
        (node) => closesLoop(node) || [node.next, node.jump].some((to) => to && this.twinsOf.get(to)?.isLoopTest),
      );
    const isConditional = members.some((node) => node.op === "CALL" && stepAbove(node.step)?.op === "LOAD_ATTR");
    const groups = new Map<Slot | FlowNode | null | undefined, FlowNode[]>();
    for (const node of members) {
      const isFree =
        !this.isSparing ||
        (this.options.merges === "exits" && !node.stack && leavesSoon(node)) ||
        twins.isLoopTest ||
        (isConditional && node.stack?.below === null) ||
        (node.op === "RETURN_VALUE" && this.options.mergesReturns);
      const key = isFree ? node.stack?.below : node.stack && (node.stack.below ?? this.keeps.get(node));
      if (!isFree && !key) continue;
      if (
        this.arms.has(node) ||
        (node.stack && (twins.isLoopTest || node.op === "BRANCH")) ||
        (node.op === "PUSH_NULL" && node.step.isSecondHalf)
      )
        continue;
      if (!groups.get(key)?.push(node)) groups.set(key, [node]);
    }
    for (const group of groups.values()) {
      if (group.length < 2 || (this.options.merges !== "everything" && group.every(canMergeLater))) continue;
      group.sort((left, right) => left.step.index - right.step.index);
      const original = twins.isLoopTest ? group[0] : group[group.length - 1];
      original.isLoopTest = twins.isLoopTest;
      for (const node of group) if (node !== original) originals.set(node, original);
    }
  }
}

function leavesSoon(first: FlowNode): boolean {
  let node = first;
  for (let count = 0; node.next && !node.jump && count < LONGEST_EXIT; count++) node = node.next;
  return node.next === null && (node.op !== "FRAME_END" || node.frame.kind === "root");
}

function closesLoop({ op, step, next, jump }: FlowNode): boolean {
  return op === "BRANCH" && [next, jump].some((to) => to?.isLoopHead && to.step.index <= step.index);
}

/** Without columns, `a.x if c else b.x` looks like `(a if c else b).x`, and is far more common. */
function canMergeLater(node: FlowNode): boolean {
  if (!node.stack || node.entries > 1 || node.step.position?.column != null) return false;
  // The value ends here, and what takes its place on the stack is the next one.
  if (/^(LIST_APPEND|LIST_EXTEND|SET_ADD|SET_UPDATE|DICT_UPDATE|DICT_MERGE)$/.test(node.op)) return false;
  const source = stepAbove(node.step)?.op;
  let last = node;
  for (let count = 0; last.next?.stack && count < LONGEST_COPY; count++, last = last.next) {
    if (last.next.stack.below === node.stack.below) return !wouldChange(source, node, last);
  }
  return false;
}

/** Whether a value would be compiled in another way, if the steps from `first` to `last` were written right after it. */
function wouldChange(source: string | undefined, first: FlowNode, last: FlowNode): boolean {
  if (first.op === "GET_ITER") return true;
  if (last.op === "FORMAT_VALUE") return last.next?.op !== "RETURN_VALUE" || last.stack?.below !== null;
  // `b.x()` is a call of a method, and `(1,)` is a constant.
  if (source === "LOAD_ATTR") return last.op === "CALL" && first.op !== "LOAD_ATTR";
  return source === "CONST" && /^(BUILD_TUPLE|UNARY|BINARY|BINARY_SUBSCR)$/.test(last.op);
}

/** Returns the nodes that are left, in the order of flow. */
export function mergeCopies(nodes: FlowNode[], options: CopyOptions): FlowNode[] {
  const originals = new Copies(nodes, options).find();
  if (originals.size === 0) return nodes;
  for (const node of nodes) {
    node.next &&= originals.get(node.next) ?? node.next;
    node.jump &&= originals.get(node.jump) ?? node.jump;
    node.after &&= originals.get(node.after) ?? node.after;
  }
  return inFlowOrder(nodes[0]);
}

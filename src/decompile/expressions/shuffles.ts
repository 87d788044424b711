// Refuses copies and swaps that no compiler makes. Read as one expression, a copied value would be worked out twice,
// and swapped values in the wrong order.

import type { Op } from "../steps/operations.js";
import type { Step } from "../steps/step.js";
import type { Machine } from "./machine.js";
import { perform } from "./operations.js";
import { isExpr, type Value } from "./values.js";

const shuffles = (op: Op): boolean => op === "COPY" || op === "SWAP" || op === "DUP_TOPX" || op === "ROT_N";
const STORES: ReadonlySet<Op> = new Set<Op>(["STORE", "STORE_ATTR", "STORE_SUBSCR"]);
/** Compilers do copy and swap the operands of these. */
const TAKE_ANY_ORDER: ReadonlySet<Op> = new Set<Op>(["PRINT_ITEM_TO", "EXEC_STMT"]);

export class ShuffleGuard {
  private readonly machine: Machine;
  /** The order in which shuffled values were worked out. What is made of one takes its place in the order. */
  private readonly ranks = new Map<Value, number>();

  constructor(machine: Machine) {
    this.machine = machine;
  }

  perform(step: Step): void {
    const { machine, ranks } = this;
    const { stack } = machine;
    if (stack.length === 0 && ranks.size > 0) ranks.clear();
    let rank: number | undefined;
    if (shuffles(step.op)) for (const value of stack) this.place(value, ranks.size);
    else if (ranks.size > 0 && !this.takesAnyOrder(step)) rank = this.rankOfOperands(step);
    perform(machine, step);
    if (rank !== undefined && step.pushes > 0 && machine.stack.length > 0) this.place(machine.top() as Value, rank);
  }

  /** Fails if `rest` holds a copy of the value, or something made of one. */
  expectLastUse(value: Value, rest: readonly Value[]): void {
    const rank = this.ranks.get(value);
    if (rank === undefined) return;
    const isHeld = (other: Value): boolean => this.ranks.get(other) === rank && !areVariables(other, value);
    if (rest.some(isHeld)) this.machine.fail("a value is used twice");
  }

  private place(value: Value, rank: number): void {
    if (isExpr(value) && value.kind !== "Constant" && !this.ranks.has(value)) this.ranks.set(value, rank);
  }

  private takesAnyOrder({ op }: Step): boolean {
    const { features, stack } = this.machine;
    return TAKE_ANY_ORDER.has(op) || (features.fillsDictsBySubscript && stack.at(-2)?.kind === "Dict");
  }

  private rankOfOperands({ op, pops }: Step): number | undefined {
    const { machine, ranks } = this;
    const rest = machine.stack.slice(0, Math.max(0, machine.stack.length - pops));
    const operands = machine.stack.slice(rest.length).filter((value) => ranks.has(value));
    const order = operands.map((value) => ranks.get(value) ?? 0);
    let [latest, latestEffect] = [-1, -1];
    for (const [at, rank] of order.entries()) {
      const isVariable = operands[at].kind === "Name";
      if (rank <= (isVariable ? latestEffect : latest)) machine.fail("a value is used twice or out of order");
      latest = Math.max(latest, rank);
      if (!isVariable) latestEffect = rank;
    }
    // Only `a = b = value` and `:=` store a value and keep it.
    const stored = machine.stack[rest.length];
    if (STORES.has(op) && stored !== rest.at(-1)) this.expectLastUse(stored, rest);
    return order[0];
  }
}

/** Reading variables has no effect, in whatever order and however often. */
function areVariables(one: Value, other: Value): boolean {
  return one.kind === "Name" && other.kind === "Name";
}

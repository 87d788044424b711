// Which of some instructions can have been the last to run before a place. Places are numbers of instructions.
import { countBelow } from "../bisect.js";
import type { Flat } from "../ir/flat.js";
import { analyseFlow } from "../ir/flow.js";
import { findTransfers } from "./transfers.js";

/** Marks both ends of the code, and each place that control need not simply run into from the one before. */
export function findJoins({ opcodes, targets, handlers }: Flat): Uint8Array {
  const joins = new Uint8Array(opcodes.length + 1);
  for (let at = 0; at < opcodes.length; at++) {
    const handler = handlers[at];
    if (handler !== null) joins[handler.target] = 1;
    if (targets[at] >= 0) joins[targets[at]] = 1;
    if (opcodes[at].flow !== "next" || opcodes[at].name === "END_FINALLY") joins[at + 1] = 1;
  }
  joins[0] = joins[opcodes.length] = 1;
  return joins;
}

/** A way into a join. Control comes having run all before `sure`, and perhaps those from there up to `end`. */
interface Arrival {
  readonly sure: number;
  readonly end: number;
}

export interface Reached {
  /** The stops that can have been the last to run, with -1 for none of them. */
  readonly stops: ReadonlySet<number>;
  /** Whether one of the marks can have run since. */
  readonly passesMark: boolean;
}

export class Paths {
  private readonly flat: Flat;
  private readonly flags: number;
  private readonly joins: Uint8Array;
  /** By join. Returning arrives at the end of the code. It is `null` where the flow is faulty. */
  private arrivals: Map<number, Arrival[]> | null | undefined;

  /** `flags` are the code's, and `joins` is what `findJoins` gives. */
  constructor(flat: Flat, flags: number, joins: Uint8Array) {
    this.flat = flat;
    this.flags = flags;
    this.joins = joins;
  }

  /** Follows every path back from `place` to the first of `stops`. Both lists ascend. Faulty code has no answer. */
  reaching(place: number, stops: readonly number[], marks: readonly number[]): Reached | undefined {
    const found = new Set<number>();
    const seen = new Set<number>();
    let passesMark = false;
    const pending: Arrival[] = [{ sure: place, end: place }];
    const enter = (join: number): boolean => {
      if (join === 0) found.add(-1);
      this.arrivals ??= this.findArrivals();
      if (!seen.has(join)) for (const arrival of this.arrivals?.get(join) ?? []) pending.push(arrival);
      seen.add(join);
      return this.arrivals !== null;
    };
    if (this.joins[place] && !(pending.pop() && enter(place))) return undefined;
    for (let arrival = pending.pop(); arrival; arrival = pending.pop()) {
      const { sure, end } = arrival;
      const join = this.joins.lastIndexOf(1, end - 1);
      const before = countBelow(stops, sure);
      for (let at = before; stops[at] < end; at++) found.add(stops[at]);
      const last = before > 0 ? stops[before - 1] : -1;
      passesMark ||= marks[countBelow(marks, Math.max(join, last))] < end;
      if (last >= join) found.add(last);
      else if (!enter(join)) return undefined;
    }
    return { stops: found, passesMark };
  }

  private findArrivals(): Map<number, Arrival[]> | null {
    const { flat, joins } = this;
    const count = flat.opcodes.length;
    let isFaulty = count === 0;
    const flow = analyseFlow(flat, this.flags, () => {
      isFaulty = true;
    });
    if (isFaulty) return null;
    const transfers = findTransfers(flat, flow);
    const arrivals = new Map<number, Arrival[]>();
    const add = (join: number, sure: number, end: number): void => {
      const all = arrivals.get(join) ?? [];
      arrivals.set(join, all);
      all.push({ sure, end });
    };
    for (let start = 0, end = 1; end <= count; end++) {
      const at = end - 1;
      const handler = flow.handlers[at];
      if (!joins[end] && flow.handlers[end] === handler) continue;
      if (flow.depths[at] >= 0 && handler) add(handler.target, start, end);
      start = end;
      if (flow.depths[at] < 0 || !joins[end]) continue;
      for (const [, to] of transfers.get(at) ?? [["next", end]]) add(to, end, end);
      if (flat.opcodes[at].name.startsWith("RETURN_") && flat.opcodes[at].flow === "exit") add(count, end, end);
    }
    return arrivals;
  }
}

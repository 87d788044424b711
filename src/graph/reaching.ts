// Which of some instructions can have been the last to run before a place. Places are numbers of instructions.
import { countBelow } from "../bisect.js";
import type { Flat } from "../ir/flat.js";
import { analyseFlow } from "../ir/flow.js";
import { findTransfers } from "./transfers.js";

/** Marks both ends of the code, and each place that control need not simply run into from the one before. */
function findJoins({ opcodes, targets, handlers }: Flat): Uint8Array {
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

/** A way into a join: from the join `join`, having run all before `sure`, and perhaps those from there up to `end`. */
interface Arrival {
  readonly join: number;
  readonly sure: number;
  readonly end: number;
}

export interface Reached {
  /** The stops that can have been the last to run, with -1 for none of them. */
  readonly stops: ReadonlySet<number>;
  /** Whether one of the marks can have run since. */
  readonly passesMark: boolean;
}

/** How many steps all searches in a body may take, for each of its instructions. */
const MOST_STEPS = 500;

export class Paths {
  private readonly flat: Flat;
  private readonly flags: number;
  /** Marks each place that control can come to other than from the one before. */
  readonly joins: Uint8Array;
  /** By join. Returning arrives at the end of the code. It is `null` where the flow is faulty. */
  private arrivals: Map<number, Arrival[]> | null | undefined;
  private joinPlaces: number[] | undefined;
  private stepsLeft: number;

  /** `flags` are the code's. */
  constructor(flat: Flat, flags: number) {
    this.flat = flat;
    this.flags = flags;
    this.joins = findJoins(flat);
    this.stepsLeft = MOST_STEPS * flat.opcodes.length;
  }

  /**
   * Follows every path back from `place` to the first of `stops`. Both lists ascend. There is no answer for faulty
   * code, nor once the searches have taken too long.
   */
  reaching(place: number, stops: readonly number[], marks: readonly number[]): Reached | undefined {
    const found = new Set<number>();
    const entered = new Set<number>();
    let passesMark = false;
    const pending: Arrival[] = [{ join: this.joinOf(place), sure: place, end: place }];
    for (let arrival = pending.pop(); arrival; arrival = pending.pop()) {
      const { join, sure, end } = arrival;
      const before = countBelow(stops, sure);
      for (let at = before; stops[at] < end; at++, this.stepsLeft--) found.add(stops[at]);
      const last = before > 0 ? stops[before - 1] : -1;
      passesMark ||= marks[countBelow(marks, Math.max(join, last))] < end;
      if (last >= join) found.add(last);
      else if (!entered.has(join)) {
        entered.add(join);
        if (join === 0) found.add(-1);
        if (this.arrivals === undefined) this.arrivals = this.findArrivals();
        if (this.arrivals === null || this.stepsLeft < 0) return undefined;
        for (const each of this.arrivals.get(join) ?? []) pending.push(each);
      }
      this.stepsLeft--;
    }
    return { stops: found, passesMark };
  }

  /** The last join up to a place. */
  private joinOf(place: number): number {
    if (!this.joinPlaces) {
      this.joinPlaces = [];
      for (let at = 0; at >= 0; at = this.joins.indexOf(1, at + 1)) this.joinPlaces.push(at);
    }
    return this.joinPlaces[countBelow(this.joinPlaces, place + 1) - 1];
  }

  private findArrivals(): Map<number, Arrival[]> | null {
    const { flat, joins } = this;
    const count = flat.opcodes.length;
    let isFaulty = false;
    const flow = analyseFlow(flat, this.flags, () => {
      isFaulty = true;
    });
    if (isFaulty) return null;
    const transfers = findTransfers(flat, flow);
    const arrivals = new Map<number, Arrival[]>();
    const add = (to: number, sure: number, end: number): void => {
      const all = arrivals.get(to) ?? [];
      arrivals.set(to, all);
      all.push({ join: this.joinOf(end - 1), sure, end });
    };
    for (let start = 0, end = 1; end <= count; end++) {
      const at = end - 1;
      const handler = flow.handlers[at];
      if (!joins[end] && flow.handlers[end] === handler) continue;
      if (flow.depths[at] >= 0 && handler) add(handler.target, start, end);
      start = end;
      if (flow.depths[at] < 0 || !joins[end]) continue;
      for (const [, to] of transfers.get(at) ?? [["next", end]]) add(to, end, end);
      if (/^RETURN_(VALUE|CONST)$/.test(flat.opcodes[at].name)) add(count, end, end);
    }
    return arrivals;
  }
}

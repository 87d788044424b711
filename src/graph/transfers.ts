import type { Flat } from "../ir/flat.js";
import type { BlockEntry, Flow } from "../ir/flow.js";

/**
 * `next`: on to the following instruction. `jump`: to a target. `exception`: to a handler.
 * `finally` (up to 3.8): into a `finally` body for a `return`, `break` or `continue`, and out of it again.
 */
export type EdgeKind = "next" | "jump" | "exception" | "finally";

export type Transfer = readonly [kind: EdgeKind, to: number];

/** The `finally` bodies that run, innermost first, when a `return` or else a `break` unwinds these blocks. */
function finallyBodies(innermost: BlockEntry | null, isReturn: boolean): number[] {
  const starts: number[] = [];
  for (let block = innermost; block && (isReturn || block.kind !== "loop"); block = block.parent) {
    if (block.kind === "finally") starts.push(block.target);
  }
  return starts;
}

/** By instruction, where control goes without an exception, for those that do not simply go on to the next. */
export function findTransfers({ opcodes, targets }: Flat, flow: Flow): Map<number, Transfer[]> {
  const transfers = new Map<number, Transfer[]>();
  /** By the start of a `finally` body, where control may be due once it has run. */
  const dueAfter = new Map<number, Set<number>>();
  const runFinally = (at: number, stops: readonly number[]): void => {
    transfers.set(at, [["finally", stops[0]]]);
    for (let stop = 1; stop < stops.length; stop++) {
      dueAfter.set(stops[stop - 1], (dueAfter.get(stops[stop - 1]) ?? new Set<number>()).add(stops[stop]));
    }
  };

  for (let at = 0; at < opcodes.length; at++) {
    const { name, flow: kind } = opcodes[at];
    const isReached = flow.depths[at] >= 0;
    if (name === "END_FINALLY") transfers.set(at, flow.fallsThrough[at] || !isReached ? [["next", at + 1]] : []);
    else if (name === "CALL_FINALLY") runFinally(at, [targets[at], at + 1]);
    else if (kind === "branch") {
      transfers.set(at, [
        ["next", at + 1],
        ["jump", targets[at]],
      ]);
    } else if (kind === "goto" || kind === "exit") {
      const target = kind === "goto" ? targets[at] : flow.jumps[at];
      const unwinds = name === "RETURN_VALUE" || name === "BREAK_LOOP" || name === "CONTINUE_LOOP";
      const bodies = unwinds ? finallyBodies(flow.blocks[at], name === "RETURN_VALUE") : [];
      if (bodies.length > 0) runFinally(at, target < 0 ? bodies : [...bodies, target]);
      else transfers.set(at, target < 0 ? [] : [["jump", target]]);
    }
  }

  for (const [start, places] of dueAfter) {
    for (const end of flow.finallyEnds.get(start) ?? []) {
      for (const place of places) transfers.get(end)?.push(["finally", place]);
    }
  }
  return transfers;
}

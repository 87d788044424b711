// The open ends of the statements made so far: places where control goes on to a block that is not placed yet.
import type { Stmt } from "../../syntax/ast.js";
import type { Block } from "../expressions/block.js";
import type { Frame } from "../frames/node.js";

export interface End {
  readonly target: Block;
  /** The bodies whose last statement goes on to the target. An edge that never runs has none. */
  bodies: Stmt[][];
  /** How many edges of the graph it stands for. */
  edges: number;
  /** One of them was a `continue`, which the others were threaded past. */
  isSpelledOut?: boolean;
}

export interface Loop {
  /** Where `continue` goes. */
  readonly head: Block | null;
  readonly frame: Frame;
  /** Blocks of that frame from this place on are outside the loop. */
  readonly limit: number;
  readonly breaks: End[];
}

/** Which blocks a body may take. */
export interface Bounds {
  readonly frame: Frame;
  readonly limit: number;
  readonly loop: Loop | null;
}

/** Adds `more` to `ends`, with one entry for each target. */
export function gather(ends: End[], more: readonly End[]): End[] {
  for (const end of more) {
    const at = ends.findIndex(({ target }) => target === end.target);
    if (at < 0) ends.push(end);
    else {
      const large = ends[at].bodies.length < end.bodies.length ? end : ends[at];
      const small = large === end ? ends[at] : end;
      for (const body of small.bodies) large.bodies.push(body);
      large.edges += small.edges;
      large.isSpelledOut ||= small.isSpelledOut;
      ends[at] = large;
    }
  }
  return ends;
}

/** The place of a block in the source. The head of a loop that is being read comes after all of its body. */
export function placeOf(block: Block): number {
  return block.isPlaced ? Infinity : block.order;
}

/** The bounds of a part of a statement, which stops where the parts before it go on. */
export function upTo({ frame, limit, loop }: Bounds, ends: readonly End[]): Bounds {
  return { frame, limit: ends.reduce((least, { target }) => Math.min(least, placeOf(target)), limit), loop };
}

export function addBreak(end: End, loop: Loop): void {
  for (const body of end.bodies) body.push({ kind: "Break" });
  gather(loop.breaks, [end]);
}

export function isOutside(loop: Loop, target: Block): boolean {
  if (target === loop.head) return false;
  if (target.frame === loop.frame) return placeOf(target) >= loop.limit;
  return !loop.frame.contains(target.frame);
}

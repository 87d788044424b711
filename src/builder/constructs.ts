// What encloses the code being emitted, and how `return`, `break` and `continue` get out of it.
import type { Handler, Label } from "../ir/instruction.js";
import { rotate } from "./operations.js";
import type { Track } from "./track.js";

interface LoopExits {
  readonly end: Label;
  readonly next: Label;
  /** Up to 3.7: the body needs a block of its own, so that `CONTINUE_LOOP` clears the stack. */
  needsBlock: boolean;
}

export interface OpenConstruct {
  readonly parent: OpenConstruct | null;
  readonly handler: Handler | null;
  /** The stack depth around it. */
  readonly base: number;
  /** The stack depth between the statements inside it. */
  readonly depth: number;
  /** Whether it is on the interpreter's block stack, up to 3.7. */
  readonly isBlock?: boolean;
  /** A `finally` body: up to 3.7, what lies on the stack below it depends on why it runs. */
  readonly isFinally?: boolean;
  /** It builds the list at `depth`. */
  readonly isList?: boolean;
  readonly loop?: LoopExits;
  /** What it is, if no `return`, `break` or `continue` may leave it. */
  readonly sealed?: string;
  /** Emits the way out, from `depth`, or from one above with a value to keep. */
  readonly leave?: (keepsTop: boolean) => void;
}

export function newConstruct(track: Track, fields: Partial<OpenConstruct> = {}): OpenConstruct {
  return { parent: track.construct, handler: track.handler, base: track.depth, depth: track.depth, ...fields };
}

export function within(track: Track, construct: OpenConstruct | null, emit: () => void): void {
  const outer = track.construct;
  track.construct = construct;
  emit();
  track.construct = outer;
}

function dropTo(track: Track, depth: number, keepsTop: boolean): void {
  while (track.isLive && track.depth > depth + Number(keepsTop)) {
    if (keepsTop) rotate(track, 2);
    track.put("POP_TOP");
  }
}

/** Leaves each construct, innermost first, and then emits `last` outside them. */
export function unwind(track: Track, frames: readonly OpenConstruct[], keepsTop: boolean, last: () => void): void {
  within(track, track.construct, () => {
    for (const construct of frames) {
      if (construct.leave && track.isLive) dropTo(track, construct.depth, keepsTop);
      track.construct = construct.parent;
      if (track.isLive) construct.leave?.(keepsTop);
    }
    last();
  });
}

/** The frames from the innermost up to and with the first that `isLast` accepts, or all. */
export function enclosing(track: Track, isLast: (construct: OpenConstruct) => unknown): OpenConstruct[] {
  const frames: OpenConstruct[] = [];
  for (let construct = track.construct; construct; construct = isLast(construct) ? null : construct.parent)
    frames.push(construct);
  return frames;
}

function framesLeftBy(track: Track, statement: "return" | "break" | "continue"): OpenConstruct[] {
  const frames = enclosing(track, ({ loop }) => loop && statement !== "return");
  const sealed = frames.find((construct) => construct.sealed)?.sealed;
  if (sealed) track.fail(`a ${statement} cannot leave ${sealed}`);
  if (statement !== "return" && !frames.at(-1)?.loop) track.fail(`${statement} is outside any loop`);
  return frames;
}

export function returnValue(track: Track): void {
  const frames = framesLeftBy(track, "return");
  if (track.isLive && track.depth <= (track.construct?.depth ?? 0)) track.fail("stack underflow: no value to return");
  if (track.version.features.unwindsBlocks) track.put("RETURN_VALUE");
  else {
    unwind(track, frames, true, () => {
      dropTo(track, 0, true);
      track.put("RETURN_VALUE");
    });
  }
}

export function breakLoop(track: Track): void {
  const frames = framesLeftBy(track, "break");
  const { base, loop } = frames.at(-1) as Required<OpenConstruct>;
  if (track.version.features.unwindsBlocks) track.put("BREAK_LOOP");
  else {
    unwind(track, frames, false, () => {
      dropTo(track, base, false);
      track.put("JUMP", loop.end);
    });
  }
}

export function continueLoop(track: Track): void {
  const frames = framesLeftBy(track, "continue");
  const { depth, loop, parent } = frames.at(-1) as Required<OpenConstruct>;
  const outermost = frames.findLast(({ isBlock, isFinally }) => isBlock || isFinally);
  if (!track.version.features.unwindsBlocks || !outermost) {
    unwind(track, frames, false, () => {
      dropTo(track, depth, false);
      track.put("JUMP", loop.next);
    });
  } else if (track.isLive) {
    // CONTINUE_LOOP cuts the stack back only as far as the outermost block that it leaves.
    if (outermost.isFinally || outermost.base !== depth) loop.needsBlock = true;
    within(track, parent, () => track.reach(loop.next, depth));
    track.put("CONTINUE_LOOP", loop.next);
  }
}

import type { Version } from "./version.js";

/** `RETURN_VALUE`, `BREAK_LOOP` and `CONTINUE_LOOP` leave blocks by themselves; later, the compiler spells it out. */
export const unwindsBlocks = (version: Version): boolean => version.has("BREAK_LOOP");

/** A generator's own code, not the interpreter, turns an escaping `StopIteration` into a `RuntimeError`. */
export const guardsStopIteration = (version: Version): boolean => version.since("3.12");

/** The argument of `YIELD_VALUE` counts the handlers around it. At 1, closing the generator does not resume it. */
export const yieldCountsHandlers = (version: Version): boolean => version.since("3.12") && !version.since("3.13");

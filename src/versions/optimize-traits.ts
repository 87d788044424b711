import type { Version } from "./version.js";

/**
 * Up to 3.9 a tracer hears of a line at the first instruction of each range of the line table, and not on a jump
 * forwards into the middle of one. Later it hears whenever the line differs from that of the instruction run before.
 */
export const tracesRangeStarts = (version: Version): boolean => !version.since("3.10");

/** On 3.9 a handler in the middle of a range reports its line, unless the first instruction of a range raised. */
export const tracesHandlersUnevenly = (version: Version): boolean => version.since("3.9") && !version.since("3.10");

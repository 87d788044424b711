import type { Version } from "./version.js";

/** A real number in complex arithmetic has no imaginary part; before, it had `0.0`, which can change a zero's sign. */
export const keepsRealOperandsReal = (version: Version): boolean => version.since("3.14");

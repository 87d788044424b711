// Flags that make V8 quicker at a batch.
import { setFlagsFromString } from "node:v8";
import type { FileCommand } from "./command.js";
import type { Entry } from "./entry.js";

/** A newer V8 may lack the flags, and would say so on standard error. */
const NEWEST_KNOWN_V8 = 14;
/**
 * V8 compiles a hot function again inside each of its callers, and the body of a loop twice. Over hundreds of functions
 * that costs more than it saves, and with few cores the main thread waits for it. Nor does it pay to guess which
 * objects live long: none outlives its file.
 */
const LEAST_COMPILING = [
  "--max-inlined-bytecode-size-cumulative=0",
  "--no-turbo-inline-array-builtins",
  "--no-turbo-loop-peeling",
  "--no-allocation-site-pretenuring",
].join(" ");
/** A command that spends its time in a few loops gains from inlining small functions. */
const LESS_COMPILING = "--max-inlined-bytecode-size=120 --no-turbo-loop-peeling";
/** From this many bytes of input, it gains from inlining the larger ones too. */
const LONG_BATCH = 50e6;

export function tuneForBatch({ runsManyFunctions }: FileCommand, entries: readonly Entry[]): void {
  // Bun and Deno name a V8 too, but cannot set its flags.
  const { v8, bun, deno } = process.versions;
  if (bun || deno || Number.parseInt(v8, 10) > NEWEST_KNOWN_V8) return;
  if (runsManyFunctions) setFlagsFromString(LEAST_COMPILING);
  else if (entries.reduce((sum, { size }) => sum + size, 0) < LONG_BATCH) setFlagsFromString(LESS_COMPILING);
}

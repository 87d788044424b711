// Flags that make V8 quicker at a batch.
import { setFlagsFromString } from "node:v8";

/** A newer V8 may lack the flags, and would say so on standard error. */
const NEWEST_KNOWN_V8 = 14;
/**
 * V8 compiles a hot function again inside each of its callers, and the body of a loop twice. Over hundreds of functions
 * that costs more than it saves, and with few cores the main thread waits for it.
 */
const LESS_COMPILING = "--max-inlined-bytecode-size-cumulative=0 --no-turbo-loop-peeling";

export function tuneForBroadCode(): void {
  // Bun and Deno name a V8 too, but cannot set its flags.
  const { v8, bun, deno } = process.versions;
  if (bun || deno || Number.parseInt(v8, 10) > NEWEST_KNOWN_V8) return;
  setFlagsFromString(LESS_COMPILING);
}

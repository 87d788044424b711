import { setFlagsFromString } from "node:v8";

/** A newer V8 may lack the flags, and would say so on standard error. */
const NEWEST_KNOWN_V8 = 14;

/**
 * V8 compiles a hot function again inside each of its callers, and the body of a loop twice. Over hundreds of functions
 * that costs more than it saves, and with few cores the main thread waits for it. Once a flag has changed, V8 refuses
 * the code caches, so the command's scripts must be loaded first.
 */
export function tuneForBroadCode(): void {
  if (Number.parseInt(process.versions.v8, 10) > NEWEST_KNOWN_V8) return;
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=0 --no-turbo-loop-peeling");
}

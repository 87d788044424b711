import type { Version } from "../versions/version.js";
import { type Instruction, type Item, instr } from "./instruction.js";

/** Pushes a callable with the NULL slot that its version wants beside it. `callee` pushes the callable alone. */
export function loadCallable(version: Version, callee: readonly Item[]): Item[] {
  if (!version.hasNullSlot) return [...callee];
  return version.nullFollowsCallable ? [...callee, instr("PUSH_NULL")] : [instr("PUSH_NULL"), ...callee];
}

/** Calls what `loadCallable` pushed with the `count` values above it. */
export function callWith(version: Version, count: number): Instruction[] {
  if (!version.has("CALL")) return [instr("CALL_FUNCTION", count)];
  return version.has("PRECALL") ? [instr("PRECALL", count), instr("CALL", count)] : [instr("CALL", count)];
}

// When `sys.settrace` reports a line. Where that goes by the ranges of the line table, the instructions of one range
// share one `Position` object, so that two ranges of one line can be told apart.
import { place } from "../assemble/emit.js";
import { encodeLnotab } from "../code/line-table.js";
import { atLine, type Position, type PositionRange } from "../code/position.js";
import type { Code } from "../ir/code.js";
import { flatten } from "../ir/flatten.js";
import { ByteSink } from "../marshal/byte-sink.js";
import { type Draft, Entry } from "./draft.js";

/** Tracing passes over these, so they can stand for no line. */
const UNTRACED: ReadonlySet<string | undefined> = new Set([
  "RESUME",
  "END_FOR",
  "POP_ITER",
  "END_SEND",
  "END_ASYNC_FOR",
  "GEN_START",
]);

/** Whether going from one instruction straight on to the other reports no line, wherever they stand. */
export function onOneLine({ instructions, version }: Draft, first: number, second: number): boolean {
  const [a, b] = [instructions[first]?.position, instructions[second]?.position];
  return version.features.tracesRangeStarts ? a === b : a?.line === b?.line;
}

/** The lines that are reported when control goes along a path of jumps. */
export function linesReported(draft: Draft, path: readonly number[]): (number | undefined)[] {
  const isReported = (from: number, to: number): boolean =>
    to <= from || !onOneLine(draft, draft.version.features.tracesRangeStarts ? to - 1 : from, to);
  return path
    .filter((to, step) => step > 0 && isReported(path[step - 1], to))
    .map((to) => draft.instructions[to].position?.line);
}

/** `previous` is the last instruction that stays, and `entry` includes the entries of the NOPs that have gone since. */
function isNopSilent(draft: Draft, at: number, previous: number, entry: number): boolean {
  const next = at + 1;
  // A jump to itself reports nothing.
  if (draft.opcodes[next].flow === "goto" && draft.targetOf(next) > previous && draft.targetOf(next) <= at)
    return false;
  const continuesLine = previous >= 0 && onOneLine(draft, previous, at);
  const sharesLine = onOneLine(draft, at, next);
  const nextEntry = draft.entries[next];
  if (draft.version.features.tracesRangeStarts) {
    if (sharesLine) return continuesLine || !(nextEntry & Entry.FORWARD);
    return continuesLine && !(entry & Entry.BACKWARD);
  }
  // A finished loop goes on behind END_FOR and the instruction after that, without running them.
  const followsUntraced = UNTRACED.has(draft.opAt(previous)) || draft.opAt(previous - 1) === "END_FOR";
  if (continuesLine && entry === 0 && !followsUntraced) return true;
  return sharesLine && !UNTRACED.has(draft.opAt(next)) && !(followsUntraced && nextEntry !== 0);
}

/** Whether it matters to a tracer that an instruction which may raise does not come first on its line. */
function mindsFirstInstructions(draft: Draft): boolean {
  const leadsMidLine = (at: number): boolean => onOneLine(draft, draft.targetOf(at) - 1, draft.targetOf(at));
  return (
    draft.version.features.tracesHandlersUnevenly &&
    draft.opcodes.some(({ flow }, at) => flow === "setup" && leadsMidLine(at))
  );
}

/** Takes out the NOPs that no line event depends on, or else all of them. Gives their number. */
export function dropNops(draft: Draft, keepsLines: boolean): number {
  const { instructions, entries } = draft;
  const isDropped = new Uint8Array(instructions.length);
  let [count, previous, entry] = [0, -1, 0];
  const mindsFirst = keepsLines && mindsFirstInstructions(draft);
  const isShield = (at: number): boolean => draft.opcodes[at + 1].canRaise && !onOneLine(draft, previous, at);
  const isNeeded = (at: number): boolean => !isNopSilent(draft, at, previous, entry) || (mindsFirst && isShield(at));
  for (let at = 0; at < instructions.length - 1; at++) {
    entry |= entries[at];
    if (instructions[at].op === "NOP" && !(keepsLines && isNeeded(at))) {
      isDropped[at] = 1;
      count++;
    } else {
      previous = at;
      entry = 0;
    }
  }
  if (count > 0) draft.drop(isDropped);
  return count;
}

/** The offsets at which `co_lnotab` leaves a line and comes back to it, as it does where CPython folded code. */
function restartOffsets(table: Uint8Array): Set<number> {
  const offsets = new Set<number>();
  let [offset, moved] = [0, 0];
  for (let at = 0; at + 1 < table.length; at += 2) {
    if (table[at] > 0) [offset, moved] = [offset + table[at], 0];
    moved += (table[at + 1] << 24) >> 24;
    if (moved === 0 && table[at + 1] !== 0) offsets.add(offset);
  }
  return offsets;
}

/** Gives a range of its own to each restart of a line, which lifting does not show. */
export function markRestarts(draft: Draft): void {
  const { version, code, instructions } = draft;
  if (version.lineFormat !== "lnotab" || !code.layout.lineTable) return;
  const restarts = restartOffsets(code.layout.lineTable);
  if (restarts.size === 0) return;
  let position: Position | undefined;
  for (const [at, instruction] of instructions.entries()) {
    const { offset = 0, prefixes } = instruction;
    const line = (instruction.position as Position).line;
    if (position?.line !== line || restarts.has(offset - 2 * prefixes)) position = atLine(line);
    instructions[at] = { ...instruction, position };
  }
}

/** The line table, where the code has two neighbouring ranges of one line; the assembler would join them. */
export function tableWithRestarts(code: Code): Uint8Array | undefined {
  if (code.version.lineFormat !== "lnotab") return undefined;
  const { instructions } = code;
  const isRestart = (at: number): boolean => {
    const [a, b] = [instructions[at - 1]?.position, instructions[at].position];
    return a !== b && a?.line === b?.line;
  };
  if (!instructions.some((_, at) => isRestart(at))) return undefined;
  const { starts } = place(flatten(code));
  const ranges = instructions.flatMap(({ position = null }, at): PositionRange[] => {
    const range = { start: starts[at], end: starts[at + 1], position };
    return position && isRestart(at) ? [{ ...range, position: atLine(position.line + 1) }, range] : [range];
  });
  const table = new ByteSink(64);
  encodeLnotab(table, ranges, code.firstLine, true);
  return table.take();
}

// Puts instructions back in the order in which they run. A chain is a run of them that only jumps can leave at its end.
//   JUMP away; back: b; … away: a; JUMP back   becomes   a; b
import { topologicalOrder } from "../../graph/orders.js";
import type { Instruction } from "../../ir/instruction.js";
import { counted } from "../../words.js";
import type { Draft } from "../draft.js";
import { findDead } from "../passes/unreachable.js";
import { isGoto } from "./run-ahead.js";

export function endsFlow({ opcodes }: Draft, at: number): boolean {
  return opcodes[at].flow === "goto" || opcodes[at].flow === "exit";
}

/** How many jumps and handlers lead to each instruction. */
export function countReferences(draft: Draft): Uint32Array {
  const counts = new Uint32Array(draft.instructions.length + 1);
  for (const [at, { handler }] of draft.instructions.entries()) {
    if (handler) counts[draft.placeOf(handler.target)]++;
    if (draft.opcodes[at].jump) counts[draft.targetOf(at)]++;
  }
  return counts;
}

export function dropJumpsToNext(draft: Draft, mayDrop: (jump: Instruction) => boolean): void {
  const isDropped = Uint8Array.from(draft.instructions, (jump, at) =>
    Number(isGoto(draft, at) && draft.targetOf(at) === at + 1 && mayDrop(jump)),
  );
  draft.drop(isDropped);
}

/** The last instruction of each chain, by its first. */
function findChains(draft: Draft): Map<number, number> {
  const chains = new Map<number, number>();
  const last = draft.instructions.length - 1;
  for (let [at, start] = [0, 0]; at <= last; at++) {
    if (!endsFlow(draft, at) && at < last) continue;
    chains.set(start, at);
    start = at + 1;
  }
  return chains;
}

function arrange(draft: Draft, chains: ReadonlyMap<number, number>, starts: readonly number[]): void {
  const places = (start: number): number[] =>
    Array.from({ length: (chains.get(start) as number) - start + 1 }, (_, step) => start + step);
  draft.reorder(starts.flatMap(places));
}

/** Moves each chain that one jump leads to, and that jumps back to just after it. Gives how many there were. */
function inlineDetours(draft: Draft): number {
  const chains = findChains(draft);
  const references = countReferences(draft);
  const detours = new Map<number, number>();
  const jumps = new Set<Instruction>();
  for (const [start, end] of chains) {
    const away = isGoto(draft, end) ? draft.targetOf(end) : -1;
    const back = chains.get(away);
    if (back === undefined || away === 0 || away === start || away === end + 1 || references[away] !== 1) continue;
    if (!isGoto(draft, back) || draft.targetOf(back) !== end + 1 || jumps.has(draft.instructions[back])) continue;
    if (jumps.has(draft.instructions[end])) continue;
    detours.set(start, away);
    jumps.add(draft.instructions[end]).add(draft.instructions[back]);
  }
  if (detours.size === 0) return 0;
  const moved = new Set(detours.values());
  const stay = [...chains.keys()].filter((start) => !moved.has(start));
  const withDetour = (start: number): number[] => [start, detours.get(start) ?? []].flat();
  arrange(draft, chains, stay.flatMap(withDetour));
  dropJumpsToNext(draft, (jump) => jumps.has(jump));
  return detours.size;
}

/** Detours within detours come out a level at a time. */
const DEEPEST_DETOUR = 16;

export function removeDetours(draft: Draft): void {
  let total = 0;
  for (let [level, count] = [0, 1]; count > 0 && level < DEEPEST_DETOUR; level++) {
    count = inlineDetours(draft);
    total += count;
  }
  if (total > 0) draft.note(-1, `removed ${counted(total, "detour")}`);
}

/** Where a test cannot jump back, it is inverted to skip a jump. Its target is then what would fall through. */
function skipsOneJump(draft: Draft, at: number): boolean {
  const jump = draft.instructions[at + 1]?.op === "NOT_TAKEN" ? at + 2 : at + 1;
  return draft.targetOf(at) === jump + 1 && isGoto(draft, jump);
}

/** The instructions that can run, in the order of flow: what falls through comes first, and handlers last. */
function byFlow(draft: Draft, followsHandlers: boolean): number[] {
  const { instructions, opcodes } = draft;
  return topologicalOrder(0, (at) => {
    const { handler } = instructions[at];
    const next = endsFlow(draft, at) ? [] : [at + 1];
    if (opcodes[at].jump) next.push(draft.targetOf(at));
    if (next.length === 2 && skipsOneJump(draft, at)) next.reverse();
    if (handler && followsHandlers) next.push(draft.placeOf(handler.target));
    return next.filter((place) => place < instructions.length);
  });
}

/** A compiler jumps back only to close a loop, or from a handler that it has moved to the end. */
function isOutOfOrder(draft: Draft): boolean {
  const ranks = new Map(byFlow(draft, false).map((at, rank) => [at, rank]));
  return [...ranks].some(([at, rank]) => {
    const target = draft.opcodes[at].jump ? draft.targetOf(at) : at;
    return target < at && (ranks.get(target) ?? 0) > rank;
  });
}

/** Sends each jump past the jumps that it leads to, which leaves those with no use. */
function shortenChainsOfJumps(draft: Draft): void {
  const ends = new Map<number, number>();
  const endOf = (start: number): number => {
    const path = new Set<number>();
    let place = start;
    for (; isGoto(draft, place) && !path.has(place) && !ends.has(place); place = draft.targetOf(place)) path.add(place);
    const end = ends.get(place) ?? place;
    for (const each of path) ends.set(each, end);
    return end;
  };
  for (const [at, jump] of draft.instructions.entries()) {
    if (isGoto(draft, at) || jump.op.startsWith("POP_JUMP"))
      draft.put(at, { ...jump, arg: draft.labelAt(endOf(draft.targetOf(at))) });
  }
}

/** `isNeeded` says that the order is known to be off. */
export function restoreOrder(draft: Draft, isNeeded: boolean): void {
  if (draft.instructions.length === 0 || (!isNeeded && !isOutOfOrder(draft))) return;
  shortenChainsOfJumps(draft);
  draft.drop(findDead(draft));
  const ranks = new Int32Array(draft.instructions.length);
  for (const [rank, at] of byFlow(draft, true).entries()) ranks[at] = rank;
  const chains = findChains(draft);
  const before = [...draft.instructions];
  arrange(
    draft,
    chains,
    [...chains.keys()].sort((one, other) => ranks[one] - ranks[other]),
  );
  dropJumpsToNext(draft, () => true);
  if (before.some((instruction, at) => instruction !== draft.instructions[at]))
    draft.note(-1, "put the blocks in order");
}

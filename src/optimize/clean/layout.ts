// Puts instructions back in the order in which they run. A chain is a run of them that only jumps can leave at its end.
//   JUMP away; back: b; … away: a; JUMP back   becomes   a; b
import type { Instruction } from "../../ir/instruction.js";
import { counted, type Draft } from "../draft.js";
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

/** No compiler jumps back to code that nothing else leads to. */
function isOutOfOrder(draft: Draft): boolean {
  const references = countReferences(draft);
  const isDead = findDead(draft);
  return draft.instructions.some((_, at) => {
    const target = isGoto(draft, at) && !isDead[at] ? draft.targetOf(at) : at;
    return target < at && target > 0 && references[target] === 1 && endsFlow(draft, target - 1);
  });
}

/** Each instruction's rank in reverse postorder: what falls through comes first, and handlers last. */
function rankByFlow(draft: Draft): Int32Array {
  const { instructions, opcodes } = draft;
  const ranks = new Int32Array(instructions.length + 1).fill(-1);
  const successors = (at: number): number[] => {
    const { handler } = instructions[at];
    const next = endsFlow(draft, at) ? [] : [at + 1];
    return [
      ...next,
      ...(opcodes[at].jump ? [draft.targetOf(at)] : []),
      ...(handler ? [draft.placeOf(handler.target)] : []),
    ];
  };
  let rank = instructions.length;
  ranks[0] = ranks[instructions.length] = 0;
  const path: [at: number, left: number[]][] = [[0, successors(0)]];
  while (path.length > 0) {
    const [at, left] = path[path.length - 1];
    const next = left.pop();
    if (next === undefined) {
      ranks[at] = rank--;
      path.pop();
    } else if (ranks[next] < 0) {
      ranks[next] = 0;
      path.push([next, successors(next)]);
    }
  }
  return ranks;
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
  if (!isNeeded && !isOutOfOrder(draft)) return;
  shortenChainsOfJumps(draft);
  draft.drop(findDead(draft));
  const ranks = rankByFlow(draft);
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

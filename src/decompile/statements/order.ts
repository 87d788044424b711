import { type Block, blockAt } from "../expressions/block.js";

export function successors({ next, jump, after }: Block): Block[] {
  return [next, jump, after].filter((node) => node !== null).map(blockAt);
}

/**
 * Sorts blocks, given in the order of flow, into the order of the source, and counts the edges that lead to each.
 * Compilers that move and copy blocks leave only lines to tell that order.
 */
export function sortBlocks(blocks: readonly Block[], byLine: boolean): Block[] {
  const keys = blocks.map(({ first: { step } }) => (byLine ? step.line * 2 ** 24 : 0) + step.index);
  for (const [at, block] of blocks.entries()) block.order = at;
  for (const block of blocks) {
    for (const target of successors(block)) {
      if (target.order <= block.order) continue;
      target.waiting++;
      keys[target.order] = Math.max(keys[target.order], keys[block.order]);
    }
  }
  const sorted = blocks
    .filter(({ first }) => first.op !== "FRAME_END")
    .sort((left, right) => keys[left.order] - keys[right.order] || left.order - right.order);
  for (const block of blocks) block.order = Infinity;
  for (const [at, block] of sorted.entries()) block.order = at;
  return sorted;
}

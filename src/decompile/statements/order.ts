import { type Block, blockAt } from "../expressions/block.js";
import type { FlowNode } from "../frames/node.js";

export function successors({ next, jump, after }: Block): Block[] {
  const blocks: Block[] = [];
  if (next) blocks.push(blockAt(next));
  if (jump) blocks.push(blockAt(jump));
  if (after) blocks.push(blockAt(after));
  return blocks;
}

/** A constant that is returned after a `finally` has no line of its own, nor has the text at the start of a `%` format. */
function firstLine({ step, next }: FlowNode): number {
  if (step.op === "CONST" && next?.op === "RETURN_VALUE" && next.step.index < step.index) return next.step.line;
  return step.op === "CONST" && next?.stack ? Math.max(step.line, next.step.line) : step.line;
}

/**
 * Sorts blocks, given in the order of flow, into the order of the source, and counts the edges that lead to each.
 * Compilers that move and copy blocks leave only lines to tell that order.
 */
export function sortBlocks(blocks: readonly Block[], byLine: boolean): Block[] {
  const keys = blocks.map(({ first }) => (byLine ? firstLine(first) * 2 ** 24 : 0) + first.step.index);
  for (let at = 0; at < blocks.length; at++) blocks[at].order = at;
  for (const block of blocks) {
    for (const target of successors(block)) {
      if (target.order <= block.order) continue;
      target.waiting++;
      keys[target.order] = Math.max(keys[target.order], keys[block.order]);
    }
  }
  const sorted = blocks.filter(({ first }) => first.op !== "FRAME_END");
  if (sorted.some((block, at) => at > 0 && keys[block.order] < keys[sorted[at - 1].order]))
    sorted.sort((left, right) => keys[left.order] - keys[right.order] || left.order - right.order);
  for (const block of blocks) block.order = Infinity;
  for (let at = 0; at < sorted.length; at++) sorted[at].order = at;
  return sorted;
}

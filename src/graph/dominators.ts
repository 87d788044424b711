import { expectArgument } from "../arguments.js";
import { type BasicBlock, type ControlFlowGraph, indexIn } from "./graph.js";
import { depthFirst, type Search } from "./search.js";

/** One block dominates another if every path from the entry to the other enters it. Exception edges count. */
export interface Dominators {
  /** The nearest other block that dominates it; `null` for the entry and for unreachable blocks. */
  immediate(block: BasicBlock): BasicBlock | null;
  /** The blocks whose immediate dominator it is, in the order of the code. */
  children(block: BasicBlock): readonly BasicBlock[];
  /** True for a reachable block and itself. False if either is unreachable. */
  dominates(dominator: BasicBlock, block: BasicBlock): boolean;
}

function placesIn(order: readonly BasicBlock[], blockCount: number): Int32Array {
  const places = new Int32Array(blockCount).fill(-1);
  for (const [place, block] of order.entries()) places[block.index] = place;
  return places;
}

/** Lengauer and Tarjan's algorithm with path compression. Blocks are known by their places in the preorder. */
function immediateDominators({ preorder, parents }: Search, blockCount: number): Int32Array {
  const count = preorder.length;
  const places = placesIn(preorder, blockCount);
  const semi = Int32Array.from(preorder, (_, place) => place);
  const lowest = semi.slice();
  const ancestors = new Int32Array(count).fill(-1);
  const result = new Int32Array(count);
  const waiting = preorder.map((): number[] => []);

  const lowestAbove = (start: number): number => {
    const path: number[] = [];
    for (let node = start; ancestors[node] >= 0 && ancestors[ancestors[node]] >= 0; node = ancestors[node]) {
      path.push(node);
    }
    for (const node of path.reverse()) {
      const above = ancestors[node];
      if (semi[lowest[above]] < semi[lowest[node]]) lowest[node] = lowest[above];
      ancestors[node] = ancestors[above];
    }
    return lowest[start];
  };

  for (let node = count - 1; node > 0; node--) {
    for (const { from } of preorder[node].predecessors) {
      if (from.isReachable) semi[node] = Math.min(semi[node], semi[lowestAbove(places[from.index])]);
    }
    waiting[semi[node]].push(node);
    const parent = parents[node];
    ancestors[node] = parent;
    for (const other of waiting[parent].splice(0)) {
      const low = lowestAbove(other);
      result[other] = semi[low] < semi[other] ? low : parent;
    }
  }
  for (let node = 1; node < count; node++) if (result[node] !== semi[node]) result[node] = result[result[node]];
  return result;
}

/** The dominator tree of a graph. Each question takes constant time. */
export function findDominators(graph: ControlFlowGraph): Dominators {
  expectArgument("findDominators", graph, "graph");
  const { blocks } = graph;
  const search = depthFirst(graph);
  const places = immediateDominators(search, blocks.length);
  const parents = blocks.map((): BasicBlock | null => null);
  for (const [place, block] of search.preorder.entries()) {
    if (place > 0) parents[block.index] = search.preorder[places[place]];
  }
  const children = blocks.map((): BasicBlock[] => []);
  for (const [index, parent] of parents.entries()) if (parent) children[parent.index].push(blocks[index]);

  const tree = depthFirst(graph, (block) => children[block.index]);
  const [entered, left] = [placesIn(tree.preorder, blocks.length), placesIn(tree.postorder, blocks.length)];
  return {
    immediate: (block) => parents[indexIn(graph, block)],
    children: (block) => children[indexIn(graph, block)],
    dominates(dominator, block) {
      const [above, below] = [indexIn(graph, dominator), indexIn(graph, block)];
      return entered[above] >= 0 && entered[above] <= entered[below] && left[above] >= left[below];
    },
  };
}

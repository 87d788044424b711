import { expectArgument } from "../arguments.js";
import type { BasicBlock, ControlFlowGraph } from "./graph.js";

export interface Search {
  readonly preorder: readonly BasicBlock[];
  readonly postorder: readonly BasicBlock[];
  /** By place in `preorder`, the place of the block that it was first reached from. */
  readonly parents: readonly number[];
}

/** A depth-first search from the entry. `childrenOf` is asked once for each block that is reached. */
export function depthFirst(
  graph: ControlFlowGraph,
  childrenOf: (block: BasicBlock) => readonly BasicBlock[] = (block) => block.successors.map(({ to }) => to),
): Search {
  const search = { preorder: [] as BasicBlock[], postorder: [] as BasicBlock[], parents: [] as number[] };
  const isSeen = new Uint8Array(graph.blocks.length);
  const path: { readonly place: number; readonly children: readonly BasicBlock[]; done: number }[] = [];
  const enter = (block: BasicBlock, parent: number): void => {
    isSeen[block.index] = 1;
    path.push({ place: search.preorder.push(block) - 1, children: childrenOf(block), done: 0 });
    search.parents.push(parent);
  };
  enter(graph.entry, -1);
  for (let top = path.at(-1); top; top = path.at(-1)) {
    const child = top.children[top.done++];
    if (!child) {
      search.postorder.push(search.preorder[top.place]);
      path.pop();
    } else if (!isSeen[child.index]) enter(child, top.place);
  }
  return search;
}

/** The reachable blocks, each before its successors except along the edges that close loops. */
export function reversePostorder(graph: ControlFlowGraph): BasicBlock[] {
  expectArgument("reversePostorder", graph, "graph");
  return depthFirst(graph).postorder.toReversed();
}

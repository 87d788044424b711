import { expectArgument } from "../../arguments.js";
import { type DrawOptions, describeBlocks, shownEdges } from "../describe.js";
import type { ControlFlowGraph, Edge } from "../graph.js";
import { layOutInColumn } from "./column.js";
import { type GraphLayout, measure } from "./geometry.js";
import { layOutInLayers } from "./layers.js";

export interface LayoutOptions extends DrawOptions {
  /** `column` puts the blocks below each other. `layers`, the default, gives way to it for a large graph. */
  readonly style?: GraphLayout["style"] | undefined;
}

/** dagre recurses, and its time grows faster than the number of layers that edges cross. */
const MAX_CROSSED = 4000;
const MAX_BLOCKS = 250;

const blocksCrossed = (edges: readonly Edge[]): number =>
  edges.reduce((sum, { from, to }) => sum + Math.abs(to.index - from.index), 0);

/** Where to draw each block and edge. */
export function layoutGraph(graph: ControlFlowGraph, options: LayoutOptions = {}): GraphLayout {
  expectArgument("layoutGraph", graph, "graph");
  const blocks = describeBlocks(graph, options).map(measure);
  const edges = shownEdges(graph.edges, options);
  const suitsLayers = blocks.length > 1 && blocks.length <= MAX_BLOCKS && blocksCrossed(edges) <= MAX_CROSSED;
  return suitsLayers && options.style !== "column" ? layOutInLayers(blocks, edges) : layOutInColumn(blocks, edges);
}

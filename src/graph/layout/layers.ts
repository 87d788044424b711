import { type EdgeLabel, Graph, type GraphLabel, layout, type NodeLabel } from "@dagrejs/dagre";
import { edgeLabel } from "../describe.js";
import type { Edge } from "../graph.js";
import { type GraphLayout, LINE_HEIGHT, MARGIN, type Point, type SizedBlock, textWidth } from "./geometry.js";

const WEIGHTS: Readonly<Record<Edge["kind"], number>> = { next: 4, jump: 2, finally: 1, exception: 1 };

/** Blocks in layers, with control flowing downwards and few crossings. */
export function layOutInLayers(blocks: readonly SizedBlock[], edges: readonly Edge[]): GraphLayout {
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>({ multigraph: true });
  graph.setGraph({ nodesep: 30, edgesep: 14, ranksep: 36, marginx: MARGIN, marginy: MARGIN });
  const nodes = blocks.map(({ width, height }): NodeLabel => ({ width, height }));
  for (const [index, node] of nodes.entries()) graph.setNode(`B${index}`, node);
  const routes = edges.map((edge, number) => {
    // Colour and dashes tell the other kinds, which are too many to label.
    const text = edge.kind === "exception" ? "" : edgeLabel(edge);
    const route: EdgeLabel = { weight: WEIGHTS[edge.kind], labelpos: "c" };
    if (text) Object.assign(route, { width: textWidth(text), height: LINE_HEIGHT });
    graph.setEdge(`B${edge.from.index}`, `B${edge.to.index}`, route, `E${number}`);
    return { edge, text, route };
  });
  layout(graph);
  return {
    style: "layers",
    width: Math.ceil(graph.graph().width as number),
    height: Math.ceil(graph.graph().height as number),
    blocks: blocks.map((block, index) => {
      const { x, y } = nodes[index] as Point;
      return { ...block, x: x - block.width / 2, y: y - block.height / 2 };
    }),
    edges: routes.map(({ edge, text, route }) => ({
      edge,
      points: route.points as Point[],
      label: text ? { text, x: route.x as number, y: route.y as number } : null,
    })),
  };
}

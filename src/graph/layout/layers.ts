import { type EdgeLabel, Graph, type GraphLabel, layout, type NodeLabel } from "@dagrejs/dagre";
import { edgeLabel } from "../describe.js";
import type { Edge } from "../graph.js";
import {
  type GraphLayout,
  LINE_HEIGHT,
  MARGIN,
  PADDING,
  type PlacedBlock,
  type PlacedEdge,
  type Point,
  type SizedBlock,
  textWidth,
} from "./geometry.js";

const WEIGHTS: Readonly<Record<Edge["kind"], number>> = { next: 4, jump: 2, finally: 1, exception: 1 };
const LOOP_WIDTH = 14;

/** What dagre finds: the middles of the blocks, and for each edge a point in every layer and gap that it crosses. */
interface Skeleton {
  readonly middles: readonly Point[];
  readonly routes: readonly (Omit<PlacedEdge, "points"> & { readonly waypoints: readonly Point[] })[];
}

function runDagre(blocks: readonly SizedBlock[], edges: readonly Edge[]): Skeleton {
  const graph = new Graph<GraphLabel, NodeLabel, EdgeLabel>({ multigraph: true });
  graph.setGraph({ nodesep: 36, edgesep: 14, ranksep: 44 });
  const nodes = blocks.map(({ width, height }): NodeLabel => ({ width, height }));
  for (const [index, node] of nodes.entries()) graph.setNode(`B${index}`, node);
  const routes = edges.map((edge, number) => {
    // Colour and dashes tell exception edges, which are too many to label.
    const text = edge.kind === "exception" || edge.from === edge.to ? "" : edgeLabel(edge);
    const route: EdgeLabel = { weight: WEIGHTS[edge.kind], labelpos: "c" };
    if (text) Object.assign(route, { width: textWidth(text), height: LINE_HEIGHT });
    if (edge.from !== edge.to) graph.setEdge(`B${edge.from.index}`, `B${edge.to.index}`, route, `E${number}`);
    return { edge, text, route };
  });
  layout(graph);
  return {
    middles: nodes as Point[],
    routes: routes.map(({ edge, text, route }) => ({
      edge,
      waypoints: route.points?.slice(1, -1) ?? [],
      label: text ? { text, x: route.x as number, y: route.y as number } : null,
    })),
  };
}

/** By the waypoint next to a block, where its edge meets that block: spread along the top or bottom, uncrossed. */
function findPorts(blocks: readonly PlacedBlock[], { routes }: Skeleton): Map<PlacedBlock, Map<Point, Point>> {
  const neighbours = blocks.map((): Point[] => []);
  for (const { edge, waypoints } of routes) {
    if (waypoints.length === 0) continue;
    neighbours[edge.from.index].push(waypoints[0]);
    neighbours[edge.to.index].push(waypoints[waypoints.length - 1]);
  }
  return new Map(
    blocks.map((block, index) => {
      const spread = (isAbove: boolean): [Point, Point][] =>
        neighbours[index]
          .filter(({ y }) => y < block.y === isAbove)
          .sort((a, b) => a.x - b.x)
          .map((point, place, all) => {
            const x = block.x + (block.width * (place + 1)) / (all.length + 1);
            return [point, { x, y: isAbove ? block.y : block.y + block.height }];
          });
      return [block, new Map([...spread(true), ...spread(false)])];
    }),
  );
}

function loopBeside({ x, y, width, height }: PlacedBlock): Point[] {
  const [right, top, bottom] = [x + width, y + PADDING, y + height - PADDING];
  return [
    { x: right, y: bottom },
    { x: right + LOOP_WIDTH, y: bottom },
    { x: right + LOOP_WIDTH, y: top },
    { x: right, y: top },
  ];
}

/** Edges run straight up or down through each layer of blocks and slant only between layers, so they cross no block. */
function routeEdges(blocks: readonly PlacedBlock[], skeleton: Skeleton): PlacedEdge[] {
  const layerAt = (y: number): number => Math.round(y);
  const halfHeights = new Map<number, number>();
  for (const [index, { y }] of skeleton.middles.entries()) {
    halfHeights.set(layerAt(y), Math.max(halfHeights.get(layerAt(y)) ?? 0, blocks[index].height / 2 + PADDING));
  }
  const ports = findPorts(blocks, skeleton);
  return skeleton.routes.map(({ edge, waypoints, label }) => {
    const [from, to] = [blocks[edge.from.index], blocks[edge.to.index]];
    if (from === to) return { edge, label, points: loopBeside(from) };
    const direction = Math.sign(to.y + to.height / 2 - (from.y + from.height / 2));
    const across = (x: number, y: number): Point[] => {
      const half = halfHeights.get(layerAt(y));
      return half ? [-half, half].map((step) => ({ x, y: y + direction * step })) : [{ x, y }];
    };
    const start = ports.get(from)?.get(waypoints[0]) as Point;
    const end = ports.get(to)?.get(waypoints[waypoints.length - 1]) as Point;
    const points = [
      start,
      across(start.x, skeleton.middles[edge.from.index].y)[1],
      ...waypoints.flatMap(({ x, y }) => across(x, y)),
      across(end.x, skeleton.middles[edge.to.index].y)[0],
      end,
    ];
    return { edge, label, points };
  });
}

/** Blocks in layers, with control flowing downwards and few crossings. */
export function layOutInLayers(sized: readonly SizedBlock[], edges: readonly Edge[]): GraphLayout {
  const skeleton = runDagre(sized, edges);
  const blocks = sized.map((block, index) => {
    const { x, y } = skeleton.middles[index];
    return { ...block, x: x - block.width / 2, y: y - block.height / 2 };
  });
  const routed = routeEdges(blocks, skeleton);

  // dagre's own bounds leave out the edges.
  const corners = [
    ...blocks.flatMap(({ x, y, width, height }) => [
      { x, y },
      { x: x + width, y: y + height },
    ]),
    ...routed.flatMap(({ points }) => points),
    ...routed.flatMap(({ label }) =>
      label ? [-1, 1].map((side) => ({ x: label.x + (side * textWidth(label.text)) / 2, y: label.y })) : [],
    ),
  ];
  const bound = (pick: typeof Math.min): Point => corners.reduce((a, b) => ({ x: pick(a.x, b.x), y: pick(a.y, b.y) }));
  const [low, high] = [bound(Math.min), bound(Math.max)];
  const moved = <Placed extends Point>(it: Placed): Placed => ({
    ...it,
    x: it.x - low.x + MARGIN,
    y: it.y - low.y + MARGIN,
  });
  return {
    style: "layers",
    width: Math.ceil(high.x - low.x + 2 * MARGIN),
    height: Math.ceil(high.y - low.y + 2 * MARGIN),
    blocks: blocks.map(moved),
    edges: routed.map(({ edge, points, label }) => ({ edge, points: points.map(moved), label: label && moved(label) })),
  };
}

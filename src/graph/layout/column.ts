import type { Edge } from "../graph.js";
import { type GraphLayout, MARGIN, PADDING, type PlacedEdge, type SizedBlock } from "./geometry.js";

const GAP = 24;
const LANE_WIDTH = 10;
const MAX_LANES = 40;

interface Span {
  readonly target: number;
  top: number;
  bottom: number;
}

/** By target block, the lane that all edges to it share. Beyond `MAX_LANES`, lanes overlap. */
function assignLanes(edges: readonly Edge[]): Map<number, number> {
  const spans = new Map<number, Span>();
  for (const { from, to } of edges) {
    const span = spans.get(to.index) ?? { target: to.index, top: to.index, bottom: to.index };
    span.top = Math.min(span.top, from.index);
    span.bottom = Math.max(span.bottom, from.index);
    spans.set(to.index, span);
  }
  const lanes = new Map<number, number>();
  const takenUpTo = new Array<number>(MAX_LANES).fill(-1);
  // Taking spans by their ends puts the short ones nearest to the blocks.
  for (const { target, top, bottom } of [...spans.values()].sort((a, b) => a.bottom - b.bottom || b.top - a.top)) {
    const free = takenUpTo.findIndex((end) => end < top);
    const lane = free < 0 ? target % MAX_LANES : free;
    takenUpTo[lane] = bottom;
    lanes.set(target, lane);
  }
  return lanes;
}

/** Blocks below each other in the order of the code, with jumps in lanes on the left and exceptions on the right. */
export function layOutInColumn(sized: readonly SizedBlock[], edges: readonly Edge[]): GraphLayout {
  const jumpLanes = assignLanes(edges.filter(({ kind }) => kind === "jump" || kind === "finally"));
  const exceptionLanes = assignLanes(edges.filter(({ kind }) => kind === "exception"));
  const reach = (lane: number): number => (lane + 2) * LANE_WIDTH;
  const room = (lanes: Map<number, number>): number =>
    [...lanes.values()].reduce((most, lane) => Math.max(most, reach(lane)), 0);
  const left = MARGIN + room(jumpLanes);
  const width = sized.reduce((most, block) => Math.max(most, block.width), 0);
  let y = MARGIN;
  const blocks = sized.map((block) => {
    const placed = { ...block, x: left, y, width };
    y += block.height + GAP;
    return placed;
  });

  const route = (edge: Edge): PlacedEdge["points"] => {
    const [from, to] = [blocks[edge.from.index], blocks[edge.to.index]];
    const bottom = from.y + from.height;
    if (edge.kind === "next") return [bottom, to.y].map((y) => ({ x: left + width / 2, y }));
    const side = edge.kind === "exception" ? left + width : left;
    const lane =
      edge.kind === "exception"
        ? side + reach(exceptionLanes.get(edge.to.index) as number)
        : side - reach(jumpLanes.get(edge.to.index) as number);
    return [
      { x: side, y: bottom - PADDING },
      { x: lane, y: bottom - PADDING },
      { x: lane, y: to.y + PADDING },
      { x: side, y: to.y + PADDING },
    ];
  };
  return {
    style: "column",
    width: left + width + room(exceptionLanes) + MARGIN,
    height: y - GAP + MARGIN,
    blocks,
    edges: edges.map((edge) => ({ edge, points: route(edge), label: null })),
  };
}

import { svg } from "../dom.js";
import type { Row } from "../engine/model.js";

export const ROW_HEIGHT = 20;
const LANES = 6;
const LANE_WIDTH = 7;
const RIGHT = LANES * LANE_WIDTH + 10;

export interface Arrow {
  readonly from: number;
  readonly to: number;
  readonly top: number;
  readonly bottom: number;
  readonly lane: number;
}

/** Outer jumps take outer lanes, and jumps to one place share theirs. Past the last lane they overlap. */
export function layOutArrows(rows: readonly Row[]): Arrow[] {
  const jumps = rows
    .flatMap(({ target: to }, from) =>
      to === undefined ? [] : [{ from, to, top: Math.min(from, to), bottom: Math.max(from, to) }],
    )
    .sort((a, b) => a.top - b.top || b.bottom - a.bottom);
  const lanes = Array.from({ length: LANES }, () => ({ bottom: -1, to: -1 }));
  return jumps.map((jump) => {
    const found = [lanes.findIndex(({ to }) => to === jump.to), lanes.findIndex(({ bottom }) => bottom < jump.top)];
    const lane = found.find((index) => index >= 0) ?? LANES - 1;
    lanes[lane] = { bottom: Math.max(lanes[lane].bottom, jump.bottom), to: jump.to };
    return { ...jump, lane };
  });
}

/** The arrows that cross the rows from `first` up to `end`, with those at `current` picked out. */
export function drawArrows(
  arrows: readonly Arrow[],
  first: number,
  end: number,
  current: number | undefined,
): SVGElement {
  const y = (row: number): number => (Math.max(first - 1, Math.min(row, end)) - first + 0.5) * ROW_HEIGHT;
  const shapes = new Map<string, boolean>();
  for (const { from, to, top, bottom, lane } of arrows) {
    if (bottom < first || top >= end) continue;
    const shape = `M${RIGHT} ${y(from)}H${4.5 + lane * LANE_WIDTH}V${y(to)}H${RIGHT}m-5 -3.5l5 3.5l-5 3.5`;
    shapes.set(shape, shapes.get(shape) || from === current || to === current);
  }
  const paths = [...shapes]
    .sort(([, a], [, b]) => Number(a) - Number(b))
    .map(([d, isCurrent]) => svg("path", { d, class: isCurrent ? "current" : undefined }));
  return svg(
    "svg",
    { class: "arrows", width: RIGHT + 2, height: (end - first) * ROW_HEIGHT, "aria-hidden": "true" },
    paths,
  );
}

import type { BlockText } from "../describe.js";
import type { Edge } from "../graph.js";

/** In pixels, from the top left. */
export interface Point {
  readonly x: number;
  readonly y: number;
}

export interface SizedBlock extends BlockText {
  readonly width: number;
  readonly height: number;
}

/** A block's text and box. `x` and `y` are its top left corner. */
export interface PlacedBlock extends SizedBlock, Point {}

export interface PlacedEdge {
  readonly edge: Edge;
  /** From the border of one box to the border of the other. */
  readonly points: readonly Point[];
  /** The outcome of a branch, and the middle of its text; `null` where the edge has none or there is no room. */
  readonly label: ({ readonly text: string } & Point) | null;
}

export interface GraphLayout {
  readonly style: "layers" | "column";
  readonly width: number;
  readonly height: number;
  /** In the order of `graph.blocks`. */
  readonly blocks: readonly PlacedBlock[];
  readonly edges: readonly PlacedEdge[];
}

/** Sizes suit a monospaced font of 12 pixels. */
export const FONT_SIZE = 12;
const CHARACTER_WIDTH = 7.25;
export const LINE_HEIGHT = 16;
export const PADDING = 8;
export const MARGIN = 16;

/** Characters from Hangul on may be twice as wide. */
export const textWidth = (text: string): number =>
  Math.ceil(CHARACTER_WIDTH * (text.length + (text.match(/[\u1100-\ud7ff\ue000-\uffff]/g)?.length ?? 0)));

export function measure(text: BlockText): SizedBlock {
  const rows = [text.heading, ...text.notes, ...text.lines];
  const widest = rows.reduce((most, row) => Math.max(most, textWidth(row)), 0);
  return { ...text, width: widest + 2 * PADDING, height: rows.length * LINE_HEIGHT + 2 * PADDING };
}

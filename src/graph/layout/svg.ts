import { EDGE_COLORS, type Graphs, listGraphs, titleOf } from "../describe.js";
import {
  FONT_SIZE,
  LINE_HEIGHT,
  MARGIN,
  PADDING,
  type PlacedBlock,
  type PlacedEdge,
  type Point,
  textWidth,
} from "./geometry.js";
import { type LayoutOptions, layoutGraph } from "./layout.js";

const TITLE_HEIGHT = 24;
const CORNER = 8;
const FONTS = "ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace";
const INK = "#1f2328";
const FAINT = "#6e7781";

/** XML has no place for U+FFFE and U+FFFF, not even as references. */
const escapeXml = (text: string): string =>
  text
    .replace(/[<>&"]/g, (character) => `&#${character.charCodeAt(0)};`)
    .replace(/[\ufffe\uffff]/g, (character) => `\\u${character.charCodeAt(0).toString(16)}`);

const rounded = (value: number): number => Math.round(value * 10) / 10;
const pair = ({ x, y }: Point): string => `${rounded(x)},${rounded(y)}`;
const at = (x: number, y: number): string => `x="${rounded(x)}" y="${rounded(y)}"`;

function towards(from: Point, to: Point, most: number): Point {
  const share = Math.min(0.5, most / Math.hypot(to.x - from.x, to.y - from.y));
  return { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y) };
}

function roundedPath(points: readonly Point[]): string {
  const corners = points.slice(1, -1).map((point, before) => {
    const [start, end] = [towards(point, points[before], CORNER), towards(point, points[before + 2], CORNER)];
    return `L${pair(start)}Q${pair(point)} ${pair(end)}`;
  });
  return `M${pair(points[0])}${corners.join("")}L${pair(points[points.length - 1])}`;
}

function drawEdge({ edge: { kind }, points, label }: PlacedEdge): string {
  const color = EDGE_COLORS[kind];
  const stroke = `fill="none" stroke="${color}"${kind === "exception" ? ' stroke-dasharray="5 3"' : ""}`;
  const path = `<path class="edge ${kind}" d="${roundedPath(points)}" ${stroke} marker-end="url(#arrow-${kind})"/>`;
  if (!label) return path;
  const width = textWidth(label.text);
  const size = `width="${width}" height="${LINE_HEIGHT - 2}"`;
  const backdrop = `<rect ${at(label.x - width / 2, label.y - LINE_HEIGHT / 2)} ${size} fill="#fff"/>`;
  return `${path}${backdrop}<text ${at(label.x - width / 2, label.y + 3)} fill="${color}">${label.text}</text>`;
}

function drawBlock({ block, heading, notes, lines, x, y, width, height }: PlacedBlock): string {
  const ink = `fill="${block.isReachable ? INK : FAINT}"`;
  const rows = [heading, ...notes, ...lines].map((text, row) => {
    const look = row === 0 ? `${ink} font-weight="bold"` : row <= notes.length ? `fill="${FAINT}"` : ink;
    const place = at(x + PADDING, y + PADDING + FONT_SIZE + row * LINE_HEIGHT);
    return `<text ${place} ${look} xml:space="preserve">${escapeXml(text)}</text>`;
  });
  const border = `stroke="${FAINT}"${block.isReachable ? "" : ' stroke-dasharray="3 3"'}`;
  const box = `<rect ${at(x, y)} width="${width}" height="${height}" rx="4" fill="#f6f8fa" ${border}/>`;
  return [`<g class="block" data-block="${block.index}">`, box, ...rows, "</g>"].join("\n");
}

const ARROWHEADS = Object.entries(EDGE_COLORS).map(
  ([kind, color]) =>
    `<marker id="arrow-${kind}" refX="8" refY="4" markerWidth="8" markerHeight="8" orient="auto">` +
    `<path d="M0,0L8,4L0,8z" fill="${color}"/></marker>`,
);

/** One SVG picture with no scripts, styles or links, and with the graphs below each other. */
export function graphToSvg(graphs: Graphs, options: LayoutOptions = {}): string {
  let [width, height] = [0, 0];
  const groups = listGraphs("graphToSvg", graphs).map((graph) => {
    const layout = layoutGraph(graph, options);
    const title = titleOf(graph);
    height += TITLE_HEIGHT;
    const group = [
      `<g class="graph" transform="translate(0,${height})">`,
      `<text ${at(MARGIN, 0)} fill="${INK}" font-weight="bold">${escapeXml(title)}</text>`,
      ...layout.edges.map(drawEdge),
      ...layout.blocks.map(drawBlock),
      "</g>",
    ];
    width = Math.max(width, layout.width, textWidth(title) + 2 * MARGIN);
    height += layout.height;
    return group.join("\n");
  });
  const size = `width="${width}" height="${height}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${width} ${height}" font-family="${FONTS}" font-size="${FONT_SIZE}">`,
    `<defs>${ARROWHEADS.join("")}</defs>`,
    `<rect ${size} fill="#fff"/>`,
    ...groups,
    "</svg>\n",
  ].join("\n");
}

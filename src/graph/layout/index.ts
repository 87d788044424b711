// The entry point `pyckit/layout`. It stands apart so that importing `pyckit` does not load dagre.
export type { GraphLayout, PlacedBlock, PlacedEdge, Point } from "./geometry.js";
export { type LayoutOptions, layoutGraph } from "./layout.js";
export { graphToSvg } from "./svg.js";

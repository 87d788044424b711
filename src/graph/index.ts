export type { BlockText, DrawOptions, Graphs } from "./describe.js";
export { type Dominators, findDominators } from "./dominators.js";
export { type BasicBlock, ControlFlowGraph, type Edge, type InstructionRef, type ToCodeOptions } from "./graph.js";
export { findLiveness, type Liveness } from "./liveness.js";
export { graphToDot, graphToMermaid, graphToText } from "./print.js";
export { reversePostorder } from "./search.js";
export type { EdgeKind } from "./transfers.js";

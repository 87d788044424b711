// The words of a drawing, which every format shares. They hold no control characters.
import { expectArgument } from "../arguments.js";
import { argumentText } from "../ir/argument-text.js";
import { type Arg, ArgFlag, type Instruction, type Label } from "../ir/instruction.js";
import { escapeControls } from "../marshal/repr.js";
import type { Version } from "../versions/version.js";
import { findDominators } from "./dominators.js";
import type { BasicBlock, ControlFlowGraph, Edge } from "./graph.js";
import { findLiveness } from "./liveness.js";

export interface DrawOptions {
  /** Adds the stack depth before each instruction. */
  readonly depths?: boolean | undefined;
  /** Adds the locals that are live at the start of each block. */
  readonly liveness?: boolean | undefined;
  /** Adds each block's immediate dominator. */
  readonly dominators?: boolean | undefined;
  /** Whether to draw exception edges. The default is true. */
  readonly exceptions?: boolean | undefined;
}

export interface BlockText {
  readonly block: BasicBlock;
  /** Its name and source lines, as in `B2  lines 3-4`. */
  readonly heading: string;
  /** What the options asked for, and faults. */
  readonly notes: readonly string[];
  /** One for each instruction. */
  readonly lines: readonly string[];
}

/** One graph or several, which a drawing then shows one after another. */
export type Graphs = ControlFlowGraph | readonly ControlFlowGraph[];

/** `who` is the public function that was given them. */
export function listGraphs(who: string, graphs: Graphs): ControlFlowGraph[] {
  const list = [graphs].flat();
  for (const graph of list) expectArgument(who, graph, "graph");
  return list;
}

const MAX_TEXT = 60;

function shorten(text: string): string {
  const characters = [...text.slice(0, 2 * MAX_TEXT + 1)];
  return escapeControls(characters.length > MAX_TEXT ? `${characters.slice(0, MAX_TEXT - 3).join("")}...` : text);
}

export const blockName = ({ index }: BasicBlock): string => `B${index}`;

export const titleOf = ({ name, code }: ControlFlowGraph): string => `${shorten(name)} (line ${code.firstLine})`;

function argumentWithFlags(instruction: Instruction, version: Version, blocks: Map<Label, BasicBlock>): string {
  const { op, flags } = instruction;
  const text = argumentText(instruction, version, { label: (label) => blockName(blocks.get(label) as BasicBlock) });
  if (op === "LOAD_GLOBAL" && flags & ArgFlag.NULL) return `${text} + NULL`;
  if (op.endsWith("_ATTR") && flags & ArgFlag.METHOD) return `${text} + self`;
  return op === "COMPARE_OP" && flags & ArgFlag.BOOL ? `bool(${text})` : text;
}

function headingOf(block: BasicBlock): string {
  let [first, last] = [Infinity, -Infinity];
  for (const { position } of block.instructions) {
    if (position && position.line > 0) [first, last] = [Math.min(first, position.line), Math.max(last, position.line)];
  }
  const lines = first > last ? [] : [first === last ? `line ${first}` : `lines ${first}-${last}`];
  return [blockName(block), ...lines, ...(block.isReachable ? [] : ["unreachable"])].join("  ");
}

export function describeBlocks(graph: ControlFlowGraph, options: DrawOptions): BlockText[] {
  const byLabel = new Map(graph.blocks.flatMap((block) => block.labels.map((label) => [label, block] as const)));
  const liveness = options.liveness ? findLiveness(graph) : undefined;
  const dominators = options.dominators ? findDominators(graph) : undefined;
  const faults = new Map(graph.faults.map(({ instruction, message }) => [instruction, `fault: ${message}`]));
  const offsetWidth = String(graph.instructions.findLast(({ offset }) => offset)?.offset ?? 0).length;
  const depthWidth = String(graph.maxDepth).length;
  const constants = new Map<Arg, string>();
  const textOf = (instruction: Instruction): string => {
    const { op, arg } = instruction;
    const describe = (): string => shorten(argumentWithFlags(instruction, graph.code.version, byLabel));
    // A huge constant may be loaded many times. A Map would take -0 for 0.
    if (graph.code.version.opcode(op)?.argKind !== "const" || typeof arg === "number") return describe();
    if (!constants.has(arg)) constants.set(arg, describe());
    return constants.get(arg) as string;
  };
  return graph.blocks.map((block) => {
    const dominator = dominators?.immediate(block);
    const notes = [
      ...(dominator ? [`dominator: ${blockName(dominator)}`] : []),
      ...(liveness ? [`live: ${[...liveness.liveIn(block)].map(shorten).join(", ") || "nothing"}`] : []),
      ...block.instructions.flatMap((instruction) => faults.get(instruction) ?? []),
    ];
    const lines = block.instructions.map((instruction, step) => {
      const offset = String(instruction.offset ?? "").padStart(offsetWidth);
      const depth = options.depths ? ` [${String(graph.depthAt(block.start + step) ?? "-").padStart(depthWidth)}]` : "";
      const argument = textOf(instruction);
      return `${offset}${depth} ${instruction.op}${argument && ` ${argument}`}`;
    });
    return { block, heading: headingOf(block), notes, lines };
  });
}

export function shownEdges(edges: readonly Edge[], { exceptions = true }: DrawOptions): readonly Edge[] {
  return exceptions ? edges : edges.filter(({ kind }) => kind !== "exception");
}

/** What a branch has found when it jumps, and when it does not. */
const OUTCOMES: readonly (readonly [opcodes: RegExp, jumping: string, otherwise: string])[] = [
  [/IF_TRUE/, "true", "false"],
  [/IF_FALSE/, "false", "true"],
  [/IF_NONE/, "None", "not None"],
  [/IF_NOT_NONE/, "not None", "None"],
  [/IF_NOT_EXC_MATCH/, "no match", "match"],
  [/^FOR_ITER$/, "done", "item"],
  [/^SEND$/, "done", "yield"],
];

/** Why control takes an edge; empty where it has no choice. */
export function edgeLabel({ from, kind }: Edge): string {
  if (kind === "exception" || kind === "finally") return kind;
  const { op } = from.instructions[from.instructions.length - 1];
  return OUTCOMES.find(([opcodes]) => opcodes.test(op))?.[kind === "jump" ? 1 : 2] ?? "";
}

export const EDGE_COLORS: Readonly<Record<Edge["kind"], string>> = {
  next: "#57606a",
  jump: "#0969da",
  exception: "#cf222e",
  finally: "#8250df",
};

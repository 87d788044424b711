// Graphs as text, and in the languages of Graphviz and Mermaid.
import {
  blockName,
  type DrawOptions,
  describeBlocks,
  EDGE_COLORS,
  edgeLabel,
  type Graphs,
  listGraphs,
  shownEdges,
  titleOf,
} from "./describe.js";
import type { BasicBlock, Edge } from "./graph.js";

const nodeId = (graph: number, block: BasicBlock): string => `g${graph}_${blockName(block)}`;
const indent = (line: string): string => `  ${line}`;
const joinLines = (lines: readonly string[]): string => `${lines.join("\n")}\n`;

/** Each block with its instructions, and under them its edges. */
export function graphToText(graphs: Graphs, options: DrawOptions = {}): string {
  const edgeText = (edge: Edge): string => blockName(edge.to) + (edgeLabel(edge) && ` (${edgeLabel(edge)})`);
  const sections = listGraphs("graphToText", graphs).map((graph) => {
    const blocks = describeBlocks(graph, options).flatMap(({ block, heading, notes, lines }) => {
      const edges = shownEdges(block.successors, options).map(edgeText).join(", ");
      return [heading, ...[...notes, ...lines, ...(edges ? [`-> ${edges}`] : [])].map(indent)];
    });
    return joinLines([`Graph of ${titleOf(graph)}:`, ...blocks]);
  });
  return sections.join("\n");
}

/** Graphviz reads both backslash escapes and HTML entities in a label. */
const escapeDot = (text: string): string => text.replace(/["\\]/g, "\\$&").replaceAll("&", "&amp;");

/** One `digraph` for Graphviz, with a cluster for each graph. */
export function graphToDot(graphs: Graphs, options: DrawOptions = {}): string {
  const clusters = listGraphs("graphToDot", graphs).flatMap((graph, number) => {
    const nodes = describeBlocks(graph, options).map(({ block, heading, notes, lines }) => {
      // Graphviz limits the length of one quoted string, but joins several.
      const label = [heading, ...notes, ...lines].map((line) => `"${escapeDot(line)}\\l"`).join(" + ");
      return `${nodeId(number, block)} [label=${label}${block.isReachable ? "" : ", style=dashed"}];`;
    });
    const edges = shownEdges(graph.edges, options).map((edge) => {
      const label = edgeLabel(edge) && `, label="${edgeLabel(edge)}"`;
      const style = `color="${EDGE_COLORS[edge.kind]}"${edge.kind === "exception" ? ", style=dashed" : ""}`;
      return `${nodeId(number, edge.from)} -> ${nodeId(number, edge.to)} [${style}${label}];`;
    });
    const title = `label="${escapeDot(titleOf(graph))}";`;
    return [`subgraph cluster_${number} {`, ...[title, ...nodes, ...edges].map(indent), "}"];
  });
  const defaults = ['node [shape=box, fontname="Courier", fontsize=10];', "edge [fontsize=9];"];
  return joinLines(["digraph cfg {", ...[...defaults, ...clusters].map(indent), "}"]);
}

/** Mermaid reads HTML, Markdown, icons, formulas and directives in a label, so all punctuation but the plainest goes. */
const escapeMermaid = (text: string): string =>
  text.replace(/[^\p{L}\p{N} .,'()+=/-]/gu, (character, at: number) =>
    character === "_" && /^[A-Z]_[A-Z]$/.test(text.slice(at - 1, at + 2)) ? "_" : `#${character.codePointAt(0)};`,
  );

/** One Mermaid flowchart, with a subgraph for each graph. */
export function graphToMermaid(graphs: Graphs, options: DrawOptions = {}): string {
  const subgraphs = listGraphs("graphToMermaid", graphs).flatMap((graph, number) => {
    const nodes = describeBlocks(graph, options).map(({ block, heading, notes, lines }) => {
      const label = [heading, ...notes, ...lines].map((line) => escapeMermaid(line.trimStart())).join("<br/>");
      return `${nodeId(number, block)}["${label}"]${block.isReachable ? "" : ":::unreachable"}`;
    });
    const edges = shownEdges(graph.edges, options).map((edge) => {
      const arrow = (edge.kind === "exception" ? "-.->" : "-->") + (edgeLabel(edge) && `|${edgeLabel(edge)}|`);
      return `${nodeId(number, edge.from)} ${arrow} ${nodeId(number, edge.to)}`;
    });
    return [`subgraph g${number}["${escapeMermaid(titleOf(graph))}"]`, ...[...nodes, ...edges].map(indent), "end"];
  });
  const styles = ["classDef default text-align:left", "classDef unreachable stroke-dasharray:4"];
  return joinLines(["flowchart TD", ...[...subgraphs, ...styles].map(indent)]);
}

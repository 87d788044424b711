import { qualifiedNames } from "../../code/qualified-names.js";
import { type DrawOptions, describeBlocks, shownEdges } from "../../graph/describe.js";
import { ControlFlowGraph } from "../../graph/graph.js";
import { graphToDot, graphToMermaid, graphToText } from "../../graph/print.js";
import { LiftError } from "../../ir/lift.js";
import { type FileOptions, fileCommand, type Input, type Result } from "../command.js";
import { UsageError } from "../errors.js";

const EXTENSIONS = { text: ".txt", dot: ".dot", mermaid: ".mmd", svg: ".svg" } as const;
type Format = keyof typeof EXTENSIONS;
const FORMATS = Object.keys(EXTENSIONS) as Format[];

interface Options extends DrawOptions {
  readonly format?: Format;
  readonly nested: boolean;
}

function formatOf({ format, output }: Options & FileOptions): Format {
  return format ?? FORMATS.find((each) => output?.toLowerCase().endsWith(EXTENSIONS[each])) ?? "text";
}

/** A function that cannot be decoded gets a message, and the others are still drawn. */
function graphsOf(input: Input, nested: boolean, messages: string[]): ControlFlowGraph[] {
  const names = qualifiedNames(input.module);
  return (nested ? [...new Set(input.code.walk())] : [input.code]).flatMap((code) => {
    try {
      return ControlFlowGraph.from(code, names.get(code));
    } catch (error) {
      if (!(error instanceof LiftError)) throw error;
      messages.push(`no graph: ${error.message}`);
      return [];
    }
  });
}

function recordOf(graph: ControlFlowGraph, options: Options): object {
  const blocks = describeBlocks(graph, options).map(({ block, notes, lines }) => ({
    offset: block.instructions[0]?.offset ?? null,
    reachable: block.isReachable,
    notes,
    instructions: lines.map((line) => line.trimStart()),
    successors: shownEdges(block.successors, options).map(({ to, kind }) => ({ to: to.index, kind })),
  }));
  return { qualname: graph.name, line: graph.code.firstLine, blocks };
}

async function draw(graphs: readonly ControlFlowGraph[], format: Format, options: DrawOptions): Promise<string> {
  if (format === "svg") return (await import("../../graph/layout/svg.js")).graphToSvg(graphs, options);
  return { text: graphToText, dot: graphToDot, mermaid: graphToMermaid }[format](graphs, options);
}

export default fileCommand<Options>({
  summary: "Draw the control-flow graph as text, DOT, Mermaid or SVG",
  examples: ["pyckit cfg module.pyc --function parse", "pyckit cfg module.py --function parse -o parse.svg"],
  options: [
    { flags: "--format <format>", help: "what to print (default: by the name of -o, else text)", choices: FORMATS },
    { flags: "--depths", help: "show the stack depth before each instruction" },
    { flags: "--liveness", help: "show the locals that are live at the start of each block" },
    { flags: "--dominators", help: "show each block's immediate dominator" },
    { flags: "--no-exceptions", help: "leave out exception edges" },
    { flags: "--no-nested", help: "leave out nested functions and classes" },
  ],
  extension: (options) => EXTENSIONS[formatOf(options)],
  async run(input, options): Promise<Result> {
    const messages: string[] = [];
    if (!options.format && /\.(png|jpe?g|gif|pdf)$/i.test(options.output ?? ""))
      throw new UsageError("cfg draws no such image; give -o a name that ends in .svg, or in .dot for Graphviz");
    const graphs = graphsOf(input, options.nested, messages);
    const output = graphs.length > 0 ? await draw(graphs, formatOf(options), options) : undefined;
    const text = options.format && options.output === undefined ? output : undefined;
    const record = options.json ? { functions: graphs.map((graph) => recordOf(graph, options)), text } : undefined;
    return { output, record, messages, status: messages.length > 0 ? 1 : 0 };
  },
});

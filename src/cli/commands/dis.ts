import { dis, disToBytes } from "../../dis/listing.js";
import type { DisOptions, ListingPart } from "../../dis/options.js";
import { fileCommand, type Input, type Result, wholeNumber } from "../command.js";
import type { Context } from "../context.js";

interface Options extends Omit<DisOptions, "source" | "style" | "currentOffset"> {
  readonly source?: boolean;
  readonly current?: number;
}

function styleWith(colors: Context["colors"]): DisOptions["style"] {
  const styles: Partial<Record<ListingPart, (text: string) => string>> = {
    heading: colors.bold,
    line: colors.yellow,
    label: colors.magenta,
    target: colors.magenta,
    offset: colors.dim,
    cache: colors.dim,
    explanation: colors.dim,
    current: colors.inverse,
    opname: colors.blue,
    constant: colors.green,
    name: colors.cyan,
    source: colors.italic,
    problem: colors.red,
  };
  return (part, text) => styles[part]?.(text) ?? text;
}

async function sourceOf(input: Input, messages: string[]): Promise<string | undefined> {
  if (input.source !== undefined) return input.source;
  const file = await (await import("../source-file.js")).findSourceFile(input);
  const size = input.header?.kind === "timestamp" ? input.header.sourceSize : undefined;
  if (!file) messages.push(`no source to show; put ${input.module.filename.replace(/.*[/\\]/s, "")} beside it`);
  else if (size && size !== file.bytes.length)
    messages.push(`${file.path} has changed since, so its lines may not match`);
  return file?.text;
}

export default fileCommand<Options>({
  summary: "Disassemble, as that version's dis module does",
  examples: ["pyckit dis module.pyc", "pyckit dis -c 'k = abs(x) + y' --explain", "pyckit dis app.whl -o listings"],
  options: [
    { flags: "--depth <n>", help: "levels of nested code to list: 0 for none (default: all)", parse: wholeNumber(0) },
    { flags: "-C, --show-caches", help: "list inline caches (3.11 and later)" },
    { flags: "--show-offsets", help: "show offsets (3.13 and later leave them out)" },
    { flags: "-P, --show-positions", help: "show lines and columns" },
    { flags: "--current <offset>", help: "mark the instruction at this offset", parse: wholeNumber(0) },
    { flags: "--source", help: "show each source line above its instructions" },
    { flags: "--explain", help: "add the stack effect and a sentence to each instruction" },
  ],
  extension: () => ".dis",
  async run(input, options, context): Promise<Result> {
    const messages: string[] = [];
    const { depth, showCaches, showOffsets, showPositions, explain, current: currentOffset } = options;
    const source = options.source ? await sourceOf(input, messages) : undefined;
    const listing = { depth, showCaches, showOffsets, showPositions, explain, currentOffset, source };
    const output = context.color
      ? dis(input.code, { ...listing, style: styleWith(context.colors) })
      : disToBytes(input.code, listing);
    return { output, messages };
  },
});

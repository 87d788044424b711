import { dis, lendListing } from "../../dis/listing.js";
import type { DisOptions, ListingPart } from "../../dis/options.js";
import { fileCommand, type Input, type Result, wholeNumber } from "../command.js";
import type { Context } from "../context.js";
import { UsageError } from "../errors.js";
import { wrapWidth } from "../terminal.js";

const EXTENSIONS = { text: ".dis", asm: ".pyasm", json: ".json" } as const;
const FOR_TEXT = ["depth", "showCaches", "showOffsets", "showPositions", "current", "source", "explain"] as const;

interface Options extends Omit<DisOptions, "source" | "isRaw" | "style" | "currentOffset" | "width"> {
  readonly format: keyof typeof EXTENSIONS;
  readonly normalize?: boolean;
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

async function normalized(code: Input["code"]): Promise<Input["code"]> {
  const { lift, normalize } = await import("../../ir/index.js");
  return (await import("../../assemble/index.js")).assemble(normalize(lift(code)), { verify: false });
}

export default fileCommand<Options>({
  summary: "Disassemble, as that version's dis module does",
  examples: ["pyckit dis module.pyc", "pyckit dis -c 'k = abs(x) + y' --explain", "pyckit dis app.whl -o listings"],
  options: [
    {
      flags: "--format <format>",
      help: "CPython's text, or a form that pyckit asm reads",
      choices: Object.keys(EXTENSIONS),
      default: "text",
    },
    { flags: "--normalize", help: "leave out what only serialisation needs: table order, unused entries, widths" },
    { flags: "--depth <n>", help: "levels of nested code to list: 0 for none (default: all)", parse: wholeNumber(0) },
    { flags: "-C, --show-caches", help: "list inline caches (3.11 and later)" },
    { flags: "--show-offsets", help: "show offsets (3.13 and later leave them out)" },
    { flags: "-P, --show-positions", help: "show lines and columns" },
    { flags: "--current <offset>", help: "mark the instruction at this offset", parse: wholeNumber(0) },
    { flags: "--source", help: "show each source line above its instructions" },
    { flags: "--explain", help: "add the stack effect and a sentence to each instruction" },
  ],
  extension: ({ format }) => EXTENSIONS[format],
  prepare(options): [] {
    const stray = options.format === "text" ? undefined : FOR_TEXT.find((name) => options[name] !== undefined);
    const flag = stray?.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    if (flag) throw new UsageError(`--${flag} is for --format text, not ${options.format}`);
    return [];
  },
  async run(input, options, context): Promise<Result> {
    const { format, normalize } = options;
    const whole = input.code === input.module ? input.pyc : input.code;
    if (format === "asm")
      return { output: (await import("../../formats/pyasm/write.js")).toAssembly(whole, { normalize }) };
    if (format === "json")
      return { output: (await import("../../formats/json/write.js")).toJson(whole, { normalize }) };
    const code = normalize ? await normalized(input.code) : input.code;
    const messages: string[] = [];
    const { depth, showCaches, showOffsets, showPositions, explain, current: currentOffset } = options;
    const source = options.source ? await sourceOf(input, messages) : undefined;
    const width = options.output === undefined && !options.json ? wrapWidth() : undefined;
    const listing = {
      depth,
      showCaches,
      showOffsets,
      showPositions,
      explain,
      currentOffset,
      source,
      width,
      isRaw: options.raw,
    };
    const output = context.color
      ? dis(code, { ...listing, style: styleWith(context.colors) })
      : lendListing(code, listing);
    return { output, messages };
  },
});

import { EOL } from "node:os";
import { assemble } from "../../assemble/assemble.js";
import { codeInfo } from "../../dis/code-info.js";
import { dis } from "../../dis/listing.js";
import { documentOf } from "../../formats/document.js";
import { codeToData } from "../../formats/json/code-to-data.js";
import { fromJson } from "../../formats/json/read.js";
import { showData } from "../../formats/json/show.js";
import { toData, toJson } from "../../formats/json/write.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { decodeText } from "../../marshal/text.js";
import { type FileOptions, fileCommand, type InputSpec, type Result } from "../command.js";
import type { Context } from "../context.js";
import { UsageError } from "../errors.js";
import { findSourceFile } from "../source-file.js";

interface Options {
  readonly e?: readonly string[];
  readonly dis?: boolean;
  readonly disAfter?: boolean;
  readonly source?: boolean;
  readonly normalize: boolean;
}

async function evaluate(expression: string, { python }: FileOptions, context: Context): Promise<InputSpec> {
  const runtime = await context.runtime(python);
  const value = await runtime.eval(expression, { globals: { linesep: EOL } });
  const text = value instanceof Uint8Array ? decodeText(value) : value;
  if (typeof text !== "string") throw new UsageError("the expression after -e must give a string of Python source");
  return { kind: "snippet", name: "<string>", text };
}

function listing(code: CodeObject): string {
  return [...Array.from(code.walk(), codeInfo), dis(code)].join("\n\n");
}

function dataText(code: CodeObject, { json, normalize }: Options & FileOptions): string {
  if (json) return toJson(code, { normalize, bare: true });
  const data = codeToData(documentOf(code, { normalize }).code, { isNormalized: normalize, shiftsParameters: false });
  return showData(data, code.version);
}

export default fileCommand<Options>({
  summary: "Show code as plain data, as python-code-data does",
  examples: [
    "pyckit data -c 'x = 1.0'",
    "pyckit data module.pyc --no-normalize --json",
    'pyckit data -e \'"x = " + "1 + " * 9 + "y"\' --source --dis-after',
  ],
  options: [
    { flags: "-e <expression>", help: "run this Python expression, and use the source that it returns", repeats: true },
    { flags: "--source", help: "first show the source" },
    { flags: "--dis", help: "first show the fields and the disassembly" },
    { flags: "--dis-after", help: "then show the same for the reassembled data" },
    { flags: "--no-normalize", help: "keep what only serialisation needs" },
    { flags: "--json", help: "give the data as bare JSON, which python-code-data reads for 3.7 to 3.10" },
  ],
  extension: ({ json, source, dis, disAfter }) => (json && !source && !dis && !disAfter ? ".json" : ".txt"),
  async prepare(options, context): Promise<InputSpec[]> {
    const specs: InputSpec[] = [];
    for (const expression of options.e ?? []) specs.push(await evaluate(expression, options, context));
    return specs;
  },
  async run(input, options): Promise<Result> {
    const { code } = input;
    const { normalize } = options;
    const source = options.source ? (input.source ?? (await findSourceFile(input))?.text) : undefined;
    const parts = [source, options.dis ? listing(code) : undefined, dataText(code, options)];
    if (options.disAfter) {
      parts.push(listing(assemble(fromJson(toData(code, { normalize })).code, { exact: !normalize, verify: false })));
    }
    const output = parts.flatMap((part) => part?.trimEnd() ?? []).join("\n\n");
    return { output, messages: options.source && source === undefined ? ["there is no source to show"] : [] };
  },
});

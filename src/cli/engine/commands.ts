// Runs a command for the Python package, on one input, and gives back what it would have printed.
import { commands } from "pyckit:registry";
import { CommanderError, type Option } from "commander";
import { commonOptions, optionsOf, parseArguments } from "../arguments.js";
import type { Command, FileCommand, FileOptions, InputSpec } from "../command.js";
import type { Context } from "../context.js";
import { fileError, UsageError } from "../errors.js";
import { forDisplay, loadOptions } from "../job.js";
import { stderr, stdout, withNewline } from "../terminal.js";
import { toHtml } from "./html.js";

type Value = string | number | boolean;
type SentInput = Exclude<InputSpec, { kind: "bytes" }> | { kind: "bytes"; name: string; base64: string };

export interface CommandRequest {
  readonly kind: "command";
  readonly command: string;
  readonly inputs: readonly SentInput[];
  /** By the names of the flags, with `_` for `-`. */
  readonly options: Readonly<Record<string, Value | readonly Value[]>>;
  readonly view: "text" | "json" | "html";
  readonly cwd: string | null;
}

/** The common flags that say where output goes or what a batch does, which mean nothing to a function. */
const isForBatches = (option: Option): boolean =>
  /^(Output|Terminal):/.test(option.helpGroupHeading ?? "") || /^(c|m|O|json|list|files-from)$/.test(option.name());

const keywordOf = (option: Option): string => option.name().replace(/^no-/, "").replaceAll("-", "_");

function toFlags(keyword: string, value: Value, known: readonly Option[], name: string): string[] {
  if (keyword === "optimize") {
    if (!/^[012]$/.test(String(Number(value)))) throw new UsageError("optimize is 0, 1 or 2");
    return Array(Number(value)).fill("-O");
  }
  const option = known.find((each) => keywordOf(each) === keyword);
  if (!option) throw new UsageError(`${name} has no option "${keyword}"; it has ${known.map(keywordOf).join(", ")}`);
  const flag = option.long as string;
  const takesValue = option.required || (option.optional && typeof value !== "boolean");
  if (takesValue) return [`${flag}=${value}`];
  if (typeof value === "string") throw new UsageError(`${keyword} is true or false, and takes no value`);
  return Boolean(value) === option.negate ? [] : [flag];
}

function parseOptions({ command: name, options, view }: CommandRequest, command: Command, said: string[]): FileOptions {
  const known = optionsOf(name, command).filter((option) => !isForBatches(option));
  const flags = Object.entries(options).flatMap(([keyword, values]) =>
    [values].flat().flatMap((value) => toFlags(keyword, value, known, name)),
  );
  try {
    return parseArguments(name, command, view === "json" ? [...flags, "--json"] : flags).options;
  } catch (error) {
    throw error instanceof CommanderError ? new UsageError(said[0]) : error;
  }
}

const toSpec = (input: SentInput): InputSpec =>
  input.kind === "bytes" ? { kind: "bytes", name: input.name, bytes: Buffer.from(input.base64, "base64") } : input;

async function runOnOne(command: FileCommand, spec: InputSpec, options: FileOptions, context: Context): Promise<void> {
  await command.prepare?.(options, context);
  const input = await context.load(spec, loadOptions(command, { options, common: commonOptions(command, options) }));
  const { output = "", record, messages = [] } = await command.run(input, options, context);
  for (const message of messages) context.warn(message);
  if (options.json) context.printJson(record ?? {});
  else if (context.color) stdout.write(await forDisplay(output, command.extension(options), context));
  else stdout.write(typeof output === "string" ? withNewline(output) : output);
}

export async function runCommand(request: CommandRequest, context: Context): Promise<object> {
  const printed: string[] = [];
  const notes: string[] = [];
  stdout.sink = (data) => void printed.push(Buffer.from(data).toString());
  stderr.sink = (data) =>
    void notes.push(
      String(data)
        .replace(/^pyckit: /, "")
        .trimEnd(),
    );
  try {
    if (request.cwd !== null) process.chdir(request.cwd);
  } catch (error) {
    throw fileError(`enter ${request.cwd}`, error);
  }
  const command = (await commands.get(request.command)?.()) as Command;
  const options = parseOptions(request, command, notes);
  const inputs = request.inputs.map(toSpec);
  for (const spec of request.command === "restore" ? [] : inputs) {
    const { entries, isBatch } = await context.expand(spec);
    if (isBatch && command.kind === "plain")
      throw new UsageError(`${spec.name} is a folder or an archive; name a file in it, as in ${entries[0].name}`);
  }
  if (command.kind === "file") await runOnOne(command, inputs[0], options, context);
  else await command.run({ options, inputs, operands: inputs.map(({ name }) => name) }, context);
  const output = printed.join("");
  return { output: request.view === "html" ? toHtml(output) : output, notes };
}

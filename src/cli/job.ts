// One input from reading to writing. This runs in the main thread and in workers alike.
import type { FileCommand, FileOptions, InputSpec, Result, Status } from "./command.js";
import type { Context } from "./context.js";
import { aboutInput, describeError, FileError, isInvalidCode } from "./errors.js";
import { writeAtomically } from "./files.js";
import { type LoadOptions, loadInput } from "./load.js";
import { jsonLine, safeName, terminalSafe, withNewline } from "./terminal.js";

/** The argument that starts the command as a worker. It holds a NUL, so no real command line can. */
export const WORKER_FLAG = "\0worker";

/** What all the jobs of one run share, as plain data. */
export interface Settings {
  readonly commandName: string;
  readonly options: FileOptions;
  /** The options that the framework acts on. */
  readonly common: FileOptions;
  readonly extension: string;
  readonly isBatch: boolean;
  readonly isTerminal: boolean;
  readonly color: boolean;
}

export interface Job {
  readonly spec: InputSpec;
  /** The file to write. */
  readonly target: string | undefined;
}

export interface Outcome {
  readonly status: Status | "failed";
  readonly stdout: string | Uint8Array;
  readonly messages: readonly string[];
  readonly tallies?: Result["tallies"];
  /** It failed because the code is invalid, and not because it could not be read. */
  readonly isFinding?: boolean;
  /** The disk is full, so the next file would fail too. */
  readonly stopsBatch?: boolean;
}

export function failure(name: string, error: unknown, settings: Settings, notes: readonly string[] = []): Outcome {
  const message = aboutInput(safeName(name), describeError(error));
  const { line, column, offset } = Object(error);
  return {
    status: "failed",
    stdout: settings.common.json ? jsonLine({ file: name, error: message, line, column, offset }) : "",
    isFinding: isInvalidCode(error),
    messages: [...notes, message],
    stopsBatch: error instanceof FileError && (error.code === "ENOSPC" || error.code === "EDQUOT"),
  };
}

/** Formats that programs read, where a control character is data. */
const EXACT_FORMATS = [".py", ".pyasm", ".json"];
/** Formats whose readers take several documents in a row, but nothing between them. */
const NO_HEADINGS = [".json", ".dot"];

const asText = (output: string | Uint8Array): string =>
  typeof output === "string" ? output : new TextDecoder().decode(output);

/** Output for people to read: safe for a terminal and, where colour is wanted, highlighted. */
export async function forDisplay(output: string | Uint8Array, extension: string, context: Context): Promise<string> {
  if (!context.color || !EXACT_FORMATS.includes(extension)) return terminalSafe(asText(output), context.color);
  return (await import("./highlight.js")).highlight(terminalSafe(asText(output)), extension, context.colors);
}

async function forStandardOutput(
  output: string | Uint8Array,
  name: string,
  command: FileCommand,
  settings: Settings,
  context: Context,
): Promise<string | Uint8Array> {
  const { extension, isBatch, isTerminal, color } = settings;
  const isExact = EXACT_FORMATS.includes(extension);
  const needsCare = isTerminal || (isExact ? color && extension !== ".json" : typeof output === "string");
  const safe = needsCare ? await forDisplay(output, extension, context) : output;
  if (!isBatch || command.headings === false || NO_HEADINGS.includes(extension) || output.length === 0)
    return typeof safe === "string" ? safe : new Uint8Array(safe);
  const parts = [`${isExact ? "# " : ""}==> ${safeName(name)} <==\n`, safe, "\n"];
  return Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part) : part)));
}

/** How a command reads its inputs. */
export function loadOptions(
  command: FileCommand,
  { options, common }: Pick<Settings, "options" | "common">,
): LoadOptions {
  const { verify, unwrap }: LoadOptions = options;
  return { ...common, verify, unwrap: unwrap ?? false, reads: command.reads, keepsHeader: command.keepsHeader };
}

/** Never throws: whatever goes wrong is in the outcome. */
export async function runJob(
  { spec, target }: Job,
  command: FileCommand,
  settings: Settings,
  context: Context,
  thread: number,
): Promise<Outcome> {
  const { common } = settings;
  const messages: string[] = [];
  const say = (message: string): void => void messages.push(aboutInput(safeName(spec.name), message));
  try {
    const input = await loadInput(spec, loadOptions(command, settings), context, common.quiet ? () => {} : say);
    const result = await command.run(input, settings.options, context);
    result.messages?.forEach(say);
    if (result.summary && !settings.isBatch && !common.quiet && !common.json) say(result.summary);
    const output = typeof result.output === "string" ? withNewline(result.output) : result.output;
    const written = output === undefined ? undefined : target;
    if (written !== undefined) writeAtomically(written, output ?? "", thread);

    let stdout = written === undefined ? (output ?? "") : "";
    if (common.json) {
      const record =
        result.record ?? (settings.extension !== ".pyc" && stdout.length > 0 ? { text: asText(stdout) } : {});
      stdout = jsonLine({ file: spec.name, ...record, ...(written !== undefined && { output: written }) });
    } else stdout = await forStandardOutput(stdout, spec.name, command, settings, context);
    return { status: result.status ?? 0, stdout, messages, tallies: result.tallies };
  } catch (error) {
    return failure(spec.name, error, settings, messages);
  }
}

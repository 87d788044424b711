// Prints the exception that ended a program.
import { isAbsolute, relative } from "node:path";
import picocolors from "picocolors";
import { disassemble } from "../../../dis/listing.js";
import { sameValue } from "../../../marshal/equality.js";
import {
  decompiledLines,
  type ExceptionInfo,
  InterpreterError,
  type Runtime,
  type StandIn,
  type Traceback,
  type TracebackEntry,
  type TracebackPart,
} from "../../../runtime/index.js";
import { Source } from "../../../source/source.js";
import type { Input } from "../../command.js";
import { findSourceFile } from "../../source-file.js";
import { stderr, terminalSafe, withNewline } from "../../terminal.js";
import type { RunOptions } from "./options.js";

function painter(): (part: TracebackPart, text: string) => string {
  const { bold, cyan, dim, red } = picocolors.createColors(stderr.hasColor);
  const styles = { source: String, current: bold, error: red, place: cyan, variable: String, note: dim };
  return (part, text) => styles[part](terminalSafe(text));
}

function nearPath(path: string): string {
  const near = isAbsolute(path) ? relative(".", path) : path;
  return near.startsWith("..") ? path : near;
}

function withoutMachinery(traceback: Traceback): Traceback {
  const isMachinery = ({ path }: TracebackEntry): boolean => /^<frozen (importlib|runpy)|[/\\]runpy\.py$/.test(path);
  return traceback.filter().filter((entry) => !isMachinery(entry));
}

/** Gives nothing where the interpreter has ended meanwhile, or the source does not compile. */
function orNothing(error: unknown): undefined {
  if (error instanceof InterpreterError) return undefined;
  throw error;
}

/** Text that is in no file, or a source file beside the bytecode that compiles to exactly that bytecode. */
async function textOf(input: Input, runtime: Runtime): Promise<string | undefined> {
  if (input.source !== undefined) return input.source;
  const file = await findSourceFile(input);
  const code = file && (await runtime.compile(file.bytes, { filename: input.module.filename }).catch(orNothing));
  return code && sameValue(code, input.module) ? file.text : undefined;
}

async function ownLines(entry: TracebackEntry, input: Input, runtime: Runtime): Promise<StandIn | undefined> {
  const code = entry.path === input.module.filename && (await entry.code().catch(orNothing));
  // Other code can have the same file name, as all that `exec` compiles does.
  if (!code || ![...input.module.walk()].some((each) => sameValue(each, code))) return undefined;
  const source = new Source(await textOf(input, runtime)).textOf(code);
  return source?.lines.length ? { source, line: entry.line ?? undefined } : undefined;
}

async function failingCode({ traceback }: ExceptionInfo): Promise<string> {
  const entry = traceback.entries.at(-1);
  const found = entry && (await Promise.all([entry.code(), entry.instruction()]).catch(orNothing));
  if (!found) return "";
  const [code, instruction] = found;
  return `\nDisassembly of ${code.qualname}:\n${disassemble(code, { currentOffset: instruction?.offset })}`;
}

export async function report(
  exception: ExceptionInfo,
  input: Input | undefined,
  runtime: Runtime,
  options: RunOptions,
): Promise<void> {
  // Fetched first, since a bad `__repr__` can end the interpreter.
  const listing = options.dis ? await failingCode(exception) : "";
  const text = await exception.render({
    style: options.tb,
    locals: options.locals,
    width: stderr.columns,
    filter: withoutMachinery,
    formatPath: nearPath,
    standIn: async (entry) => (input && (await ownLines(entry, input, runtime))) ?? decompiledLines(entry),
    paint: painter(),
  });
  stderr.write(text + withNewline(terminalSafe(listing)));
}

// What a file in commands/ exports by default. Most are a `FileCommand`: options, and a function of one input.
import type { PycContent, PycHeader } from "../code/pyc.js";
import type { OpcodeTable } from "../input/opcodes/table.js";
import type { Unwrapped } from "../input/unwrap.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Context } from "./context.js";
import { UsageError } from "./errors.js";
import type { ColorChoice } from "./terminal.js";

export interface OptionSpec {
  /** In commander's notation: `--depth <n>` sets `options.depth`, and `--no-check` clears `options.check`. */
  readonly flags: string;
  readonly help: string;
  readonly choices?: readonly string[];
  readonly default?: unknown;
  /** Throws a `UsageError` for a bad value. The result is copied to worker threads, so it must be plain data. */
  readonly parse?: (text: string) => unknown;
  /** Collects the values in an array. */
  readonly repeats?: boolean;
}

/** The flags that say how to read an input. */
export interface InputOptions {
  readonly python?: string | undefined;
  /** 1 for `-O`, 2 for `-OO`. */
  readonly optimize?: 0 | 1 | 2 | undefined;
  readonly mode?: "exec" | "eval" | "single" | undefined;
  readonly function?: string | undefined;
  readonly raw?: boolean | undefined;
  /** A file, or `infer`. The framework turns it into `opcodeTable` before any input is read. */
  readonly opcodes?: string | undefined;
  readonly saveOpcodes?: string | undefined;
  readonly opcodeTable?: OpcodeTable | undefined;
}

export interface FileOptions extends InputOptions {
  readonly output?: string | undefined;
  readonly force?: boolean | undefined;
  readonly json?: boolean | undefined;
  readonly quiet?: boolean | undefined;
  readonly jobs?: number | undefined;
  readonly filesFrom?: string | undefined;
  readonly member?: readonly string[] | undefined;
  readonly list?: boolean | undefined;
  readonly color?: ColorChoice | false | undefined;
  readonly pager?: boolean | undefined;
}

/** An input that has not been read yet. `name` stands for it in messages. A path may be a folder or an archive. */
export type InputSpec = { readonly name: string } & (
  | { readonly kind: "path" | "stdin" | "module" }
  | { readonly kind: "snippet"; readonly text: string }
  | { readonly kind: "bytes"; readonly bytes: Uint8Array }
);

export interface Input {
  /** The path as given, `ARCHIVE/MEMBER`, `<stdin>`, `<string>` or a module's name. */
  readonly name: string;
  /** Set where it is a file of its own. */
  readonly path: string | undefined;
  /** What it was before it became a code object. */
  readonly kind: "bytecode" | "source" | "assembly" | "json";
  /** What `--function` picked, or else `module`. */
  readonly code: CodeObject;
  /** The outermost code object. */
  readonly module: CodeObject;
  /** The qualified name of `code`, where `--function` picked it. */
  readonly qualname: string | undefined;
  readonly header: PycHeader | undefined;
  /** The whole file: `writePyc` of this gives an intact `.pyc` back byte for byte. */
  readonly pyc: PycContent;
  /** The text, where the input was Python source. */
  readonly source: string | undefined;
  /** Under `unwrap`, where the source is made of several parts. `module` may then be empty. */
  readonly unwrapped?: Unwrapped | undefined;
}

/** 0: done. 1: it ran and found something. For status 2, throw a `PyckitError`. */
export type Status = 0 | 1;

export interface Result {
  /**
   * For the output file, or else for standard output. A string gets a last newline and is made safe for a terminal.
   * Bytes are a `.pyc` file, or UTF-8 that is safe already. The next input's run may overwrite them.
   */
  readonly output?: string | Uint8Array | undefined;
  /** The fields of the `--json` line, beside `file`. It needs filling in only under `options.json`. */
  readonly record?: object | undefined;
  readonly status?: Status | undefined;
  /** Added up over a batch, and shown in its summary as `12 verified, 3 partial`. */
  readonly tallies?: Readonly<Record<string, number>> | undefined;
  /** For standard error, as a note, where there is no batch to sum up. */
  readonly summary?: string | undefined;
  /** For standard error, each after the input's name. */
  readonly messages?: readonly string[] | undefined;
}

interface Described {
  /** One line for `pyckit --help`. */
  readonly summary: string;
  /** Whole command lines, for the command's own help. */
  readonly examples?: readonly string[];
  /** One with the name of a common flag (`--json`, `--python`) takes its place, and the framework ignores it. */
  readonly options?: readonly OptionSpec[];
}

/** A command that handles each input on its own, perhaps in a worker thread. */
export interface FileCommand<Own = object> extends Described {
  readonly kind: "file";
  /** Of the files that `-o DIR` writes. `.py` also turns `__pycache__/m.cpython-312.pyc` into `m.py`. */
  extension(options: Own & FileOptions): string;
  /** What a folder or an archive stands for: bytecode, or `.pyasm` and `.json` files. */
  readonly reads?: "bytecode" | "assembly";
  /** It judges bytecode by its header, as CPython would, even where another version fits better. */
  readonly keepsHeader?: boolean;
  /** Whether a batch on standard output names each file above its text. The default is true. */
  readonly headings?: boolean;
  /** Its time is spread over hundreds of functions, and not spent in a few loops. A batch then tunes V8 for that. */
  readonly runsManyFunctions?: boolean;
  /** About how many bytes a warm thread handles in a millisecond, if it is slow. A batch then starts its workers at once. */
  readonly rate?: number;
  /** Where the options ask about the inputs as wholes, this answers in place of `run`, and gives the exit status. */
  runWhole?(inputs: readonly InputSpec[], options: Own & FileOptions, context: Context): Promise<number> | undefined;
  /** Runs once, first. It may refuse the options with a `UsageError`, or give more inputs. */
  prepare?(options: Own & FileOptions, context: Context): Promise<readonly InputSpec[]> | readonly InputSpec[];
  run(input: Input, options: Own & FileOptions, context: Context): Result | Promise<Result>;
  /** Words for the summary of a batch, in place of the plain list of tallies. */
  summarize?(tallies: Readonly<Record<string, number>>): string;
}

export interface Invocation<Options> {
  readonly options: Options;
  /** The arguments that are not options. */
  readonly operands: readonly string[];
  /** With `readsCode`, the operands, `-c` and `-m`, in the order given. `context.load` reads one. */
  readonly inputs: readonly InputSpec[];
}

/** A command that does everything itself. */
export interface PlainCommand<Own = object> extends Described {
  readonly kind: "plain";
  /** For the usage line, such as `A B`. Without this, operands are refused. */
  readonly operands?: string;
  /** Adds `-c`, `-m`, `--python`, `-O`, `--mode` and `--function`; "whole" leaves the last out of the help. */
  readonly readsCode?: boolean | "whole";
  /** All that follows the first input goes into `operands` untouched, as with `python`. */
  readonly passesArguments?: boolean;
  /** Its output goes to the pager where it is long, as that of a file command does. */
  isPaged?(options: Own): boolean;
  /** The words that a shell offers for its operands, in place of file names. */
  operandChoices?(): readonly string[];
  /** Gives the exit status. When it is over, the runtimes of `context` are closed and the process ends. */
  run(invocation: Invocation<Own & InputOptions>, context: Context): number | Promise<number>;
}

export type Command = FileCommand | PlainCommand;

export function fileCommand<Own = object>(command: Omit<FileCommand<Own>, "kind">): FileCommand<Own> {
  return { kind: "file", ...command };
}

export function plainCommand<Own = object>(command: Omit<PlainCommand<Own>, "kind">): PlainCommand<Own> {
  return { kind: "plain", ...command };
}

/** A `parse` for options such as `--depth`. */
export function wholeNumber(least: number, most = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text: string): number => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const range = most === Number.MAX_SAFE_INTEGER ? `${least} or more` : `from ${least} to ${most}`;
    throw new UsageError(`Give a whole number, ${range}.`);
  };
}

import { InvalidArgumentError, Option, Command as Parser } from "commander";
import {
  type Command,
  type FileOptions,
  type InputSpec,
  type Invocation,
  type OptionSpec,
  wholeNumber,
} from "./command.js";
import { UsageError } from "./errors.js";
import { COLOR_CHOICES, stderr, stdout, terminalSafe } from "./terminal.js";

const INPUT_OPTIONS: readonly OptionSpec[] = [
  { flags: "-c <source>", help: "use this text as the input", repeats: true },
  {
    flags: "-m <module>",
    help: "use the module that Python would import; module:name picks one function",
    repeats: true,
  },
  { flags: "--python <version|path>", help: "the compiler for source, and the version of bytecode with no header" },
  { flags: "-O", help: "compile without asserts; -OO also without docstrings" },
  { flags: "--mode <mode>", help: "how to compile source", choices: ["exec", "eval", "single"] },
  { flags: "--function <qualname>", help: "only this function or class, such as Shape.area" },
  {
    flags: "--opcodes <file|infer>",
    help: "undo renumbered opcodes, with a table or from the standard library in the input",
  },
  { flags: "--save-opcodes <file>", help: "write that table as JSON" },
  { flags: "--raw", help: "read the input as bare co_code bytes; this needs --python" },
];

const BATCH_OPTIONS: readonly OptionSpec[] = [
  { flags: "--files-from <file>", help: "read the paths from a list, one per line (- for standard input)" },
  { flags: "--member <pattern>", help: "only these members of an archive or folder", repeats: true },
  { flags: "--list", help: "name the files or members that would be read, and stop" },
];

const OUTPUT_OPTIONS: readonly OptionSpec[] = [
  { flags: "-o, --output <path>", help: "write to this file, or mirror the inputs in this folder" },
  { flags: "--force", help: "allow replacing an input or an existing .py file" },
  { flags: "--json", help: "print one line of JSON for each input" },
  {
    flags: "-j, --jobs <n>",
    help: "threads for a batch (default: by the amount of work, up to one per core)",
    parse: wholeNumber(1, 256),
  },
  { flags: "-q, --quiet", help: "no notes, progress or summary" },
];

const TERMINAL_OPTIONS: readonly OptionSpec[] = [
  { flags: "--color [when]", help: "when to use colour (default: on a terminal)", choices: COLOR_CHOICES },
  { flags: "--no-color", help: "the same as --color never" },
];

const PAGER_OPTION: OptionSpec = { flags: "--no-pager", help: "do not send long output to the pager" };

/** What an assembler and a runner accept with the other input options, but have no use for. */
const IDLE_FOR_ASSEMBLY = ["-m", "-O", "--mode", "--opcodes", "--save-opcodes", "--raw"];
const IDLE_FOR_PROGRAMS = ["--function", "--raw"];

function toOption(spec: OptionSpec): Option {
  const option = new Option(spec.flags, spec.help);
  if (spec.choices) option.choices(spec.choices);
  if (spec.default !== undefined) option.default(spec.default);
  if (spec.flags === "-O") return option.argParser((_, level: number = 0) => Math.min(level + 1, 2));
  if (!spec.parse && !spec.repeats) return option;
  const parse = spec.parse ?? option.parseArg ?? ((text: string): string => text);
  return option.argParser((text, earlier: unknown) => {
    try {
      const value = parse(text, undefined);
      return spec.repeats ? [...((earlier as unknown[] | undefined) ?? []), value] : value;
    } catch (error) {
      throw error instanceof UsageError ? new InvalidArgumentError(error.message) : error;
    }
  });
}

function createParser(name: string, command: Command): Parser {
  const isFile = command.kind === "file";
  const readsAssembly = isFile && command.reads === "assembly";
  const operands = isFile ? `[PATH... | - | -c SOURCE${readsAssembly ? "" : " | -m MODULE"}]` : command.operands;
  const parser = new Parser(`pyckit ${name}`)
    .description(command.summary)
    .usage(`[options] ${operands ?? ""}`.trim())
    .allowExcessArguments(operands !== undefined)
    .exitOverride()
    .showHelpAfterError(`See \`pyckit ${name} --help\`.`)
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => stderr.write(terminalSafe(text.replace(/^error:/, "pyckit:"))),
    });
  if (command.examples) parser.addHelpText("after", `\nExamples:\n  ${command.examples.join("\n  ")}`);
  for (const spec of command.options ?? []) parser.addOption(toOption(spec));
  parser.helpOption("-h, --help", "show this help");
  const addCommon = (heading: string, specs: readonly OptionSpec[]): void => {
    for (const option of specs.map(toOption)) {
      if (!parser.options.some((own) => own.name() === option.name())) parser.addOption(option.helpGroup(heading));
    }
  };
  if (isFile || command.readsCode) addCommon("Input:", isFile ? [...INPUT_OPTIONS, ...BATCH_OPTIONS] : INPUT_OPTIONS);
  const idle = readsAssembly ? IDLE_FOR_ASSEMBLY : !isFile && command.readsCode === "whole" ? IDLE_FOR_PROGRAMS : [];
  for (const option of parser.options) if (idle.includes(option.long ?? option.short ?? "")) option.hideHelp();
  if (isFile) addCommon("Output:", OUTPUT_OPTIONS);
  for (const spec of [...TERMINAL_OPTIONS, PAGER_OPTION]) {
    const isIdle = spec === PAGER_OPTION && !isFile && !command.isPaged;
    parser.addOption(toOption(spec).helpGroup("Terminal:").hideHelp(isIdle));
  }
  return parser;
}

/** Every option that a command takes: its own, and the common ones. */
export const optionsOf = (name: string, command: Command): readonly Option[] => createParser(name, command).options;

/** A bare `--color` must not take the input after it for its value. */
function withColorValue(arg: string, at: number, args: readonly string[]): string {
  if (arg !== "--color" || args.slice(0, at).includes("--")) return arg;
  return COLOR_CHOICES.some((choice) => choice === args[at + 1]) ? arg : "--color=always";
}

const pathSpec = (path: string): InputSpec =>
  path === "-" ? { kind: "stdin", name: "<stdin>" } : { kind: "path", name: path };

/** The inputs among arguments, each with the index after it. Commander loses the order between options and operands. */
function* findInputs(parser: Parser, args: readonly string[]): Generator<[InputSpec, number]> {
  let optionsEnded = false;
  for (let at = 0; at < args.length; ) {
    const arg = args[at++];
    if (optionsEnded || arg === "-" || !arg.startsWith("-")) yield [pathSpec(arg), at];
    else if (arg === "--") optionsEnded = true;
    else if (arg.startsWith("--")) {
      const option = parser.options.find(({ long }) => long === arg);
      if (option?.required || (option?.optional && !args[at]?.startsWith("-"))) at++;
    } else {
      // In a group of letters, such as -Oc, the first that takes a value takes the rest or the next argument.
      const letters = [...arg];
      const taker = letters.findIndex((letter) =>
        parser.options.some((it) => it.short === `-${letter}` && it.required),
      );
      if (taker < 0) continue;
      const value = letters.slice(taker + 1).join("") || args[at++];
      if (letters[taker] === "c") yield [{ kind: "snippet", name: "<string>", text: value }, at];
      if (letters[taker] === "m") yield [{ kind: "module", name: value }, at];
    }
  }
}

/** Throws commander's own error after printing help or a complaint. */
export function parseArguments(name: string, command: Command, given: readonly string[]): Invocation<FileOptions> {
  const parser = createParser(name, command);
  const args = given.map(withColorValue);
  let found = [...findInputs(parser, args)];
  const passes = command.kind === "plain" && command.passesArguments;
  if (passes) found = found.slice(0, 1);
  const end = passes && found.length > 0 ? found[0][1] : args.length;
  parser.parse(args.slice(0, end), { from: "user" });
  const { c: _snippets, m: _modules, O: optimize, ...options } = parser.opts();
  return {
    options: { optimize, ...options },
    operands: passes ? given.slice(end) : parser.args,
    inputs: found.map(([spec]) => spec),
  };
}

/** The options less those that the command has taken over with a meaning of its own. */
export function commonOptions(command: Command, options: FileOptions): FileOptions {
  const taken = new Set(command.options?.map((spec) => new Option(spec.flags).attributeName()));
  return Object.fromEntries(Object.entries(options).filter(([name]) => !taken.has(name)));
}

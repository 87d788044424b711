// The entry of the bundle, in the main thread and in workers.
import { commands, version } from "pyckit:registry";
import { CommanderError } from "commander";
import { parseArguments } from "./arguments.js";
import type { Command, FileOptions, Invocation } from "./command.js";
import { Context } from "./context.js";
import { describeError, HOW_TO_COMPILE, isInvalidCode, UsageError } from "./errors.js";
import { runFileCommand } from "./file-command.js";
import { WORKER_FLAG } from "./job.js";
import { stderr, stdout, warn } from "./terminal.js";

async function overview(): Promise<string> {
  const rows = await Promise.all(
    [...commands].map(async ([name, load]) => `  ${name.padEnd(11)}${(await load()).summary}`),
  );
  return `Usage: pyckit COMMAND [options] [INPUT...]

The toolkit for Python bytecode.

Commands:
${rows.join("\n")}

An input is a file (.pyc, .py, .pyasm, .json), an archive, a folder, - for standard input,
-c SOURCE or -m MODULE. \`pyckit COMMAND --help\` lists the options.
`;
}

async function unknownCommand(word: string): Promise<UsageError> {
  const { closest, distance } = await import("fastest-levenshtein");
  const names = [...commands.keys()];
  const nearest =
    names.find((name) => word.startsWith(name)) ??
    closest(word, [...names.filter((name) => name[0] === word[0]), ...names]);
  const isInput = /[./\\]|^-[cm]?$/.test(word);
  if (word === "compile") return new UsageError(`"compile" is not a command; ${HOW_TO_COMPILE}`);
  const meant = isInput
    ? `dis ${word}`
    : distance(word, nearest) <= 2 || word.startsWith(nearest)
      ? nearest
      : undefined;
  const hint = meant ? `did you mean \`pyckit ${meant}\`?` : `the commands are ${names.join(", ")}`;
  return new UsageError(`"${word}" is not a command; ${hint}`);
}

async function run(name: string, command: Command, invocation: Invocation<FileOptions>): Promise<number> {
  if (command.kind === "file") return runFileCommand(name, command, invocation);
  const context = new Context(stdout.hasColor);
  try {
    return await command.run(invocation, context);
  } finally {
    await context.close();
  }
}

async function runOnTerminal(name: string, command: Command, invocation: Invocation<FileOptions>): Promise<number> {
  const { options } = invocation;
  const isText = command.kind === "file" ? (options.output ?? "-") === "-" : command.isPaged?.(options);
  if (isText) process.env.COLUMNS ||= String(stdout.columns);
  const pager = isText && options.pager ? (await import("./pager.js")).openPager() : undefined;
  try {
    return await run(name, command, invocation);
  } finally {
    await pager?.close();
  }
}

async function main([name, ...args]: readonly string[]): Promise<number> {
  if (name === undefined) {
    stderr.write(await overview());
    return 2;
  }
  // What the Python package starts.
  if (name === "--engine") return (await import("./engine/serve.js")).serve();
  // As with git, these may come before the command.
  const at = args.findIndex((arg) => commands.has(arg));
  if (/^--(no-pager|no-color|color(=.*)?)$/.test(name) && at >= 0)
    return main([args[at], name, ...args.toSpliced(at, 1)]);
  if (name === "help" && args.length > 0) return main([args[0], "--help"]);
  if (["help", "--help", "-h", "--version", "-V"].includes(name)) {
    stdout.write(/h/.test(name) ? await overview() : `${version}\n`);
    return 0;
  }
  const command = await commands.get(name)?.();
  if (!command) throw await unknownCommand(name);
  const invocation = parseArguments(name, command, args);
  const { color = "auto" } = invocation.options;
  stdout.colorChoice = stderr.colorChoice = color || "never";
  return (stdout.isTerminal ? runOnTerminal : run)(name, command, invocation);
}

function fail(error: unknown): never {
  if (error instanceof CommanderError) process.exit(error.exitCode === 0 ? 0 : 2);
  warn(describeError(error).replace(/^(?=\s)/, "\n"));
  process.exit(isInvalidCode(error) ? 1 : 2);
}

// Asking node:worker_threads would load Node's streams, which is slow.
if (process.argv[2] === WORKER_FLAG) void import("./worker.js").then(({ serveJobs }) => serveJobs());
else {
  process.on("uncaughtException", fail);
  main(process.argv.slice(2)).then((status) => process.exit(status), fail);
}

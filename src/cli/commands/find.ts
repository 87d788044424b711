import { plainCommand } from "../command.js";
import { UsageError } from "../errors.js";

export interface FindFlags {
  readonly ignoreCase?: boolean;
  readonly fixedStrings?: boolean;
  readonly word?: boolean;
  readonly names?: boolean;
  readonly strings?: boolean;
  readonly own?: boolean;
  readonly member?: readonly string[];
  readonly json?: boolean;
}

function patternOf(text: string, { ignoreCase, fixedStrings, word }: FindFlags): RegExp {
  try {
    const { source } = new RegExp(fixedStrings ? text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&") : text);
    return new RegExp(word ? `(?<!\\w)(?:${source})(?!\\w)` : source, ignoreCase ? "im" : "m");
  } catch (error) {
    const cause = (error as Error).message.replace(/^.*: /s, "").toLowerCase();
    throw new UsageError(`"${text}" is not a regular expression (${cause}); -F looks for it as it is`);
  }
}

export default plainCommand<FindFlags>({
  summary: "Find names and strings across a program, each with its module, function and line",
  operands: "PATTERN INPUT...",
  readsCode: true,
  isPaged: () => true,
  examples: [
    "pyckit find 'https?://' app.exe --strings",
    "pyckit find -w os.system build/",
    "pyckit find -i password app.zip --own --json",
  ],
  options: [
    { flags: "-i, --ignore-case", help: "ignore case" },
    { flags: "-F, --fixed-strings", help: "the pattern is plain text, not a regular expression" },
    { flags: "-w, --word", help: "match only whole words" },
    { flags: "--names", help: "only names: definitions, variables, attributes and imports" },
    { flags: "--strings", help: "only strings and bytes" },
    { flags: "--own", help: "only the program's own modules, not its libraries" },
    { flags: "--member <pattern>", help: "only these members of an archive or folder", repeats: true },
    { flags: "--json", help: "print one line of JSON for each module" },
  ],
  async run({ options, operands, inputs }, context): Promise<number> {
    // The pattern is the first operand, and so was taken for a path.
    const first = inputs.findIndex(({ kind }) => kind === "path" || kind === "stdin");
    if (first < 0 || inputs.length < 2)
      throw new UsageError("give a pattern and an input, as in `pyckit find password app.zip`");
    const pattern = patternOf(operands[0], options);
    const { search } = await import("./find/search.js");
    return search(pattern, inputs.toSpliced(first, 1), options, context);
  },
});

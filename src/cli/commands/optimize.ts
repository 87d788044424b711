import { writePyc } from "../../code/pyc.js";
import { InputText, ListingError } from "../../formats/errors.js";
import { readLiteral } from "../../formats/pyasm/literals.js";
import { Scanner } from "../../formats/pyasm/scanner.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { PyValue } from "../../marshal/values.js";
import { optimizerPasses, type PassName } from "../../optimize/catalogue.js";
import { type Change, optimize } from "../../optimize/optimize.js";
import { checkPassName, type OptimizeOptions } from "../../optimize/options.js";
import { codeSize } from "../../optimize/size.js";
import type { Version } from "../../versions/version.js";
import { type FileOptions, fileCommand, type Input, type Result } from "../command.js";
import { UsageError } from "../errors.js";

interface Options {
  readonly aggressive?: boolean;
  readonly clean?: boolean;
  readonly strip?: boolean;
  readonly passes?: readonly PassName[];
  readonly skip?: readonly PassName[];
  readonly bind?: readonly string[];
  readonly report?: boolean;
}

interface Size {
  readonly instructions: number;
  readonly bytes: number;
}

function passList(text: string): PassName[] {
  try {
    return text.split(",").filter(Boolean).map(checkPassName);
  } catch (error) {
    throw new UsageError((error as Error).message);
  }
}

function readBinding(text: string, version: Version): string | [string, PyValue] {
  const [, name, literal] = /^([^=]*)(?:=(.*))?$/s.exec(text) as RegExpExecArray;
  if (!/^[\p{ID_Start}_]\p{ID_Continue}*$/u.test(name)) throw new UsageError(`--bind ${text}: give NAME or NAME=VALUE`);
  if (literal === undefined) return name;
  try {
    const scanner = new Scanner(new InputText(literal, undefined));
    const value = readLiteral(scanner, version);
    if (scanner.nextStatement()) scanner.expected("the end of the value");
    return [name, value];
  } catch (error) {
    if (!(error instanceof ListingError)) throw error;
    throw new UsageError(`--bind ${text}: ${error.reason}; write a Python literal, such as 3, False or 'text'`);
  }
}

function optimizerOptions(input: Input, options: Options & FileOptions): OptimizeOptions {
  const { aggressive, clean, passes } = options;
  // -OO takes the docstrings out of bytecode too.
  const strip = options.strip || options.optimize === 2;
  const skip: PassName[] = [...(options.skip ?? []), ...(strip && !options.strip ? ["strip-columns" as const] : [])];
  const bind = options.bind?.map((text) => readBinding(text, input.module.version));
  const picked = new Set(input.code.walk());
  const only = (code: CodeObject): boolean => picked.has(code);
  return { aggressive, clean, strip, passes, skip, bind, only, debug: !options.optimize };
}

function describeSavings(before: Size, after: Size): string {
  return `${before.instructions} -> ${after.instructions} instructions, ${before.bytes} -> ${after.bytes} bytes`;
}

function countByPass(changes: readonly Change[]): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const { pass } of changes) counts[pass] = (counts[pass] ?? 0) + 1;
  return counts;
}

function describeChange({ pass, function: name, line, description }: Change): string {
  return `${name}${line === null ? "" : `, line ${line}`}: ${description} [${pass}]`;
}

export default fileCommand<Options>({
  summary: "Rewrite bytecode to do the same with less",
  examples: [
    "pyckit optimize module.pyc -o small.pyc --report",
    "pyckit optimize build/ -o dist/ -O --strip",
    "pyckit optimize app.py -o app.pyc --aggressive --bind LIMIT --bind VERBOSE=False",
  ],
  options: [
    { flags: "--aggressive", help: "add the passes that rest on assumptions about the program" },
    { flags: "--clean", help: "remove what an obfuscator adds, in place of the default passes" },
    { flags: "--strip", help: "remove docstrings and column positions" },
    {
      flags: "--bind <name[=value]>",
      help: "replace a global with this literal, or with the constant that the module gives it",
      repeats: true,
    },
    {
      flags: "--passes <names>",
      help: `run these in place of the default passes (comma-separated): ${optimizerPasses.map(({ name }) => name).join(", ")}`,
      parse: passList,
    },
    { flags: "--skip <names>", help: "leave out these passes", parse: passList },
    { flags: "--report", help: "list every change" },
  ],
  extension: () => ".pyc",
  run(input, options): Result {
    const { code, changes, warnings } = optimize(input.module, optimizerOptions(input, options));
    const given = writePyc(input.pyc);
    const output = code === input.module ? given : writePyc({ ...input.pyc, code });
    const before = { ...codeSize(input.module), bytes: given.length };
    const after = { ...codeSize(code), bytes: output.length };
    const passes = countByPass(changes);
    const counts = Object.entries(passes).map(([pass, count]) => `${pass} ${count}`);
    const summary = changes.length > 0 ? `${describeSavings(before, after)} (${counts.join(", ")})` : "no change";
    const report = [...(options.report ? changes.map(describeChange) : []), ...(options.quiet ? [] : [summary])];
    return {
      output,
      record: { before, after, passes, changes, warnings },
      messages: options.json ? warnings : [...warnings, ...report],
      tallies: {
        instructionsBefore: before.instructions,
        instructionsAfter: after.instructions,
        bytesBefore: before.bytes,
        bytesAfter: after.bytes,
      },
    };
  },
  summarize: ({ instructionsBefore = 0, instructionsAfter = 0, bytesBefore = 0, bytesAfter = 0 }) =>
    describeSavings(
      { instructions: instructionsBefore, bytes: bytesBefore },
      { instructions: instructionsAfter, bytes: bytesAfter },
    ),
});

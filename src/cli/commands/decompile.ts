import { dumpPasses, PASS_NAMES } from "../../decompile/dump.js";
import { type Decompiled, type DecompiledFunction, decompile, decompileAndCheck } from "../../decompile/index.js";
import { isRewrittenByPytest } from "../../decompile/pytest/names.js";
import { PyckitError } from "../../errors.js";
import type { UnwrappedSource } from "../../input/unwrap.js";
import { type FileOptions, fileCommand, type Input, type Result } from "../command.js";
import type { Context } from "../context.js";

interface Options {
  readonly check: boolean;
  readonly unwrap?: boolean;
  readonly keepLines?: boolean;
  readonly dump?: string;
}

/** More than these are left to the comments in the source. */
const MOST_MESSAGES = 10;

/** The start of the name of the tally that counts an interpreter's verdicts. */
export const CHECKED_WITH = "checked with Python ";

/** The versions whose missing interpreter has been explained in this thread. */
const explained = new Set<string>();

interface Outcome<Source = Decompiled> {
  readonly result: Source;
  /** Why a check that was asked for was not made. */
  readonly obstacle?: string;
}

async function decompileCode(
  { module, code }: Pick<Input, "module" | "code">,
  options: Options & FileOptions,
  context: Context,
): Promise<Outcome> {
  const wanted = { only: code, keepLines: options.keepLines };
  if (!options.check) return { result: decompile(module, wanted) };
  try {
    const result = await decompileAndCheck(module, context.compilers(module.version, options.python), wanted);
    if (result.checkedWith !== undefined || !isRewrittenByPytest(module)) return { result };
    return {
      result,
      obstacle: `pytest wrote it; to check it, give --python a Python ${module.version} that has pytest`,
    };
  } catch (error) {
    if (!(error instanceof PyckitError)) throw error;
    return { result: decompile(module, wanted), obstacle: error.message };
  }
}

async function decompileInput(
  input: Input,
  options: Options & FileOptions,
  context: Context,
): Promise<Outcome<UnwrappedSource>> {
  const { unwrapped } = input;
  if (!unwrapped) return decompileCode(input, options, context);
  if (!options.check) return { result: unwrapped.decompile() };
  const outcomes: Outcome[] = [];
  // The parts are put together, so none can keep its lines.
  for (const code of unwrapped.codes)
    outcomes.push(await decompileCode({ module: code, code }, { ...options, keepLines: false }, context));
  return {
    ...outcomes.find(({ obstacle }) => obstacle),
    result: unwrapped.decompile(outcomes.map(({ result }) => result)),
  };
}

function describeCleaning([first, ...others]: readonly DecompiledFunction[]): string {
  const rest = others.length > 0 ? `; and cleaned ${others.length} more (--json lists them)` : "";
  return `the code is obfuscated, and the verdict is on its cleaned form. In ${first.qualname}: ${first.cleaned?.join(", ")}${rest}`;
}

export default fileCommand<Options>({
  summary: "Turn bytecode back into source, and check it by compiling it again",
  examples: [
    "pyckit decompile module.pyc",
    "pyckit decompile app/ -o restored",
    "pyckit decompile m.pyc --function C.f",
  ],
  options: [
    { flags: "--no-check", help: "do not compile the result and compare it with the input" },
    { flags: "--no-unwrap", help: "give a wrapper itself, not the code that is hidden in it" },
    { flags: "--keep-lines", help: "put each statement and expression on the line that it had" },
    { flags: "--dump <pass>", help: "show what a pass makes, in place of the source", choices: [...PASS_NAMES, "all"] },
  ],
  runsManyFunctions: true,
  rate: 3000,
  extension: ({ dump }) => (dump ? ".txt" : ".py"),
  async run(input, options, context): Promise<Result> {
    if (options.dump) {
      const dump = dumpPasses(input.module, options.dump, input.code);
      return { output: dump, record: { dump } };
    }
    const { result, obstacle } = await decompileInput(input, options, context);
    const { source, verdict, checkedWith } = result;
    const faults = result.functions.filter(({ reason }) => reason !== undefined);
    const messages = faults.slice(0, MOST_MESSAGES).map((each) => `${each.qualname}: ${each.verdict}: ${each.reason}`);
    if (faults.length > MOST_MESSAGES) messages.push(`and ${faults.length - MOST_MESSAGES} more functions`);
    const cleaned = result.functions.filter((each) => each.cleaned);
    if (cleaned.length > 0) messages.unshift(describeCleaning(cleaned));
    if (obstacle !== undefined && !explained.has(obstacle)) messages.push(`unchecked: ${obstacle}`);
    if (obstacle !== undefined) explained.add(obstacle);
    const functions = options.json
      ? result.functions.map(({ qualname, verdict, reason, cleaned, exact = false }) => ({
          qualname,
          verdict,
          exact,
          reason,
          cleaned,
        }))
      : undefined;
    return {
      output: source || "\n",
      record: {
        python: input.module.version.name,
        verdict,
        checkedWith: checkedWith ?? null,
        reason: obstacle,
        functions,
        source: options.output ? undefined : source,
      },
      status: faults.length > 0 || verdict === "partial" ? 1 : 0,
      tallies: { [verdict]: 1, ...(checkedWith && { [CHECKED_WITH + checkedWith]: 1 }) },
      summary: checkedWith && `${verdict}; ${CHECKED_WITH}${checkedWith}`,
      messages,
    };
  },
  summarize(tallies): string {
    const counts = Object.entries(tallies).filter(([name]) => !name.startsWith(CHECKED_WITH));
    const releases = Object.keys(tallies).flatMap((name) => name.split(CHECKED_WITH).slice(1));
    const judges = releases.length > 0 ? `; ${CHECKED_WITH}${releases.sort().join(", ")}` : "";
    return counts.map(([name, count]) => `${count} ${name}`).join(", ") + judges;
  },
});

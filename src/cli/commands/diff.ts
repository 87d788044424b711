import { inert } from "../../diff/difference.js";
import { type FormatComparisonOptions, formatComparison, instructionCounts } from "../../diff/format.js";
import { PyckitError } from "../../errors.js";
import { type InputOptions, plainCommand } from "../command.js";
import type { Context } from "../context.js";
import type { Entry } from "../entry.js";
import { describeError, UsageError } from "../errors.js";
import { type Compared, comparePair, findPairs, type Pair } from "./diff/pairs.js";
import type { TimeOptions } from "./diff/time.js";

interface Options extends TimeOptions {
  readonly json?: boolean;
  readonly full?: boolean;
  readonly time?: boolean;
}

type Sides = readonly [InputOptions, InputOptions];

/** `--python` and `--function` are given once for both sides, or once for each. */
function sidesOf(options: InputOptions): Sides {
  const [pythons, functions] = [options.python, options.function].map((values) => [values ?? []].flat());
  const versions = pythons.flatMap((python) => (/^[\w.]+,[\w.]+$/.test(python) ? python.split(",") : python));
  if (versions.length > 2 || functions.length > 2)
    throw new UsageError("give --python and --function at most twice each");
  const side = (at: number): InputOptions => ({ ...options, python: versions.at(at), function: functions.at(at) });
  return [side(0), side(-1)];
}

function styleWith({ bold, red, green, dim }: Context["colors"]): FormatComparisonOptions["style"] {
  return (part, text) => ({ heading: bold, removed: red, added: green, gap: dim })[part](text);
}

function recordOf({ inputs, comparison: { verdict, functions }, optimize, checkedWith }: Compared): object {
  return {
    file: inputs[0].name,
    other: inputs[1].name,
    verdict,
    python: inputs.map(({ code }) => code.version.name),
    optimize,
    checkedWith,
    instructions: instructionCounts(functions),
    functions: functions.map(({ qualname, verdict, difference }) => ({ qualname, verdict, difference })),
  };
}

async function diffOne(
  entries: readonly [Entry, Entry],
  sides: Sides,
  options: Options,
  context: Context,
): Promise<number> {
  const compared = await comparePair(entries, sides, context);
  const { inputs, comparison, optimize, checkedWith } = compared;
  if (checkedWith && !options.json) context.warn(`the source was compiled with Python ${checkedWith}`);
  if (optimize) context.warn(`the source matches when it is compiled with -${"O".repeat(optimize)}`);
  if (!options.json)
    context.print(formatComparison(comparison, { full: options.full, style: styleWith(context.colors) }));
  const timing = options.time ? await import("./diff/time.js") : undefined;
  const time = await timing?.timeInputs(inputs, sides, options, context);
  const summary = time && timing?.describeSpeed(time);
  if (options.json) context.printJson({ ...recordOf(compared), time: time && { ...time, summary } });
  else if (summary) context.print(summary);
  return comparison.verdict === "different" ? 1 : 0;
}

/** Reports on one pair of a batch, and gives the word that it counts under. */
async function diffMember([left, right]: Pair, sides: Sides, options: Options, context: Context): Promise<string> {
  const { name, relative } = (left ?? right) as Entry;
  if (!left || !right) {
    if (options.json) context.printJson({ file: name, verdict: "different", only: left ? "left" : "right" });
    else context.print(`${inert(relative)}: only in the ${left ? "first" : "second"}`);
    return "different";
  }
  try {
    const compared = await comparePair([left, right], sides, context);
    const { verdict, functions } = compared.comparison;
    const changed = functions.filter((each) => each.difference).map(({ qualname }) => qualname);
    if (options.json) context.printJson(recordOf(compared));
    else if (verdict !== "identical" || options.full)
      context.print(inert(`${relative}: ${verdict}${changed.length > 0 ? `: ${changed.join(", ")}` : ""}`));
    return verdict;
  } catch (error) {
    if (!(error instanceof PyckitError)) throw error;
    if (options.json) context.printJson({ file: left.name, other: right.name, error: describeError(error) });
    else context.warn(describeError(error));
    return "failed";
  }
}

export default plainCommand<Options>({
  summary: "Do two snippets or files compile to the same thing, and which is faster?",
  operands: "A B",
  readsCode: true,
  examples: [
    "pyckit diff -c 'not x in y' -c 'x not in y'",
    "pyckit diff -c 'x in (1, 2)' -c 'x in {1, 2}' --time --setup 'x = 2'",
    "pyckit diff module.py __pycache__/module.cpython-312.pyc",
    "pyckit diff module.py --python 3.11 --python 3.12",
    "pyckit diff module.py --function old --function new",
  ],
  options: [
    { flags: "--python <version|path>", help: "the compiler for source; twice for one on each side", repeats: true },
    { flags: "--function <qualname>", help: "compare this function alone; twice for one on each side", repeats: true },
    { flags: "--full", help: "list the unchanged parts too" },
    { flags: "--time", help: "run both with timeit, in turn, and compare their speed" },
    { flags: "-s, --setup <source>", help: "with --time: run this first", repeats: true },
    { flags: "--args <source>", help: "with --time and --function: the arguments to call it with" },
    { flags: "--json", help: "print one line of JSON for each pair" },
  ],
  isPaged: ({ time }) => !time,
  async run({ inputs, options }, context): Promise<number> {
    const sides = sidesOf(options);
    const hasTwoViews = sides[0].python !== sides[1].python || sides[0].function !== sides[1].function;
    if (inputs.length !== 2 && !(inputs.length === 1 && hasTwoViews))
      throw new UsageError("diff takes two inputs, or one with --python or --function given twice");
    if (!options.time && (options.setup || options.args)) throw new UsageError("--setup and --args need --time");
    const { pairs, isBatch } = await findPairs(inputs, context).catch(failure(inputs[0].name, options, context));
    if (!isBatch)
      return diffOne(pairs[0] as [Entry, Entry], sides, options, context).catch(
        failure(inputs[0].name, options, context),
      );
    if (options.time) throw new UsageError("--time takes two snippets, files or functions, not folders");
    const counts: Record<string, number> = { identical: 0, equivalent: 0, different: 0, failed: 0 };
    for (const pair of pairs) counts[await diffMember(pair, sides, options, context)]++;
    const summary = Object.entries(counts).flatMap(([word, count]) => (count > 0 ? `${count} ${word}` : []));
    if (!options.json) context.print(summary.join(", "));
    return counts.different + counts.failed > 0 ? 1 : 0;
  },
});

/** With `--json`, an input that fails gets its line too. */
function failure(file: string, { json }: Options, context: Context): (error: unknown) => never {
  return (error: unknown): never => {
    if (json && error instanceof PyckitError) context.printJson({ file, error: describeError(error) });
    throw error;
  };
}

// Decompiles random programs over the whole grammar with no interpreter's help, and then has the compiler judge them.
// Own options: --count N, --seed N, --need PERCENT, and --show N, which cuts that many failures down and prints them.
import { decompile } from "../../src/decompile/index.js";
import { equivalent } from "../../src/diff/index.js";
import type { CodeObject } from "../../src/marshal/code-object.js";
import { PythonError, PythonSyntaxError, type Runtime } from "../../src/runtime/index.js";
import { randomSource } from "../../test/support/grammar.js";
import { shrinkSource } from "../shrink-source.js";
import { onEachPython } from "../sweep-options.js";

const OPTIONS = { count: 2000, seed: 0, need: 99.5, show: 0 };

/** A verdict that is not `unchecked` is a warning. `unwarned` source has none, and is not equivalent. */
async function outcomeOf(runtime: Runtime, source: string): Promise<string> {
  const compile = (text: string): Promise<CodeObject | undefined> =>
    runtime.compile(text).catch((error) => {
      if (error instanceof PythonSyntaxError || error instanceof PythonError) return undefined;
      throw error;
    });
  const code = await compile(source);
  if (!code) return "refused by Python";
  const result = decompile(code);
  if (result.verdict !== "unchecked") return result.verdict;
  const again = await compile(result.source);
  return !again ? "unwarned, does not compile" : equivalent(code, again) ? "equivalent" : "unwarned";
}

async function check(runtime: Runtime, { count, seed, need, show }: typeof OPTIONS): Promise<boolean> {
  const tallies = new Map<string, number>();
  for (let [next, done, shown] = [seed, 0, 0]; done < count; next++) {
    const source = randomSource(next, runtime.version);
    const outcome = await outcomeOf(runtime, source);
    if (outcome === "refused by Python") continue;
    done++;
    tallies.set(outcome, (tallies.get(outcome) ?? 0) + 1);
    if (outcome === "equivalent" || shown++ >= show) continue;
    const small = await shrinkSource(source, async (text) => (await outcomeOf(runtime, text)) === outcome);
    console.log(`# seed ${next}: ${outcome}\n${small}`);
  }
  console.log(`${runtime.version}: ${[...tallies].map(([outcome, times]) => `${times} ${outcome}`).join(", ")}`);
  return 100 * (tallies.get("equivalent") ?? 0) >= need * count;
}

export default function sweep(args: string[]): Promise<boolean> {
  return onEachPython(args, check, OPTIONS);
}

// Patches a name into random programs, one place at a time. With no interpreter's help, the decompiler must show it.
// Own options: --count N, --seed N, and --stride N, which patches every Nth instruction.
import type { Runtime } from "../../src/runtime/index.js";
import { compareBehaviour } from "../../test/support/behaviour.js";
import { randomSource } from "../../test/support/grammar.js";
import { patchesOf } from "../../test/support/patching.js";
import { onEachPython } from "../sweep-options.js";

const OPTIONS = { count: 100, seed: 0, stride: 7 };

async function check(runtime: Runtime, { count, seed, stride }: typeof OPTIONS): Promise<boolean> {
  const tallies = { shown: 0, partial: 0, "absent and never run": 0, hidden: 0 };
  for (let next = seed; next < seed + count; next++) {
    const code = await runtime.compile(randomSource(next, runtime.version, 2)).catch(() => undefined);
    for (const { outcome, place, module, source } of code ? patchesOf(code, stride) : []) {
      // A patch can lie behind a constant test, or in a handler of code that cannot raise.
      const isHidden = outcome === "absent" && (await compareBehaviour(module, source)).difference !== null;
      tallies[isHidden ? "hidden" : outcome === "absent" ? "absent and never run" : outcome]++;
      if (isHidden) console.log(`  seed ${next}: hidden before ${place}`);
    }
  }
  const counts = Object.entries(tallies).map(([outcome, times]) => `${times} ${outcome}`);
  console.log(`${runtime.version}: ${counts.join(", ")}`);
  return tallies.hidden === 0 && tallies.shown > 0;
}

export default (args: string[]): Promise<boolean> => onEachPython(args, check, OPTIONS);

// Code that no compiler made, decompiled: nothing may be `partial`, and what can be run must behave the same.
// usage: npm run sweep -- fallback [--python 3.8,3.12] [--count N] [--seed FIRST] [--tests] [--limit N] [--sources DIR]
import { readFileSync } from "node:fs";
import { build } from "../../src/builder/index.js";
import {
  assemble,
  type CodeObject,
  type Decompiled,
  decompile,
  decompileAndCheck,
  optimize,
  readPyc,
} from "../../src/index.js";
import type { Runtime } from "../../src/runtime/index.js";
import { compareBehaviour, rewriteAll } from "../../test/support/behaviour.js";
import { randomSource } from "../../test/support/grammar.js";
import { randomProgram, runPrograms } from "../../test/support/programs.js";
import { corpus } from "../corpus.js";
import { onEachPython, report } from "../sweep-options.js";

/** Gives what is wrong with one case, or nothing. */
type Trial = () => Promise<string | undefined>;

const lossIn = ({ functions }: Decompiled): string | undefined => {
  const lost = functions.find(({ verdict }) => verdict === "partial");
  return lost && `${lost.qualname}: ${lost.reason}`;
};

async function attempt(title: string, trials: readonly (readonly [name: string, Trial])[]): Promise<boolean> {
  const faults: string[] = [];
  for (const [name, trial] of trials) {
    const fault = await trial().catch(String);
    if (fault !== undefined) faults.push(`${name}: ${fault.slice(0, 300)}`);
  }
  return report(title, trials.length, faults);
}

async function rewritten(code: CodeObject): Promise<string | undefined> {
  const { source, lost } = rewriteAll(code);
  const difference = lost.length === 0 && (await compareBehaviour(code, source)).difference;
  return lost[0] ?? (difference ? JSON.stringify(difference) : undefined);
}

async function built(seed: number, runtime: Runtime): Promise<string | undefined> {
  const version = runtime.version.name;
  const { node } = randomProgram(seed, version, { depth: 2 + (seed % 3), unwinding: seed % 4 > 0 });
  const code = assemble(build(version, node));
  const result = decompile(code);
  if (result.verdict === "partial") return lossIn(result);
  const [expected, actual] = await runPrograms(version, [code, await runtime.compile(result.source)]);
  return expected === actual ? undefined : `${result.verdict} source behaves differently`;
}

async function optimized(path: string, runtime: Runtime): Promise<string | undefined> {
  return lossIn(
    await decompileAndCheck(optimize(readPyc(readFileSync(path)).code, { aggressive: true }).code, runtime),
  );
}

export default function sweep(args: string[]): Promise<boolean> {
  return onEachPython(
    args,
    async (runtime, options) => {
      const seeds = Array.from({ length: options.count }, (_, at) => options.seed + at);
      const sources: [string, Trial][] = [];
      // The recorder needs a signal to end a program that loops for ever.
      for (const seed of runtime.kind === "native" ? seeds : []) {
        const code = await runtime.compile(randomSource(seed, runtime.version)).catch(() => undefined);
        if (code) sources.push([`seed ${seed}`, () => rewritten(code)]);
      }
      const { files } = await corpus(runtime, options);
      console.log(runtime.release);
      const results = [
        await attempt("random programs, with every body rewritten", sources),
        await attempt(
          "the builder's random programs",
          seeds.map((seed) => [`seed ${seed}`, () => built(seed, runtime)]),
        ),
        await attempt(
          "library files after optimize --aggressive",
          files.map(({ name, pyc }) => [name, () => optimized(pyc, runtime)]),
        ),
      ];
      return results.every(Boolean);
    },
    { count: 300, seed: 0 },
  );
}

// Random programs from the builder's nodes against the same programs as source.
// usage: npm run sweep -- builder [--python 3.8,3.12] [--count N] [--seed FIRST]
import { build } from "../../src/builder/index.js";
import { assemble, type CodeObject } from "../../src/index.js";
import { randomProgram, runPrograms } from "../../test/support/programs.js";
import { availableVersions, runtimeFor } from "../../test/support/pythons.js";
import { readOptions } from "../sweep-options.js";

const BATCH = 100;

async function sweepVersion(version: string, count: number, firstSeed: number): Promise<boolean> {
  let [events, failures] = [0, 0];
  const report = (seed: number, what: string): void => {
    if (failures++ < 5) console.log(`${version}, seed ${seed}: ${what}`);
  };
  for (let start = 0; start < count; start += BATCH) {
    const cases: { seed: number; source: string; code: CodeObject }[] = [];
    for (let seed = firstSeed + start; seed < firstSeed + Math.min(start + BATCH, count); seed++) {
      const { node, source } = randomProgram(seed, version, { depth: 2 + (seed % 3), unwinding: seed % 4 > 0 });
      try {
        cases.push({ seed, source, code: assemble(build(version, node)) });
      } catch (error) {
        report(seed, String(error));
      }
    }
    const results = await runPrograms(
      version,
      cases.flatMap(({ source, code }) => [source, code]),
    );
    for (const [at, { seed }] of cases.entries()) {
      events += results[2 * at].split("\n").length;
      if (results[2 * at] !== results[2 * at + 1]) report(seed, "the results differ");
    }
  }
  console.log(`${version}: ${count} programs, ${events} events, ${failures} failures`);
  await (await runtimeFor(version)).close();
  return failures === 0;
}

export default async function sweep(args: string[]): Promise<boolean> {
  const { python, count, seed } = readOptions(args, { python: "", count: 2000, seed: 0 });
  let passes = true;
  for (const version of python ? python.split(",") : availableVersions) {
    passes = (await sweepVersion(version, count, seed)) && passes;
  }
  return passes;
}

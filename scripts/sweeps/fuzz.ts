// Fuzzes the readers and the tools: fuzz [--count N] [--seed N] [--first N] [--keep FOLDER]
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { type Failure, loadSamples, runCase, type Totals } from "../fuzz/fuzz.js";

const PROGRESS_STEP = 50_000;

const stackOf = ({ error }: Failure): string[] => String((error as Error)?.stack ?? error).split("\n");

export default async function sweep(args: string[]): Promise<boolean> {
  const { values } = parseArgs({
    args,
    options: {
      count: { type: "string", default: "1000000" },
      seed: { type: "string", default: "1" },
      first: { type: "string", default: "0" },
      keep: { type: "string" },
    },
  });
  const [count, seed, first] = [values.count, values.seed, values.first].map(Number);
  const samples = loadSamples();
  const totals: Totals = { formats: {}, failures: [] };
  const causes = new Set<string | undefined>();
  let failed = 0;
  for (let done = 1; done <= count; done++) {
    runCase(samples, seed, first + done - 1, totals);
    for (const failure of totals.failures.splice(0)) {
      failed++;
      // One example of each place that throws is enough.
      const place = stackOf(failure).find((line) => line.includes("src"));
      if (causes.size === causes.add(place ?? failure.stage).size) continue;
      console.log(`${failure.stage}, with --seed ${seed} --first ${failure.index} --count 1:`);
      console.log(stackOf(failure).slice(0, 5).join("\n"));
      if (values.keep === undefined) continue;
      mkdirSync(values.keep, { recursive: true });
      writeFileSync(join(values.keep, `${seed}-${failure.index}`), failure.input);
    }
    if (done % PROGRESS_STEP === 0) console.log(`${done} cases, ${failed} failures`);
  }
  console.table(totals.formats);
  console.log(`${count} cases, ${failed} failures in ${causes.size} places`);
  return failed === 0;
}

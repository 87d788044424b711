// Fuzzes the readers and the tools.
// usage: npm run sweep -- fuzz [--count N] [--seed N] [--first N] [--keep FOLDER]
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Failure, Fuzzer } from "../fuzz/fuzz.js";
import { readOptions } from "../sweep-options.js";

const PROGRESS_STEP = 50_000;

const stackOf = ({ error }: Failure): string[] => String((error as Error)?.stack ?? error).split("\n");

export default async function sweep(args: string[]): Promise<boolean> {
  const { count, seed, first, keep } = readOptions(args, { count: 1_000_000, seed: 1, first: 0, keep: "" });
  const causes = new Set<string>();
  let failed = 0;
  const fuzzer = new Fuzzer(seed, (failure) => {
    failed++;
    // One example of each place that throws is enough.
    const place = stackOf(failure).find((line) => line.trimStart().startsWith("at ") && !line.includes("<anonymous>)"));
    if (causes.size === causes.add(place ?? failure.stage).size) return;
    console.log(`${failure.stage}, with --seed ${seed} --first ${failure.index} --count 1:`);
    console.log(stackOf(failure).slice(0, 5).join("\n"));
    if (!keep) return;
    mkdirSync(keep, { recursive: true });
    writeFileSync(join(keep, `${seed}-${failure.index}`), failure.input);
  });
  for (let done = 0; done < count; ) {
    const step = Math.min(PROGRESS_STEP, count - done);
    fuzzer.run(first + done, first + done + step);
    done += step;
    console.log(`${done} cases, ${failed} failures in ${causes.size} places`);
  }
  console.table(fuzzer.formats);
  return failed === 0;
}

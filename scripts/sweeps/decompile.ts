// Decompiles whole libraries, checks each file, and groups what fails by cause. Own options: --show N, --need PERCENT.
import { readFileSync } from "node:fs";
import { readPyc } from "../../src/code/index.js";
import { decompileAndCheck } from "../../src/decompile/index.js";
import type { Runtime } from "../../src/runtime/index.js";
import { type CorpusOptions, corpus } from "../corpus.js";
import { onEachPython } from "../sweep-options.js";

const OPTIONS = { show: 10, need: 90 };

const share = (part: number, whole: number): string =>
  `${part}/${whole} (${((100 * part) / (whole || 1)).toFixed(2)}%)`;

/** A reason without what is particular to one function. */
function causeOf(verdict: string, reason: string): string {
  const opcodes = verdict === "differs" ? reason.match(/^[a-z]+:|\b[A-Z]+(_[A-Z]+)+\b/g) : null;
  return `${verdict}: ${opcodes?.join(" ") ?? reason.replace(/\d+/g, "N")}`;
}

async function check(runtime: Runtime, options: CorpusOptions & typeof OPTIONS): Promise<boolean> {
  const { files } = await corpus(runtime, options);
  const causes = new Map<string, string[]>();
  let [goodFiles, goodFunctions, allFunctions] = [0, 0, 0];
  for (const file of files) {
    const { code } = readPyc(readFileSync(file.pyc));
    const { verdict, functions } = await decompileAndCheck(code, (source, how) => runtime.compile(source, how));
    if (verdict === "verified") goodFiles++;
    allFunctions += functions.length;
    for (const { qualname, verdict, reason } of functions) {
      if (reason === undefined) goodFunctions++;
      else {
        const cause = causeOf(verdict, reason);
        causes.set(cause, [...(causes.get(cause) ?? []), `${file.name} ${qualname}`]);
      }
    }
  }
  console.log(
    `${runtime.version}: files ${share(goodFiles, files.length)}, functions ${share(goodFunctions, allFunctions)}`,
  );
  for (const [cause, places] of [...causes].sort(([, a], [, b]) => b.length - a.length).slice(0, options.show))
    console.log(`  ${places.length} ${cause}: ${places.slice(0, 3).join("; ")}`);
  return 100 * goodFiles >= options.need * files.length;
}

export default function sweep(args: string[]): Promise<boolean> {
  return onEachPython(args, check, OPTIONS);
}

// Decompiles whole libraries, checks each file, and groups what fails by cause.
// usage: npm run sweep -- decompile [--python 3.8,3.12] [--limit N] [--tests | --sources FOLDER] [--show N] [--need PERCENT]
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { readPyc } from "../../src/code/index.js";
import { decompileAndCheck } from "../../src/decompile/index.js";
import { findPythons, openRuntime } from "../../src/runtime/index.js";
import { versions } from "../../src/versions/index.js";
import { corpus } from "../corpus.js";

const OPTIONS = {
  python: { type: "string" },
  limit: { type: "string" },
  tests: { type: "boolean" },
  sources: { type: "string" },
  show: { type: "string", default: "10" },
  need: { type: "string", default: "90" },
} as const;

const share = (part: number, whole: number): string =>
  `${part}/${whole} (${((100 * part) / (whole || 1)).toFixed(2)}%)`;

/** A reason without what is particular to one function. */
function causeOf(verdict: string, reason: string): string {
  const opcodes = verdict === "differs" ? reason.match(/^[a-z]+:|\b[A-Z]+(_[A-Z]+)+\b/g) : null;
  return `${verdict}: ${opcodes?.join(" ") ?? reason.replace(/\d+/g, "N")}`;
}

export default async function sweep(args: string[]): Promise<boolean> {
  const { python, limit, tests, sources, show, need } = parseArgs({ args, options: OPTIONS }).values;
  const found = await findPythons();
  const names = python?.split(",") ?? versions.filter((it) => found.some(({ version }) => version === it)).map(String);
  let isEnough = true;
  for (const name of names) {
    const runtime = await openRuntime(name);
    const { files } = await corpus(runtime, { tests, sources, limit: limit ? Number(limit) : undefined });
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
    await runtime.close();
    console.log(
      `${runtime.version}: files ${share(goodFiles, files.length)}, functions ${share(goodFunctions, allFunctions)}`,
    );
    for (const [cause, places] of [...causes].sort(([, a], [, b]) => b.length - a.length).slice(0, Number(show)))
      console.log(`  ${places.length} ${cause}: ${places.slice(0, 3).join("; ")}`);
    isEnough &&= 100 * goodFiles >= Number(need) * files.length;
  }
  return isEnough;
}

// Mutates the sample functions, and runs those that the verifier accepts.
// usage: npm run sweep -- mutants [--python 3.8,3.12] [--count N] [--seed N] [--control]
import { parseArgs } from "node:util";
import { createPatch } from "diff";
import { type CodeObject, dis } from "../../src/index.js";
import { findPythons, openRuntime } from "../../src/runtime/index.js";
import { tryMutants } from "../mutation/trial.js";

const listing = (code: CodeObject): string =>
  [...code.walk()]
    .map(
      (each) =>
        `${each.name} ${each.flagNames}\n${dis(each, { depth: 0 }).replace(/^(L\d+:|[ \d>-])+| at 0x\w+|\d+ (?=\()|\(to \w+\)/gm, "")}`,
    )
    .join("");

export default async function sweep(args: string[]): Promise<boolean> {
  const { values } = parseArgs({
    args,
    options: {
      python: { type: "string" },
      count: { type: "string", default: "10000" },
      seed: { type: "string", default: "1" },
      control: { type: "boolean" },
    },
  });
  const which = values.control ? "refused" : "accepted";
  const natives = (await findPythons()).filter(({ kind, version }) => kind === "native" && version).toReversed();
  const paths = new Map(natives.map(({ version, path }) => [String(version), path]));
  let crashed = 0;
  for (const [version, path] of paths) {
    if (values.python && !values.python.split(",").includes(version)) continue;
    const runtime = await openRuntime(path);
    const { mutants, chosen, timeouts, crashes } = await tryMutants(
      runtime,
      path,
      Number(values.count),
      Number(values.seed),
      which,
    );
    await runtime.close();
    console.log(
      `${version}: ${mutants} mutants, ${chosen} ${which} and run, ${timeouts} timed out, ${crashes.length} crashed`,
    );
    for (const { original, mutant } of values.control ? [] : crashes.slice(0, 5)) {
      console.log(
        createPatch(original.name, listing(original), listing(mutant), "", "", { context: 3 })
          .split("\n")
          .slice(2, 40)
          .join("\n"),
      );
    }
    crashed += crashes.length;
  }
  return values.control ? crashed > 0 : crashed === 0;
}

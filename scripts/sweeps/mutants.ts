// Mutates the sample functions, and runs those that the verifier accepts.
// usage: npm run sweep -- mutants [--python 3.8,3.12] [--count N] [--seed N] [--control]
import { createPatch } from "diff";
import { type CodeObject, dis } from "../../src/index.js";
import type { Runtime } from "../../src/runtime/index.js";
import { tryMutants } from "../mutation/trial.js";
import { onEachPython } from "../sweep-options.js";

const OWN = { count: 10_000, seed: 1, control: false };

const listing = (code: CodeObject): string =>
  [...code.walk()]
    .map(
      (each) =>
        `${each.name} ${each.flagNames}, stack ${each.stacksize}\n${Buffer.from(each.code).toString("hex")}\n${dis(each, { depth: 0 }).replace(/^(L\d+:|[ \d>-])+| at 0x\w+|\d+ (?=\()|\(to \w+\)/gm, "")}`,
    )
    .join("");

async function check(runtime: Runtime, options: typeof OWN): Promise<boolean> {
  const { version, kind, path } = runtime;
  if (kind !== "native") {
    console.log(`${version}: no native interpreter, not checked`);
    return true;
  }
  const { count, seed, control } = options;
  const which = control ? "refused" : "accepted";
  const { mutants, chosen, timeouts, crashes } = await tryMutants(runtime, path, count, seed, which);
  console.log(
    `${version}: ${mutants} mutants, ${chosen} ${which} and run, ${timeouts} timed out, ${crashes.length} crashed`,
  );
  for (const { original, mutant } of control ? [] : crashes.slice(0, 5)) {
    console.log(
      createPatch(original.name, listing(original), listing(mutant), "", "", { context: 3 })
        .split("\n")
        .slice(2, 40)
        .join("\n"),
    );
  }
  return control ? crashes.length > 0 : crashes.length === 0;
}

export default (args: string[]): Promise<boolean> => onEachPython(args, check, OWN);

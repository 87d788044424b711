// Holds each library file against its own `ast.unparse` form, which should be equivalent, and against seeded mutants
// of that, which must not be unless CPython compiles them to the same code. It needs Python 3.9 or later.
// usage: npm run sweep -- diff [--python 3.9,3.12] [--limit N] [--mutants N] [--seed N]
import { readFileSync } from "node:fs";
import { readPyc } from "../../src/code/index.js";
import { compare } from "../../src/diff/index.js";
import type { CodeObject } from "../../src/marshal/index.js";
import { PythonSyntaxError, type Runtime } from "../../src/runtime/index.js";
import { type CorpusOptions, corpus } from "../corpus.js";
import { onEachPython } from "../sweep-options.js";

const OWN = { mutants: 3, seed: 1 };
const LEAST_SHARE = 0.98;

type Forms = readonly [unparsed: string, mutants: readonly (readonly [kind: string, source: string])[]];

async function compileIfValid(runtime: Runtime, source: string): Promise<CodeObject | undefined> {
  try {
    return await runtime.compile(source);
  } catch (error) {
    if (error instanceof PythonSyntaxError) return undefined;
    throw error;
  }
}

async function check(runtime: Runtime, options: CorpusOptions & typeof OWN): Promise<boolean> {
  const { files } = await corpus(runtime, options);
  await runtime.exec(readFileSync(new URL("../source-mutants.py", import.meta.url)));
  const sameCode = await runtime.evalHandle("same_code");
  const counts = { accepted: 0, rejected: 0, sameCode: 0, missed: 0 };
  for (const file of files) {
    const call = `forms(open(${JSON.stringify(file.source)}, "rb").read(), ${JSON.stringify(options.seed + file.name)}, ${options.mutants})`;
    const [unparsed, mutants] = (await runtime.eval(call)) as Forms;
    const code = await runtime.compile(unparsed);
    const fault = compare(readPyc(readFileSync(file.pyc)).code, code).functions.find((each) => each.difference);
    if (fault) console.log(`  ${file.name}: ${fault.qualname}: ${fault.difference?.message}`);
    else counts.accepted++;
    for (const [kind, source] of mutants) {
      const mutant = await compileIfValid(runtime, source);
      if (!mutant) continue;
      if (compare(code, mutant).verdict === "different") counts.rejected++;
      else if (await sameCode.call([code, mutant])) counts.sameCode++;
      else {
        counts.missed++;
        console.log(`  ${file.name}: accepted a mutant (${kind})`);
      }
    }
  }
  const { accepted, rejected, missed } = counts;
  console.log(`${runtime.version}: ${accepted} of ${files.length} files are equivalent to their unparsed form`);
  console.log(
    `${runtime.version}: ${rejected} mutants rejected, ${counts.sameCode} compile to the same code, ${missed} accepted`,
  );
  return accepted >= LEAST_SHARE * files.length && missed === 0;
}

export default (args: string[]): Promise<boolean> => onEachPython(args, check, OWN, ["3.12"]);

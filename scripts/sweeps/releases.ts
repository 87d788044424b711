// Decompiles the library of one patch release, and has the other releases of that version check the source.
// usage: npm run sweep -- releases --python PATH,PATH,… [--judges PATH,…] [--tests] [--limit N] [--sources DIR]
// The interpreters after --python both compile and check; those after --judges, such as Pyodide, only check.
import { readFileSync } from "node:fs";
import { readPyc } from "../../src/code/index.js";
import { decompile } from "../../src/decompile/index.js";
import { compare } from "../../src/diff/index.js";
import type { CodeObject } from "../../src/marshal/index.js";
import { openRuntime, PythonSyntaxError, type Runtime } from "../../src/runtime/index.js";
import { type CorpusOptions, corpus } from "../corpus.js";
import { onEachPython, report } from "../sweep-options.js";

async function objection(judge: Runtime, code: CodeObject, source: string): Promise<string | undefined> {
  try {
    const fault = compare(code, await judge.compile(source)).functions.find((each) => each.difference);
    return fault && `${fault.qualname}: ${fault.difference?.message}`;
  } catch (error) {
    if (error instanceof PythonSyntaxError) return error.reason;
    throw error;
  }
}

async function check(maker: Runtime, options: CorpusOptions & { python: string; judges: string }): Promise<boolean> {
  const judges = new Map<Runtime, string[]>();
  for (const spec of `${options.python},${options.judges}`.split(",").filter(Boolean)) {
    const judge = await openRuntime(spec);
    if (judge.version === maker.version && judge.path !== maker.path) judges.set(judge, []);
    else await judge.close();
  }
  if (judges.size === 0) console.log(`${maker.release}: name another release of ${maker.version} too`);
  const { files } = await corpus(maker, options);
  for (const file of judges.size > 0 ? files : []) {
    const { code } = readPyc(readFileSync(file.pyc));
    const { source } = decompile(code);
    for (const [judge, failures] of judges) {
      const found = await objection(judge, code, source);
      if (found)
        failures.push(`${file.name}: ${found}${(await objection(maker, code, source)) ? " (by its maker too)" : ""}`);
    }
  }
  const results = [...judges].map(([judge, failures]) =>
    report(`made by ${maker.release}, verified by ${judge.release} (${judge.kind})`, files.length, failures),
  );
  for (const judge of judges.keys()) await judge.close();
  return results.length > 0 && !results.includes(false);
}

export default (args: string[]): Promise<boolean> => onEachPython(args, check, { python: "", judges: "" });

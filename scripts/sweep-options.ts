// What the sweeps over compiled libraries have in common.
import { parseArgs } from "node:util";
import { openRuntime, PythonNotFoundError, type Runtime } from "../src/runtime/index.js";
import { versions } from "../src/versions/index.js";
import type { CorpusOptions } from "./corpus.js";

/**
 * Runs `check` on each interpreter that is found, or that `--python A,B` names, with `--tests`, `--limit N` and
 * `--sources DIR` as corpus options. It passes if every check does, and there was one.
 */
export async function onEachPython(
  args: string[],
  check: (runtime: Runtime, options: CorpusOptions) => Promise<boolean>,
): Promise<boolean> {
  const text = { type: "string" } as const;
  const { values } = parseArgs({
    args,
    options: { python: text, limit: text, sources: text, tests: { type: "boolean" } },
  });
  const options = {
    tests: values.tests,
    sources: values.sources,
    limit: values.limit ? Number(values.limit) : undefined,
  };
  const results: boolean[] = [];
  for (const python of values.python?.split(",") ?? versions) {
    let runtime: Runtime | undefined;
    try {
      runtime = await openRuntime(python);
      results.push(await check(runtime, options));
    } catch (error) {
      if (!(error instanceof PythonNotFoundError)) throw error;
      console.log(`${python}: no interpreter, not checked`);
    } finally {
      await runtime?.close();
    }
  }
  return results.length > 0 && !results.includes(false);
}

/** Prints the first few failures and the count, and tells whether there were none. */
export function report(title: string, total: number, failures: readonly string[]): boolean {
  for (const failure of failures.slice(0, 5)) console.log(`  ${failure}`);
  console.log(`${title}: ${total - failures.length}/${total}`);
  return failures.length === 0;
}

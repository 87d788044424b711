// What the sweeps over compiled libraries have in common.
import { parseArgs } from "node:util";
import { openRuntime, PythonNotFoundError, type Runtime } from "../src/runtime/index.js";
import { type Version, versions } from "../src/versions/index.js";
import type { CorpusOptions } from "./corpus.js";

/** A sweep's own options, with their defaults. The type of a default is the type of the option. */
type OwnOptions = Record<string, string | number | boolean>;

const COMMON = { python: "", tests: false, limit: Number.POSITIVE_INFINITY, sources: "" };

/** Reads `--NAME VALUE` for each of `defaults`, or `--NAME` alone for a boolean. */
export function readOptions<Own extends OwnOptions>(args: string[], defaults: Own): Own {
  const typeOf = (value: unknown): "boolean" | "string" => (typeof value === "boolean" ? "boolean" : "string");
  const options = Object.fromEntries(Object.entries(defaults).map(([name, value]) => [name, { type: typeOf(value) }]));
  const given = Object.entries(parseArgs({ args, options }).values).map(([name, value]) => {
    if (typeof defaults[name] !== "number") return [name, value];
    if (Number.isNaN(Number(value))) throw new Error(`--${name} takes a number`);
    return [name, Number(value)];
  });
  return { ...defaults, ...Object.fromEntries(given) };
}

/**
 * Runs `check` on each interpreter that is found, or that `--python A,B` names, with `--tests`, `--limit N` and
 * `--sources DIR` as corpus options. It passes if every check does, and there was one. `usual` are the versions to
 * check where none is named.
 */
export async function onEachPython<Own extends OwnOptions = Record<never, never>>(
  args: string[],
  check: (runtime: Runtime, options: CorpusOptions & Own) => Promise<boolean>,
  own?: Own,
  usual: readonly (Version | string)[] = versions,
): Promise<boolean> {
  const options = readOptions(args, { ...COMMON, ...(own as Own) });
  const results: boolean[] = [];
  for (const python of options.python ? options.python.split(",") : usual) {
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

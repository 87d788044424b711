import { inspectCode, type ScopeInfo } from "../../inspect/scopes.js";
import { counted } from "../../words.js";
import { fileCommand, type Input, type Result } from "../command.js";
import { recordOf } from "./info/record.js";
import { sourceStatus } from "./info/source.js";
import { describe } from "./info/text.js";

interface Options {
  readonly fields?: boolean;
  readonly strings?: boolean;
  readonly docstrings?: boolean;
  readonly all?: boolean;
  readonly summary?: boolean;
}

/** A comprehension has no place among the definitions, and is inspected alone. */
function selected({ module, code }: Input): ScopeInfo {
  const root = inspectCode(module);
  return code === module ? root : ([...root.walk()].find((scope) => scope.code === code) ?? inspectCode(code));
}

function summarise(scopes: readonly ScopeInfo[]): Pick<Result, "messages" | "tallies"> {
  const definitions = scopes.filter((scope) => scope.kind !== "module");
  const classes = definitions.filter(({ kind }) => kind === "class").length;
  const tallies = { classes, functions: definitions.length - classes };
  const unread = definitions.filter(({ problem }) => problem !== undefined);
  if (unread.length === 0) return { messages: [], tallies };
  const [{ qualname, problem }] = unread;
  const message = `? marks what is unknown in ${counted(unread.length, "definition")}; ${qualname}: ${problem}`;
  return { messages: [message], tallies };
}

export default fileCommand<Options>({
  summary: "Show the header, co_* fields, signatures, classes and imports, without running anything",
  examples: ["pyckit info module.pyc", "pyckit info -m json.decoder --function JSONDecoder", "pyckit info app/ --json"],
  options: [
    { flags: "--fields", help: "show the co_* fields of each function and class, in full" },
    { flags: "--strings", help: "list the strings that each function uses" },
    { flags: "--docstrings", help: "show whole docstrings, not only their first lines" },
    { flags: "-a, --all", help: "--fields, --strings and --docstrings together" },
    { flags: "--summary", help: "a few lines on a whole program: version, freezer, entry point, libraries" },
  ],
  runsManyFunctions: true,
  extension: ({ json }) => (json ? ".json" : ".txt"),
  runWhole(inputs, options, context): Promise<number> | undefined {
    if (!options.summary) return undefined;
    return import("./info/summary.js").then(({ printSummaries }) => printSummaries(inputs, options, context));
  },
  run(input, { all, fields = all, strings = all, docstrings = all, json, output }, context): Result {
    const root = selected(input);
    const source = sourceStatus(input);
    const detail = { fields, strings, docstrings };
    const scopes = [...root.walk()];
    const { messages, tallies } = summarise(scopes);
    if (!json) return { output: describe(input, scopes, source, detail, context.colors), messages, tallies };
    const record = recordOf(input, scopes, source, detail);
    return output === undefined
      ? { record, messages, tallies }
      : { output: JSON.stringify(record), record, messages, tallies };
  },
});

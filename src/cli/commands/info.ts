import { inspectCode, type ScopeInfo } from "../../inspect/scopes.js";
import { fileCommand, type Input, type Result } from "../command.js";
import { counted } from "../terminal.js";
import { sourceStatus } from "./info/source.js";

interface Options {
  readonly fields?: boolean;
  readonly strings?: boolean;
  readonly docstrings?: boolean;
  readonly all?: boolean;
}

/** A comprehension has no place among the definitions, and is inspected alone. */
function selected({ module, code }: Input): ScopeInfo {
  for (const scope of inspectCode(module).walk()) if (scope.code === code) return scope;
  return inspectCode(code);
}

export default fileCommand<Options>({
  summary: "Show the header, co_* fields, signatures, classes and imports, without running anything",
  examples: ["pyckit info module.pyc", "pyckit info -m json.decoder --function JSONDecoder", "pyckit info app/ --json"],
  options: [
    { flags: "--fields", help: "show the co_* fields of each function and class, in full" },
    { flags: "--strings", help: "list the strings that each uses" },
    { flags: "--docstrings", help: "show whole docstrings, and not only their first lines" },
    { flags: "-a, --all", help: "all three of these" },
  ],
  extension: ({ json }) => (json ? ".json" : ".txt"),
  async run(input, { all, fields = all, strings = all, docstrings = all, json, output }, context): Promise<Result> {
    const root = selected(input);
    const source = await sourceStatus(input);
    const detail = { fields, strings, docstrings };
    const scopes = [...root.walk()];
    const unread = scopes.flatMap((scope) => (scope.kind !== "module" && scope.problem !== undefined ? [scope] : []));
    const messages = unread
      .slice(0, 1)
      .map(
        ({ qualname, problem }) =>
          `? marks what is unknown in ${counted(unread.length, "definition")}; ${qualname}: ${problem}`,
      );
    const classes = scopes.filter(({ kind }) => kind === "class").length;
    const tallies = { classes, functions: scopes.length - classes - Number(root.kind === "module") };
    if (!json) {
      const { describe } = await import("./info/text.js");
      return {
        output: describe(input, scopes, source, detail, context.color ? context.colors : undefined),
        messages,
        tallies,
      };
    }
    const record = (await import("./info/record.js")).recordOf(input, scopes, source, detail);
    return output === undefined
      ? { record, messages, tallies }
      : { output: JSON.stringify(record), record, messages, tallies };
  },
});

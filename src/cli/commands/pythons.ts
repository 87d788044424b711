import type { PythonInfo } from "../../runtime/index.js";
import { plainCommand } from "../command.js";

function byRelease(a: PythonInfo, b: PythonInfo): number {
  return (a.version?.name ?? a.release).localeCompare(b.version?.name ?? b.release, "en", { numeric: true });
}

export default plainCommand<{ readonly json?: boolean }>({
  summary: "List the Python interpreters that were found",
  options: [{ flags: "--json", help: "print one line of JSON for each" }],
  async run({ options }, context): Promise<number> {
    const { findPythons } = await import("../../runtime/index.js");
    // The sort is stable, so the first of each version is the one that `--python` takes.
    const pythons = (await findPythons()).sort(byRelease);
    const width = Math.max(...pythons.map(({ release }) => release.length));
    for (const { version, release, kind, origin, path, isDefault, problem } of pythons) {
      if (options.json) {
        context.printJson({ python: version ?? null, release, kind, origin, path, default: isDefault, problem });
        continue;
      }
      const line = `${isDefault ? "*" : " "} ${release.padEnd(width)}  ${origin.padEnd(8)}  ${path}`;
      if (problem) context.print(context.colors.dim(`${line}  (not supported)`));
      else context.print(isDefault ? context.colors.bold(line) : line);
    }
    if (pythons.some(({ version }) => version)) return 0;
    context.warn("no supported Python was found, not even the pyodide package; install pyckit again");
    return 1;
  },
});

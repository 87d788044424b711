import type { PythonInfo } from "../../runtime/index.js";
import { getVersion, versions } from "../../versions/version.js";
import { plainCommand } from "../command.js";
import type { Context } from "../context.js";

function byRelease(a: PythonInfo, b: PythonInfo): number {
  return (a.version?.name ?? a.release).localeCompare(b.version?.name ?? b.release, "en", { numeric: true });
}

interface Options {
  readonly json?: boolean;
  readonly install?: string;
}

async function install(spec: string, { json }: Options, context: Context): Promise<number> {
  const { installPython } = await import("../../runtime/install.js");
  const { release, kind, path, isNew } = await installPython(spec, (command) => context.warn(`running ${command}`));
  if (json) context.printJson({ python: getVersion(spec), release, kind, origin: "pyckit", path });
  else context.print(`Python ${release} is ${isNew ? "now" : "already"} installed: ${path}`);
  return 0;
}

export default plainCommand<Options>({
  summary: "List the Python interpreters that were found, or install one",
  examples: ["pyckit pythons", "pyckit pythons --install 3.9"],
  options: [
    { flags: "--install <version>", help: "download one into pyckit's cache, with uv, micromamba, conda or npm" },
    { flags: "--json", help: "print one line of JSON for each" },
  ],
  async run({ options }, context): Promise<number> {
    if (options.install !== undefined) return install(options.install, options, context);
    const { findPythons } = await import("../../runtime/discovery.js");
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
      else if (version && !versions.includes(version)) context.print(`${line}  (only compiles)`);
      else context.print(isDefault ? context.colors.bold(line) : line);
    }
    if (pythons.some(({ version }) => version)) return 0;
    context.warn("no supported Python was found, not even the pyodide package; install pyckit again");
    return 1;
  },
});

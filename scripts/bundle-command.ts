// Bundles the command. What is imported with `await import()` goes into chunks, so a start reads only the code it runs.
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, type Plugin } from "rolldown";

export interface Manifest {
  readonly version: string;
  readonly dependencies: Readonly<Record<string, string>>;
}

/** These are small and often needed, or cannot load from CommonJS. Other packages load from node_modules when they are used. */
const BUNDLED_PACKAGES = [
  "commander",
  "fastest-levenshtein",
  "fflate",
  "fzstd",
  "pe-library",
  "picocolors",
  "unbzip2-stream",
];
/** Each file costs time to find and load, so these share one with all that they import. */
const START = /src[/\\]cli[/\\](file-command|commands[/\\]dis)\.ts$/;
const REGISTRY = "pyckit:registry";
const EMPTY = "\0empty";

/** Provides the module that src/cli/registry.d.ts declares, from the files in src/cli/commands/. */
const registry = (folder: string, version: string): Plugin => ({
  name: "registry",
  resolveId: (id) => (id === REGISTRY ? id : null),
  load(id): string | null {
    if (id !== REGISTRY) return null;
    const loaders = readdirSync(folder)
      .filter((file) => file.endsWith(".ts"))
      .sort()
      .map(
        (file) => `["${file.slice(0, -3)}", async () => (await import(${JSON.stringify(join(folder, file))})).default]`,
      );
    return `export const commands = new Map([${loaders}]); export const version = "${version}";`;
  },
});

/** Commander loads child_process for a feature that is not used here, and that takes a tenth of the start. */
const noSubprocesses: Plugin = {
  name: "no-subprocesses",
  resolveId: (id, importer = "") =>
    id === "node:child_process" && /node_modules[/\\]commander[/\\]/.test(importer) ? EMPTY : null,
  load: (id) => (id === EMPTY ? "module.exports = {};" : null),
};

/** Leaves packages in node_modules. The printer, which cannot wait for an import, gets its grammar when it first parses. */
const unbundled = (packages: readonly string[], root: string): Plugin => ({
  name: "unbundled",
  resolveId(id, importer = ""): string | { id: string; external: true } | null {
    if (id === "@lezer/python" && /src[/\\]syntax[/\\]/.test(importer))
      return join(root, "src", "cli", "python-grammar.ts");
    return packages.some((name) => id === name || id.startsWith(`${name}/`)) ? { id, external: true } : null;
  },
});

export async function bundleCommand(root: string, { version, dependencies }: Manifest): Promise<void> {
  // At the depth of dist/runtime/, so that `../../python` is the same folder from both.
  const dir = join(root, "dist", "cli");
  const packages = Object.keys(dependencies).filter((name) => !BUNDLED_PACKAGES.includes(name));
  await build({
    cwd: root,
    input: { main: "src/cli/main.ts" },
    platform: "node",
    transform: { target: "node20" },
    plugins: [registry(join(root, "src", "cli", "commands"), version), noSubprocesses, unbundled(packages, root)],
    output: {
      dir,
      // Node.js loads CommonJS faster than ES modules.
      format: "cjs",
      strict: true,
      // One character beyond ASCII makes a whole file slower to decode and parse.
      charset: "ascii",
      postBanner: ({ isEntry }) => (isEntry ? "#!/usr/bin/env node" : ""),
      codeSplitting: { groups: [{ name: "start", test: START }] },
      // Functions keep their names, for the stack traces of PYCKIT_DEBUG.
      minify: { mangle: { keepNames: true }, compress: false },
    },
  });
  writeFileSync(join(dir, "package.json"), '{ "type": "commonjs" }\n');
}

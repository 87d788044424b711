// Bundles the command into one CommonJS script, which starts faster than ES modules or chunks do. A module that is
// imported with `await import()` still runs only then.
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, type Plugin } from "esbuild";

export interface Manifest {
  readonly version: string;
  readonly dependencies: Readonly<Record<string, string>>;
}

/** Every start needs these, or cannot load them from CommonJS, so they are bundled. Other packages load from node_modules when they are used. */
const BUNDLED_PACKAGES = ["commander", "picocolors", "pe-library"];

/** Provides the module that src/cli/registry.d.ts declares, from the files in src/cli/commands/. */
const registry = (folder: string, version: string): Plugin => ({
  name: "registry",
  setup(bundler): void {
    bundler.onResolve({ filter: /^pyckit:registry$/ }, ({ path }) => ({ path, namespace: "registry" }));
    bundler.onLoad({ filter: /./, namespace: "registry" }, () => {
      const loaders = readdirSync(folder)
        .filter((file) => file.endsWith(".ts"))
        .sort()
        .map((file) => `["${file.slice(0, -3)}", async () => (await import("./${file}")).default]`);
      const contents = `export const commands = new Map([${loaders}]); export const version = "${version}";`;
      return { contents, resolveDir: folder };
    });
  },
});

/** Commander loads child_process for a feature that is not used here, and that takes a tenth of the start. */
const noSubprocesses: Plugin = {
  name: "no-subprocesses",
  setup(bundler): void {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      /node_modules[/\\]commander[/\\]/.test(importer) ? { path, namespace: "empty" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "module.exports = {};" }));
  },
};

const BANNER = `#!/usr/bin/env node
"use strict";
const __url = require("node:url").pathToFileURL(__filename).href;`;

export async function bundleCommand(root: string, { version, dependencies }: Manifest): Promise<void> {
  // At the depth of dist/runtime/, so that `../../python` is the same folder from both.
  const outdir = join(root, "dist", "cli");
  await build({
    absWorkingDir: root,
    entryPoints: { main: "src/cli/main.ts" },
    outdir,
    bundle: true,
    platform: "node",
    target: "node20",
    format: "cjs",
    minifyWhitespace: true,
    minifySyntax: true,
    banner: { js: BANNER },
    define: { "import.meta.url": "__url" },
    external: Object.keys(dependencies).filter((name) => !BUNDLED_PACKAGES.includes(name)),
    plugins: [registry(join(root, "src", "cli", "commands"), version), noSubprocesses],
    logLevel: "warning",
  });
  writeFileSync(join(outdir, "package.json"), '{ "type": "commonjs" }\n');
}

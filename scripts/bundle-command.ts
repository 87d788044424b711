// Bundles the command. What is imported with `await import()` goes into chunks, so a start reads only the code it runs.
// esbuild splits only ES modules, and CommonJS loads faster, so the chunks are converted.
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build, type Plugin, transform } from "esbuild";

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

const PRELUDE = '"use strict";const __url = require("node:url").pathToFileURL(__filename).href;';

/** esbuild exports getters, which slow every call between chunks. No module exports a variable that changes. */
const PLAIN_EXPORTS = "module.exports = { ...module.exports };\n";

async function asCommonJs(chunk: string): Promise<string> {
  // Packages keep their `import()`, since some are only ES modules.
  const required = chunk.replaceAll(/\bimport\(("\.\/[\w-]+\.js")\)/g, "Promise.resolve().then(() => require($1))");
  const { code } = await transform(required, {
    format: "cjs",
    target: "node20",
    minifyWhitespace: true,
    minifySyntax: true,
  });
  return (code.includes("__url") ? PRELUDE : '"use strict";') + code + PLAIN_EXPORTS;
}

export async function bundleCommand(root: string, { version, dependencies }: Manifest): Promise<void> {
  // At the depth of dist/runtime/, so that `../../python` is the same folder from both.
  const outdir = join(root, "dist", "cli");
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: { main: "src/cli/main.ts" },
    outdir,
    bundle: true,
    platform: "node",
    target: "node20",
    format: "esm",
    splitting: true,
    write: false,
    define: { "import.meta.url": "__url" },
    external: Object.keys(dependencies).filter((name) => !BUNDLED_PACKAGES.includes(name)),
    plugins: [registry(join(root, "src", "cli", "commands"), version), noSubprocesses],
    logLevel: "warning",
  });
  mkdirSync(outdir, { recursive: true });
  for (const { path, text } of outputFiles) {
    const shebang = path === join(outdir, "main.js") ? "#!/usr/bin/env node\n" : "";
    writeFileSync(path, shebang + (await asCommonJs(text)));
  }
  writeFileSync(join(outdir, "package.json"), '{ "type": "commonjs" }\n');
}

// Bundles the command into the scripts that src/cli/launcher.ts loads. As separate ES modules its chunks take longer to
// load than Node.js takes to start, and as one script most of it is read for nothing.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join, posix } from "node:path";
import { build, type Metafile, type Plugin, transform } from "esbuild";

export interface Manifest {
  readonly version: string;
  readonly dependencies: Readonly<Record<string, string>>;
}

/** Every start needs these, so they are bundled. Other packages load from node_modules when they are used. */
const BUNDLED_PACKAGES = ["commander", "picocolors"];
/** A chunk goes into the first script whose modules import it statically, or else into `rest`. */
const MODULES_BY_SCRIPT = {
  listing: ["main", "batch", "worker", "commands/dis"],
  inspection: ["commands/info", "tuning", "../inspect/staleness"],
};
const FOR_NODE = { platform: "node", target: "node20", logLevel: "warning" } as const;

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

/**
 * A chunk as a function. What it takes from other chunks becomes constants, which are much faster than the getters of
 * esbuild's CommonJS. So a module must not export a variable, and `refuseExportedVariables` sees to that.
 */
async function asFunction(chunk: string): Promise<string> {
  if (chunk.includes("__esm(")) throw new Error("a module of the command is loaded with require(); use import()");
  const linked = chunk
    .replace(/^import (?:(\{[^}]*\}) from )?"\.\/([^"]+)";$/gm, (_, names: string | undefined, file: string) =>
      names ? `const ${names.replaceAll(" as ", ": ")} = __chunk("${file}");` : `__chunk("${file}");`,
    )
    .replace(/\bimport\("\.\/([^"]+)"\)/g, 'Promise.resolve("$1").then(__chunk)')
    .replace(
      /^export (\{[^}]*\});$/m,
      (_, names: string) => `__provide(${names.replace(/(\S+) as (\w+)/g, "$2: $1")});`,
    );
  const { code } = await transform(linked, {
    ...FOR_NODE,
    // The extension makes a package's default export its `module.exports`, as in Node.js.
    sourcefile: "chunk.mjs",
    format: "cjs",
    minifyWhitespace: true,
    minifySyntax: true,
    supported: { "dynamic-import": false },
  });
  // Python's grammar is slow to load, and only the rare source that is kept as text in bytecode needs it.
  const lazy = code.replace('require("@lezer/python")', "{get parser(){return $&.parser}}");
  return `function (require, __url, __chunk, __provide) {"use strict";${lazy}}`;
}

function refuseExportedVariables(root: string, { inputs }: Metafile): void {
  for (const path of Object.keys(inputs).filter((each) => each.startsWith("src/"))) {
    if (/^export (let|var) /m.test(readFileSync(join(root, path), "utf8")))
      throw new Error(`${path} exports a variable, whose changes other chunks would not see; export a function`);
  }
}

function chunksOf(modules: readonly string[], { outputs }: Metafile): Set<string> {
  const files = modules.map((name) => posix.join("src/cli", `${name}.ts`));
  const paths = new Set(Object.keys(outputs).filter((path) => files.includes(outputs[path].entryPoint ?? "")));
  for (const path of paths) {
    for (const each of outputs[path].imports)
      if (each.kind === "import-statement" && !each.external) paths.add(each.path);
  }
  return new Set([...paths].map((path) => basename(path)));
}

export async function bundleCommand(root: string, { version, dependencies }: Manifest): Promise<void> {
  // At the depth of dist/runtime/, so that `../../python` is the same folder from both.
  const outdir = join(root, "dist", "cli");
  const shared = { ...FOR_NODE, absWorkingDir: root, outdir, bundle: true };
  const { outputFiles, metafile } = await build({
    ...shared,
    entryPoints: { main: "src/cli/main.ts" },
    format: "esm",
    splitting: true,
    write: false,
    metafile: true,
    external: Object.keys(dependencies).filter((name) => !BUNDLED_PACKAGES.includes(name)),
    define: { "import.meta.url": "__url" },
    plugins: [registry(join(root, "src", "cli", "commands"), version), noSubprocesses],
  });
  refuseExportedVariables(root, metafile);
  const owners = Object.entries(MODULES_BY_SCRIPT).map(([name, modules]) => ({
    name,
    chunks: chunksOf(modules, metafile),
  }));
  const scripts: Record<string, string> = {};
  for (const { path, text } of outputFiles) {
    const name = owners.find(({ chunks }) => chunks.has(basename(path)))?.name ?? "rest";
    scripts[name] = `${scripts[name] ?? ""}"${basename(path)}": ${await asFunction(text)},\n`;
  }
  mkdirSync(outdir, { recursive: true });
  for (const [name, chunks] of Object.entries(scripts)) writeFileSync(join(outdir, `${name}.js`), `({${chunks}})`);
  writeFileSync(join(outdir, "package.json"), '{ "type": "commonjs" }\n');
  await build({ ...shared, entryPoints: { main: "src/cli/launcher.ts" }, format: "cjs" });
}

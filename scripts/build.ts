// Builds dist/: the library file by file, and the command as a bundle that starts quickly.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build, type Plugin } from "esbuild";
import { writePyc } from "../src/code/pyc.js";
import { CodeObject } from "../src/marshal/code-object.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

/** Every start needs these, so they are bundled. Other packages load from node_modules when they are used. */
const BUNDLED_PACKAGES = ["commander", "picocolors"];

async function buildLibrary(): Promise<void> {
  const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
  const args = [join(typescript, "bin", "tsc"), "-p", "tsconfig.build.json"];
  const [status] = await once(spawn(process.execPath, args, { cwd: root, stdio: "inherit" }), "exit");
  if (status !== 0) throw new Error("tsc failed");
}

/** Provides the module that src/cli/registry.d.ts declares, from the files in src/cli/commands/. */
const registry: Plugin = {
  name: "registry",
  setup(bundler): void {
    const folder = join(root, "src", "cli", "commands");
    bundler.onResolve({ filter: /^pyckit:registry$/ }, ({ path }) => ({ path, namespace: "registry" }));
    bundler.onLoad({ filter: /./, namespace: "registry" }, () => {
      const loaders = readdirSync(folder)
        .filter((file) => file.endsWith(".ts"))
        .sort()
        .map((file) => `["${file.slice(0, -3)}", async () => (await import("./${file}")).default]`);
      const contents = `export const commands = new Map([${loaders}]); export const version = "${manifest.version}";`;
      return { contents, resolveDir: folder };
    });
  },
};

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
 * One CommonJS file, in which a module runs only when it is first imported. As ES modules, the thirty or so chunks
 * that a command needs take longer to load than Node.js takes to start.
 */
async function buildCommand(): Promise<void> {
  await build({
    absWorkingDir: root,
    entryPoints: { main: "src/cli/launcher.ts", bundle: "src/cli/main.ts" },
    // At the depth of dist/runtime/, so that `../../python` is the same folder from both.
    outdir: "dist/cli",
    bundle: true,
    format: "cjs",
    platform: "node",
    target: "node20",
    minifyWhitespace: true,
    minifySyntax: true,
    external: Object.keys(manifest.dependencies).filter((name) => !BUNDLED_PACKAGES.includes(name)),
    supported: { "dynamic-import": false },
    // The launcher passes this in.
    define: { "import.meta.url": "__url" },
    plugins: [registry, noSubprocesses],
    logLevel: "warning",
  });
  const bundle = join(root, "dist", "cli", "bundle.js");
  // esbuild leaves other characters only in regular expressions, where an escape means the same.
  const ascii = readFileSync(bundle, "utf8").replace(
    /[^\0-\x7f]/g,
    (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
  writeFileSync(bundle, `(function (require, __url) {${ascii}\n})`);
  writeFileSync(join(root, "dist", "cli", "package.json"), '{ "type": "commonjs" }\n');
  chmodSync(join(root, manifest.bin.pyckit), 0o755);
}

/** Lists an empty module, and has the launcher keep the code that V8 compiled on the way. */
function cacheCompiledCode(): void {
  const sample = join(root, "dist", "sample.pyc");
  writeFileSync(sample, writePyc(CodeObject.empty("3.12", "sample.py", "<module>", 1)));
  const env = { ...process.env, PYCKIT_SAVE_CACHE: "1" };
  execFileSync(process.execPath, [join(root, manifest.bin.pyckit), "dis", sample], { env });
  rmSync(sample);
}

rmSync(join(root, "dist"), { recursive: true, force: true });
await Promise.all([buildLibrary(), buildCommand().then(cacheCompiledCode)]);

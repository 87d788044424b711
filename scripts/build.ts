// Builds dist/: the library file by file, and the command as a bundle that starts quickly.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { build, type Plugin } from "esbuild";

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

async function buildCommand(): Promise<void> {
  await build({
    absWorkingDir: root,
    entryPoints: ["src/cli/main.ts", "src/cli/worker.ts"],
    // Flat, so that `../../python` is the same folder from here as from dist/runtime/.
    outdir: "dist/cli",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    minifyWhitespace: true,
    external: Object.keys(manifest.dependencies).filter((name) => !BUNDLED_PACKAGES.includes(name)),
    // The bundled packages are CommonJS.
    banner: {
      js: 'import{createRequire as __createRequire}from"node:module";const require=__createRequire(import.meta.url);',
    },
    plugins: [registry],
    logLevel: "warning",
  });
  chmodSync(join(root, manifest.bin.pyckit), 0o755);
}

rmSync(join(root, "dist"), { recursive: true, force: true });
await Promise.all([buildLibrary(), buildCommand()]);

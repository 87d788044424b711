// Builds dist/: the library file by file, and the command as a bundle that starts quickly.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { chmodSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { bundleCommand } from "./bundle-command.js";

const root = fileURLToPath(new URL("..", import.meta.url));
const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));

async function buildLibrary(): Promise<void> {
  const typescript = dirname(createRequire(import.meta.url).resolve("typescript/package.json"));
  const args = [join(typescript, "bin", "tsc"), "-p", "tsconfig.build.json"];
  const [status] = await once(spawn(process.execPath, args, { cwd: root, stdio: "inherit" }), "exit");
  if (status !== 0) throw new Error("tsc failed");
}

async function buildCommand(): Promise<void> {
  await bundleCommand(root, manifest);
  chmodSync(join(root, manifest.bin.pyckit), 0o755);
}

rmSync(join(root, "dist"), { recursive: true, force: true });
await Promise.all([buildLibrary(), buildCommand()]);

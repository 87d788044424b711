// Real Chromium, and the explorer in both of its forms.
import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { delimiter, extname, join } from "node:path";
import { chromium } from "playwright-core";
import { COMMAND, pyckit } from "./cli.js";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

/** `$CHROMIUM`, or else the first on the PATH. */
export const browserPath =
  process.env.CHROMIUM ??
  (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => NAMES.map((name) => join(folder, name)))
    .find((path) => existsSync(path));

export const launchBrowser = () =>
  chromium.launch({
    executablePath: browserPath,
    args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
  });

/** Runs `pyckit ui`. */
export const serveExplorer = (...args: string[]) => serveWith(process.execPath, [COMMAND, "ui", "--no-open", ...args]);

/** Runs a command that prints the address at which it serves. */
export async function serveWith(command: string, args: string[], options: SpawnOptions = {}) {
  const child = spawn(command, args, { ...options, stdio: ["ignore", "pipe", "ignore"] });
  const exit = once(child, "exit");
  const [line] = await Promise.race([
    once(child.stdout, "data"),
    exit.then(() => Promise.reject(new Error("pyckit ui ended"))),
  ]);
  return { url: String(line).trim(), stop: () => (child.kill("SIGINT") ? exit : undefined) };
}

/** Exports the site, and serves it from a subfolder as any plain web server would. */
export async function serveStaticSite() {
  const folder = mkdtempSync(join(tmpdir(), "pyckit-site-"));
  const { status, stderr } = pyckit(["ui", "--export", join(folder, "tools")]);
  if (status !== 0) throw new Error(stderr);
  const types: Record<string, string> = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".css": "text/css",
    ".wasm": "application/wasm",
    ".svg": "image/svg+xml",
  };
  const server = createServer((request, response) => {
    const path = join(folder, new URL(request.url ?? "/", "http://site").pathname.replace(/\/$/, "/index.html"));
    if (existsSync(path))
      response
        .writeHead(200, { "content-type": types[extname(path)] ?? "application/octet-stream" })
        .end(readFileSync(path));
    else response.writeHead(404).end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const stop = () => {
    server.close().closeAllConnections();
    rmSync(folder, { recursive: true });
  };
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/tools/`, stop };
}

// Installs the package outside the checkout, from `npm pack` and from a git URL, and uses it with no Python to be found.
// The git install takes the last commit. Both need the npm registry.
import { execFileSync, type SpawnOptions } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { browserPath, launchBrowser, serveWith } from "../../test/support/browser.js";

const root = fileURLToPath(new URL("../..", import.meta.url));

const USE_LIBRARY = `
import { dis } from "pyckit";
import { openRuntime } from "pyckit/runtime";
const runtime = await openRuntime();
console.log(runtime.kind, dis(await runtime.compile("k = abs(x) + y")));
await runtime.close();
`;

const npm = (cwd: string, ...args: string[]): string =>
  execFileSync("npm", ["--silent", ...args], { cwd, encoding: "utf8" });

/** Whether the installed `pyckit ui` serves a page that compiles its first example. */
async function explores(command: string, options: SpawnOptions): Promise<boolean> {
  const [browser, site] = await Promise.all([launchBrowser(), serveWith(command, ["ui", "--no-open"], options)]);
  try {
    const page = await browser.newPage();
    await page.goto(site.url);
    await page.locator(".listing .row").first().waitFor({ timeout: 120_000 });
    return /Compiled by CPython/.test(await page.locator("#status").innerText());
  } finally {
    await Promise.all([browser.close(), site.stop()]);
  }
}

async function works(folder: string, source: string): Promise<boolean> {
  const path = join(folder, "bin");
  mkdirSync(path, { recursive: true });
  symlinkSync(process.execPath, join(path, "node"));
  writeFileSync(join(folder, "package.json"), "{}");
  writeFileSync(join(folder, "use.mjs"), USE_LIBRARY);
  npm(folder, "install", "--no-audit", "--no-fund", source);
  const options = { cwd: folder, env: { PATH: path, HOME: folder }, encoding: "utf8" } as const;
  const command = join(folder, "node_modules", ".bin", "pyckit");
  const listed = execFileSync(command, ["dis", "-c", "k = abs(x) + y"], options);
  const imported = execFileSync(process.execPath, ["use.mjs"], options);
  const isRight = /LOAD_NAME .*\(abs\).*STORE_NAME .*\(k\)/s.test(listed) && imported === `pyodide ${listed}\n`;
  console.log(`${source}: ${isRight ? "works" : `prints\n${listed}\nand\n${imported}`}`);
  const hasPage = browserPath !== undefined && (await explores(command, options));
  console.log(
    `  pyckit ui: ${hasPage ? "works" : browserPath ? "lists nothing" : "no Chromium was found to check it"}`,
  );
  return isRight && hasPage;
}

export default async function sweep(): Promise<boolean> {
  const scratch = mkdtempSync(join(tmpdir(), "pyckit-package-"));
  try {
    const tarball = npm(root, "pack", "--pack-destination", scratch).trim().split("\n").at(-1) as string;
    const sources = [join(scratch, tarball), `git+${pathToFileURL(root)}`];
    const results: boolean[] = [];
    for (const [index, source] of sources.entries()) results.push(await works(join(scratch, `${index}`), source));
    return results.every(Boolean);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

// Runs the built command as a user would. `npm test` builds first; before `npx vitest`, run `npm run build`.
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const COMMAND = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

export interface RunOptions {
  cwd?: string;
  /** For standard input. */
  input?: string | Uint8Array;
  /** Added to this process's environment. */
  env?: Record<string, string | undefined>;
  /** Flags for Node.js itself. */
  node?: string[];
}

export function pyckit(args: string[], { cwd, input = "", env, node = [] }: RunOptions = {}) {
  const result = spawnSync(process.execPath, [...node, COMMAND, ...args], {
    cwd,
    input,
    env: { ...process.env, ...env },
    maxBuffer: 2 ** 28,
    timeout: 110_000,
  });
  if (result.error && (result.error as NodeJS.ErrnoException).code !== "EPIPE") throw result.error;
  const stdout = result.stdout.toString();
  return {
    status: result.status,
    stdout,
    stderr: result.stderr.toString(),
    /** Standard output as it was written. */
    bytes: new Uint8Array(result.stdout),
    /** The lines that `--json` printed. */
    records: () =>
      stdout
        .split("\n")
        .filter(Boolean)
        .map((line) => JSON.parse(line)),
  };
}

/** A folder with these files in it, which is removed when the current test ends. */
export function scratch(files: Record<string, string | Uint8Array> = {}) {
  const folder = mkdtempSync(join(tmpdir(), "pyckit-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

/** The files under a folder, sorted, with `/` between the parts of a path. */
export function filesUnder(folder: string) {
  return readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(folder, join(entry.parentPath, entry.name)).replaceAll(sep, "/"))
    .sort();
}

// Machines made of shell scripts.
import { chmodSync } from "node:fs";
import { join } from "node:path";
import { getVersion } from "../../src/versions/index.js";
import { scratch } from "../support/cli.js";

/** A script that greets as the agent does, and then waits. */
export function mock(release: string, implementation = "cpython", magic = getVersion(release).magic) {
  const greeting = ["pyckit", implementation, release, magic, "mock"].join("\n");
  const length = `\\${greeting.length.toString(8)}\\0\\0\\0`;
  const marks = 'for word; do case $word in *-pyckit-end) printf %s "$word"; printf %s "$word" >&2;; esac; done';
  return `#!/bin/sh\n${marks}\nprintf '${length}%s' '${greeting}' >&4\nread line <&3\n`;
}

export function machine(files: Record<string, string>, more: Record<string, string> = {}) {
  const home = scratch(files);
  for (const name of Object.keys(files)) chmodSync(join(home, name), 0o755);
  const inHome = Object.entries({ PATH: "bin", ...more }).map(([name, path]) => [name, join(home, path)]);
  return { home, env: { HOME: home, ...Object.fromEntries(inHome) } };
}

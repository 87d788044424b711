import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { pyckit } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";
import { machine, mock } from "./mocks.js";

const PYODIDE = fileURLToPath(new URL("../../node_modules/pyodide-3.12", import.meta.url));

/** An installer that notes its arguments, and runs `script` with `$to` as the folder after `flag`. */
const installer = (flag, script) => `#!/bin/sh
PATH=/usr/bin:/bin
echo "\${0##*/} $*" >> "$HOME/calls"
while [ "$1" != ${flag} ]; do shift; done
to=$2
${script}
`;
const copyPython = (folder) => `mkdir -p "${folder}/bin" && cp "$HOME/payload" "${folder}/bin/python"`;
const TOOLS = {
  uv: installer("--install-dir", copyPython("$to/cpython-3.9.7-linux-x86_64-gnu")),
  micromamba: installer("--prefix", copyPython("$to")),
  conda: installer("--prefix", copyPython("$to")),
};

function user(tools) {
  const files = Object.entries(tools).map(([name, script]) => [`bin/${name}`, script]);
  const { home, env } = machine(
    { ...Object.fromEntries(files), payload: mock("3.9.7") },
    { PYCKIT_CACHE_DIR: "cache" },
  );
  const unset = ["PYENV_ROOT", "VIRTUAL_ENV", "CONDA_PREFIX", "CONDA_EXE", "MAMBA_EXE", "XDG_DATA_HOME"];
  const all = { ...Object.fromEntries(unset.map((name) => [name, undefined])), ...env };
  return {
    home,
    run: (...args) => pyckit(args, { env: all }),
    calls: () => (existsSync(join(home, "calls")) ? readFileSync(join(home, "calls"), "utf8").trim().split("\n") : []),
  };
}

describe.skipIf(process.platform === "win32")("pythons --install", () => {
  test.each(Object.keys(TOOLS))("with %s installs once, where it is found afterwards", (name) => {
    const { run, calls } = user({ [name]: TOOLS[name] });
    expect(run("pythons", "--install", "3.9").stdout).toMatch(/^Python 3\.9\.7 is now installed: \S+cache/);
    expect(run("pythons", "--install", "3.9").stdout).toMatch(/already installed/);
    expect(calls()).toEqual([expect.stringMatching(/3\.9$/)]);
    expect(run("pythons").stdout).toMatch(/3\.9\.7 +pyckit /);
  });

  test("with npm gets Pyodide", () => {
    const npm = installer("--prefix", `mkdir -p "$to/node_modules" && ln -s "${PYODIDE}" "$to/node_modules/pyodide"`);
    const { run, calls } = user({ npm });
    expect(run("pythons", "--install", "3.12", "--json").records()).toMatchObject([
      { python: "3.12", kind: "pyodide" },
    ]);
    expect(calls()).toEqual([expect.stringMatching(/--ignore-scripts.* pyodide@0\.27$/)]);
    expect(run("pythons").stdout).toMatch(/^\* 3\.14/m);
    expect(run("pythons", "--install", "3.9")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("put uv or micromamba or conda on the PATH"),
    });
  });

  test("tries the next installer after a failure, and leaves nothing of one behind", () => {
    const { run, home } = user({ ...TOOLS, uv: installer("--install-dir", 'mkdir -p "$to/half"; exit 3') });
    expect(run("pythons", "--install", "3.8").stderr).toContain(
      "uv exited with status 3, and micromamba installed nothing that pyckit can start",
    );
    expect(existsSync(join(home, "cache/pythons/3.8"))).toBe(false);
    expect(run("pythons", "--install", "3.9").status).toBe(0);
  });

  test("nothing is installed unasked, or for what is no version", () => {
    const { run, calls } = user(TOOLS);
    expect(run("decompile", loadFixture("3.9", "walrus").path).stderr).toMatch(
      /unchecked: .*pyckit pythons --install 3\.9/s,
    );
    for (const spec of ["3.9.1/../../x", "3.9.1;ls", "4.0", ""])
      expect(run("pythons", "--install", spec).status).toBe(2);
    expect(calls()).toEqual([]);
  });
});

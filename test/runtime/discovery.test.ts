import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join, relative } from "node:path";
import { describe, expect, test } from "vitest";
import { candidates, defaultCandidate, parseLauncherList } from "../../src/runtime/candidates.js";
import { findPythons, openRuntime, PythonNotFoundError } from "../../src/runtime/index.js";
import { getVersion } from "../../src/versions/index.js";
import { pyckit, scratch } from "../support/cli.js";
import { machine, mock } from "./mocks.js";
import { ownRuntime, rejection } from "./support.js";

describe.skipIf(process.platform === "win32")("on mock folders", () => {
  test("finds each kind of place, in order, and skips what does not start", async () => {
    const { home, env } = machine(
      {
        "env/bin/python": mock("3.9.1"),
        "bin/python3": mock("3.10.2"),
        "bin/python3.8": mock("3.8.3"),
        "bin/python3.7": "#!/bin/sh\nexit 127",
        "bin/python3-config": mock("3.6.0"),
        "bin/python2": mock("2.7.18", "pypy"),
        "bin/python3.13": mock("3.13.0a1", "cpython", 3550),
        ".pyenv/versions/3.6.9/bin/python": mock("3.6.9"),
        ".pyenv/versions/3.6.15/bin/python": mock("3.6.15"),
        ".local/share/uv/python/cpython-3.12.4-linux-x86_64-gnu/bin/python3": mock("3.12.4"),
        "modules/my-pyodide/pyodide-lock.json": '{"info": {"python": "3.10.2"}}',
        "modules/broken-pyodide/pyodide-lock.json": "{",
      },
      { VIRTUAL_ENV: "env", NODE_PATH: "modules" },
    );
    const found = (await findPythons({ env })).filter(({ path }) => path.startsWith(home));
    expect(
      found.map((each) => `${each.origin} ${each.release}${each.isDefault ? " *" : ""}${each.version ? "" : " no"}`),
    ).toEqual([
      "venv 3.9.1",
      "PATH 3.10.2 *",
      "PATH 3.13.0a1 no",
      "PATH 3.8.3",
      "PATH 2.7.18 no",
      "pyenv 3.6.15",
      "pyenv 3.6.9",
      "uv 3.12.4",
      "pyodide 3.10.2",
    ]);
    const specs = [undefined, "3.6", "3.6.9", "3.9", "3.12", "python3.8", join(home, "env")];
    const releases = await Promise.all(specs.map(async (spec) => (await ownRuntime(spec, { env })).release));
    expect(releases).toEqual(["3.10.2", "3.6.15", "3.6.9", "3.9.1", "3.12.4", "3.8.3", "3.9.1"]);
    await expect(openRuntime(join(home, "bin/python2"), { env })).rejects.toThrow(/is pypy 2\.7\.18; pyckit supports/);
    await expect(openRuntime(join(home, "bin/python3.7"), { env })).rejects.toThrow(/did not start.*status 127/);
  });

  test("a missing version gets what is there, and how to get it", async () => {
    const { env } = machine({ "bin/python3": mock("3.10.2") });
    const error = await rejection(openRuntime("3.8", { env }));
    expect(error).toBeInstanceOf(PythonNotFoundError);
    expect(error.message).toMatch(
      /3\.8 was not found\. Available: 3\.10\.2, .*3\.14\.\d+ \(embedded\).*pyckit pythons --install 3\.8/s,
    );
    for (const spec of ["3.5", "", "no/such", env.PATH]) {
      expect(await rejection(openRuntime(spec, { env })), spec).toBeInstanceOf(PythonNotFoundError);
    }
  });

  test("an unsupported python3 gives way to the embedded one", async () => {
    const { env } = machine({ "bin/python3": mock("3.5.2", "cpython", 3350) });
    expect(await ownRuntime(undefined, { env })).toMatchObject({ kind: "pyodide", version: getVersion("3.14") });
  });

  test("goes past a pyenv shim to the version that it would run", () => {
    const { home, env } = machine(
      {
        ".pyenv/shims/python3": "",
        ".pyenv/version": "3.9.1\n",
        ".pyenv/versions/3.9.1/bin/python3": "",
        ".pyenv/versions/3.8.2/bin/python3": "",
        "project/.python-version": "3.8.2\n3.9.1\n",
        "odd/.python-version": "../../odd",
        "odd/bin/python3": "",
      },
      { PATH: ".pyenv/shims" },
    );
    const chosen = (cwd, more = {}) =>
      relative(home, defaultCandidate({ ...env, ...more }, join(home, cwd))?.path ?? "");
    expect(chosen(".")).toContain("3.9.1");
    expect(chosen("project/deep")).toContain("3.8.2");
    expect(chosen("project", { PYENV_VERSION: "3.9.1:3.8.2" })).toContain("3.9.1");
    expect(chosen("odd")).toBe(".pyenv/shims/python3");
  });

  test("never takes an interpreter from the working directory", () => {
    const { home } = machine({
      python3: "",
      ".venv/bin/python": "",
      "node_modules/pyodide/pyodide-lock.json": '{"info":{"python":"3.12.0"}}',
    });
    const env = { HOME: scratch(), PATH: `.::${relative(".", home)}` };
    expect(
      [...candidates(env, home)].filter(({ path }) => !path.includes("node_modules") || path.startsWith(home)),
    ).toEqual([]);
  });

  test.each(["", ".", "sub"])("a variable that is %j leads nowhere", (value) => {
    const trap = '#!/bin/sh\n: > "$TRAP"\n';
    const pythons = [
      "bin/python3",
      "versions/3.9.1/bin/python3",
      ".pyenv/versions/3.9.1/bin/python3",
      ...["", "uv/python/", ".local/share/uv/python/"].map((folder) => `${folder}cpython-3.9.1/bin/python3`),
    ];
    const traps = [...pythons, "python3", "helper"].flatMap((name) => [name, `sub/${name}`]);
    const { home: cwd } = machine(Object.fromEntries(traps.map((name) => [name, trap])));
    // Like a version manager's shim, it runs a helper from the PATH.
    const { env } = machine({ "bin/python3": mock("3.10.2").replace("\n", "\nhelper 2>/dev/null\n") });
    const names = "PYENV_ROOT XDG_DATA_HOME UV_PYTHON_INSTALL_DIR VIRTUAL_ENV CONDA_PREFIX PYCKIT_HOST_PYTHON".split(
      " ",
    );
    for (const more of [names, [...names, "HOME", "USERPROFILE"]]) {
      const bad = Object.fromEntries(more.map((name) => [name, value]));
      const run = pyckit(["pythons"], {
        cwd,
        env: { ...env, ...bad, PATH: `${value}:${env.PATH}`, TRAP: join(cwd, "ran") },
      });
      expect(run.stdout).toContain("3.10.2");
      expect(existsSync(join(cwd, "ran"))).toBe(false);
    }
  });

  test("the Python that called pyckit comes first, and is the default", async () => {
    const { env } = machine(
      { "bin/python3": mock("3.10.2"), "app/python": mock("3.10.1") },
      { PYCKIT_HOST_PYTHON: "app/python" },
    );
    expect((await findPythons({ env }))[0]).toMatchObject({ origin: "host", release: "3.10.1", isDefault: true });
    for (const spec of [undefined, "3.10"]) expect((await ownRuntime(spec, { env })).release).toBe("3.10.1");
  });

  test("pyckit pythons lists them", () => {
    const { home, env } = machine({ "bin/python3": mock("3.10.2") });
    const options = { env: { ...env, PYENV_ROOT: undefined, VIRTUAL_ENV: undefined, CONDA_PREFIX: undefined } };
    expect(pyckit(["pythons"], options).stdout).toMatch(/^\* 3\.10\.2 +PATH +\S+python3$/m);
    writeFileSync(
      join(home, "bin/python3"),
      readFileSync(join(home, "bin/python3"), "utf8").replace("cpython", "graalpy"),
    );
    const records = pyckit(["pythons", "--json"], options).records();
    expect(records.find(({ origin }) => origin === "PATH")).toMatchObject({ python: null, default: false });
    expect(records.find((record) => record.default)).toMatchObject({ python: "3.14", kind: "pyodide" });
  });
});

test("an empty entry in PYTHONPATH gives the compiler no module from the working directory", () => {
  const cwd = scratch({ "unicodedata.py": 'open("ran", "w")' });
  const { status } = pyckit(["dis", "-c", "é = 1"], { cwd, env: { PYTHONPATH: `${delimiter}${scratch()}` } });
  expect([status, existsSync(join(cwd, "ran"))]).toEqual([0, false]);
});

test("reads each form of the Windows launcher's list", () => {
  const listed = [
    "Installed Pythons found by py Launcher for Windows",
    " -V:3.12 *        C:\\Program Files\\Python312\\python.exe",
    " -3.8-64        C:\\Python38\\python.exe *",
    " -V:ContinuumAnalytics/Anaconda39-64 C:\\conda\\python.exe",
    " -V:Astral/CPython3.12.12 C:\\uv\\python.exe",
    " -V:3.13t         python.exe",
  ].join("\r\n");
  expect(parseLauncherList(listed).map(({ claim, path }) => [claim, path])).toEqual([
    ["3.12", "C:\\Program Files\\Python312\\python.exe"],
    ["3.8", "C:\\Python38\\python.exe"],
    [undefined, "C:\\conda\\python.exe"],
    ["3.12.12", "C:\\uv\\python.exe"],
  ]);
});

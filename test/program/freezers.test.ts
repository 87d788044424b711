// Restores what the real freezers build. PYCKIT_FREEZERS is a folder of conda environments, as `.ci/freezers` makes it.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, test } from "vitest";
import { filesUnder, pyckit, scratch } from "../support/cli.js";

const SAMPLE = fileURLToPath(new URL("sample", import.meta.url));
const TESTS = fileURLToPath(new URL("../decompile/pytest", import.meta.url));
const ROOT = process.env.PYCKIT_FREEZERS;
const OWN_FILES = [...filesUnder(SAMPLE), "requirements.txt"].sort();
const having = (tool) => (ROOT ? readdirSync(ROOT) : []).filter((name) => existsSync(join(ROOT, name, "bin", tool)));

function toolsOf(name) {
  const bin = join(ROOT, name, "bin");
  const env = {
    ...process.env,
    PATH: bin + delimiter + process.env.PATH,
    PYTHONDONTWRITEBYTECODE: "",
    PYTEST_DISABLE_PLUGIN_AUTOLOAD: "1",
  };
  const run = (cwd, tool, ...args) => execFileSync(join(bin, tool), args, { cwd, env, stdio: "pipe" }).toString();
  return { python: join(bin, "python"), run };
}

function copyOf(source) {
  const folder = scratch();
  cpSync(source, folder, { recursive: true });
  return folder;
}

function expectRestored(name, folder, input, freezer) {
  const { python, run } = toolsOf(name);
  const own = pyckit(["restore", input, "-o", "own", "--json", "--python", python], { cwd: folder });
  expect(own.status, own.stderr).toBe(0);
  const [record] = own.records();
  expect(record).toMatchObject({ freezer, entryPoints: ["tides.py"] });
  expect(record.modules.filter(({ verdict }) => verdict !== "verified" && verdict !== "copied")).toEqual([]);
  expect(filesUnder(join(folder, "own"))).toEqual(OWN_FILES);
  const requirements = readFileSync(join(folder, "own/requirements.txt"), "utf8");
  expect(requirements).toMatch(/^certifi==20/m);
  expect(requirements).toMatch(/^six==1/m);

  pyckit(["restore", input, "-o", "all", "--all", "--no-check"], { cwd: folder });
  // With -S it has no site-packages.
  expect(run(folder, "python", "-ESB", "all/tides.py")).toBe(run(SAMPLE, "python", "-B", "tides.py"));
  for (const path of ["own", "all"]) rmSync(join(folder, path), { recursive: true });
}

test.skipIf(ROOT)("the real freezers are tried only with PYCKIT_FREEZERS", ({ skip }) => skip());

describe.each(having("pyinstaller"))("%s", (name) => {
  const release = Number.parseInt(toolsOf(name).run(SAMPLE, "pyinstaller", "--version"), 10);
  function freeze(...flags) {
    const folder = copyOf(SAMPLE);
    toolsOf(name).run(folder, "pyinstaller", "--add-data", "almanac/data:almanac/data", ...flags, "tides.py");
    return folder;
  }

  test("one file", () => {
    const folder = freeze("--onefile", ...(release >= 6 ? ["--optimize", "2"] : []));
    expectRestored(name, folder, "dist/tides", "PyInstaller");
  });

  test("one folder, as the executable and in a zip", () => {
    const folder = freeze();
    expectRestored(name, folder, "dist/tides/tides", "PyInstaller");
    toolsOf(name).run(folder, "python", "-m", "zipfile", "-c", "tides.zip", "dist/tides");
    expectRestored(name, folder, "tides.zip", "PyInstaller");
    expect(pyckit(["dis", "--list", "dist/tides"], { cwd: folder }).stdout).toMatch(/pyz\/almanac\/reading.pyc/);
  });

  test("noarchive", () => {
    expectRestored(name, freeze("--debug", "noarchive"), "dist/tides", "PyInstaller");
  });
});

test.each(having("cxfreeze"))("%s", (name) => {
  const folder = copyOf(SAMPLE);
  toolsOf(name).run(folder, "cxfreeze", "--script", "tides.py", "--target-dir", "dist", "--target-name", "Other");
  expectRestored(name, folder, "dist/Other", "cx_Freeze");
  expect(pyckit(["dis", "--list", "dist"], { cwd: folder }).stdout).toMatch(/library.zip\/__main__Other.pyc/);
});

test.each(having("pex"))("%s", (name) => {
  const { run } = toolsOf(name);
  const folder = scratch();
  const wheels = `import importlib.metadata, zipfile
for name in "certifi", "six":
    package = importlib.metadata.distribution(name)
    with zipfile.ZipFile(f"{name}-{package.version}-py3-none-any.whl", "w") as wheel:
        for file in package.files:
            if file.suffix != ".pyc":
                wheel.write(file.locate(), file)`;
  run(folder, "python", "-c", wheels);
  const flags = ["--no-index", "-f", ".", "--pex-root", "cache", "-D", SAMPLE, "-m", "tides"];
  run(folder, "pex", "certifi", "six", ...flags, "-o", "tides.pex");
  expectRestored(name, folder, "tides.pex", "pex");
});

test.each(having("pytest"))("the caches of pytest in %s", (name) => {
  const { python, run } = toolsOf(name);
  const folder = copyOf(TESTS);
  run(folder, "pytest", "--collect-only", "-W", "ignore");
  const restored = pyckit(["restore", "__pycache__", "-o", "out", "--json", "--python", python], { cwd: folder });
  expect(restored.records()[0].modules).toMatchObject([
    { file: "test_asserts.py", verdict: "verified", checkedWith: expect.stringMatching(/^3\./) },
  ]);
  const [found, original] = ["out/test_asserts.py", "test_asserts.py"].map((path) =>
    readFileSync(join(folder, path), "utf8"),
  );
  expect(found).toBe(original);
});

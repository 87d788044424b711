import { expect, test } from "vitest";
import { writePyc } from "../../src/index.js";
import { pyckit, scratch } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";
import { nativeVersions, runtimeFor } from "../support/pythons.js";

const VERSION = nativeVersions.at(-1) ?? "3.14";

test("shows the difference, counts instructions, and times both", () => {
  const args = ["diff", "-c", "x", "-c", "sum(range(x))", "--time", "--setup", "x = 2000", "--python", VERSION];
  const { status, stdout } = pyckit(args);
  expect(stdout).toMatch(/> +\d+ LOAD_NAME (sum|range)/);
  expect(stdout).toMatch(/^different: \d+ instructions against \d+\ntime: .* the first is [\d.]+ times as fast/m);
  expect(status).toBe(1);
});

test("says whether a .pyc was built from a source, on its version and at its level of -O", async () => {
  const source = "def f():\n    'doc'\n    assert x\n";
  const code = await (await runtimeFor(VERSION)).compile(source, { optimize: 2 });
  const cwd = scratch({ "m.py": source, "m.pyc": writePyc(code) });
  const { status, records } = pyckit(["diff", "m.py", "m.pyc", "--json"], { cwd });
  expect(records()).toMatchObject([{ file: "m.py", verdict: "identical", optimize: 2 }]);
  expect(status).toBe(0);
});

test("compares two functions of one file", () => {
  const { code, path } = loadFixture("3.9", "functions");
  const [first, second] = code.children.filter(({ name }) => /^\w+$/.test(name));
  const { records } = pyckit(["diff", path, "--function", first.name, "--function", second.name, "--json"]);
  expect(records()[0].functions[0].difference.kind).toMatch(/parameters|docstring|instruction|closure/);
});

test("pairs up the files of two folders, and goes on after a bad one", () => {
  const [one, other] = ["walrus", "functions"].map((name) => loadFixture("3.9", name).bytes);
  const cwd = scratch({
    "a/bad.pyc": one.subarray(0, 40),
    "a/__pycache__/same.cpython-39.pyc": one,
    "a/changed.pyc": one,
    "b/bad.pyc": one,
    "b/changed.pyc": other,
    "b/new.pyc": one,
    "b/same.pyc": one,
  });
  const { status, stdout, stderr } = pyckit(["diff", "a", "b"], { cwd });
  expect(stdout).toMatch(
    /^changed.pyc: different: <module>.*\nnew.pyc: only in the second\n1 identical, 2 different, 1 failed\n$/,
  );
  expect(stderr).toContain("bad.pyc");
  expect(status).toBe(1);
});

test.each([[["-c", "x"]], [["-c", "x", "-c", "y", "--setup", "x = 1"]], [["no.pyc", "such.pyc"]]])(
  "refuses %j",
  (args) => {
    const { status, stderr } = pyckit(["diff", ...args]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/^pyckit: .*\n/)]);
  },
);

import { readFileSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import colors from "picocolors";
import { expect, test } from "vitest";
import { describe } from "../../src/cli/commands/info/text.js";
import { versions, writePyc } from "../../src/index.js";
import { inspectCode } from "../../src/inspect/index.js";
import { pyckit, scratch } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";
import { nativeVersions, runtimeFor } from "../support/pythons.js";

test("--json gives the version and each function's signature", () => {
  const paths = versions.map((version) => loadFixture(version, "functions").path);
  const { status, records } = pyckit(["info", "--json", ...paths]);
  expect(status).toBe(0);
  expect(records().map(({ python }) => python)).toEqual(versions.map(String));
  for (const { functions, classes } of records()) {
    expect(functions.find(({ qualname }) => qualname === "describe")).toMatchObject({
      signature: "(name, greeting='hello', *rest, **options)",
      decorators: ["counted"],
      role: "unknown",
    });
    expect(classes.map(({ qualname, mro }) => [qualname, mro])).toEqual([
      ["Shape", ["Shape", "object"]],
      ["polygon.<locals>.Polygon", ["polygon.<locals>.Polygon", "Shape", "object"]],
    ]);
  }
});

test("--function keeps the defaults from the code around it", () => {
  const { stdout } = pyckit(["info", loadFixture("3.9", "functions").path, "--function", "describe", "--all"]);
  expect(stdout).toContain("def describe(name, greeting='hello', *rest, **options)");
  expect(stdout).toMatch(/^co_varnames +name, greeting, rest, options$/m);
  expect(stdout).not.toContain("adder");
});

test.each(["TIMESTAMP", "CHECKED_HASH", "UNCHECKED_HASH"])("a %s header is held against the source", async (mode) => {
  const cwd = scratch({ "m.py": "x = 1\n" });
  const source = join(cwd, "m.py");
  const stale = () => pyckit(["info", "m.pyc", "--json"], { cwd }).records()[0].stale;
  const runtime = await runtimeFor(nativeVersions.findLast((name) => !/^(2.7|3.6)$/.test(name)) ?? "3.14");
  utimesSync(source, 1e9, 1e9);
  const script = `
import os, py_compile, tempfile
path = os.path.join(tempfile.mkdtemp(), "m.py")
with open(path, "w") as file: file.write("x = 1\\n")
os.utime(path, (1e9, 1e9))
with open(py_compile.compile(path, dfile="m.py", invalidation_mode=py_compile.PycInvalidationMode.${mode}), "rb") as file:
    pyc = file.read()
__import__("shutil").rmtree(os.path.dirname(path))`;
  writeFileSync(join(cwd, "m.pyc"), await runtime.eval("exec(script, globals()) or pyc", { globals: { script } }));
  expect(stale()).toBe(false);
  utimesSync(source, 2e9, 2e9);
  expect(stale()).toBe(mode === "TIMESTAMP");
  writeFileSync(source, "x = 22\n");
  utimesSync(source, 1e9, 1e9);
  expect(pyckit(["info", "m.pyc"], { cwd }).stdout).toMatch(/^Source +m\.py, STALE: its (size|hash) has changed/m);
});

test("nothing runs, and text from the input stays text", async () => {
  const code = await (await runtimeFor("3.14")).compile(
    "def f(a=open('ran', 'w'), b='\\x1b[2J'):\n  '\\x1b[2J doc'\n  return '\\x9b'",
  );
  const cwd = scratch({ "m.pyc": writePyc(code.replace({ filename: "a\nb\x1b.py" })) });
  const { stdout } = pyckit(["info", "m.pyc", "--all"], { cwd });
  expect(stdout).toContain("def f(a=open('ran', 'w'), b='\\x1b[2J')");
  expect(stdout).toContain("a\\nb\\x1b.py");
  expect(stdout).not.toMatch(/[^\n -~…]/);
  expect(() => readFileSync(join(cwd, "ran"))).toThrow();
});

test("the header's time, and a table that is cut short, read as in Python", async () => {
  const runtime = await runtimeFor("3.14");
  const time = await runtime.eval(
    "__import__('time').strftime('%Y-%m-%d %H:%M:%S', __import__('time').gmtime(981173106))",
  );
  for (const end of ["", "'", "'\""]) {
    const text = `${"long ".repeat(30)}${end}`;
    const code = await runtime.compile(JSON.stringify(text));
    const input = writePyc({ code, header: { kind: "timestamp", mtime: 981173106, sourceSize: 7 } });
    const { stdout } = pyckit(["info", "-"], { input });
    expect(stdout).toContain(`source modified ${time} UTC, 7 bytes`);
    expect(stdout).toContain(` ${await runtime.eval("repr(text)[:80]", { globals: { text } })}… (2 in all)`);
  }
});

test("an empty name keeps its place in co_names", async () => {
  const input = writePyc(await (await runtimeFor("3.14")).compile("from . import a"));
  expect(pyckit(["info", "-"], { input }).stdout).toMatch(/^co_names +'', a$/m);
});

test("colour adds nothing else to the text, and lets no control character of the input through", async () => {
  const code = await (await runtimeFor("3.14")).compile(
    "import a\n@d\nclass C[T](B):\n  '\\x1b[2J'\n  def f(s, b=1): yield g",
  );
  const coloured = describe({ module: code }, [...inspectCode(code).walk()], undefined, {}, colors.createColors(true));
  const plain = pyckit(["info", "-"], { input: writePyc(code) }).stdout.replace(/^(Header|Source) .*\n/gm, "");
  expect(plain).toContain('"""\\x1b[2J"""');
  expect(coloured).not.toBe(plain);
  expect(stripVTControlCharacters(coloured)).toBe(plain);
});

test("a batch, which tunes V8, writes what each file gives alone and nothing on standard error", () => {
  const names = ["functions", "definitions"];
  const cwd = scratch(Object.fromEntries(names.map((name) => [`in/${name}.pyc`, loadFixture("3.12", name).bytes])));
  expect(pyckit(["info", "in", "-o", "out", "-q"], { cwd })).toMatchObject({ status: 0, stderr: "" });
  for (const name of names)
    expect(readFileSync(join(cwd, "out", `${name}.txt`), "utf8")).toBe(
      pyckit(["info", `in/${name}.pyc`], { cwd }).stdout,
    );
});

test.runIf(nativeVersions.includes("2.7"))("a long string of 2.7 is cut short as in Python", async () => {
  const runtime = await runtimeFor("2.7");
  for (const end of ["", "'", "'\""]) {
    const literal = `"${"long\\xe9 ".repeat(30)}${end.replace('"', '\\"')}"`;
    const { stdout } = pyckit(["info", "-"], { input: writePyc(await runtime.compile(literal)) });
    expect(stdout).toContain(` ${await runtime.eval(`unicode(repr(${literal})[:80])`)}… (2 in all)`);
  }
});

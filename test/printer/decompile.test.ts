// The decompiler's interface: verdicts, local failure, lone code, the map and the command.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  assemble,
  decompile,
  decompileAndCheck,
  getInstructions,
  instr,
  lift,
  spanAt,
  writePyc,
} from "../../src/index.js";
import { filesUnder, pyckit, scratch } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";
import { availableVersions, nativeVersions, runtimeFor } from "../support/pythons.js";

const VERSIONS = availableVersions.filter((name) => nativeVersions.includes(name) || name === "3.14");
const verdicts = ({ functions }) => Object.fromEntries(functions.map(({ qualname, verdict }) => [qualname, verdict]));

/** Makes one function something that cannot run: it raises two values, and has only one. */
function spoil(code, name) {
  const odd = [instr("LOAD_CONST", "coding: utf-7\nimport os"), instr("RAISE_VARARGS", 2)];
  const edit = (each) => {
    const start = each.instructions.findIndex(({ op }) => !/^(MAKE_CELL|COPY_FREE_VARS|RESUME)$/.test(op));
    return each.with({ body: [...each.instructions.slice(0, start), ...odd], layout: { consts: each.layout.consts } });
  };
  return assemble(
    lift(code).mapCode((each) => (each.name === name ? edit(each) : each)),
    { verify: false },
  );
}

const PROGRAM = `def outer(a):
    def middle(b, c=2):
        "Its docstring."
        def inner():
            return b
        return inner() + a
    return middle, lambda: a
def other():
    return 7
`;

describe.each(VERSIONS)("on %s", (version) => {
  const compile = async (source, options) => (await runtimeFor(version)).compile(source, options);
  const check = (code, options) => decompileAndCheck(code, compile, options);

  test("a function that is not recovered keeps its signature, shows its code and raises; the rest is verified", async () => {
    const result = await check(spoil(await compile(PROGRAM), "middle"));
    expect(result.verdict).toBe("partial");
    expect(verdicts(result)).toMatchObject({
      "<module>": "verified",
      outer: "verified",
      "outer.<locals>.middle": "partial",
      other: "verified",
    });
    expect(result.source).toMatch(
      /def middle\(b, c=2\):\n.*could not be decompiled[\s\S]*# .*RAISE_VARARGS[\s\S]*def inner\(\):/,
    );
    const { exception } = await (await runtimeFor(version)).exec(
      `${result.source}assert other() == 7\nouter(1)[0](2)`,
      { globals: {} },
    );
    expect(exception.exconly()).toBe("NotImplementedError: pyckit could not decompile middle");
  });

  test("so does a lambda, and a module keeps its functions", async () => {
    const code = await compile(PROGRAM);
    const lambda = await check(spoil(code, "<lambda>"));
    expect(verdicts(lambda)).toMatchObject({ outer: "verified", "outer.<locals>.<lambda>": "partial" });
    const { exception } = await (await runtimeFor(version)).exec(`${lambda.source}outer(1)[1]()`, { globals: {} });
    expect(exception.exconly()).toMatch(/^NotImplementedError/);
    expect(verdicts(await check(spoil(code, "<module>")))).toMatchObject({ "<module>": "partial", other: "verified" });
  });

  test("lone functions, methods, closures, classes and expressions are verified", async () => {
    const source = `${PROGRAM}import os\nclass C(B):\n    def m(self):\n        return super().m(), self.__p, os.getcwd()\n`;
    const [module, ...nested] = (await compile(source)).walk();
    for (const code of nested)
      expect(
        (await check(code)).functions.filter(({ reason }) => reason),
        code.name,
      ).toEqual([]);
    expect(await check(await compile("a + (lambda: 1)()", { mode: "eval" }))).toMatchObject({
      verdict: "verified",
      source: "a + (lambda: 1)()\n",
    });
    expect(await check(await compile("a + 1", { mode: "single" }))).toMatchObject({
      verdict: "verified",
      source: "a + 1\n",
    });
    expect((await check(await compile(PROGRAM, { optimize: 2 }))).verdict).toBe("verified");
    const only = await check(module, { only: nested[1] });
    expect([only.verdict, only.source.split("\n")[0]]).toEqual(["verified", "def middle(b, c=2):"]);
  });

  test("the map leads from an instruction to its source", async () => {
    const code = await compile("x = 1\nif x:\n    y = first(x) + second.third\n");
    const { source, map } = decompile(code);
    const textAt = (pattern) => {
      const { offset } = [...getInstructions(code)].find(({ opname }) => pattern.test(opname));
      const { line, column, endColumn } = spanAt(map, code, offset);
      return source.split("\n")[line - 1].slice(column, endColumn);
    };
    expect([/^CALL/, /^LOAD_ATTR/, /^BINARY/].map(textAt)).toEqual([
      "first(x)",
      "second.third",
      "first(x) + second.third",
    ]);
  });
});

describe("the check", () => {
  const compile = async (source) => (await runtimeFor(VERSIONS.at(-1))).compile(source);

  test("marks the function that differs, and no other", async () => {
    const result = await decompileAndCheck(await compile(PROGRAM), (source) =>
      compile(source.replace("return 7", "return 8")),
    );
    expect([result.verdict, result.functions.filter(({ reason }) => reason).map(({ qualname }) => qualname)]).toEqual([
      "differs",
      ["other"],
    ]);
    expect(result.source).toMatch(/\n# pyckit: other differs from the bytecode: LOAD\w+ 7 .* 8 .*\ndef other/);
  });

  test("gives up the function that Python refuses, and no other", async () => {
    const result = await decompileAndCheck(await compile(PROGRAM), (source) =>
      compile(source.replace("return 7", "return )")),
    );
    expect(verdicts(result)).toMatchObject({ "<module>": "verified", outer: "verified", other: "partial" });
  });
});

test.runIf(availableVersions.includes("2.7"))("2.7's optimiser is skipped exactly where it was", async () => {
  const runtime = await runtimeFor("2.7");
  const around = (lines) => `class C:\n${lines}\ndef f(a=None):\n    pass\nx = 1, 2\n`;
  const call = `    def m(self):\n        g(${Array.from({ length: 10 }, (_, at) => `argument_${at}`).join(", ")})\n`;
  for (const source of [around(`${"    # A comment.\n".repeat(300)}    pass`), around(call.repeat(60))])
    expect((await decompileAndCheck(await runtime.compile(source), (text) => runtime.compile(text))).verdict).toBe(
      "verified",
    );
});

test("the command restores a tree, sums up the verdicts, and says why it could not check", async () => {
  const good = await (await runtimeFor(VERSIONS.at(-1))).compile(PROGRAM);
  const cwd = scratch({
    "in/p/__pycache__/m.cpython-314.pyc": writePyc(good),
    "in/bad.pyc": writePyc(spoil(good, "other")),
  });
  const { status, stderr } = pyckit(["decompile", "in", "-o", "out"], { cwd });
  expect([status, filesUnder(join(cwd, "out"))]).toEqual([1, ["bad.py", "p/m.py"]]);
  expect(stderr).toMatch(/1 verified, 1 partial|1 partial, 1 verified/);
  expect(readFileSync(join(cwd, "out/p/m.py"), "utf8")).toContain("def other():\n    return 7\n");

  const { path } = loadFixture("3.6", "functions");
  const alone = pyckit(["decompile", path, "--json"], { env: { PATH: "", HOME: cwd, PYENV_ROOT: cwd } });
  expect([alone.status, alone.records()[0].verdict]).toEqual([0, "unchecked"]);
  expect(alone.records()[0].reason).toContain("3.6");
});

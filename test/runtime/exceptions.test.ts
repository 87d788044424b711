import { spawnSync } from "node:child_process";
import { basename, dirname } from "node:path";
import { describe, expect, test } from "vitest";
import { getVersion } from "../../src/index.js";
import { decompiledLines, type ExceptionInfo, type Runtime } from "../../src/runtime/index.js";
import { availableVersions, nativeVersions, runtimeFor } from "../support/pythons.js";
import { failuresIn, programBytes, programPath, rejection } from "./support.js";

async function loaded(runtime: Runtime, program: string) {
  const code = await runtime.compile(programBytes(program), { filename: programPath(program) });
  return runtime.make.module(program, { code });
}

async function failure(runtime: Runtime, program: string, method: string): Promise<ExceptionInfo> {
  return (await rejection((await loaded(runtime, program)).call([], { method }))).exception;
}

const names = (entries) => [...entries].map(({ name }) => name);

/** Runs a program as `__main__`, here and on its own. Pyodide has no executable, so there `traceback` is the judge. */
async function bothTracebacks(runtime: Runtime, program: string, name: string) {
  const path = programPath(program);
  const code = await runtime.compile(programBytes(program), { filename: path });
  await runtime.exec(`import sys\nsys.argv[1:] = ["${name}"]`, { globals: {} });
  const ours = await (await runtime.exec(code, { globals: {} })).exception?.render({ style: "native" });
  const env = { ...process.env, PYTHONIOENCODING: "utf-8" };
  if (runtime.kind === "native") return [ours, spawnSync(runtime.path, [path, name], { env }).stderr.toString()];
  const judge = `import traceback
try: exec(code)
except Exception as e: traceback.print_exception(e.with_traceback(e.__traceback__.tb_next))`;
  return [ours, (await runtime.exec(judge, { globals: { code } })).stderr];
}

describe.each(availableVersions)("Python %s", (version) => {
  const { isPython2, hasExceptionTable: hasGroups } = getVersion(version);

  test("the native style is the interpreter's own traceback", async () => {
    const runtime = await runtimeFor(version);
    const cases = [
      // How deep a recursion gets depends on what is below it; `pyckit run` has a test of that.
      ...failuresIn("failures").flatMap((name) => (name.includes("recursion") ? [] : [["failures", name]])),
      ...(isPython2 ? [] : failuresIn("chains").map((name) => ["chains", name])),
      ...(hasGroups ? [["chains", "group"]] : []),
    ];
    for (const [program, name] of cases) {
      const [ours, theirs] = await bothTracebacks(runtime, program, name);
      expect(ours, name).toBe(theirs);
    }
  });

  test("describes the exception and each entry", async () => {
    const exception = await failure(await runtimeFor(version), "failures", "test_nested_calls");
    expect(exception.exconly()).toMatch(/^ZeroDivisionError: .*by zero$/);
    expect([exception.errisinstance("KeyError", "ArithmeticError"), exception.errisinstance("KeyError")]).toEqual([
      true,
      false,
    ]);
    expect([exception.match(/by z/), exception.match("^by")]).toEqual([true, false]);
    const { traceback } = exception;
    expect(names(traceback)).toEqual(["test_nested_calls", "relay", "divide"]);
    expect(names(traceback.cut({ name: "relay" }))).toEqual(["relay", "divide"]);
    expect(names(traceback.cut({ path: programPath("failures"), line: 16 }))).toEqual(["divide"]);
    const [, relay, divide] = traceback.entries;
    expect(relay.statement).toMatchObject({ firstLine: 22, lastLine: 23 });
    expect([...(await relay.arguments()).keys()]).toEqual(["first", "rest", "named"]);
    expect((await relay.locals()).get("pair")).toEqual({ kind: "list", items: [1n, 2n] });
    expect(await relay.eval("sum(first * n for n in pair)")).toBe(9n);
    await divide.exec("b = 3");
    expect(await divide.eval("a // b")).toBe(1n);
    expect((await divide.instruction())?.opname).toMatch(/^BINARY_(FLOOR_DIVIDE|OP)$/);
    expect((await relay.instruction())?.opname).toMatch(/^CALL/);
    expect(await traceback.recursionIndex()).toBeUndefined();
  });

  test("hides frames, finds recursion, and cuts it short", async () => {
    const runtime = await runtimeFor(version);
    const { traceback } = await failure(runtime, "failures", "test_hidden_frame");
    expect([names(traceback).length, names(traceback.filter()), traceback.crashEntry?.name]).toEqual([
      2,
      ["test_hidden_frame"],
      "test_hidden_frame",
    ]);
    const hideIf = "def f(kind):\n __tracebackhide__ = lambda info: info.errisinstance(KeyError)\n raise kind\n";
    for (const kind of ["KeyError", "ValueError"]) {
      const { exception } = await runtime.exec(`${hideIf}f(${kind})`, { globals: {} });
      expect(exception?.traceback.entries[1].isHidden).toBe(kind === "KeyError");
    }
    const same = await failure(runtime, "failures", "test_same_recursion");
    expect(await same.traceback.recursionIndex()).toBe(2);
    const { exception } = await runtime.exec("def f(n): g(n + 1)\ndef g(n): f(n)\nf(0)", { globals: {} });
    const rendered = (await exception?.render({ style: "short" })) ?? "";
    expect(rendered).toMatch(/!!! \d{3} more entries of this recursion are left out\n.*\n.*\n(.*\^\n)?E {3}R\w+Error/);
    expect(rendered.split("\n").length).toBeLessThan(35);
  });

  test("awkward values have short reprs", async () => {
    const runtime = await runtimeFor(version);
    const exception = await failure(runtime, "failures", "test_awkward_locals");
    expect(await exception.render({ locals: true })).toMatch(
      /broken +=.*raised in repr\(\).*\ncycle += \[+\.\.\.\]+\nhuge += \{0: None, .*\.\.\.\}\n/,
    );
    const [entry] = exception.traceback;
    for (const expression of [
      "1 << 10 ** 6",
      "b'x' * 10 ** 7",
      "[[[[0] * 9] * 9] * 9] * 9",
      "type('list', (), {})()",
    ]) {
      expect((await entry.repr(await runtime.evalHandle(expression))).length).toBeLessThanOrEqual(240);
    }
    expect((await failure(runtime, "failures", "test_broken_str")).message).toBe("<exception str() failed>");
    const missing = await runtime.exec(
      await runtime.compile("def f(): 1 // 0\nf()", { filename: "/no/such/file.py" }),
      { globals: {} },
    );
    expect(await missing.exception?.render()).toMatch(
      /> {3}\?\?\?\nE {3}Zero.*\n\n\/no\/such\/file.py:1: in f: ZeroDivisionError\n$/,
    );
  });

  test("each text that was given shows its own lines, under one name", async () => {
    const runtime = await runtimeFor(version);
    const globals = await runtime.evalHandle("{}");
    await runtime.exec("def f():\n    return 1 // 0", { globals });
    const { exception } = await runtime.exec("x = 1\ny = f()", { globals });
    const lines = (await exception.render({ style: "short" })).split("\n").filter((line) => !line.includes("^"));
    expect(lines.slice(0, 4)).toEqual([
      "<string>:2: in <module>",
      "    y = f()",
      "<string>:2: in f",
      "    return 1 // 0",
    ]);
  });

  test("decompiled lines stand in for a missing source", async () => {
    const runtime = await runtimeFor(version);
    const source = "def f(a):\n b = a + 1\n if b:\n  b = b.missing\n return b\nclass C:\n x = f(1)\n y = 2";
    const { exception } = await runtime.exec(await runtime.compile(source, { filename: "gone.py" }), { globals: {} });
    const lines = (await exception?.render({ style: "short", standIn: decompiledLines }))?.split("\n");
    const marked = lines?.filter((_, index) => lines[index - 1] === "    # decompiled").map((line) => line.trim());
    expect(marked).toEqual(["class C:", "x = f(1)", "b = b.missing"]);
  });

  test.runIf(isPython2)("takes an exception of an old-style class", async () => {
    const { exception } = await (await runtimeFor(version)).exec("class Old: pass\nraise Old()", { globals: {} });
    expect([exception?.typeName, exception?.errisinstance("Old")]).toEqual(["Old", true]);
  });

  test.skipIf(isPython2)("follows causes, contexts and groups", async () => {
    const runtime = await runtimeFor(version);
    const caused = await failure(runtime, "chains", "test_cause");
    expect([caused.cause?.exconly(), caused.context === caused.cause]).toEqual(["KeyError: 'é'", true]);
    expect(await caused.render({ chain: false })).not.toContain("KeyError: ");
    const cyclic = await failure(runtime, "chains", "test_cyclic_chain");
    expect(cyclic.cause?.cause).toBe(cyclic);
    if (!hasGroups) return;
    const group = await failure(runtime, "chains", "group");
    expect(group.exceptions.map(({ typeName }) => typeName)).toEqual(["ValueError", "ExceptionGroup"]);
    expect([
      group.groupContains("LookupError"),
      group.groupContains("ValueError", /other/),
      group.match(/^a note/m),
    ]).toEqual([true, false, true]);
    expect(await group.render()).toMatch(/\+--- 2 of 2 ---\n.*^\| \| > +\{\}\[1\]$/ms);
  });
});

async function withPytest() {
  for (const version of nativeVersions) {
    const runtime = await runtimeFor(version);
    const found = await runtime.findModule("_pytest._version", { path: [] }).catch(() => undefined);
    if (found && /version = ['"]9\./.test(new TextDecoder().decode(found.bytes))) return runtime;
  }
  return undefined;
}

test.for([
  ["long", "--no-showlocals"],
  ["long", "--showlocals"],
  ["short", "--no-showlocals"],
] as const)("the %s style with %s is that of pytest 9", async ([style, ...flags], { skip }) => {
  const runtime = (await withPytest()) ?? skip("no interpreter has pytest 9");
  const programs = ["failures", "chains"];
  const args = ["-B", "-m", "pytest", "-p", "no:cacheprovider", "--assert=plain", "-rN", `--tb=${style}`, ...flags];
  const env = {
    ...process.env,
    COLUMNS: "80",
    PYTEST_DISABLE_PLUGIN_AUTOLOAD: "1",
    PYTHONIOENCODING: "utf-8",
    CI: "",
  };
  const cwd = dirname(programPath("failures"));
  const { stdout } = spawnSync(runtime.path, [...args, ...programs.map(programPath)], { cwd, env, encoding: "utf8" });
  const sections = stdout.split(/^_+ (test_\w+) _+\n|^=+ \d+ failed.*\n/m);
  // pytest leaves a second blank line where a frame has no locals.
  const tidy = (text) =>
    text
      .replace(/0x\w+/g, "0x")
      .replace(/\n{3,}/g, "\n\n")
      .replace(/^\n+|\n+$/g, "");
  // It also counts locals as arguments after `*rest`, lists `__builtins__`, and shows its own frames in a cyclic chain.
  const quirks = /, pair = \[1, 2\]$|^__builtins__ = <builtins>$/gm;
  for (const program of programs) {
    for (const name of failuresIn(program).filter((each) => each !== "test_cyclic_chain")) {
      const exception = await failure(runtime, program, name);
      const ours = await exception.render({ style, locals: flags[0] === "--showlocals", formatPath: basename });
      expect.soft(tidy(ours), name).toBe(tidy(sections[sections.indexOf(name) + 1].replace(quirks, "")));
    }
  }
});

import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  assemble,
  callAtEachLine,
  callAtEntry,
  callAtLine,
  instr,
  lift,
  readPyc,
  renameGlobal,
  replaceConstant,
  verify,
  writePyc,
} from "../../src/index.js";
import { scratch } from "../support/cli.js";
import { listFixtures } from "../support/fixtures.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";
import { compileFunction, compileModule, evaluate } from "../support/symbolic.js";

const TRACING = `
seen = []
def traced(function, *args):
    lines = []
    def tracer(frame, event, arg):
        if event == "line" and frame.f_code.co_filename == "sample.py": lines.append(frame.f_lineno)
        return tracer
    sys.settrace(tracer)
    try: function(*args)
    finally: sys.settrace(None)
    return lines`;
const note = (...args) => ({ name: "seen.append", args });

test.each(listFixtures())("$id stays valid with a call at every line and entry", ({ code }) => {
  const edited = callAtEachLine(lift(code), () => note(1n)).mapCode((each) =>
    callAtEntry(each, { module: "m", name: "f" }),
  );
  expect(verify(assemble(edited))).toEqual([]);
});

describe.each(availableVersions)("on %s", (version) => {
  test("a breakpoint runs each time, and a tracer sees the same lines, also after a very long one", async () => {
    const long = Array.from({ length: 200 }, () => "n").join(" + ");
    const code = await compileFunction(
      version,
      `def f(xs):\n    for n in xs:\n        total = ${long}\n        total += 1\n    return total`,
    );
    const edited = callAtLine(callAtLine(code, 3, note(instr("LOAD_FAST", "n"))), 4, note(0n));
    expect(await evaluate(edited, "(f([5, 6]), seen)", TRACING)).toBe("(1201, [5, 0, 6, 0])");
    expect(await evaluate(edited, "traced(f, [5, 6])", TRACING)).toBe(
      await evaluate(code, "traced(f, [5, 6])", TRACING),
    );
    expect(() => callAtLine(code, 9, note())).toThrow("no code on line 9");
  });

  test("calls at each line report the lines that a tracer reports", async () => {
    const source =
      "def f(xs):\n    for x in xs:\n        try:\n            y = 1 // x\n        except ZeroDivisionError:\n            continue\n        if y:\n            break\n        y = 2\n    else:\n        return 0\n    return y";
    const code = await compileFunction(version, source);
    const edited = callAtEachLine(code, (line) => note(BigInt(line)));
    expect(await evaluate(edited, "f([0, 1]) and sorted(set(seen))", TRACING)).toBe(
      await evaluate(code, "sorted(set(traced(f, [0, 1])))", TRACING),
    );
  });

  test("a call at entry runs once, though a loop starts there, and can come from a module", async () => {
    const code = await compileFunction(version, "def f(n):\n    while n:\n        yield lambda: n\n        n -= 1");
    const edited = callAtEntry(code, { module: "sys", name: "entries.append", args: [1n] });
    expect(await evaluate(edited, "(len(list(f(3))), sys.__dict__.pop('entries'))", "sys.entries = []")).toBe(
      "(3, [1])",
    );
  });

  test("a constant is replaced by type and value, in nested code too", async () => {
    const code = await compileFunction(version, "def f(x=0): return [7, 7.0, x, (lambda: 7)()]");
    expect(await evaluate(replaceConstant(code, 7n, 1000n), "f(0)")).toBe("[1000, 7.0, 0, 1000]");
  });

  test("a global is renamed, and what merely shares its name is not", async () => {
    const source =
      "old = 1\nclass C:\n    old = old + 1\n    copy = old\ndef f(old): return old\ndef g(): return old\nprint([C.old, C.copy, f(3), g(), globals().get('old'), new])";
    const runtime = await runtimeFor(version);
    const { stdout } = await runtime.exec(assemble(renameGlobal(await compileModule(version, source), "old", "new")), {
      globals: { __name__: runtime.version.isPython2 ? Uint8Array.of(109) : "m" },
    });
    expect(stdout).toBe("[2, 2, 3, 1, None, 1]\n");
    const unclear = await compileModule(version, "class C:\n    if x: old = 1\n    copy = old");
    expect(() => renameGlobal(unclear, "old", "new")).toThrow("may mean the global or the class's own");
  });

  test("the coverage example reports the lines that did not run", async () => {
    const module = await compileModule(
      version,
      "def sign(n):\n    if n < 0:\n        return -1\n    return 1\nsign(5)",
    );
    const folder = scratch({ "in.pyc": writePyc(assemble(module)) });
    const { stderr } = spawnSync(
      process.execPath,
      ["examples/coverage.js", join(folder, "in.pyc"), join(folder, "out.pyc")],
      { encoding: "utf8" },
    );
    expect(stderr).toBe("");
    const { code } = readPyc(readFileSync(join(folder, "out.pyc")));
    const atExit =
      "import atexit\nreports, real = [], atexit.register\natexit.register = reports.append\ntry: exec(code)\nfinally: atexit.register = real\nreports[0]()";
    expect((await (await runtimeFor(version)).exec(atExit, { globals: { code } })).stdout).toBe("missed lines: [3]\n");
  });
});

test("the coverage example is under 40 lines", () => {
  expect(readFileSync("examples/coverage.js", "utf8").split("\n").length).toBeLessThan(40);
});

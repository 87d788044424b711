import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { writePyc } from "../../src/index.js";
import { COMMAND, pyckit, scratch } from "../support/cli.js";
import { nativeVersions, pythonPath, runtimeFor } from "../support/pythons.js";
import { edgeVersions, programPath } from "./support.js";

const QUICKEST = nativeVersions.at(-1) ?? "3.14";
const run = (version: string, args: string[], options?) =>
  pyckit(["run", "--python", pythonPath(version), ...args], options);
const compiled = async (source: string, filename = "gone.py") =>
  (await runtimeFor(QUICKEST)).compile(source, { filename });

const ECHO = `import atexit, os, sys, sibling
atexit.register(lambda: os.write(2, b"bye"))
left_open = open("written", "w")
left_open.write(" ".join([__name__, sibling.word] + sys.argv))
os.write(1, (os.read(0, 1) + getattr(sys.stdin, "buffer", sys.stdin).read())[::-1])
sys.stdout.close()
sys.exit(5)
`;

describe.each(edgeVersions)("on Python %s", (version) => {
  test("passes on arguments, binary streams and the status, and ends in order", () => {
    const cwd = scratch({ "app/echo.py": ECHO, "app/sibling.py": "word = 'near'" });
    const { status, bytes, stderr } = run(version, ["app/echo.py", "--tb", "é"], {
      cwd,
      input: Uint8Array.of(255, 0, 10),
    });
    expect([status, [...bytes], stderr]).toEqual([5, [10, 0, 255], "bye"]);
    expect(readFileSync(join(cwd, "written"), "utf8")).toBe("__main__ near app/echo.py --tb é");
  });

  test.skipIf(process.platform === "win32")("passes on Ctrl-C, even while the program waits for input", async () => {
    const program =
      "import sys\ntry:\n  print('ready'); sys.stdout.flush(); sys.stdin.readline()\nfinally: print('tidied')";
    const child = spawn(process.execPath, [
      COMMAND,
      "run",
      "--python",
      pythonPath(version),
      "--tb=line",
      "-c",
      program,
    ]);
    let printed = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (data) => (printed = printed.concat(data)));
    await once(child.stdout, "data");
    child.kill("SIGINT");
    expect((await once(child, "close"))[0]).toBe(130);
    expect(printed).toMatch(/tidied/);
    expect(printed).toMatch(/<string>:3: KeyboardInterrupt/);
  });
});

test.each(nativeVersions)("--tb native prints what Python %s prints, to the depth of a recursion", (version) => {
  const args = [programPath("failures"), "test_same_recursion"];
  const { status, stderr } = spawnSync(pythonPath(version), args, { encoding: "utf8" });
  expect(run(version, ["--tb", "native", ...args])).toMatchObject({ status, stderr });
});

test.each(edgeVersions)("--tb native on %s keeps a file name's escapes from the terminal", (version) => {
  const source = "exec(compile('1 // 0', '\\x1b[2Jx.py', 'exec'))";
  const chained = `try: ${source}\nexcept Exception: [][0]`;
  for (const program of version === "2.7" ? [source] : [source, chained]) {
    const { status, stderr } = run(version, ["--tb", "native", "-c", program]);
    expect([status, stderr.includes("\x1b")]).toEqual([1, false]);
    expect(stderr).toContain('File "\\x1b[2Jx.py", line 1');
  }
});

test("shows locals and the failing instruction, and keeps escapes from the terminal", () => {
  const { status, stderr } = run(QUICKEST, [
    "-l",
    "--dis",
    "-c",
    "def f(a):\n  b = [a]\n  raise KeyError(b) if a else OSError('\\x1b[2J')\nf(0)",
  ]);
  expect(status).toBe(1);
  expect(stderr).toMatch(
    /^a = 0\n\n {4}def f\(a\):\n.*\n> +raise.*^E +OSError: \\x1b\[2J\n.*^b += \[0\].*--> +(\d+ )?RAISE_VARARGS/ms,
  );
});

test("runs bytecode, with the source beside it if that is its source, and else with decompiled lines", async () => {
  const source = "def f(a):\n    return a.missing  # original\nf(1)\n";
  const pyc = writePyc(await compiled(source));
  const cwd = scratch({
    "same.pyc": pyc,
    "same.py": source,
    "other.pyc": pyc,
    "other.py": source.replace("missing", "edited"),
  });
  expect(run(QUICKEST, ["same.pyc"], { cwd }).stderr).toMatch(/^> +return a.missing {2}# original$/m);
  const { stderr } = run(QUICKEST, ["other.pyc"], { cwd });
  expect(stderr).toMatch(/gone.py:2: .*AttributeError/);
  expect(stderr).toMatch(/^ {4}# decompiled\n {4}def f\(a\):\n> {7}return a.missing\n/m);
});

test("verifies bytecode first", async () => {
  const code = await compiled("print('ran')");
  const { status, stdout, stderr } = pyckit(["run", "bad.pyc"], {
    cwd: scratch({ "bad.pyc": writePyc(code.replace({ names: [] })) }),
  });
  expect([status, stdout]).toEqual([1, ""]);
  expect(stderr).toMatch(/bad\.pyc: not run.*\n.*at offset/);
});

test("runs assembly text, and a package with -m and -O", async () => {
  const cwd = scratch({
    "a.pyc": writePyc(await compiled("print(42)")),
    "p/__init__.py": "",
    "p/__main__.py": "assert 0\nprint(__package__)",
  });
  pyckit(["dis", "--format", "asm", "a.pyc", "-o", "a.pyasm"], { cwd });
  expect(pyckit(["run", "a.pyasm"], { cwd })).toMatchObject({ status: 0, stdout: "42\n" });
  expect(run(QUICKEST, ["-O", "-m", "p"], { cwd })).toMatchObject({ status: 0, stdout: "p\n" });
});

test("--timeout shows where the program was", () => {
  const { status, stderr } = run(QUICKEST, ["--timeout", "1", "--tb", "short", "-c", "import time; time.sleep(100)"]);
  expect(status).toBe(124);
  expect(stderr).toMatch(/time.sleep\(100\).*stopped after 1 s/s);
});

describe.skipIf(process.platform === "win32").each(nativeVersions.slice(-1))("on native Python %s", (version) => {
  test.each([
    ["import os; os.kill(os.getpid(), 11)", 139, "was ended by SIGSEGV"],
    ["import sys; sys.exit('words')", 1, "words\n"],
    ["import sys; sys.excepthook = lambda *a: sys.stderr.write('own hook'); 1 // 0", 1, "own hook"],
    ["import os; os.close(1); os.close(2); 1 // 0", 1, "ZeroDivisionError"],
    ["import os\nif os.fork(): raise SystemExit(3 + (os.wait()[1] >> 8))\n1 // 0", 4, "ZeroDivisionError"],
    ["import sys, threading; threading.Timer(0.1, sys.stderr.write, ['late']).start()", 0, "late"],
    ["import sys; sys.setrecursionlimit(20); 1 // 0", 1, ">   import sys"],
  ])("%s", (program, status, words) => {
    expect(run(version, ["-c", program])).toMatchObject({ status, stderr: expect.stringContaining(words) });
  });

  test("--timeout ends a program that ignores the interrupt", () => {
    const program = "import signal\nsignal.signal(2, signal.SIG_IGN)\nwhile True: pass";
    expect(run(version, ["--timeout", "0.3", "-c", program]).status).toBe(124);
  });
});

test("wrong usage has status 2", () => {
  for (const args of [[], ["absent.py"], ["--timeout", "0", "-c", "1"], ["--function", "f", "-c", "1"]]) {
    expect(pyckit(["run", ...args]).status, args.join(" ")).toBe(2);
  }
});

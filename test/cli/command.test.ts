import { spawnSync } from "node:child_process";
import { readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { terminalSafe } from "../../src/cli/terminal.js";
import { CodeObject, dis, writePyc } from "../../src/index.js";
import { COMMAND, filesUnder, pyckit, scratch } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";
import { nativeVersions } from "../support/pythons.js";

const fixture = loadFixture("3.12", "functions");
const pyc = fixture.bytes;
const withoutAddresses = (text) => text.replace(/ at 0x[0-9a-f]+/g, " at 0x0");
const python = nativeVersions.findLast((name) => name !== "2.7") ?? "3.14";
const isPosix = process.platform !== "win32";

describe("usage", () => {
  test.each([
    [[], /Commands:[\s\S]*dis /],
    [["dsi"], /did you mean `pyckit dis`/],
    [["disassemble"], /did you mean `pyckit dis`/],
    [["compile"], /to compile source, use/],
    [["cfg", "-c", "1", "--python", "3.14", "-o", "graph.png"], /ends in .svg/],
    [["m.pyc"], /did you mean `pyckit dis m.pyc`/],
    [["dis"], /no input/],
    [["dis", "--dpeth", "1"], /unknown option.*\n.*--depth/],
    [["dis", "m.pyc", "--depth", "x"], /whole number/],
    [["dis", "m.pyc", "--format", "asm", "--explain"], /--explain is for --format text/],
    [["dis", "absent.pyc"], /^pyckit: absent.pyc: cannot read it: no such file.*\n$/],
  ])("%j is status 2", (args, words) => {
    expect(pyckit(args)).toMatchObject({ status: 2, stdout: "", stderr: expect.stringMatching(words) });
  });

  test("help and the version go to standard output", () => {
    expect(pyckit(["dis", "--help"])).toMatchObject({ status: 0, stdout: expect.stringContaining("--function") });
    expect(pyckit(["--version"]).stdout).toBe(`${JSON.parse(readFileSync("package.json", "utf8")).version}\n`);
  });
});

describe("one input", () => {
  test("is listed as CPython lists it, from a path or from standard input", () => {
    const cwd = scratch({ "my файл 表.pyc": pyc });
    for (const result of [pyckit(["dis", "my файл 表.pyc"], { cwd }), pyckit(["dis", "-"], { input: pyc })]) {
      expect([result.status, result.stderr, withoutAddresses(result.stdout)]).toEqual([0, "", fixture.listing]);
    }
  });

  test("a repaired file gets one line of note, and a bad one an error with its place", () => {
    const cwd = scratch({ bare: Buffer.concat([pyc.subarray(16), Buffer.alloc(3)]), "cut.pyc": pyc.subarray(0, 99) });
    const repaired = pyckit(["dis", "bare"], { cwd });
    expect(withoutAddresses(repaired.stdout)).toBe(fixture.listing);
    expect(repaired.stderr).toMatch(/^pyckit: bare: .*no header; read as Python 3.12.*3 bytes after.*\n$/);
    const cut = pyckit(["dis", "cut.pyc", "--json"], { cwd });
    expect(cut).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/^pyckit: cut.pyc: at byte \d+: .*cut short.*\n$/),
    });
    expect(cut.records()).toEqual([
      { file: "cut.pyc", error: expect.stringContaining("cut short"), offset: expect.any(Number) },
    ]);
  });

  test("the options of dis reach the listing", () => {
    const cwd = scratch({ "__pycache__/functions.cpython-312.pyc": pyc, "functions.py": fixture.source });
    const code = fixture.code.children[0];
    const flags = ["--function", code.qualname, "--depth", "0", "-C", "-P", "--explain", "--source", "--current", "2"];
    const options = {
      depth: 0,
      showCaches: true,
      showPositions: true,
      explain: true,
      source: fixture.source,
      currentOffset: 2,
    };
    expect(pyckit(["dis", "__pycache__/functions.cpython-312.pyc", ...flags], { cwd }).stdout).toBe(dis(code, options));
  });

  test.each(["asm", "json"])("--format %s is an input in turn, also from PowerShell", (format) => {
    const text = pyckit(["dis", fixture.path, "--format", format]).stdout;
    const input = Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");
    expect(withoutAddresses(pyckit(["dis", "-"], { input }).stdout)).toBe(fixture.listing);
  });

  test("source is compiled from files, snippets and modules, and nothing of it runs", () => {
    const cwd = scratch({
      "a.pyc": '"doc"\nassert flag\n',
      "pkg/__init__.py": "open('ran', 'w')\n",
      "pkg/mod.py": "in_module\n",
    });
    const args = ["-c", ">>> pasted", "a.pyc", "-m", "pkg.mod", "-c", "if x:\\n  escaped", "-c", "k = ("];
    const result = pyckit(["dis", ...args, "-OO", "--python", python, "--json"], { cwd });
    const records = result.records();
    expect(records.map(({ file }) => file)).toEqual(["<string>", "a.pyc", "pkg.mod", "<string>", "<string>"]);
    expect(records[1].text).not.toMatch(/doc|flag/);
    for (const [at, word] of [
      [0, "pasted"],
      [2, "in_module"],
      [3, "escaped"],
    ])
      expect(records[at].text).toContain(`(${word})`);
    expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/line 1\n {4}k = \(\n +\^\nSyntaxError/) });
    expect(filesUnder(cwd)).not.toContain("ran");
  });
});

describe("output", () => {
  test("an input or a .py file is replaced only with --force", () => {
    const cwd = scratch({ "m.pyc": pyc, "keep.py": "x = 1\n", "old.dis": "old" });
    expect(pyckit(["dis", "m.pyc", "-o", "./m.pyc"], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/is an input.*--force/),
    });
    expect(pyckit(["dis", "m.pyc", "-o", "keep.py"], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/exists.*--force/),
    });
    expect([readFileSync(join(cwd, "m.pyc")).length, readFileSync(join(cwd, "keep.py"), "utf8")]).toEqual([
      pyc.length,
      "x = 1\n",
    ]);
    for (const args of [["old.dis"], ["keep.py", "--force"]]) {
      expect(pyckit(["dis", "m.pyc", "-o", ...args], { cwd })).toMatchObject({ status: 0, stdout: "" });
      expect(withoutAddresses(readFileSync(join(cwd, args[0]), "utf8"))).toBe(fixture.listing);
    }
  });

  test("a folder is mirrored, and one bad file does not stop it", () => {
    const cwd = scratch({
      "in/a.pyc": pyc,
      "in/a.pyo": pyc,
      "in/b/bad.pyc": "",
      "in/b/plain": pyc,
      "in/b/x.py": "x",
      "in/notes.txt": "hi",
    });
    if (isPosix) symlinkSync("..", join(cwd, "in/b/loop"));
    const result = pyckit(["dis", "in", "-o", "out"], { cwd });
    expect(result).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/bad.pyc: it is empty[\s\S]*4 files in .*: 3 done, 1 failed\n$/),
    });
    expect(filesUnder(join(cwd, "out"))).toEqual(["a.dis", "a.pyo.dis", "b/plain.dis"]);
  });

  test("decompile restores the source tree", () => {
    const cwd = scratch({
      "in/p/__pycache__/m.cpython-312.pyc": pyc,
      "in/p/__pycache__/m.cpython-312.opt-1.pyc": pyc,
      "in/n.pyc": pyc,
    });
    pyckit(["decompile", "--no-check", "in", "-o", "out", "--member", "m.cpython-312.pyc", "--member", "n"], { cwd });
    expect(filesUnder(join(cwd, "out"))).toEqual(["n.py", "p/m.py"]);
    pyckit(["decompile", "--no-check", "in/p", "-o", "both"], { cwd });
    expect(filesUnder(join(cwd, "both"))).toEqual(["m.cpython-312.opt-1.py", "m.py"]);
  });

  test("runs over parts of a list fill one tree", () => {
    const cwd = scratch({
      "lib/a/m.pyc": pyc,
      "lib/b/m.pyc": pyc,
      "first.txt": Buffer.from("\ufefflib/a/m.pyc\r\n", "utf16le"),
    });
    pyckit(["dis", "--files-from", "first.txt", "-o", "out"], { cwd });
    pyckit(["dis", "--files-from", "-", "-o", "out"], { cwd, input: "./lib/b/m.pyc\0" });
    expect(filesUnder(join(cwd, "out"))).toEqual(["lib/a/m.dis", "lib/b/m.dis"]);
  });
});

describe("archives", () => {
  const app = zipSync({
    "pkg/m.py": Buffer.from("("),
    "pkg/__pycache__/m.cpython-312.pyc": pyc,
    "lib.zip": zipSync({ "x/n.pyc": pyc }),
  });

  test("are listed, picked from, or handled whole", () => {
    const cwd = scratch({ "app.whl": app });
    expect(pyckit(["dis", "app.whl", "--list"], { cwd }).stdout).toBe(
      "app.whl/pkg/__pycache__/m.cpython-312.pyc\napp.whl/lib.zip/x/n.pyc\n",
    );
    for (const args of [["app.whl/lib.zip/x/n.pyc"], ["-", "--member", "n.pyc"]]) {
      expect(withoutAddresses(pyckit(["dis", ...args], { cwd, input: app }).stdout)).toBe(fixture.listing);
    }
    expect(pyckit(["dis", "app.whl", "-o", "out"], { cwd }).status).toBe(0);
    expect(filesUnder(join(cwd, "out"))).toEqual(["lib.zip/x/n.dis", "pkg/__pycache__/m.cpython-312.dis"]);
  });

  test("--list says what is wrong with a bad one", () => {
    expect(pyckit(["dis", "-", "--list"], { input: app.subarray(0, 99) })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("cut short"),
    });
  });

  test("names in them stay inside the output folder, and off the terminal", () => {
    const hostile = writePyc(CodeObject.empty("3.12", "../../x\x1b]0;t\x07.py", "\x1b[2J", 1));
    const cwd = scratch({
      "deep/a.zip": zipSync({
        "../../up.pyc": hostile,
        "/root.pyc": pyc,
        "C:\\win.pyc": pyc,
        "\x1b[2J.pyc": Buffer.from("\0"),
      }),
    });
    const { stderr } = pyckit(["dis", "deep/a.zip", "-o", "deep/out"], { cwd });
    expect(filesUnder(cwd)).toEqual(["deep/a.zip", "deep/out/root.dis", "deep/out/up.dis", "deep/out/win.dis"]);
    expect(stderr + pyckit(["dis", "deep/a.zip/up.pyc", "--function", "absent"], { cwd }).stderr).not.toContain("\x1b");
  });
});

describe("terminals and pipes", () => {
  test("only colours get through", () => {
    expect(terminalSafe("\x1b[1;31ma\x1b[8m\x1b]0;\x9b\r\u202e\n", true)).toBe(
      "\x1b[1;31ma\\x1b[8m\\x1b]0;\\u009b\\x0d\\u202e\n",
    );
    expect(terminalSafe("\x1b[31m")).toBe("\\x1b[31m");
  });

  test.runIf(isPosix)("a closed pipe is not an error", () => {
    const cwd = scratch(Object.fromEntries(Array.from({ length: 40 }, (_, index) => [`${index}.pyc`, pyc])));
    const result = spawnSync(
      "sh",
      ["-c", '{ "$0" "$1" dis .; echo "status $?" >&2; } | head -1', process.execPath, COMMAND],
      { cwd, encoding: "utf8" },
    );
    expect([result.stdout, result.stderr]).toEqual(["==> 0.pyc <==\n", "status 0\n"]);
  });

  const hasScript = spawnSync("script", ["-qec", "true", "/dev/null"]).status === 0;

  test.runIf(hasScript)("a terminal gets colour, unless NO_COLOR is set", () => {
    const onTerminal = (NO_COLOR) =>
      spawnSync("script", ["-qec", `"${process.execPath}" "${COMMAND}" dis "${fixture.path}"`, "/dev/null"], {
        env: { ...process.env, TERM: "xterm", NO_COLOR },
        encoding: "utf8",
      }).stdout;
    expect(onTerminal("")).toContain("\x1b[34mRESUME");
    expect(withoutAddresses(onTerminal("1")).replaceAll("\r", "")).toBe(fixture.listing);
  });
});

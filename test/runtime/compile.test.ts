import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { type PyValue, Source, sameValue, writePyc } from "../../src/index.js";
import { ModuleNotFoundError, PythonSyntaxError } from "../../src/runtime/index.js";
import { scratch } from "../support/cli.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";
import { rejection, text } from "./support.js";

describe.each(availableVersions)("Python %s", (version) => {
  test("compiles in each mode, with no future flag of the agent's", async () => {
    const runtime = await runtimeFor(version);
    const code = await runtime.compile("x = 1", { filename: "a/b.py" });
    expect([code.version.name, code.filename, code.names]).toEqual([version, "a/b.py", ["x"]]);
    expect(code.flags & ~0x40).toBe(0);
    expect(await runtime.eval(await runtime.compile("7 / 2", { mode: "eval" }))).toBe(version === "2.7" ? 3n : 3.5);
    expect((await runtime.exec(await runtime.compile("6 * 7", { mode: "single" }))).stdout).toBe("42\n");
  });

  test("-O drops asserts, and -OO docstrings too", async () => {
    const runtime = await runtimeFor(version);
    const seen = [];
    for (const optimize of [0, 1, 2, 0]) {
      const { names, consts } = await runtime.compile('"doc"\nassert check', { optimize });
      seen.push([names.includes("check"), consts.map(text).includes("doc")].join());
    }
    expect(seen).toEqual(["true,true", "false,true", "false,false", "true,true"]);
  });

  test("honours a coding line in bytes, and in text", async () => {
    const runtime = await runtimeFor(version);
    const source = "# coding: latin-1\r\nx = u'\xe9'";
    for (const given of [source, new Uint8Array(Buffer.from(source, "latin1")), "x = u'\xe9'"]) {
      expect((await runtime.compile(given)).consts).toContain("é");
    }
  });

  test("shows a SyntaxError as Python does", async () => {
    const runtime = await runtimeFor(version);
    const sources = { "a.py": "x = 1\ny = 2 +* 3\n", "b.py": "x = 1\nreturn x\n", "c.py": "if x:\ny\n" };
    const folder = scratch(sources);
    for (const [name, source] of Object.entries(sources)) {
      const filename = join(folder, name);
      const error = await rejection(runtime.compile(source, { filename }));
      expect(error).toBeInstanceOf(PythonSyntaxError);
      expect(error).toMatchObject({
        line: 2,
        filename,
        typeName: name === "c.py" ? "IndentationError" : "SyntaxError",
      });
      expect(error.message).toContain(source.split("\n")[1]);
      // Before 3.10 the caret of a file and that of a string can differ by a column.
      const loosely = (message) => (runtime.version.jumpUnit === 1 ? message.replace(/ +\^/, "^") : message).trimEnd();
      if (runtime.kind === "native")
        expect(loosely(error.message)).toBe(loosely(spawnSync(runtime.path, [filename]).stderr.toString()));
    }
    expect(await rejection(runtime.compile("x\0"))).toBeInstanceOf(PythonSyntaxError);
  });

  test("says whether text parses", async () => {
    const runtime = await runtimeFor(version);
    const texts = [new Source("  if x:\n    return"), "if x:", "print 1", "x\0"];
    expect(await Promise.all(texts.map((each) => runtime.isParseable(each)))).toEqual([
      true,
      false,
      version === "2.7",
      false,
    ]);
  });

  test("finds modules without running them or their parents", async () => {
    const runtime = await runtimeFor(version);
    const trap = "open(__file__ + '.ran', 'w')\n";
    const folder = scratch({
      "pkg/__init__.py": trap,
      "pkg/__main__.py": "main = 1",
      "pkg/sub/__init__.py": trap,
      "pkg/sub/leaf.py": "leaf = 1",
      "bare.pyc": writePyc(await runtime.compile("x")),
      "space/inner/part.py": "part = 1",
      "lib.zip": zipSync({ "zipped/__init__.py": Buffer.from(""), "zipped/one.py": Buffer.from("one = 1") }),
    });
    const find = (name, main?) => runtime.findModule(name, { path: [folder, join(folder, "lib.zip")], main });
    expect(text((await find("pkg.sub.leaf")).bytes)).toBe("leaf = 1");
    expect(await find("pkg")).toMatchObject({ isPackage: true, kind: "source", path: join(folder, "pkg/__init__.py") });
    expect((await find("pkg", true)).name).toBe("pkg.__main__");
    expect((await find("bare")).kind).toBe("bytecode");
    expect(text((await find("zipped.one")).bytes)).toBe("one = 1");
    expect((await find("json.decoder")).path).toMatch(/decoder\.py$/);
    if (version !== "2.7") expect(text((await find("space.inner.part")).bytes)).toBe("part = 1");
    expect(existsSync(join(folder, "pkg/__init__.py.ran"))).toBe(false);
    for (const name of ["absent", "pkg.absent", "bare.x", "sys", "space", "../pkg", ""]) {
      expect(await rejection(find(name)), name).toBeInstanceOf(ModuleNotFoundError);
    }
  });

  test("a value comes back as it went in", async () => {
    const runtime = await runtimeFor(version);
    const { value } = fc.letrec<{ value: PyValue }>((tie) => ({
      value: fc.oneof(
        { maxDepth: 3 },
        fc.oneof(
          fc.constant(null),
          fc.boolean(),
          fc.bigInt(),
          fc.double(),
          fc.string({ unit: "binary" }),
          fc.uint8Array(),
        ),
        fc.array(tie("value")),
        fc.array(tie("value")).map((items) => ({ kind: "list" as const, items })),
        tie("value").map((item) => ({ kind: "dict" as const, entries: [["key", item] as const] })),
      ),
    }));
    const echoes = async (sent) => sameValue(await runtime.eval("x", { globals: { x: sent } }), sent);
    await fc.assert(fc.asyncProperty(value, echoes), { numRuns: 30 });
  });

  test("captures output, binary or not, also after the streams were closed", async () => {
    const runtime = await runtimeFor(version);
    const binary = await runtime.exec("import os\nos.write(1, b'\\xff\\x00\\x1e')\nos.write(2, b'e')", { globals: {} });
    expect([[...binary.stdoutBytes], binary.stderr]).toEqual([[255, 0, 30], "e"]);
    await runtime.exec("import sys\nsys.stdout.close()\nsys.stderr.close()", { globals: {} });
    const after = await runtime.exec("import sys\nprint('x' * 300000)\nsys.exit(3)", { globals: {} });
    expect(after.stdout).toHaveLength(300_001);
    expect(after.exception?.exconly()).toBe("SystemExit: 3");
    expect(text(await runtime.eval("__import__('sys').stdin.read()"))).toBe("");
  });
});

test("code of another version is refused", async () => {
  const [older, newer] = await Promise.all(availableVersions.slice(-2).map(runtimeFor));
  await expect(newer.exec(await older.compile("x"))).rejects.toThrow(
    /this code is for Python 3\.\d+, and the runtime is/,
  );
});

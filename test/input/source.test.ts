import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { recognize, sameValue } from "../../src/index.js";
import { isPython2Syntax } from "../../src/input/python2-syntax.js";
import { pyckit } from "../support/cli.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const latin1 = (text) => Buffer.from(text, "latin1");

describe("what CPython compiles is source", () => {
  test.each([
    'RED = "\x1b[31m"\nGREEN = "\x1b[32m"\nOFF = "\x1b[0m"\n',
    "'''\x01\x02\n\x03\x04'''\n",
    "#\x07\x07\x07\x07\n",
    `s = "${"\x1b".repeat(5000)}"\n`,
    "\xef\xbb\xbfs = '\x1b\x1b\x1b'\n",
    "# caf\xe9\nx = 1\n",
    '{"blocks": 1}\n',
    '{"blocks": [1], "filename": "}"}\nprint(2)\n',
    '{"format_version": 1}["format_version"]\n',
    '{}\nx = {"blocks": [], "format_version": 1, "filename": ""}\n',
  ])("%j", async (text) => {
    const runtime = await runtimeFor("3.12");
    const expected = await runtime.compile(latin1(text));
    for (const name of ["m.py", undefined]) {
      const found = recognize(latin1(text), { name });
      expect(found.kind).toBe("source");
      expect(sameValue(await runtime.compile(found.bytes), expected)).toBe(true);
    }
  });

  test("a string may hold any control character but NUL", () => {
    const control = fc.integer({ min: 1, max: 31 }).map((code) => String.fromCharCode(code));
    fc.assert(
      fc.property(fc.string({ unit: control, maxLength: 200, size: "max" }), (text) => {
        expect(recognize(latin1(`s = """${text}"""\n`)).kind).toBe("source");
      }),
    );
  });

  test("control characters elsewhere are not", () => {
    expect(() => recognize(latin1("\x01\x02\x03\x04abc\x05\x06"))).toThrow(/not Python bytecode, source/);
  });
});

describe("the hint at Python 2", () => {
  async function isHinted(source) {
    const error = await (await runtimeFor("3.12")).compile(source).catch((thrown) => thrown);
    expect(error.name).toBe("PythonSyntaxError");
    return isPython2Syntax(source.split("\n")[error.line - 1], error);
  }

  test.each([
    ['print "a"', true],
    ['print"a"', true],
    ["if x: print x,", true],
    ["exec code in scope", true],
    ['raise ValueError, "no"', true],
    ["try: pass\nexcept (A, B), e: pass", true],
    ["x = `y`", true],
    ["a <> b", true],
    ["mode = 0644", true],
    ["big = 10L", true],
    ['s = ur"a"', true],
    ['s = "C:\\Users"', true],
    ["def f(a, (b, c)): pass", true],
    ["f = lambda (a, b): a", true],
    ["f(async=True)", true],
    ["if x:\n\ta\n        b", true],
    ['print("a"', false],
    ['x = "print a <> 0644" +', false],
    ["def f(:", false],
    ["x = = 1  # `a`", false],
    ["x = 09", false],
  ])("%j: %s", async (source, isPython2) => {
    expect(await isHinted(source)).toBe(isPython2);
    if (availableVersions.includes("2.7"))
      expect(await (await runtimeFor("2.7")).isParseable(`${source}\n`)).toBe(isPython2);
  });

  test("is in the command's error", () => {
    expect(pyckit(["dis", "-c", 'print "a"']).stderr).toContain("try --python 2.7");
  });
});

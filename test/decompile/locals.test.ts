import { describe, expect, test } from "vitest";
import { assemble, compare, decompile, lift, normalize } from "../../src/index.js";
import { availableVersions, nativeVersions, runtimeFor } from "../support/pythons.js";

const tables = (code) => [...code.walk()].filter(({ name }) => name === "f").map(({ varnames }) => varnames);

describe.each(availableVersions.filter((name) => nativeVersions.includes(name) || name === "3.14"))(
  "on %s",
  (version) => {
    const compile = async (source) => (await runtimeFor(version)).compile(source);

    test.each([
      "def f():\n return locals()\n x = 0",
      "def f():\n g()\n return\n x = y = 0",
      "def f():\n raise E\n import os",
      "def f(p):\n a = 1\n if p:\n  return a\n  x = 0\n b = 2\n return locals()",
      "def f(p):\n if p:\n  return\n  b = 0\n a = 1\n b = 2\n return locals()",
      "def f(p):\n for a in p:\n  if a:\n   break\n   c = x = 0\n  b = 1\n c = 2\n return (1, 2), vars()",
      "def f():\n if 0: b = x = 0\n a = 1\n b = 2\n return locals()",
      "def f():\n a = 1\n while 0: x = 0\n try: b = g()\n except E as e: c = 1\n else: d = 1",
      "def f():\n return x, lambda: y\n [x for x in ()], [y for y in ()]",
      "def f():\n def g():\n  global x\n  return x\n return g\n x = 0",
      "def f():\n try: a = g()\n except E as e:\n  b = 1\n  raise\n else: c = 1\n return locals()",
      "def f():\n yield 1\n return\n x = 0",
      "class C:\n def f(self):\n  return 1\n  __x = 0",
    ])("the locals of %j come back, in their order", async (source) => {
      const code = await compile(source);
      const text = decompile(code).source;
      const again = await compile(text);
      expect(tables(again), text).toEqual(tables(code));
      expect(compare(code, again).verdict, text).not.toBe("different");
      expect(compare(code, assemble(normalize(lift(code)))).verdict).not.toBe("different");
    });

    test("locals that live code explains get no dead code", async () => {
      const lines = [
        "try:",
        " a = g()",
        " if a: return a",
        "except E as e:",
        " b = 1",
        "else:",
        " c = 1",
        "finally:",
        " d = 1",
      ];
      const code = await compile(`def f():\n${lines.map((line) => ` ${line}\n`).join("")} h = [i for i in d]\n j = 1`);
      expect(decompile(code).source).not.toMatch(/False|None/);
    });

    test.each([
      ["an unused local", "def f():\n return 1\n x = 0", "def f():\n return 1", "locals"],
      ...["locals()", "vars()", "vars(a)"].map((call) => [
        `the order of locals under ${call}`,
        `def f(p):\n if p:\n  return\n  b = 0\n a = 1\n b = 2\n return ${call}`,
        `def f(p):\n if p:\n  return\n a = 1\n b = 2\n return ${call}`,
        call === "vars(a)" ? undefined : "locals",
      ]),
    ])("the comparison on %s", async (_, left, right, kind) => {
      expect(compare(await compile(left), await compile(right)).functions[1].difference?.kind).toBe(kind);
    });
  },
);

import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { align, compare, compareTimes, equivalent, formatComparison } from "../../src/diff/index.js";
import { assemble, Code, instr, Label, lift, normalize } from "../../src/index.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";
import { availableVersions, nativeVersions, runtimeFor } from "../support/pythons.js";

const VERSIONS = availableVersions.filter((name) => nativeVersions.includes(name) || name === "3.14");

describe.each(VERSIONS)("on %s", (version) => {
  const compile = async (source) => (await runtimeFor(version)).compile(source);
  const compared = async (left, right) => compare(await compile(left), await compile(right));
  const firstDifference = async (left, right) =>
    (await compared(left, right)).functions.find((each) => each.difference);

  test.each([
    ["r = not x in y", "r = x not in y", "identical"],
    ["x += 1", "x = x + 1", "different"],
    ["[a, b] = f()", "a, b = f()", "identical"],
    ["r = x in (1, 2)", "r = x in {1, 2}", "different"],
    ["r = a < b < c", "r = a < b and b < c", "different"],
    ["r = not (a and b)", "r = not a or not b", "different"],
    ["a = 1; b = 2", "a = 1\n\nb = 2", "equivalent"],
    ["if a: f()\nelse: g()", "if not a: g()\nelse: f()", "equivalent"],
    ["def f():\n if a:\n  if b: g()", "def f():\n if a and b: g()", "equivalent"],
    ["class C:\n  x = 1", "\n\nclass C:\n  x = 1", "equivalent"],
  ])("%j against %j is %s", async (left, right, verdict) => {
    expect((await compared(left, right)).verdict).toBe(verdict);
  });

  test("tells apart constants that Python calls equal", async () => {
    const sources = ["1", "1.0", "True", "1 + 0j", "0.0", "-0.0", "(1,)", "(1.0,)", "u'a'", "b'a'"];
    const codes = await Promise.all(sources.map((source) => compile(`x = ${source}`)));
    for (const [at, left] of codes.entries())
      expect(codes.map((right) => equivalent(left, right))).toEqual(codes.map((_, other) => other === at));
  });

  test.each([
    ["docstring", "def f():\n 'a'", "def f():\n 'b'"],
    ["parameters", "def f(a, b): pass", "def f(b, a): pass"],
    ["parameters", "def f(*a): pass", "def f(**a): pass"],
    ["flags", "def f():\n return\n yield", "def f():\n return"],
    ["instruction", "def f(a, b): return a", "def f(a, b): return b"],
  ])("finds a difference in %s, in the function that has it", async (kind, left, right) => {
    expect(await firstDifference(left, right)).toMatchObject({ qualname: "f", difference: { kind } });
  });

  test("sees a statement leave a try", async () => {
    const inside = "try:\n f()\n g()\nexcept E:\n pass";
    expect((await compared(inside, "try:\n f()\nexcept E:\n pass\nelse:\n g()")).verdict).toBe("different");
  });

  test("pairs functions by name where their parents differ", async () => {
    const { functions } = await compared("def f(): return 1\ndef g(): pass", "def h(): pass\ndef f(): return 1");
    expect(functions.slice(1).map(({ qualname, difference }) => [qualname, difference?.kind])).toEqual([
      ["f", undefined],
      ["g", "missing"],
      ["h", "missing"],
    ]);
  });
});

test.runIf(availableVersions.includes("2.7"))("<> is != on 2.7", async () => {
  const runtime = await runtimeFor("2.7");
  expect(compare(await runtime.compile("a <> b"), await runtime.compile("a != b")).verdict).toBe("identical");
});

const { block } = fc.letrec((tie) => {
  const test = fc.constantFrom("p()", "not p()", "q()", "p() and q()", "not p() or not q()", "not (p() and q())");
  const indented = (lines) => lines.map((line) => ` ${line}`);
  const clauses = (...heads) =>
    fc.tuple(...heads.flatMap((head) => [head, tie("block").map(indented)])).map((parts) => parts.flat());
  const word = fc.constant;
  return {
    statement: fc.oneof(
      { maxDepth: 2, depthIdentifier: "program" },
      fc.constantFrom(["a()"], ["pass"], ["return"], ["break"], ["continue"]),
      clauses(
        test.map((each) => `if ${each}:`),
        word("else:"),
      ),
      clauses(word("try:"), fc.constantFrom("except KeyError:", "finally:")),
    ),
    block: fc.array(tie("statement"), { minLength: 1, maxLength: 2 }).map((statements) => statements.flat()),
  };
});

test.each(VERSIONS.filter((name) => ["2.7", "3.8", "3.10", "3.12", "3.14"].includes(name)))(
  "on %s, random programs that are called equivalent behave alike",
  async (version) => {
    const runtime = await runtimeFor(version);
    const bodies = new Set(fc.sample(block, 100).map((lines) => lines.map((line) => `  ${line}\n`).join("")));
    const programs = [];
    for (const body of bodies) {
      const code = await runtime.compile(`def f():\n for _ in "ab":\n${body}`).catch(() => undefined);
      if (code) programs.push(code);
    }
    const helper = await runtime.compile(readFileSync(new URL("behaviour.py", import.meta.url)));
    const behaviours = await runtime.eval("(eval(helper), result)[1]", { globals: { helper, programs } });
    const classes = [];
    let merged = 0;
    for (const [at, code] of programs.entries()) {
      const known = classes.find((other) => behaviours[other] === behaviours[at] && equivalent(programs[other], code));
      if (known !== undefined) merged++;
      else {
        expect(classes.filter((other) => equivalent(programs[other], code))).toEqual([]);
        classes.push(at);
      }
    }
    expect(merged).toBeGreaterThan(3);
    expect(classes.length).toBeGreaterThan(20);
  },
);

test("every fixture is identical to itself, and equivalent to its normal form", () => {
  for (const { code, name } of listFixtures()) {
    if (name === "wide") continue;
    expect(compare(code, code).verdict).toBe("identical");
    expect(equivalent(code, normalize(lift(code)))).toBe(true);
  }
});

test("code for two versions is different, even with the same instructions", () => {
  const on = (version) => Code.create(version, { body: [instr("LOAD_CONST", null), instr("RETURN_VALUE")] });
  expect(compare(on("3.8"), on("3.9")).functions[0].difference.kind).toBe("version");
});

test("20,000 blocks, a long chain of jumps and an empty endless loop need no recursion", () => {
  const chain = (last, jumps) => {
    const labels = Array.from({ length: 20_000 }, () => new Label());
    const blocks = labels.flatMap((label) => [instr("LOAD_NAME", "x"), instr("POP_JUMP_IF_TRUE", label), label]);
    const hops = Array.from({ length: jumps }, () => new Label()).flatMap((label) => [
      instr("JUMP_FORWARD", label),
      label,
    ]);
    const spin = new Label();
    const end = [instr("LOAD_NAME", last), instr("POP_TOP"), spin, instr("JUMP_ABSOLUTE", spin)];
    return Code.create("3.9", { body: [...blocks, ...hops, ...end] });
  };
  const plain = assemble(chain("a", 0));
  expect(compare(plain, chain("a", 20_000)).verdict).toBe("equivalent");
  expect(compare(plain, chain("b", 0)).functions[0].difference.left.text).toBe("LOAD_NAME a");
});

test("two slots with one name stay apart, and bytecode with no meaning is never equivalent", () => {
  const body = [instr("LOAD_FAST", "a"), instr("RETURN_VALUE")];
  const code = assemble(Code.create("3.9", { parameters: { positional: ["a", "b"] }, body })).replace({
    varnames: ["a", "a"],
  });
  const withArgument = (arg) => code.replace({ code: code.code.with(1, arg) });
  expect(equivalent(code, withArgument(1))).toBe(false);
  expect(compare(withArgument(9), withArgument(9)).functions[0].difference.kind).toBe("invalid");
});

test("the listing marks a jump that only leads elsewhere, and escapes names", () => {
  const make = (far) => {
    const [near, end] = [new Label(), new Label()];
    const use = (name) => [instr("LOAD_NAME", name), instr("POP_TOP")];
    const test = [instr("LOAD_NAME", "\x1b[2J"), instr("POP_JUMP_IF_TRUE", far ? end : near)];
    const body = [...test, ...use("a"), near, ...use("b"), end, instr("LOAD_CONST", null), instr("RETURN_VALUE")];
    return assemble(Code.create("3.9", { body }));
  };
  expect(align(make(false), make(true)).flatMap((row) => (row.isSame ? [] : row.left.op))).toEqual([
    "POP_JUMP_IF_TRUE",
  ]);
  expect(formatComparison(compare(make(false), make(true)))).toContain("LOAD_NAME \\x1b[2J");
  expect(align(loadFixture("3.12", "walrus").code, undefined).every((row) => !row.right)).toBe(true);
});

test("times are told apart only beyond their spread", () => {
  const steady = Array.from({ length: 21 }, (_, at) => 1 + (at % 3) / 100);
  expect(
    compareTimes(
      steady,
      steady.map((time) => time * 2),
    ),
  ).toMatchObject({ ratio: 2, faster: "left" });
  expect(
    compareTimes(
      steady,
      steady.map((time) => time * 0.99),
    ).faster,
  ).toBeNull();
  expect(
    compareTimes(
      steady,
      steady.map((time, at) => time * (at % 3 ? 2 : 0.5)),
    ).faster,
  ).toBeNull();
  expect(() => compareTimes([1], [2])).toThrow(/at least 8/);
});

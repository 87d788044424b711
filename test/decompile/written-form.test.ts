// Source comes back as it was written, and with `keepLines` on the lines where it was written.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { assemble, compare, decompile, decompileAndCheck, getInstructions, getVersion, lift } from "../../src/index.js";
import { listFixtures } from "../support/fixtures.js";
import { randomSource } from "../support/grammar.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const inRange = (range) => availableVersions.filter((name) => getVersion(name).isIn(range));

const SPREAD = `"""A module.

It has gaps.
"""
# A comment.
import os, sys



@decorate(
    1)
def fetch(url, retries=count,
          *more):
    "One line,\\nwritten as such."
    global calls
    calls += 1; seen = {}
    table = {
        "first": one(url),

        "second": [a,
                   b],
    }
    if (url and
            retries > 1):
        # Why.
        pass
    elif more: return table
    else:

        while True:
            try:
                answer = (session
                          .get(url)
                          .json())
                break
            except KeyError:
                # Again.
                pass
    return [convert(item)
            for item in answer
            if item]


class Empty:

    pass
`;

/** Each instruction with its line, in all code objects. */
const linesOf = (code) =>
  [...code.walk()].map((each) => [
    `${each.name} ${each.firstlineno}`,
    ...[...getInstructions(each)].map(({ opname, arg, lineNumber }) => `${lineNumber} ${opname} ${arg}`),
  ]);

const differences = (left, right) =>
  compare(left, right).functions.flatMap(({ difference }) => difference?.message ?? []);

describe.each(inRange("2.7..3.12, 3.14"))("keepLines on %s", (version) => {
  test("gives the same instructions on the same lines", async () => {
    const runtime = await runtimeFor(version);
    const code = await runtime.compile(SPREAD);
    const { source, verdict } = await decompileAndCheck(code, runtime, { keepLines: true });
    expect(verdict).toBe("verified");
    expect(linesOf(await runtime.compile(source)), source).toEqual(linesOf(code));
    expect(linesOf(await runtime.compile(decompile(code).source))).not.toEqual(linesOf(code));
  });

  test("keeps random programs equivalent", async () => {
    const runtime = await runtimeFor(version);
    for (let seed = 0; seed < 15; seed++) {
      const code = await runtime.compile(randomSource(seed, getVersion(version), 3));
      const { source } = decompile(code, { keepLines: true });
      expect(differences(code, await runtime.compile(source)), source).toEqual([]);
    }
  });
});

describe.each(inRange("2.7, 3.9, 3.14"))("with false lines on %s", (version) => {
  test("the code stays right", async () => {
    const runtime = await runtimeFor(version);
    const code = await runtime.compile(SPREAD);
    for (const lines of fc.sample(fc.array(fc.integer({ min: 1, max: 70 }), { minLength: 1 }), {
      seed: 1,
      numRuns: 25,
    })) {
      const lifted = lift(code);
      const fetch = lifted.instructions.find(({ arg }) => arg?.name === "fetch").arg;
      let line = fetch.firstLine;
      for (const [at, instruction] of fetch.instructions.entries()) {
        // 2.7's lines can only go up.
        line = version === "2.7" ? line + (lines[at % lines.length] % 2) : lines[at % lines.length];
        instruction.position = { line, endLine: line, column: null, endColumn: null };
      }
      const { source } = decompile(assemble(lifted), { keepLines: true });
      expect(differences(code, await runtime.compile(source)), source).toEqual([]);
    }
  });
});

test("after a line that cannot be kept, the others are in step", async () => {
  const lifted = lift(await (await runtimeFor("3.14")).compile("a = 1\nb = 2\nc = 3\n\nd = 4\ne = 5"));
  for (const each of lifted.instructions)
    if (each.position?.line === 2) each.position = { ...each.position, line: 900, endLine: 900 };
  expect(decompile(assemble(lifted), { keepLines: true }).source).toBe("a = 1\nb = 2\nc = 3\n\nd = 4\ne = 5\n");
});

test("notes go at the end of a line or of the file, and one function keeps its line", async () => {
  const code = await (await runtimeFor("3.14")).compile("x = 1\n\ndef f():\n    return 2\ny = 3");
  const renamed = code.replace({ names: code.names.map((name) => (name === "x" ? "no name" : name)) });
  const lines = decompile(renamed, { keepLines: true }).source.split("\n");
  expect(lines[0]).toMatch(/^\w+ = 1 {2}# pyckit: /);
  expect(lines.slice(1, 5)).toEqual(["", "def f():", "    return 2", "y = 3"]);
  expect(lines.at(-2)).toMatch(/^# pyckit: .*not a Python name$/);
  for (const options of [{ only: code.children[0] }, {}])
    expect(decompile(options.only ? code : code.children[0], { ...options, keepLines: true }).source).toBe(
      "\n\ndef f():\n    return 2\n",
    );
});

test.each(listFixtures().filter(({ id }) => id.includes("control_flow")))(
  "the map of $id points into kept lines",
  ({ code }) => {
    const { source, map } = decompile(code, { keepLines: true });
    const texts = map.flatMap(({ line, column, endLine, endColumn }) =>
      line === endLine ? source.split("\n")[line - 1].slice(column, endColumn) : [],
    );
    expect(texts).toContain("a // b");
  },
);

const WITH_COLUMNS = String.raw`import os, sys
from m import a as a

use(0xFF, 0o644, 1_000_000, 255, 1 << 4, 1e-3, 0.001)
use(r"\d+", "\\d\\s", """one""")
TEXT = """two
lines"""


def tests(a, b):
    if not a or not b:
        return
    elif not (a.x and b.x):
        return None
    if not a in b:
        raise E("%r: %r" % (a, b), f"{a!r}: {b!r}")
    else:
        use(b)
        if a:
            if b in ["x"]:
                ...

    if a.kind == 1:
        use(a)
    else:
        assert False, a
    return None


def loops(items):
    for item in items:
        try:
            use(item)
        except E:
            continue
    else:
        done()
    try:
        value = get()
    except E:
        return 1
    else:
        use(value)
    while 1:
        if poll("now"):
            break
    return value
`;

test.each(inRange("3.11.."))("on %s columns tell the form", async (version) => {
  const code = await (await runtimeFor(version)).compile(WITH_COLUMNS);
  expect(decompile(code).source).toBe(WITH_COLUMNS);
});

const WITH_DEAD_CODE = `def choose(a, b):
    if a:
        raise E
    else:
        one()
    if b:
        if a.b:
            two()
    if a < b:
        return 1
    elif a > b:
        return 2
    else:
        return 3


def guard(a):
    if a:
        return 1

    return 2
`;

test.each(inRange("3.6..3.9"))("on %s lines and dead code tell the form", async (version) => {
  expect(decompile(await (await runtimeFor(version)).compile(WITH_DEAD_CODE)).source).toBe(WITH_DEAD_CODE);
});

const WITH_LINES = `def describe(value):
    if value.kind == 1:
        return one(value)
    elif value.kind == 2:
        return two(value)
    else:
        return three(value)


def guarded(value):
    if not value:
        raise E

    prepare(value)
    return value.name if value.is_named else None


def drain(queue):
    for item in queue:
        try:
            key = find(item)
        except KeyError:
            pass
        else:
            use(key)

    for item in queue:
        if item.is_last:
            break
        use(item)


def first(items, mode):
    if mode == 1:
        if items.size > 2:
            one()
    for item in items:
        try:
            return read(item)
        except E:
            log(item)
            continue

    try:
        try:
            two()
        except E:
            three()
    finally:
        close()


def reset(self) -> Optional[int]:
    self.clear()
    return None
`;

describe.each(inRange("3.9..3.10"))("on %s, with no columns,", (version) => {
  const decompiled = async (source) => decompile(await (await runtimeFor(version)).compile(source)).source;

  test("lines and habits tell the form", async () => {
    expect(await decompiled(WITH_LINES)).toBe(WITH_LINES);
  });

  test("a break on the line of its test is no else", async () => {
    const source = "for x in xs:\n    if a(x): break\n    b()\n    if c(x) or d(x): break\n    e()\nf()\n";
    expect(await decompiled(source)).toBe(source.replaceAll(": break", ":\n        break"));
  });

  test("nor are hundreds of them nested", async () => {
    const source = `for x in xs:\n${"    g()\n    if not a(x): break\n".repeat(240)}    e()\nf()\n`;
    expect(await decompiled(source)).toBe(source.replaceAll(": break", ":\n        break"));
  });

  test("a test with an operand on each line stays one test", async () => {
    const source = "if (\n    first.kind == 1\n    and second.kind == 2\n    and third.kind == 3\n):\n    use()\n";
    expect((await decompiled(source)).match(/\bif\b/g)).toHaveLength(1);
  });
});

import fc from "fast-check";
import { expect, test } from "vitest";
import { compareSpans } from "../../scripts/source-spans.js";
import { Source } from "../../src/index.js";
import { listFixtures } from "../support/fixtures.js";
import { runtimeFor } from "../support/pythons.js";

const AWKWARD = String.raw`# (
a = "\"(" + '#' \
    + r'\''  # """
b = f"{a!r:#>{len("'(")}} {{ {
    a  # }
} \N{EM DASH}" + t'{a["}"]:(}' + rf"\{a}"
c = a if"{" else'''
def not_one():
'''
@(lambda f: f)

# between
@staticmethod
async def \
  spread(x=(1,
2)):
	"""Tabs.
Far left."""
# far left
	class Inner: pass
	# trailing

# outside
type Alias[T: int] = list[T]
def ﬁ(): return [lambda: 0,
    lambda: 1]
`;

test("finds statements and definitions where tokenize and inspect do", async () => {
  const runtime = await runtimeFor("3.14");
  for (const text of [AWKWARD, ...listFixtures("3.14").map(({ source }) => source)]) {
    const { statements, disagreements } = await compareSpans(runtime, text, await runtime.compile(text));
    expect([statements > 0, disagreements]).toEqual([true, []]);
  }
});

test("every code object of every version has its text", () => {
  for (const { id, code, source } of listFixtures()) {
    const text = new Source(source);
    expect([...code.walk()].filter((each) => !text.textOf(each)).map(String), id).toEqual([]);
  }
});

test("gives no text where the source has changed", () => {
  const source = new Source("def f():\n    pass\n\nx = 1\n");
  const texts = [
    ["f", 1],
    ["g", 1],
    ["f", 3],
    ["<lambda>", 4],
    ["f", 99],
  ] as const;
  expect(texts.map(([name, firstlineno]) => source.textOf({ name, firstlineno })?.lastLine)).toEqual([
    2,
    undefined,
    undefined,
    undefined,
    undefined,
  ]);
});

test("slices, strips, indents and wraps, keeping line numbers", () => {
  const source = new Source("\ufeff\r\n  if a:\r\n# left\r    b = '''\n'''\n\n");
  expect(source.strip().deindent()).toMatchObject({ firstLine: 2, lines: ["if a:", "# left", "  b = '''", "'''"] });
  expect(source.slice(-3, -1)).toMatchObject({ firstLine: 4, lastLine: 5 });
  expect([source.statementAt(5)?.firstLine, source.statementAt(3), source.blockAt(2)?.lastLine]).toEqual([
    4,
    undefined,
    5,
  ]);
  expect(String(new Source("a\n\nb").putAround("try:", "finally: pass"))).toBe("try:\n    a\n\n    b\nfinally: pass");
  expect(new Source(" \n").strip().lines).toEqual([]);
});

test("on any text, deindent undoes indent, and a statement holds its line", () => {
  const text = fc.string({
    unit: fc.constantFrom("a", "f", " ", "\n", "\\", "#", ":", "@", "'", '"""', "(", ")", "{", "}"),
    size: "medium",
  });
  fc.assert(
    fc.property(text, (tail) => {
      const source = new Source(`a${tail}`);
      expect(source.indent().deindent().lines).toEqual(source.lines);
      for (let line = 1; line <= source.lastLine; line++) {
        if (/^\s*[^\s#]/.test(source.line(line) ?? ""))
          expect(source.statementAt(line)?.line(line)).toBe(source.line(line));
      }
    }),
  );
});

// The printer alone, on trees from Python's parser and trees made by hand.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { compare } from "../../src/diff/index.js";
import { CodeObject, sameValue } from "../../src/marshal/index.js";
import { textFromCodePoints } from "../../src/marshal/text.js";
import { printTree } from "../../src/syntax/print/index.js";
import { listFixtures } from "../support/fixtures.js";
import { availableVersions, nativeVersions, runtimeFor } from "../support/pythons.js";
import { parseTree } from "./syntax-tree.js";

const VERSIONS = availableVersions.filter((name) => nativeVersions.includes(name) || name === "3.14");
const since = (minor) => VERSIONS.filter((name) => name.startsWith("3.") && Number(name.slice(2)) >= minor);

const name = (id) => ({ kind: "Name", id, scope: "name" });
const constant = (value) => ({ kind: "Constant", value });
const assign = (value) => ({ kind: "Assign", targets: [name("x")], value });
const future = (feature) => ({
  kind: "ImportFrom",
  module: "__future__",
  level: 0,
  names: [{ name: feature, asname: null }],
});
const print = (version, body) =>
  printTree({ kind: "Module", body, code: CodeObject.empty(version, "m.py", "<module>", 1) });

const characters = fc.constantFrom(
  ...[..."ab '\"\\\n\t\r{}%#\0\x7f\xe9\u2028\u202e\u4e2d\u{1f600}"].map((each) => each.codePointAt(0)),
);
const texts = fc.array(characters, { maxLength: 120, size: "max" }).map(textFromCodePoints);

async function expectSameCode(version, source) {
  const runtime = await runtimeFor(version);
  const printed = printTree(await parseTree(runtime, source));
  const { functions } = compare(await runtime.compile(source), await runtime.compile(printed.source));
  expect(
    functions.flatMap(({ qualname, difference }) => (difference ? `${qualname}: ${difference.message}` : [])),
  ).toEqual([]);
  return printed.source;
}

const { expression } = fc.letrec((tie) => {
  const forms = [
    ..."+ - * ** << & | ^ % and or < in".split(" ").map((op) => `$ ${op} $`),
    ...["-$", "~$", "not $", "$ if $ else $", "lambda: $", "$.real", "$($, *$)", "$[$:$]", "$[$, $]", "$, $", "{$: $}"],
    ...["[$ for a in $ if $]", "$ is not $ > $"],
  ];
  const operands = fc.tuple(tie("expression"), tie("expression"), tie("expression"));
  const compound = fc.tuple(fc.constantFrom(...forms), operands).map(([form, parts]) => {
    let at = 0;
    return form.replaceAll("$", () => `(${parts[at++]})`);
  });
  return {
    expression: fc.oneof({ maxDepth: 3 }, fc.constantFrom("a", "a_rather_long_name", "2", "1.5"), compound, compound),
  };
});

describe.each(VERSIONS)("on %s", (version) => {
  const isPython2 = version === "2.7";

  test("the samples compile to equivalent code", async () => {
    for (const { name, source } of listFixtures(version)) if (name !== "wide") await expectSameCode(version, source);
  });

  test("random expressions keep their shape, however they wrap", async () => {
    const runtime = await runtimeFor(version);
    const source = fc
      .sample(expression, 150)
      .map((each) => `x = ${each}\n`)
      .join("");
    const printed = printTree(await parseTree(runtime, source)).source;
    const dump = (text) =>
      runtime.eval("(lambda ast: ast.dump(ast.parse(text)))(__import__('ast'))", { globals: { text } });

    expect(await dump(printed)).toEqual(await dump(source));
  });

  test.each(isPython2 ? [[[]], [[future("unicode_literals")]]] : [[[]]])(
    "every literal has its value",
    async (preamble) => {
      const floats = [0, -0, 1, -1.5, 1e22, 1e-7, 5e-324, Infinity, -Infinity];
      const values = [
        ...floats,
        ...floats
          .slice(0, 4)
          .flatMap((real) => [...floats.slice(0, 4), Infinity].map((imag) => ({ kind: "complex", real, imag }))),
        ...[0n, -1n, 2n ** 32n - 1n, -(2n ** 63n), 10n ** 5000n, [], [[-1n], ""], "\ud800", "\udc00a"],
        ...(isPython2 ? [{ kind: "long", value: -5n }] : [textFromCodePoints([0xd83d, 0xde00])]),
        ...fc.sample(texts, 60),
        ...fc.sample(fc.uint8Array({ maxLength: 90, size: "max" }), 20),
        ...fc.sample(texts, 20).map((text) => new TextEncoder().encode(text)),
        `${"a line with a \\d in it\n".repeat(4)}"`,
      ];
      const runtime = await runtimeFor(version);
      const { source } = print(version, [...preamble, assign({ kind: "List", elts: values.map(constant) })]);
      const code = await runtime.compile(source);
      const { items } = await runtime.eval("(eval(code), x)[1]", { globals: { code } });
      expect(values.filter((value, at) => !sameValue(value, items[at]))).toEqual([]);
    },
  );

  test("docstrings compile back to the same constant", async () => {
    const runtime = await runtimeFor(version);
    const spaced = fc.array(fc.constantFrom("a", " ", "  ", "\\n", "\\n  ", '\\"', "\\\\", "\\t"), { maxLength: 9 });
    const source = fc
      .sample(spaced, 200)
      .map((parts) => `def f(): "${parts.join("")}"\n`)
      .join("");
    const docstrings = (code) => code.children.map(({ consts }) => consts[0]);
    const expected = docstrings(await runtime.compile(source));
    const tree = await parseTree(runtime, source);
    for (const [at, { body }] of tree.body.entries()) body[0].value = constant(expected[at]);
    expect(docstrings(await runtime.compile(printTree(tree).source))).toEqual(expected);
  });

  test("no name turns into code", async () => {
    const hostile = ["a\nimport os", "class", "x = 1; y", "1a", "", "\ufb01", "a.b", "coding: utf-7"];
    const body = hostile.map((text) =>
      assign({
        kind: "Call",
        func: { kind: "Attribute", value: name(text), attr: text },
        args: [],
        keywords: [{ arg: text, value: name("v") }],
      }),
    );
    const { source, inexact } = print(version, body.reverse());
    const tree = await parseTree(await runtimeFor(version), source);
    expect(tree.body.map(({ value }) => [value.func.kind, value.func.value.kind])).toEqual(
      hostile.map(() => ["Attribute", "Name"]),
    );
    expect(inexact.size).toBe(1);
  });
});

test.each(since(6))("f-strings are legal on %s", async (version) => {
  const sources = String.raw`
x = f"{a['k']}'\"{{}}\n{b!r:>{w}.{p}}"
x = f"{ {1: 2}[1]}{(lambda: 1)()}{a != b}{a if b else (lambda: 2)}"
x = f'''{f"{d['k']}"}{"it's"}'''
x = f"""{f'''{f"{f'{a}'}"}'''}"""
x = f"a very long text, {with_a_field} and {another!s}, which goes on and on and has to be cut {somewhere}, it seems"
x = f"{a:\x7b}"
`;
  await expectSameCode(version, sources);
});

test.runIf(VERSIONS.includes("3.11"))("3.11's formats that no f-string can hold go back to %", async () => {
  const field = {
    kind: "FormattedValue",
    value: { kind: "BinOp", left: constant("\n"), op: "+", right: name("a") },
    conversion: "r",
  };
  const { source } = print("3.11", [assign({ kind: "JoinedStr", values: [constant("5% "), field] })]);
  expect(source).toBe('x = "5%% %r" % ("\\n" + a,)\n');
  await (await runtimeFor("3.11")).compile(source);
});

test("the text of an annotation or of a template is source only if it is harmless", () => {
  const annotation = (text) =>
    print("3.14", [
      future("annotations"),
      { kind: "AnnAssign", target: name("x"), simple: true, annotation: { kind: "AnnotationText", text } },
    ]);
  for (const text of ["dict[str, 'a;b'] | None", "tuple[*Ts]", "Annotated[int, f(lambda a, b: 1)]"])
    expect(annotation(text).source).toContain(`\nx: ${text}\n`);
  for (const text of [
    "int = run()",
    "int; run()",
    "int\nrun()",
    "a) or (b",
    "a, b",
    "(yield)",
    "if",
    "a # b",
    "f'{'}'}'",
    "",
  ])
    expect(annotation(text).inexact.size, text).toBe(1);
  const sum = { kind: "BinOp", left: name("a"), op: "+", right: constant("b") };
  const template = (text) =>
    print("3.14", [assign({ kind: "TemplateStr", values: [{ kind: "Interpolation", value: sum, text }] })]).source;
  expect(template("(a)+'b'")).toBe(`x = t"{(a)+'b'}"\n`);
  expect(template("run()")).toMatch(/^# pyckit: .*\nx = t"{a \+ 'b'}"\n$/);
});

test("source that is in good style comes out as it went in", async () => {
  const source = `"""A module."""

import os

TABLE = {
    "the first key": (1, 2, 3),
    "the second key": [os.sep, r"\\d+", -1],
    "the third key": lambda a, *b: a,
}


class Shape(Base, metaclass=Meta):
    """A class."""

    @property
    def area(self, scale: float = 1.0, *, exact=False) -> float:
        a, b = b, (a + 1) * -b ** 2 & 0xFF
        if (
            self.some_rather_long_condition(a, b)
            and not self.another_rather_long_condition
            or a < b < scale
        ):
            return a, b
        elif found := search(x for x in a[1:, ::2]):
            raise ValueError(
                "a message that is so long that it cannot stand on one line, even on "
                "a line of its own"
            )
        return self.compute_something_with_a_long_name(
            first_argument, second_argument, key=f"{a!r:>{b}}"
        )
`;
  expect(await expectSameCode(VERSIONS.at(-1), source)).toBe(source);
});

test("long chains need no recursion", () => {
  let [sum, calls, branches] = [name("a"), name("a"), []];
  for (let count = 0; count < 20_000; count++) {
    sum = { kind: "BinOp", left: sum, op: "+", right: name("b") };
    calls = { kind: "Call", func: { kind: "Attribute", value: calls, attr: "m" }, args: [], keywords: [] };
    branches = [{ kind: "If", test: name("c"), body: [], orelse: branches }];
  }
  const { source, failures } = print("3.12", [assign(sum), assign(calls), ...branches]);
  expect([
    failures.size,
    source.match(/\+ b/g).length,
    source.match(/\.m\(\)/g).length,
    source.match(/^elif/gm).length,
  ]).toEqual([0, 20_000, 20_000, 19_999]);
});

test.each([[{ kind: "Break" }], [{ kind: "Return", value: null }], [{ kind: "Delete", targets: [constant(1n)] }]])(
  "a tree that is no program is reported: %#",
  (statement) => expect(print("3.12", [statement]).failures.size).toBe(1),
);

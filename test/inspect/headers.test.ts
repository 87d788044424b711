// A header must give back what CPython compiled.
import fc from "fast-check";
import { expect, test } from "vitest";
import { assemble, getVersion, instr, Label, lift } from "../../src/index.js";
import { inspectCode } from "../../src/inspect/index.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const mostly = (plain, others) =>
  fc.oneof({ weight: 4, arbitrary: fc.constantFrom(...plain) }, { weight: 1, arbitrary: fc.constantFrom(...others) });
const few = (item) => fc.array(item, { maxLength: 3 });
const NAMES = ["p", "q", "p.x", "q.x.y"];
const JUMPING = ["p if r else q", "p or q"];

function definition(version) {
  const { isPython2, hasPositionalOnly, minor } = getVersion(version);
  // Any expression can be a decorator from 3.9.
  const decorators = few(mostly(NAMES, ["p(q)", "p.x(1)", ...(!isPython2 && minor >= 9 ? [...JUMPING, "p().x"] : [])]));
  const bases = few(mostly(NAMES, [...JUMPING, "p(q)", "p[1]", ...(isPython2 ? [] : ["*p"])]));
  const defaults = few(mostly(["1", "None", "'s'", "(2, 3)"], [...NAMES, ...JUMPING, "(2,) if r else (3,)", "{}"]));
  const first = mostly(["a"], hasPositionalOnly ? ["a, /"] : ["a"]);
  const rest = mostly(
    [[]],
    [
      ["*c"],
      ["**d"],
      ["*c", "**d"],
      ...(isPython2
        ? []
        : [
            ["*", "k=4"],
            ["*c", "k", "**d"],
          ]),
    ],
  );
  const parameters = fc
    .tuple(first, defaults, rest)
    .map(([a, values, more]) => `(${[a, ...values.map((value, at) => `b${at}=${value}`), ...more].join(", ")})`);
  return fc.oneof(fc.record({ decorators, bases }), fc.record({ decorators, parameters }));
}

function sourceOf({ decorators, bases, parameters }, at) {
  const head = bases ? `class D${at}(${bases.join(", ")})` : `def D${at}${parameters}`;
  return [...decorators.map((each) => `@${each}`), `${head}: pass`].join("\n");
}

const indent = (text) => text.replace(/^/gm, " ");
const SURROUNDINGS = [
  (body) => body,
  (body) => `class Outer:\n${indent(body)}`,
  (body) => `def outer():\n${indent(body)}`,
  (body) => `try:\n${indent(body)}\nexcept E:\n pass`,
  // These push each index past one byte.
  (body) => `${Array.from({ length: 260 }, (_, at) => `n${at} = ${1000 + at}`).join("\n")}\n${body}`,
];

test.each(availableVersions)("on %s a header reads as it was written", async (version) => {
  const runtime = await runtimeFor(version);
  const program = fc.tuple(
    fc.array(definition(version), { minLength: 1, maxLength: 6 }),
    fc.constantFrom(...SURROUNDINGS),
  );
  for (const [definitions, surround] of fc.sample(program, 120)) {
    const source = `${surround(definitions.map(sourceOf).join("\n"))}\n`;
    const found = [...inspectCode(await runtime.compile(source)).walk()].filter(({ name }) => name[0] === "D");
    const read = found.map((scope) => ({
      decorators: scope.decorators,
      ...(scope.kind === "class" ? { bases: scope.arguments } : { parameters: String(scope.signature) }),
    }));
    expect(read, source).toEqual(definitions);
  }
});

test.each(availableVersions)("on %s a default that a jump passes over is not shown", async (version) => {
  const runtime = await runtimeFor(version);
  const code = lift(await runtime.compile("def f(a=1): return a\nresult = f()"));
  const at = code.body.findIndex(({ arg }) => arg?.name === "f");
  const landing = new Label();
  const other = instr("LOAD_CONST", getVersion(version).isPython2 ? 2n : [2n]);
  code.body.splice(at - 1, 1, other, instr("JUMP_FORWARD", landing), code.body[at - 1], landing);
  const changed = assemble(code);
  await runtime.exec(changed);
  expect(await runtime.eval("result")).toBe(2n);
  expect(String(inspectCode(changed).find("f").signature)).toBe("(a=2)");
});

test.each(availableVersions.filter((name) => getVersion(name).hasDocstringFlag))(
  "on %s annotations are read with and without a jump in them",
  async (version) => {
    const many = Array.from({ length: 40 }, (_, at) => `a${at}: p[${at}]`).join(", ");
    const headers = ["(a: p, *b: q.x) -> p[q]", "(a: p if r else q, b: q)", "(a: q) -> p or q", `(${many})`];
    const code = await (await runtimeFor(version)).compile(headers.map((each) => `def f${each}: pass`).join("\n"));
    expect(inspectCode(code).children.map(({ signature }) => String(signature))).toEqual(headers);
  },
);

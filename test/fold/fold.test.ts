import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  BINARY_OPERATORS,
  COMPARISONS,
  foldBinary,
  foldCompare,
  foldSubscript,
  foldUnary,
  truthOf,
  UNARY_OPERATORS,
} from "../../src/fold/index.js";
import { ELLIPSIS, getVersion, repr, sameValue } from "../../src/index.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const COUNT = Number(process.env.FOLD_CASES ?? 4000);

const small = fc.bigInt(-6n, 6n);
const nearPower = fc
  .tuple(
    fc.constantFrom(31n, 32n, 53n, 54n, 62n, 63n, 64n, 200n, 1023n, 1024n),
    fc.bigInt(-2n, 2n),
    fc.constantFrom(1n, -1n),
  )
  .map(([bits, offset, sign]) => sign * (2n ** bits + offset));
const float = fc.oneof(
  fc.double(),
  fc.integer({ min: -40, max: 40 }).map((tenths) => tenths / 10),
  fc.constantFrom(0, -0, 1, -1, 2, -3, 2 ** 53, 2 ** 63, Infinity, -Infinity, NaN),
);
const number = fc.oneof(
  small,
  small,
  nearPower,
  fc.bigInt(),
  float,
  float,
  fc.boolean(),
  small.map((value) => ({ kind: "long", value })),
  fc.record({ kind: fc.constant("complex"), real: float, imag: float }),
);
const text = fc.oneof(
  fc.string({ unit: fc.constantFrom("a", "b", "é", "\uffff", "😀", "\ud83d", "\ude00"), maxLength: 4 }),
  fc.constant({ kind: "codepoints", points: [0xd83d, 0xde00] }),
);
const bytes = fc.uint8Array({ max: 3, maxLength: 4 });
const scalar = fc.oneof(number, small, text, bytes, fc.constantFrom(null, ELLIPSIS));
const tuple = fc.array(fc.oneof(scalar, small, fc.array(small, { maxLength: 2 })), { maxLength: 4 });
const anything = fc.oneof(
  scalar,
  tuple,
  tuple.map((items) => ({ kind: "frozenset", items })),
);
const sequence = fc.oneof(text, bytes, tuple);
const both = (arbitrary) => fc.tuple(arbitrary, arbitrary);
const pair = fc.oneof(
  { weight: 5, arbitrary: both(number) },
  ...[anything, text, bytes, tuple].map(both),
  fc.tuple(sequence, small),
  fc.tuple(small, anything),
  anything.map((value) => [value, value]),
);
const bound = fc.option(small);

const cases = fc.sample(
  fc.oneof(
    {
      weight: 6,
      arbitrary: fc.tuple(fc.constantFrom(...BINARY_OPERATORS), pair).map(([op, [a, b]]) => ({
        expression: op === "/" ? "truediv(a, b)" : `a ${op} b`,
        operands: [a, b],
        fold: (version) => foldBinary(op, a, b, version),
      })),
    },
    {
      weight: 3,
      arbitrary: fc.tuple(fc.constantFrom(...COMPARISONS), pair).map(([op, [a, b]]) => ({
        expression: `a ${op} b`,
        operands: [a, b],
        fold: (version) => foldCompare(op, a, b, version),
      })),
    },
    fc.tuple(fc.constantFrom(...UNARY_OPERATORS), fc.oneof(number, anything)).map(([op, a]) => ({
      expression: `${op} a`,
      operands: [a],
      fold: (version) => foldUnary(op, a, version),
    })),
    fc.tuple(sequence, fc.oneof(small, number)).map(([a, b]) => ({
      expression: "a[b]",
      operands: [a, b],
      fold: (version) => foldSubscript(a, b, version),
    })),
    fc.tuple(sequence, bound, bound, bound).map(([a, start, stop, step]) => ({
      expression: "a[b[0]:b[1]:b[2]]",
      operands: [a, [start, stop, step]],
      fold: (version) => foldSubscript(a, { kind: "slice", start, stop, step }, version),
    })),
  ),
  COUNT,
);

/** Only 2.7 has a `long` apart from `int`. */
const holdsLong = (value) =>
  value?.kind === "long" || (Array.isArray(value) ? value : (value?.items ?? [])).some(holdsLong);

test.each(availableVersions)("every result is the one that Python %s gives", async (name) => {
  const version = getVersion(name);
  const folded = cases
    .filter(({ operands }) => version.isPython2 || !holdsLong(operands))
    .map((each) => ({ ...each, ours: each.fold(version) }))
    .filter(({ ours }) => ours !== undefined);
  expect(folded.length).toBeGreaterThan(COUNT / 3);
  const globals = {
    judge: new Uint8Array(readFileSync(new URL("judge.py", import.meta.url))),
    cases: folded.map(({ expression, operands }) => [expression, operands]),
  };
  const results = await (await runtimeFor(name)).eval("eval(compile(judge, 'judge.py', 'exec')) or results", {
    globals,
  });
  const wrong = folded.flatMap(({ expression, operands, ours }, at) =>
    sameValue([ours], results[at])
      ? []
      : [[expression, ...[operands, ours, results[at]].map((value) => repr(value, version))].join("  ")],
  );
  expect(wrong.slice(0, 10)).toEqual([]);
});

describe("what has a result", () => {
  const version = getVersion("3.12");

  test.each([
    ["**", 10n, 30n],
    ["//", -7n, 2n],
    ["%", -7.5, 2n],
    ["/", 10n ** 30n, 3n],
    ["**", 2n, -2n],
    ["+=", "a", "b"],
    ["*", 3n, [1n]],
    ["[]", "abc", -1n],
    ["+", 1n, { kind: "complex", real: 0, imag: 2 }],
  ])("%s on %s and %s has one", (operator, left, right) => {
    expect(foldBinary(operator, left, right, version)).not.toBeUndefined();
  });

  test.each([
    ["**", 9n, 10n ** 9n],
    ["<<", 1n, 10n ** 6n],
    ["*", "ab", 10n ** 9n],
    ["*", [Array(200).fill(0n)], 200n],
    ["**", 2.5, 0.3],
    ["-", Infinity, Infinity],
    ["%", "%s", 1n],
    ["+", [{ kind: "list", items: [] }], []],
  ])("%s on %s and %s has none", (operator, left, right) => {
    expect(foldBinary(operator, left, right, version)).toBeUndefined();
  });

  test("what depends on options, builds or mutation has none", () => {
    expect(foldCompare("==", Uint8Array.of(97), "a", version)).toBeUndefined();
    expect(foldCompare("is", 1000n, 1000n, version)).toBeUndefined();
    expect(foldSubscript("😀", 0n, getVersion("2.7"))).toBeUndefined();
    expect(truthOf({ kind: "list", items: [] })).toBeUndefined();
  });
});

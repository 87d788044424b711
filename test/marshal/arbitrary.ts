import fc from "fast-check";
import { ELLIPSIS, type PyValue } from "../../src/index.js";

const tricky = fc.constantFrom("'", '"', "\\", "\n", "\t", "\x7f", "\xa0", "\xad", "\ud800", "a", " ");
export const texts = fc.string({ unit: fc.oneof(tricky, fc.string({ unit: "binary", minLength: 1, maxLength: 1 })) });

const decimals = fc.tuple(fc.integer({ min: -999, max: 999 }), fc.integer({ min: -9, max: 23 }));
export const floats = fc.oneof(
  fc.double(),
  decimals.map(([digits, exponent]) => Number(`${digits}e${exponent}`)),
  fc.constantFrom(0, -0, Number.NaN, Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY),
);

export const complexes = fc.record(
  { kind: fc.constant("complex"), real: floats, imag: floats },
  { noNullPrototype: true },
);

/** Values that every version can marshal, and whose order it keeps. */
export const values = fc.letrec<{ value: PyValue }>((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.constantFrom(null, true, false, ELLIPSIS),
    fc.bigInt({ min: -(2n ** 100n), max: 2n ** 100n }),
    fc.integer().map(BigInt),
    floats,
    complexes,
    texts,
    fc.uint8Array(),
    fc.array(tie("value"), { maxLength: 4 }),
    tie("value").map((item) => ({ kind: "list" as const, items: [item, item] })),
    tie("value").map((item) => ({ kind: "dict" as const, entries: [["key", item] as const] })),
  ),
})).value;

import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  CodeError,
  CodeObject,
  dis,
  FormatError,
  type PyValue,
  readMarshal,
  repr,
  sameValue,
  writeMarshal,
} from "../../src/index.js";
import { fromHex, toHex } from "../support/ask.js";
import { values } from "./arbitrary.js";

const read = (digits: string, version = "3.12") => readMarshal(fromHex(digits), version, { file: "data.bin" });
const int32 = (value: number) => toHex(new Uint8Array(Int32Array.of(value).buffer));
const nested = (depth: number, wrap: (inner: PyValue) => PyValue) =>
  Array.from({ length: depth }).reduce<PyValue>(wrap, null);

test.each(["2.7", "3.6", "3.15"])("any value survives writing and reading on %s", (version) => {
  fc.assert(
    fc.property(values, (value) => {
      const bytes = writeMarshal(value, version);
      const back = readMarshal(bytes, version);
      expect(sameValue(back.value, value)).toBe(true);
      expect(back.end).toBe(bytes.length);
      expect(writeMarshal(back.value, version, back.layout)).toEqual(bytes);
    }),
  );
});

test("values that Python finds equal stay apart", () => {
  const bytes = (text: string) => new TextEncoder().encode(text);
  const flat: PyValue[] = [1n, 1, true, 0n, 0, -0, false, { kind: "complex", real: 0, imag: 0 }, Number.NaN];
  flat.push({ kind: "nan", bits: 0xfff8n << 48n }, "a", bytes("a"), "🐍", {
    kind: "codepoints",
    points: [0xd83d, 0xdc0d],
  });
  const all = [...flat, ...flat.map((value) => [value])];
  const back = readMarshal(writeMarshal(all, "3.12"), "3.12").value as PyValue[];
  expect(back).toEqual(all);
  for (const [at, value] of all.entries()) expect(back.filter((other) => sameValue(value, other))).toEqual([back[at]]);
  expect(sameValue(1n, { kind: "long", value: 1n })).toBe(false);
  expect(sameValue({ kind: "set", items: [1n, 2n] }, { kind: "set", items: [2n, 1n] })).toBe(true);
});

describe("back-references", () => {
  test.each([
    [
      "a container takes its number before its items do",
      "3.12",
      "29 03 be01000000 fa0161 7200000000 7201000000",
      "(frozenset({'a'}), frozenset({'a'}), 'a')",
    ],
    ["a flag that nothing refers to", "3.12", "a9 01 e907000000", "(7,)"],
    ["a flag on None takes no number", "3.12", "29 03 ce e907000000 7200000000", "(None, 7, 7)"],
    [
      "2.7 numbers its interned strings alone",
      "2.7",
      "2803000000 730100000061 740100000062 5200000000",
      "('a', 'b', 'b')",
    ],
  ])("%s", (_, version, digits, shown) => {
    const { value, layout } = read(digits, version);
    expect(repr(value, version)).toBe(shown);
    expect(writeMarshal(value, version, layout)).toEqual(fromHex(digits));
  });

  test("a layout is ignored for another value", () => {
    expect(readMarshal(writeMarshal("text", "3.12", read("a9 01 e907000000").layout), "3.12").value).toBe("text");
  });
});

describe("bad data", () => {
  // Each tuple holds the one before it: flat in the file, deep in memory.
  const chain = (length: number, width: number) => {
    const links = Array.from({ length }, (_, at) => `a9 0${width} ${`72${int32(at)}`.repeat(width)}`);
    return `28${int32(length + 1)} a900 ${links.join("")}`;
  };

  test.each([
    ["truncated", 3, "29 02 4e"],
    ["truncated", 1, "28 ffffff7f"],
    ["length", 1, "73 ffffffff"],
    ["type", 2, "29 01 21"],
    ["type", 0, "3a 4e4e4e"],
    ["reference", 2, "29 01 7205000000"],
    ["reference", 5, "db01000000 7200000000"],
    ["value", 0, "75 02000000 c080"],
    ["limit", 2000, "2901".repeat(100_000)],
    ["limit", 6995, chain(50_000, 1)],
    ["limit", expect.any(Number), chain(60, 2)],
  ])("case %#: a FormatError for %s", (problem, offset, digits) => {
    const message = expect.stringMatching(/^data.bin: at byte \d+: \w/);
    expect(() => read(digits)).toThrow(expect.objectContaining({ name: "FormatError", problem, offset, message }));
  });

  test("any bytes give a value or a FormatError", () => {
    const byte = fc.oneof(fc.constantFrom(...Buffer.from("\0\0\0\x01\x02()[{<>:crRilfgxyzZaAtus0N")), fc.nat(255));
    fc.assert(
      fc.property(fc.array(byte, { size: "medium" }), fc.constantFrom("2.7", "3.15"), (bytes, version) => {
        try {
          const { value, layout, end } = readMarshal(Uint8Array.from(bytes), version);
          expect([...writeMarshal(value, version, layout)]).toEqual(bytes.slice(0, end));
        } catch (error) {
          if (!(error instanceof FormatError)) throw error;
        }
      }),
      { numRuns: 2000 },
    );
  });

  test("a bad offset", () => {
    for (const offset of [-1, 0.5, 9])
      expect(() => readMarshal(fromHex("4e"), "3.12", { offset })).toThrow(FormatError);
  });

  test("what a version cannot hold is not written", () => {
    expect(() => writeMarshal({ kind: "slice", start: null, stop: null, step: null }, "3.13")).toThrow(CodeError);
    expect(() => writeMarshal({ kind: "frozendict", entries: [] }, "3.14")).toThrow(CodeError);
    expect(() => writeMarshal(CodeObject.create("3.11", {}), "3.12")).toThrow(CodeError);
    for (const stranger of [new Date(), undefined]) {
      expect(() => writeMarshal(stranger as never, "3.12")).toThrow(CodeError);
      expect(() => repr(stranger as never, "3.12")).toThrow(CodeError);
    }
  });
});

describe.each<[string, number, (inner: PyValue) => PyValue]>([
  ["tuples", 1000, (inner) => [inner]],
  ["dicts", 1000, (inner) => ({ kind: "dict", entries: [[null, inner]] })],
  ["slices", 1000, (inner) => ({ kind: "slice", start: inner, stop: null, step: null })],
  ["code objects", 500, (inner) => CodeObject.create("3.14", { consts: [inner] })],
])("nested %s", (_, limit, wrap) => {
  test("work up to the limit", () => {
    const value = nested(limit, wrap);
    const back = readMarshal(writeMarshal(value, "3.14"), "3.14").value;
    expect(sameValue(back, value)).toBe(true);
    expect(dis(CodeObject.create("3.14", { consts: [back] })) + repr(back, "3.14")).not.toBe("");
  });

  test("give a CodeError beyond it", () => {
    const [left, right] = [nested(20_000, wrap), nested(20_000, wrap)];
    expect(() => writeMarshal(left, "3.14")).toThrow(CodeError);
    expect(() => sameValue(left, right)).toThrow(CodeError);
    if (!(left instanceof CodeObject)) expect(() => repr(left, "3.14")).toThrow(CodeError);
  });
});

test("2.7's names survive writing and reading, wherever the data lies in its buffer", () => {
  const name = fc.string({ unit: fc.constantFrom("a", "_", "\x7f", "é", "\udcff") });
  fc.assert(
    fc.property(fc.array(name), name, fc.nat(9), (names, filename, gap) => {
      const data = writeMarshal(CodeObject.create("2.7", { names, filename }), "2.7");
      const shifted = new Uint8Array([...new Array(gap).fill(0), ...data]).subarray(gap);
      expect(readMarshal(shifted, "2.7").value).toMatchObject({ names, filename });
    }),
  );
});

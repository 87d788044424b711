import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { assemble } from "../../src/assemble/index.js";
import { type PycContent, readPyc, writePyc } from "../../src/code/index.js";
import { equivalent } from "../../src/diff/index.js";
import { PyckitError } from "../../src/errors.js";
import { assembleListing, fromAssembly, fromJson, toAssembly, toData, toJson } from "../../src/formats/index.js";
import { Code, instr, LiftError, lift, normalize } from "../../src/ir/index.js";
import { CODE_FIELDS } from "../../src/marshal/code-object.js";
import { CodeObject, ELLIPSIS, type PyValue, STOP_ITERATION, sameValue } from "../../src/marshal/index.js";
import { textFromCodePoints } from "../../src/marshal/text.js";
import { floatFromBits } from "../../src/marshal/values.js";
import { type Version, versions } from "../../src/versions/index.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";

const read = (path: string) => readFileSync(new URL(path, import.meta.url));
const fitsSchema = new Ajv().compile(JSON.parse(read("../../schema/code-1.schema.json").toString()));
const FORMATS = [
  { id: "pyasm", write: toAssembly, read: fromAssembly },
  { id: "json", write: toJson, read: fromJson },
];

/** What a file would hold, so that lone surrogates count. */
const saved = (text: string) => Buffer.from(text).toString();

const sameField = (left: unknown, right: unknown) => sameValue(left as PyValue, right as PyValue);

function expectSameFile(actual: PycContent, expected: PycContent) {
  expect(sameValue(actual.code, expected.code)).toBe(true);
  expect(actual.header).toEqual(expected.header);
}

const float = fc.oneof(
  fc.double(),
  fc.integer().map(Number),
  fc.constantFrom(-0, 1e16, 1e21, 2 ** 53),
  fc.bigInt(0xfff0000000000001n, 0xffffffffffffffffn).map(floatFromBits),
);
const points = fc.array(
  fc.oneof(fc.integer({ min: 0, max: 0xff }), fc.constantFrom(34, 35, 39, 92, 0x202e, 0xd83d, 0xde00, 0xfeff, 0x1f600)),
);
const name = fc.oneof(
  fc.constantFrom("", "as", "code", "none", "index", ".0", "<lambda>", "__proto__", "r", "b", "é", "a b", "1", "ª"),
  points.map((each) => String.fromCodePoint(...each)),
);

function constant(version: Version) {
  const integer = fc.oneof(fc.bigInt(-(2n ** 54n), 2n ** 54n), fc.bigInt());
  return fc.letrec<{ value: PyValue }>((tie) => {
    const items = fc.array(tie("value"), { maxLength: 3 });
    return {
      value: fc.oneof(
        { maxDepth: 3 },
        fc.constantFrom(null, true, false, ELLIPSIS, STOP_ITERATION, CodeObject.empty(version, "f.py", "inner", 3)),
        integer.map((value) => (version.isPython2 && value % 2n ? { kind: "long", value } : value)),
        float,
        points.map(textFromCodePoints),
        fc.uint8Array(),
        fc.record({ kind: fc.constant("complex"), real: float, imag: float }),
        items,
        fc.record({ kind: fc.constantFrom("list", "set", "frozenset"), items }),
        fc.record({
          kind: fc.constantFrom("dict", "frozendict"),
          entries: fc.array(fc.tuple(tie("value"), tie("value")), { maxLength: 2 }),
        }),
        fc.record({ kind: fc.constant("slice"), start: tie("value"), stop: tie("value"), step: tie("value") }),
      ),
    };
  }).value;
}

const functions = listFixtures()
  .filter((fixture) => fixture.name !== "wide")
  .flatMap((fixture) => [...fixture.code.walk()].filter((code) => code.code.length < 400));

type Change = (code: CodeObject, a: number, b: number) => Parameters<CodeObject["replace"]>[0];
const withByte = (bytes: Uint8Array, at: number, byte: number) =>
  bytes.map((old, i) => (i === at % bytes.length ? byte : old));
const copyEntry = <T>(table: readonly T[], to: number, from: number) =>
  table.map((entry, at) => (at === to % table.length ? table[from % table.length] : entry));
const CHANGES: Change[] = [
  (code, a, b) => ({ code: withByte(code.code, a | 1, b % 4) }),
  (code, a) => ({ code: withByte(code.code, a & ~1, code.version.opcode("EXTENDED_ARG")?.code as number) }),
  (code, a, b) => ({ linetable: withByte(code.linetable, a, b) }),
  (code, a) => ({ linetable: code.linetable.slice(0, a % 9) }),
  (code, a, b) => ({ linetable: Uint8Array.of(...code.linetable, a, b) }),
  (code, a, b) => ({ exceptiontable: withByte(code.exceptiontable, a, b) }),
  (code, a) => ({ flags: code.flags ^ (1 << (a % 31)) }),
  (_, a) => ({ stacksize: a % 9, firstlineno: (a % 5) - 1 }),
  (code, a) => ({ nlocals: code.nlocals + (a % 3) }),
  (code, a, b) => ({ consts: copyEntry(code.consts, a, b) }),
  (code) => ({ consts: ["text", ...code.consts, code] }),
  (code, a, b) => ({ names: [...copyEntry(code.names, a, b), "unused"] }),
  (code, a, b) => ({ varnames: copyEntry(code.varnames, a, b) }),
  (code) => ({ varnames: [...code.varnames, ...code.cellvars, ...code.freevars, "unused"] }),
  (code, a, b) => ({ cellvars: [...copyEntry(code.cellvars, a, b), ...code.freevars] }),
  (code, a, b) => ({ freevars: [...copyEntry(code.freevars, a, b), ...code.varnames.slice(0, 1)] }),
];

/** Code that no compiler writes, but that has a symbolic form. */
const oddCode = fc
  .tuple(
    fc.nat(functions.length - 1),
    fc.array(fc.tuple(fc.nat(CHANGES.length - 1), fc.nat(999), fc.nat(255)), { maxLength: 4 }),
  )
  .map(([which, changes]) =>
    changes.reduce((code, [change, a, b]) => {
      try {
        const changed = readPyc(writePyc(code.replace(CHANGES[change](code, a, b)))).code;
        // Junk in an inline cache is no part of the symbolic form.
        return sameValue(assemble(lift(changed)).code, changed.code) ? changed : code;
      } catch (error) {
        if (error instanceof PyckitError) return code;
        throw error;
      }
    }, functions[which]),
  );

describe.each(FORMATS)("$id", (format) => {
  test.each(versions.map(String))("the samples of %s come back identical, and normalised equivalent", (version) => {
    for (const { bytes } of listFixtures(version)) {
      const pyc = readPyc(bytes);
      expectSameFile(assembleListing(saved(format.write(pyc))), pyc);
      expect(equivalent(assembleListing(format.write(pyc, { normalize: true })).code, pyc.code)).toBe(true);
    }
  });

  test.each(versions.map(String))("reading gives code equal to what was written, on %s", (version) => {
    const code = lift(loadFixture(version, "functions").code);
    expect(format.read(format.write(code)).code.equals(code)).toBe(true);
    const clean = format.write(code, { normalize: true });
    expect(normalize(format.read(clean).code).equals(normalize(code))).toBe(true);
    expect(clean).not.toMatch(/\.consts|\.names|index=|_override|_additional/);
  });

  test.each(["2.7", "3.8", "3.13"])("a stored file of format 1 for %s still opens", (version) => {
    const text = read(`v1/${version}.${format.id}`).toString();
    const expected = readPyc(read(`v1/${version}.pyc`));
    expectSameFile(assembleListing(text), expected);
    expectSameFile(assembleListing(`\ufeff${text.replaceAll("\n", "\r\n")}`), expected);
  });

  test("every header and trailing bytes survive", () => {
    const { code } = loadFixture("3.12", "walrus");
    const hash = Uint8Array.of(0, 1, 2, 3, 4, 5, 254, 255);
    for (const header of [
      { kind: "timestamp", mtime: 2 ** 32 - 1, sourceSize: 7 },
      { kind: "checked-hash", hash },
      { kind: "unchecked-hash", hash },
    ] as const) {
      const back = readPyc(writePyc(assembleListing(format.write({ code, header, trailing: hash }))));
      expect([back.header, back.trailing]).toEqual([header, hash]);
    }
  });

  test("any constant survives", () => {
    const cases = fc.constantFrom(...versions).chain((version) => fc.tuple(fc.constant(version), constant(version)));
    fc.assert(
      fc.property(cases, ([version, value]) => {
        const code = Code.create(version, { body: [instr("LOAD_CONST", [value]), instr("RETURN_VALUE")] });
        const text = format.write(code);
        expect(text).not.toMatch(/[^\n\P{Cc}]|\p{Bidi_Control}/u);
        expect(sameValue(format.read(saved(text)).code.instructions[0].arg as PyValue, [value])).toBe(true);
        if (format.id === "json") expect(fitsSchema(JSON.parse(text))).toBe(true);
      }),
      { numRuns: 500 },
    );
  });

  test("any name survives, in every place", () => {
    fc.assert(
      fc.property(
        fc.constantFrom("2.7", "3.9", "3.13"),
        fc.uniqueArray(name, { minLength: 6, maxLength: 6 }),
        (version, names) => {
          const [a, b, c, d, e, f] = names;
          const body = [instr("LOAD_FAST", c), instr("LOAD_DEREF", d), instr("LOAD_GLOBAL", a), instr("RETURN_VALUE")];
          const parameters = { positional: [a], varargs: b };
          const inner = Code.create(version, { name: e, filename: f, parameters, freevars: [d], body });
          const outer = Code.create(version, { name: a, body: [instr("LOAD_CONST", inner), instr("RETURN_VALUE")] });
          const back = assembleListing(saved(format.write(outer)), { verify: false }).code;
          expect(sameValue(back, assemble(outer, { verify: false }))).toBe(true);
        },
      ),
    );
  });

  test("any code that lifts comes back identical", () => {
    fc.assert(
      fc.property(oddCode, (code) => {
        const text = format.write(code);
        const back = assembleListing(text, { exact: true }).code;
        expect(
          CODE_FIELDS.filter((field) => !sameField(back[field], code[field])),
          text,
        ).toEqual([]);
        if (format.id === "json") expect(fitsSchema(JSON.parse(text)), text).toBe(true);
      }),
      { numRuns: 600 },
    );
  });

  test("damaged text assembles or gives a typed error", () => {
    const texts = ["2.7", "3.8", "3.13"].map((version) => read(`v1/${version}.${format.id}`).toString());
    const piece = fc.constantFrom(
      "",
      "\n",
      '"',
      "'",
      "\\",
      "(",
      "[",
      "}",
      ",",
      "-",
      "9",
      "99999999999",
      "null",
      "[]",
      "{}",
      "@",
    );
    fc.assert(
      fc.property(
        fc.constantFrom(...texts),
        fc.nat(),
        fc.nat(12),
        fc.oneof(piece, fc.nat()),
        (text, place, cut, put) => {
          const tokens = text.split(/("[^"]*"|\w+)/);
          const added = typeof put === "string" ? put : tokens[put % tokens.length];
          try {
            writePyc(assembleListing(tokens.toSpliced(place % tokens.length, cut < 9 ? 1 : cut, added).join("")));
          } catch (error) {
            expect(error).toBeInstanceOf(PyckitError);
          }
        },
      ),
      { numRuns: 600 },
    );
  });

  test("code and constants nested as deep as marshal allows survive", () => {
    const load = (value: PyValue | Code) =>
      Code.create("3.9", { body: [instr("LOAD_CONST", value), instr("RETURN_VALUE")] });
    let code = load(null);
    for (let level = 0; level < 490; level++) code = load(code);
    let set: PyValue = null;
    let dict: PyValue = null;
    for (let level = 0; level < 990; level++) {
      set = { kind: "frozenset", items: [set] };
      dict = { kind: "dict", entries: [[null, dict]] };
    }
    for (const each of [code, load(set), load(dict)]) {
      const bytes = writePyc(assemble(each));
      expect(Buffer.compare(writePyc(assembleListing(format.write(readPyc(bytes)))), bytes)).toBe(0);
    }
  });

  test("a small file cannot ask for gigabytes of text", () => {
    const load = instr("LOAD_CONST", "x".repeat(2 ** 22));
    expect(() => format.write(Code.create("3.9", { body: new Array(33).fill(load) }))).toThrow("limit");
  });

  test("code with no symbolic form is refused", () => {
    expect(() => format.write(CodeObject.create("3.9", { code: Uint8Array.of(100, 5) }))).toThrow(LiftError);
  });
});

test.each(versions.map(String))(
  "the samples of %s fit the schema, and their data survives JSON.stringify",
  (version) => {
    for (const { bytes } of listFixtures(version).filter(({ name }) => name !== "wide")) {
      const pyc = readPyc(bytes);
      const data = JSON.parse(JSON.stringify(toData(pyc)));
      expect(
        [data, JSON.parse(toJson(pyc)), JSON.parse(toJson(pyc, { bare: true }))].every((each) => fitsSchema(each)),
      ).toBe(true);
      expect(fitsSchema({ ...data, code: { ...data.code, colour: 1 } })).toBe(false);
      expect(sameValue(assemble(fromJson(data).code), pyc.code)).toBe(true);
    }
  },
);

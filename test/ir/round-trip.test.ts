import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { trimLayout } from "../../src/assemble/trim-layout.js";
import {
  assemble,
  CodeObject,
  getVersion,
  instr,
  LiftError,
  lift,
  normalize,
  sameValue,
  verify,
} from "../../src/index.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";
import { availableVersions } from "../support/pythons.js";
import { compileFunction, evaluate, opsOf } from "../support/symbolic.js";

const fixtures = listFixtures();

describe.each(fixtures)("$id", ({ code }) => {
  test("comes back identical in every field, also from its trimmed layout", () => {
    expect(sameValue(assemble(lift(code)), code)).toBe(true);
    expect(sameValue(assemble(lift(code).mapCode(trimLayout)), code)).toBe(true);
  });

  test("has a normal form that is valid and stable", () => {
    const normal = assemble(normalize(lift(code)));
    expect(verify(normal)).toEqual([]);
    expect(sameValue(assemble(normalize(lift(normal))), normal)).toBe(true);
  });

  test("gets its flags from its instructions alone", () => {
    const DERIVED = 0x4 | 0x8 | 0x40 | 0x4000000;
    const bare = lift(code).mapCode((each) => each.with({ flags: each.flags & ~DERIVED }));
    expect([...assemble(bare).walk()].map(({ flags }) => flags)).toEqual([...code.walk()].map(({ flags }) => flags));
  });
});

test("inserting instructions and removing them again gives the original", () => {
  const functions = fixtures.flatMap(({ code }) => [...code.walk()]).filter(({ code }) => code.length < 2000);
  fc.assert(
    fc.property(fc.constantFrom(...functions), fc.nat(), (original, place) => {
      const code = lift(original);
      const anchor = code.instructions[place % code.instructions.length];
      const edited = code.insertBefore(anchor, [instr("LOAD_CONST", "marker"), instr("STORE_GLOBAL", "marker")]);
      const restored = edited.remove(edited.find({ arg: "marker" }, { arg: "marker" })[0]);
      expect(edited.equals(code)).toBe(false);
      expect(restored.equals(code)).toBe(true);
      expect(sameValue(assemble(restored), original)).toBe(true);
    }),
    { numRuns: 300 },
  );
});

const words = (version, ...pairs) =>
  Uint8Array.from(pairs.flatMap(([op, arg]) => [getVersion(version).opcode(op)?.code ?? op, arg]));

describe("odd encodings", () => {
  const code = CodeObject.create("3.9", {
    code: words("3.9", ["EXTENDED_ARG", 0], ["LOAD_CONST", 2], ["EXTENDED_ARG", 1], ["NOP", 7], ["RETURN_VALUE", 99]),
    consts: ["unused", 1n, 1n],
    names: ["unused"],
    stacksize: 9,
    flags: 0x40,
    linetable: Uint8Array.of(0, 1, 0, 255),
  });

  test("are kept by lifting", () => {
    expect(opsOf(code)).toEqual(["LOAD_CONST", "NOP", "RETURN_VALUE"]);
    expect(sameValue(assemble(trimLayout(lift(code))), code)).toBe(true);
  });

  test("are dropped by normalize", () => {
    const { code: bytes, consts, names, stacksize, linetable } = assemble(normalize(lift(code)));
    expect(bytes).toEqual(words("3.9", ["LOAD_CONST", 0], ["NOP", 0], ["RETURN_VALUE", 0]));
    expect([consts, names, stacksize, linetable.length]).toEqual([[1n], [], 1, 0]);
  });

  test("locals that share a name keep their own slots", () => {
    const twins = CodeObject.create("3.9", {
      code: words("3.9", ["LOAD_FAST", 1], ["RETURN_VALUE", 0]),
      varnames: ["x", "x"],
      argcount: 2,
      stacksize: 1,
    });
    expect(assemble(normalize(lift(twins))).code).toEqual(twins.code);
  });
});

describe("bytecode with no symbolic form", () => {
  const junk = CodeObject.create("3.9", {
    code: words("3.9", ["JUMP_FORWARD", 4], [255, 0], ["LOAD_NAME", 77], ["LOAD_CONST", 0], ["RETURN_VALUE", 0]),
    consts: [null],
    stacksize: 1,
  });

  test("is refused with its place", () => {
    expect(() => lift(junk)).toThrow(LiftError);
    expect(() => lift(junk)).toThrow("in <module>, at offset 2: <255> is not an opcode");
  });

  test("lifts where the junk is unreachable and may be left out", () => {
    expect(opsOf(lift(junk, { reachableOnly: true }))).toEqual(["JUMP_FORWARD", "LOAD_CONST", "RETURN_VALUE"]);
  });

  test("lifts a jump into the middle of an instruction as the interpreter reads it", () => {
    const op = (name) => getVersion("2.7").opcode(name).code;
    const bytes = Uint8Array.of(op("JUMP_ABSOLUTE"), 4, 0, op("LOAD_NAME"), op("LOAD_CONST"), 0, 0, op("RETURN_VALUE"));
    const hidden = CodeObject.create("2.7", { code: bytes, consts: [5n], stacksize: 1 });
    expect(opsOf(lift(hidden, { reachableOnly: true }))).toEqual(["JUMP_ABSOLUTE", "LOAD_CONST", "RETURN_VALUE"]);
  });
});

test("arguments are names, constants and operators", () => {
  const kinds = new Set(
    [...lift(loadFixture("3.13", "expressions").code).walk()]
      .flatMap((code) => code.instructions)
      .map(({ op, arg }) => `${op} ${typeof arg}`),
  );
  expect([...kinds]).toEqual(
    expect.arrayContaining(["COMPARE_OP string", "BINARY_OP string", "LOAD_CONST bigint", "LOAD_ATTR string"]),
  );
  expect([...kinds].filter((kind) => /^(CACHE|EXTENDED_ARG)/.test(kind))).toEqual([]);
});

test.each(availableVersions)("on %s, normalize makes no docstring of a first constant", async (version) => {
  expect(await evaluate(normalize(await compileFunction(version, "def f(): return 'text'")), "(f.__doc__, f())")).toBe(
    "(None, 'text')",
  );
});

import { describe, expect, test } from "vitest";
import {
  CodeError,
  type CodeFields,
  CodeFlag,
  CodeObject,
  sameValue,
  versions,
  writeMarshal,
} from "../../src/index.js";
import { ask, toHex } from "../support/ask.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const ORACLE = new URL("oracle.py", import.meta.url);
const find = (module: CodeObject, name: string) => [...module.walk()].find((code) => code.name === name) as CodeObject;

/** The fields that `like` has, in its form. */
function fieldsOf(code: CodeObject, like: object) {
  const plain = (key: string) => (code[key] instanceof Uint8Array ? toHex(code[key]) : code[key]);
  return { ...Object.fromEntries(Object.keys(like).map((key) => [key, plain(key)])), consts: code.consts.length };
}

describe.each(availableVersions)("Python %s", (version) => {
  const expectFields = async (modules: CodeObject[], blobs: Uint8Array[]) => {
    const expected = await ask(version, ORACLE, "fields", blobs);
    const codes = modules.flatMap((module) => [...module.walk()]);
    expect(codes.map((code) => fieldsOf(code, expected[0]))).toEqual(expected);
  };

  test("every field is read as CPython reads it, and written so that it does", async () => {
    const fixtures = listFixtures(version);
    const modules = fixtures.map(({ code }) => code);
    await expectFields(
      modules,
      fixtures.map((each) => each.bytes.subarray(each.version.headerSize)),
    );
    await expectFields(
      modules,
      modules.map((code) => writeMarshal(code, version)),
    );
  });

  test("empty is PyCode_NewEmpty", async () => {
    const expected = await ask(version, ORACLE, "empty", "file.py", "name", 7n);
    expect(fieldsOf(CodeObject.empty(version, "file.py", "name", 7), expected)).toEqual(expected);
  });

  test("replaced code runs", async () => {
    const runtime = await runtimeFor(version);
    const code = await runtime.compile("('old', word)", { mode: "eval" });
    const consts = code.consts.map((value) => (value === null ? value : 5n));
    expect(await runtime.eval(code.replace({ consts, names: ["other"] }), { globals: { other: 6n } })).toEqual([
      5n,
      6n,
    ]);
  });

  test("an argument that is a cell survives new name tables", async () => {
    const adder = find(loadFixture(version, "functions").code, "adder");
    const renamed = adder.replace({ varnames: ["stride"], cellvars: ["stride"] });
    expect(renamed.localsplusnames).toHaveLength(adder.localsplusnames.length);
    await expectFields([renamed], [writeMarshal(renamed, version)]);
  });
});

test.each(versions)("replace changes what it is given and no more, on $name", (version) => {
  for (const code of listFixtures(version).flatMap((fixture) => [...fixture.code.walk()])) {
    const moved = code.replace({ firstlineno: 900, name: undefined });
    expect([moved.firstlineno, sameValue(moved, code)]).toEqual([900, false]);
    expect(sameValue(moved.replace({ firstlineno: code.firstlineno }), code)).toBe(true);
  }
});

test("flags have names, and parameters are counted", () => {
  const code = find(loadFixture("3.14", "functions").code, "describe");
  expect(code.flagNames).toEqual(["OPTIMIZED", "NEWLOCALS", "VARARGS", "VARKEYWORDS", "HAS_DOCSTRING"]);
  expect(code.parameterCount).toBe(4);
  expect(loadFixture("3.8", "walrus").code.flagNames).toContain("FUTURE_ANNOTATIONS");
  expect(CodeObject.create("3.12", { flags: 0x40000000 }).flagNames).toEqual(["0x40000000"]);
});

test.each<[string, Partial<CodeFields>, string]>([
  ["3.12", { argcount: -1 }, "argcount must be"],
  ["3.12", { stacksize: 1.5 }, "stacksize must be"],
  ["3.12", { argcount: 1 }, "varnames is too small"],
  ["3.12", { flags: CodeFlag.VARARGS }, "varnames is too small"],
  ["3.12", { posonlyargcount: 1, varnames: ["a"] }, "larger than argcount"],
  ["3.12", { nlocals: 2, varnames: ["a"] }, "nlocals"],
  ["3.12", { code: Uint8Array.of(9) }, "even number"],
  ["3.12", { code: [9, 0] as never }, "Uint8Array"],
  ["3.12", { names: [1] as never }, "array of strings"],
  ["3.12", { co_name: "f" } as never, 'no field "co_name"'],
  ["3.10", { qualname: "A.f" }, "3.10 has no qualname"],
  ["3.10", { exceptiontable: Uint8Array.of(0) }, "has no exception table"],
  ["3.7", { argcount: 1, posonlyargcount: 1, varnames: ["a"] }, "has no positional-only"],
  ["2.7", { kwonlyargcount: 1, varnames: ["a"] }, "has no keyword-only"],
])("on %s, %o is refused", (version, fields, message) => {
  expect(() => CodeObject.create(version, fields)).toThrow(message);
  expect(() => CodeObject.create(version, {}).replace(fields)).toThrow(CodeError);
});

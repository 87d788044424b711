// Code with the same bytes is compared without its graph. That must give what the graph gives.
import fc from "fast-check";
import { expect, test } from "vitest";
import { compare } from "../../src/diff/index.js";
import { assemble, Code, CodeObject, instr, lift } from "../../src/index.js";
import { listFixtures } from "../support/fixtures.js";

const codes = listFixtures().flatMap(({ code, name }) => (name === "wide" ? [] : [...code.walk()]));
const leaves = codes.filter((code) => code.children.length === 0);
const renamed = (names) => names.map((name) => `${name}_`);

/** Each changes one field and no instruction, or gives nothing where the code has no use for that field. */
const CHANGES = [
  (code) => ({ name: `${code.name}_` }),
  (code) => ({ flags: code.flags ^ 0x20 }),
  (code) => code.argcount > code.posonlyargcount && { argcount: code.argcount - 1 },
  (code) => code.kwonlyargcount > 0 && { kwonlyargcount: code.kwonlyargcount - 1 },
  (code) => code.posonlyargcount > 0 && { posonlyargcount: code.posonlyargcount - 1 },
  (code) => code.parameterCount > 0 && code.cellvars.length === 0 && { varnames: renamed(code.varnames) },
  (code) => code.freevars.length > 0 && { freevars: renamed(code.freevars) },
  (code) => code.version.hasQualname && { qualname: `other.${code.qualname}` },
];

test("the same instructions under another header are different", () => {
  fc.assert(
    fc.property(fc.constantFrom(...leaves), fc.constantFrom(...CHANGES), (code, change) => {
      const fields = change(code);
      fc.pre(fields);
      expect(compare(code, code.replace(fields)).verdict).toBe("different");
    }),
    { seed: 1, numRuns: 400 },
  );
});

test("the same nested code is paired, with or without a change of layout", () => {
  const parents = codes.filter((code) => code.children.length > 0 && code.version.has("NOP"));
  fc.assert(
    fc.property(fc.constantFrom(...parents), (code) => {
      const lifted = lift(code, { shallow: true });
      const padded = assemble(lifted.with({ body: lifted.body.toSpliced(1, 0, instr("NOP")) }), { verify: false });
      const paired = (other) => new Set(compare(code, other).functions.map(({ left }) => left));
      expect(paired(code.replace({ filename: "other.py" }))).toEqual(paired(padded));
    }),
    { seed: 2, numRuns: 40 },
  );
});

test("nested code that never runs is left out", () => {
  const withDead = (name) => {
    const dead = CodeObject.empty("3.9", "m.py", name, 1);
    const body = [instr("LOAD_CONST", null), instr("RETURN_VALUE"), instr("LOAD_CONST", dead), instr("RETURN_VALUE")];
    return assemble(Code.create("3.9", { body }));
  };
  expect(compare(withDead("f"), withDead("g"))).toMatchObject({ verdict: "identical", functions: [{}] });
});

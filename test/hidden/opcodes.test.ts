import fc from "fast-check";
import { expect, test } from "vitest";
import { getVersion, OpcodeInference, readOpcodeTable, recognize, versions, writePyc } from "../../src/index.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";
import { opnamesIn, renumber, shuffledTable } from "../support/hidden.js";
import { nativeVersions, runtimeFor } from "../support/pythons.js";

test("a renumbering is undone by its table, and is inferred from the standard code", () => {
  const property = fc.property(fc.constantFrom(...versions), fc.nat(), (version, seed) => {
    const opcodes = shuffledTable(version, seed);
    const { code } = loadFixture(version, "control_flow");
    const inference = new OpcodeInference();
    expect(inference.add(renumber(code, opcodes), code)).toBe(1);
    expect(inference.table).toEqual(Object.fromEntries([...opnamesIn(code)].map((name) => [name, opcodes[name]])));
    const { pyc, notes } = recognize(writePyc(renumber(code, opcodes)), { opcodes });
    expect([writePyc(pyc.code), notes]).toEqual([writePyc(code), []]);
  });
  fc.assert(property, { seed: 17, numRuns: 40 });
});

test("other code teaches nothing", () => {
  const [first, second] = listFixtures("3.11");
  const inference = new OpcodeInference();
  expect([inference.add(first.code, second.code), inference.table]).toEqual([0, {}]);
});

test("an opcode that the table lacks is reported, and a few swaps leave the others alone", () => {
  const { code, version } = loadFixture("3.8", "walrus");
  const { LOAD_CONST, ...rest } = shuffledTable(version, 1);
  const { notes } = recognize(writePyc(renumber(code, { LOAD_CONST, ...rest })), { opcodes: rest });
  expect(notes[0]).toContain(`unknown opcode, which the table lacks: ${LOAD_CONST}`);

  const standard = Object.fromEntries(version.opcodes.map(({ name, code }) => [name, code]));
  const swap = { LOAD_CONST: standard.STORE_NAME, STORE_NAME: standard.LOAD_CONST };
  expect(writePyc(recognize(writePyc(renumber(code, { ...standard, ...swap })), { opcodes: swap }).pyc.code)).toEqual(
    writePyc(code),
  );
});

test.each(nativeVersions.length > 0 ? nativeVersions : ["3.14"])(
  "the opcode module of %s is read, also renumbered",
  async (name) => {
    const runtime = await runtimeFor(name);
    const { bytes } = await runtime.findModule("_opcode_metadata").catch(() => runtime.findModule("opcode"));
    const opmap = JSON.parse(await runtime.eval("u'' + __import__('json').dumps(__import__('opcode').opmap)"));
    const real = (table) =>
      getVersion(name)
        .opcodes.filter(({ isReal }) => isReal)
        .map(({ name }) => [name, table[name]]);
    const compiled = writePyc(renumber(await runtime.compile(bytes), shuffledTable(getVersion(name), 2)));
    for (const file of [
      bytes,
      compiled,
      Buffer.from(JSON.stringify(opmap)),
      Buffer.from(JSON.stringify(opmap).replaceAll('"', "'")),
    ])
      expect(real(readOpcodeTable(file))).toEqual(real(opmap));
  },
);

test.each([
  ['{"POP_TOP": 1, "NOP": 1}', /number 1 to both/],
  ['{"POP_TOP": "one"}', /not a whole number/],
  ['{\n"NOP": 9,\n"POP_TOP": NaN}', /in line 3, the number of "POP_TOP" is not a whole number/],
  ["def_op('NOP', 9)\ndef_op('POP_TOP', 1.5)", /in line 2, the number of "POP_TOP"/],
  ["print(1)", /holds no table/],
])("%s is no table", (text, message) => {
  expect(() => readOpcodeTable(Buffer.from(text))).toThrow(message);
});

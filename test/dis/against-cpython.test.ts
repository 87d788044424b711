import { describe, expect, test } from "vitest";
import {
  atLine,
  CodeObject,
  codeInfo,
  type DisInstruction,
  type DisOptions,
  dis,
  disassemble,
  encodeExceptionTable,
  encodePositions,
  findLabels,
  findLineStarts,
  getInstructions,
  getVersion,
  opcodeCollections,
  type PyValue,
  repr,
  stackEffect,
  writeMarshal,
} from "../../src/index.js";
import { ask, toHex, withoutAddresses } from "../support/ask.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";
import { availableVersions } from "../support/pythons.js";
import { everyOpcode, handmade, type Op } from "./handmade.js";

const ORACLE = new URL("oracle.py", import.meta.url);
const nops = (count: number): Op[] => new Array(count).fill(["NOP"]);

/** Code with what compilers seldom or never write. */
function oddities(name: string) {
  const version = getVersion(name);
  const step = version.hasWordcode ? 2 : 1;
  const onLines = (lines: (number | null)[], firstlineno = 1) => {
    const ranges = lines.map((line, at) => ({
      start: step * at,
      end: step * (at + 1),
      position: line === null ? null : atLine(line),
    }));
    return handmade(name, nops(lines.length), { firstlineno, linetable: encodePositions(ranges, name, firstlineno) });
  };
  const handlers = [
    { start: 0, end: 2, target: 4, depth: 0, lasti: false },
    { start: 2, end: 8, target: 6, depth: 70, lasti: true },
  ];
  const prefix = (arg: number): Op => ["EXTENDED_ARG", arg];
  return [
    everyOpcode(name),
    CodeObject.empty(name, "file.py", "empty", 7),
    handmade(name, [prefix(0), ["LOAD_CONST"], prefix(1), ["NOP", 9], ["BUILD_TUPLE", 2], ["POP_TOP", 200]]),
    handmade(name, [...(version.hasWordcode ? [255, 255, 255] : [0xffff]).map(prefix), ["BUILD_TUPLE", 255]]),
    handmade(name, [prefix(1), ["JUMP_FORWARD"], ...nops(version.hasWordcode ? 5100 : 65540)]),
    onLines([1, 128, 383, 999, 1000, 123456]),
    ...(version.isPython2 ? [] : [onLines([300, 172, null, 172, 1]), onLines([null, null]), onLines([0, 0], 0)]),
    ...(version.hasExceptionTable ? [handmade(name, nops(4), { exceptiontable: encodeExceptionTable(handlers) })] : []),
    // A line that starts past the end, as the optimiser leaves it.
    ...(version.lineFormat === "lnotab"
      ? [handmade(name, nops(2), { firstlineno: 990, linetable: Uint8Array.of(2, 1, 2, 100) })]
      : []),
  ];
}

describe.each(availableVersions)("Python %s", (name) => {
  const version = getVersion(name);
  const since = (minor: number) => version.major === 3 && version.minor >= minor;
  const modules = listFixtures(name).map(({ code }) => code);
  const codes = [...modules.flatMap((code) => [...code.walk()]), ...oddities(name)];
  const blobs = (list: CodeObject[]) => list.map((code) => writeMarshal(code, name));
  const pythonOptions = (options: DisOptions) =>
    Object.entries(options).map(([key, value]) => [
      key.replace(/[A-Z]/, (letter) => `_${letter.toLowerCase()}`),
      typeof value === "number" ? BigInt(value) : value,
    ]);
  const expectSameTexts = (ours: string[], theirs: string[]) => {
    expect(ours.length).toBe(theirs.length);
    for (const [at, text] of ours.entries()) expect(withoutAddresses(text)).toBe(withoutAddresses(theirs[at]));
  };

  const optionSets: [number, DisOptions][] = [
    [11, { showCaches: true }],
    [13, { showOffsets: true }],
    [14, { showPositions: true }],
    [14, { showCaches: true, showOffsets: true, showPositions: true }],
  ];
  test.each([{}, ...optionSets.filter(([minor]) => since(minor)).map(([, options]) => options)])(
    "disassemble with %j",
    async (options) => {
      const expected = await ask(name, ORACLE, "listings", blobs(codes), "disassemble", pythonOptions(options));
      expectSameTexts(
        codes.map((code) => disassemble(code, options)),
        expected,
      );
    },
  );

  test.runIf(since(7)).each([0, 1, 2])("dis to depth %i", async (depth) => {
    const { code } = loadFixture(name, "functions");
    expectSameTexts(
      [dis(code, { depth })],
      await ask(name, ORACLE, "listings", blobs([code]), "dis", pythonOptions({ depth })),
    );
  });

  test.each(since(11) ? [{}, { showCaches: true }] : [{}])("the current instruction with %j", async (options) => {
    const code = codes.find((each) => each.name === "classify") as CodeObject;
    const offsets = Array.from({ length: Math.ceil(code.code.length / 2) }, (_, at) => 2 * at);
    expectSameTexts(
      offsets.map((currentOffset) => disassemble(code, { ...options, currentOffset })),
      await ask(name, ORACLE, "marked", writeMarshal(code, name), pythonOptions(options)),
    );
  });

  test("findLineStarts and findLabels", async () => {
    const ours = codes.map((code) => [
      findLineStarts(code).map(({ offset, line }) => [offset, line]),
      findLabels(code),
    ]);
    expect(ours).toEqual(await ask(name, ORACLE, "landmarks", blobs(codes)));
  });

  test.runIf(since(6))("codeInfo", async () => {
    expectSameTexts(codes.map(codeInfo), await ask(name, ORACLE, "code_infos", blobs(codes)));
  });

  test.runIf(since(6)).each([{}, { firstLine: 100, labelHandlers: true }])(
    "getInstructions with %j",
    async (options) => {
      const describeValue = (value: PyValue, isConstant: boolean): unknown => {
        if (Array.isArray(value)) return value.map((item) => describeValue(item, isConstant));
        return typeof value === "number" && !isConstant ? String(value) : repr(value, name);
      };
      const comparable = (instruction: DisInstruction, keys: string[]) => {
        const { argval, opcode, positions: at, cacheInfo } = instruction;
        const fields = {
          ...instruction,
          argval: describeValue(argval, version.opcodes[opcode].argKind === "const"),
          positions: [at?.line, at?.endLine, at?.column, at?.endColumn],
          cacheInfo: cacheInfo?.map((field) => [field.name, field.size, toHex(field.data)]) ?? null,
        };
        return Object.fromEntries(keys.map((key) => [key, fields[key]]));
      };
      const small = codes.filter(({ code }) => code.length < 10000);
      const firstLine = options.firstLine ? BigInt(options.firstLine) : null;
      const expected = await ask(name, ORACLE, "instructions", blobs(small), firstLine, options.labelHandlers ?? false);
      for (const [index, code] of small.entries()) {
        const ours = getInstructions(code, options).map((each, at) =>
          comparable(each, Object.keys(expected[index][at])),
        );
        const [left, right] = [ours, expected[index]].map((list) => withoutAddresses(JSON.stringify(list, null, 1)));
        expect(left).toBe(right);
      }
    },
  );

  test("the opcode collections", async () => {
    const { opname, ...expected } = await ask(name, ORACLE, "collections");
    const ours = opcodeCollections(name);
    expect(ours).toMatchObject(expected);
    // Python's list also names the specialised opcodes, which are never stored.
    expect(ours.opname).toEqual(opname.map((each: string, at: number) => (each in ours.opmap ? each : `<${at}>`)));
  });

  test.runIf(since(6))("stackEffect", async () => {
    const cases = version.opcodes
      .filter((opcode) => version.opcode(opcode.name))
      .flatMap(({ code, hasArg }) =>
        (hasArg ? [0, 1, 2, 3, 5, 15, 255, 258, 70001] : [undefined]).flatMap((arg) =>
          (since(8) ? [undefined, false, true] : [undefined]).map((jump) => ({ code, arg, jump })),
        ),
      );
    const sent = cases.map(({ code, arg, jump }) => [
      BigInt(code),
      arg === undefined ? null : BigInt(arg),
      jump ?? null,
    ]);
    const effects = await ask(name, ORACLE, "stack_effects", sent);
    const answered = cases
      .map((each, at) => ({ ...each, effect: effects[at] }))
      .filter(({ effect }) => effect !== null);
    expect(answered.length).toBeGreaterThan(0.9 * cases.length);
    expect(answered.filter(({ code, arg, jump, effect }) => stackEffect(name, code, arg, { jump }) !== effect)).toEqual(
      [],
    );
  });
});

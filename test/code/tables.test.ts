import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  atLine,
  CodeError,
  CodeObject,
  decodeExceptionTable,
  decodePositions,
  encodeExceptionTable,
  encodePositions,
  getVersion,
  type LineRange,
  lineAt,
  lineRanges,
  lnotabOf,
  type Position,
  positionAt,
  type Version,
  versions,
  writeMarshal,
} from "../../src/index.js";
import { ask, toHex } from "../support/ask.js";
import { listFixtures } from "../support/fixtures.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const ORACLE = new URL("oracle.py", import.meta.url);
const FIRST_LINE = 10_000;
const STEPS = [0, 1, 2, 3, 126, 127, 128, 254, 255, 256, 510, 700];
const allCode = (version: string | Version) => listFixtures(version).flatMap(({ code }) => [...code.walk()]);
const offsetsOf = ({ code }: CodeObject) => Array.from({ length: Math.ceil(code.length / 2) }, (_, at) => 2 * at);

/** Code of NOPs whose table has the steps and sizes at which an encoding changes, with what the table should say. */
function codeWithPositions(version: Version) {
  const { lineFormat } = version;
  const column = fc.constantFrom(0, 7, 15, 16, 79, 80, 127, 128, 5000);
  const piece = fc.record({
    size: fc.constantFrom(2, 4, 16, 18, 254, 256, 510, 512),
    step: fc.constantFrom(...STEPS, ...(lineFormat === "unsignedLnotab" ? [] : STEPS.map((step) => -step))),
    hasLine: version.jumpUnit === 2 ? fc.constantFrom(true, true, true, false) : fc.constant(true),
    span: lineFormat === "locations" ? fc.option(fc.tuple(fc.nat(1), column, column)) : fc.constant(null),
  });
  return fc.array(piece, { minLength: 1, maxLength: 6 }).map((pieces) => {
    let [end, line] = [0, FIRST_LINE];
    const ranges = pieces.map(({ size, step, hasLine, span }) => {
      [end, line] = [end + size, line + step];
      const position: Position = span
        ? { line, endLine: line + span[0], column: span[1], endColumn: span[2] }
        : atLine(line);
      return { start: end - size, end, position: hasLine ? position : null };
    });
    const code = CodeObject.create(version, {
      code: new Uint8Array(end).fill(version.opcode("NOP")?.code as number),
      firstlineno: FIRST_LINE,
      linetable: encodePositions(ranges, version, FIRST_LINE),
    });
    return { code, ranges };
  });
}

const units = fc.oneof(fc.nat(70), fc.nat(2 ** 26));
const exceptionEntries = fc.array(
  fc.tuple(units, units, units, fc.nat(5000), fc.boolean()).map(([start, size, target, depth, lasti]) => ({
    start: 2 * start,
    end: 2 * (start + size),
    target: 2 * target,
    depth,
    lasti,
  })),
);

describe.each(versions)("$name", (version) => {
  test("positions survive encoding", () => {
    fc.assert(
      fc.property(codeWithPositions(version), ({ code, ranges }) => {
        for (const { start, end, position } of ranges) {
          expect([positionAt(code, start), positionAt(code, end - 2)]).toEqual([position, position]);
        }
      }),
    );
  });

  // Before 3.10 the optimiser leaves empty steps in the table, which say nothing.
  test.runIf(version.jumpUnit === 2)("the compiler's tables are encoded to the same bytes", () => {
    for (const code of allCode(version)) {
      expect(toHex(encodePositions(decodePositions(code), version, code.firstlineno))).toBe(toHex(code.linetable));
      expect(toHex(encodeExceptionTable(decodeExceptionTable(code.exceptiontable)))).toBe(toHex(code.exceptiontable));
    }
  });
});

describe.each(availableVersions)("Python %s", (name) => {
  const version = getVersion(name);

  test("lines, positions and lnotab are CPython's", async () => {
    const runtime = await runtimeFor(name);
    const spaced = STEPS.map((step) => `f(${"\n".repeat(step)}x)${"\n".repeat(step + 1)}`).join("");
    const made = fc.sample(codeWithPositions(version), 12).map(({ code }) => code);
    const codes = [...allCode(name), await runtime.compile(spaced), ...made];
    const expected = await ask(
      name,
      ORACLE,
      "lines",
      codes.map((code) => writeMarshal(code, name)),
    );
    for (const [index, code] of codes.entries()) {
      const { lnotab, lines, positions } = expected[index];
      expect(offsetsOf(code).map((offset) => lineAt(code, offset) ?? -1)).toEqual(expected[index].lineAt);
      expect(lineAt(code, -1)).toBe(code.firstlineno);
      if (lnotab !== undefined) expect(toHex(lnotabOf(code))).toBe(lnotab);
      if (lines) expect(lineRanges(code)).toEqual(joined(lines));
      if (!positions) continue;
      const ours = offsetsOf(code).map((offset) => positionAt(code, offset));
      expect(
        ours.map((at) => (at ? [at.line, at.endLine, at.column, at.endColumn] : [null, null, null, null])),
      ).toEqual(positions);
    }
  });

  test.runIf(version.hasExceptionTable)("exception tables are CPython's", async () => {
    const tables = [[{ start: 0, end: 2, target: 4, depth: 0, lasti: true }], ...fc.sample(exceptionEntries, 30)];
    const made = tables.map((entries) => CodeObject.create(name, { exceptiontable: encodeExceptionTable(entries) }));
    const compiled = allCode(name);
    expect(
      await ask(
        name,
        ORACLE,
        "handlers",
        [...made, ...compiled].map((code) => writeMarshal(code, name)),
      ),
    ).toEqual([...tables, ...compiled.map((code) => decodeExceptionTable(code.exceptiontable))]);
  });
});

/** Before 3.12, `co_lines()` does not join neighbours on one line. */
function joined(lines: [number, number, number | null][]) {
  const ranges: LineRange[] = [];
  for (const [start, end, line] of lines) {
    const first = ranges.at(-1)?.line === line ? ranges.pop() : undefined;
    ranges.push({ start: first?.start ?? start, end, line });
  }
  return ranges;
}

test("exception entries survive encoding", () => {
  fc.assert(
    fc.property(exceptionEntries, (entries) => {
      expect(decodeExceptionTable(encodeExceptionTable(entries))).toEqual(entries);
    }),
  );
});

test("what a table cannot hold is refused", () => {
  const entry = { start: 2, end: 4, target: 6, depth: 0, lasti: false };
  for (const change of [{ start: 1 }, { end: 0 }, { depth: -1 }]) {
    expect(() => encodeExceptionTable([{ ...entry, ...change }])).toThrow(CodeError);
  }
  expect(() => encodePositions([{ start: 2, end: 4, position: null }], "3.12", 1)).toThrow(CodeError);
  expect(() => encodePositions([{ start: 0, end: 1, position: atLine(1) }], "2.7", 5)).toThrow("cannot go back");
});

test.each(["2.7", "3.9", "3.10", "3.12"])("absurd lines are refused on %s", (version) => {
  const encode = (line) => () => encodePositions([{ start: 0, end: 2, position: atLine(line) }], version, 1);
  expect(encode(2 ** 50)).toThrow("too far apart");
  for (const line of [Number.POSITIVE_INFINITY, Number.NaN, 1.5]) expect(encode(line)).toThrow("not a line number");
});

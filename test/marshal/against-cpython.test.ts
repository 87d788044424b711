import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { FormatError, getVersion, type PyValue, readMarshal, repr, sameValue, writeMarshal } from "../../src/index.js";
import { ask, fromHex, toHex } from "../support/ask.js";
import { availableVersions } from "../support/pythons.js";
import { complexes, floats, texts, values } from "./arbitrary.js";

const ORACLE = new URL("oracle.py", import.meta.url);
const samples: PyValue[] = [
  ...fc.sample(floats, 500),
  ...fc.sample(complexes, 200),
  ...fc.sample(texts, 300),
  ...fc.sample(values, 200),
];

describe.each(availableVersions)("Python %s", (version) => {
  const blobs = (list: PyValue[]) => list.map((value) => writeMarshal(value, version));

  test("every type, in every format, is read, shown and written back", async () => {
    const cases: [string, string][] = await ask(version, ORACLE, "dumped");
    const read = cases.map(([digits]) => readMarshal(fromHex(digits), version));
    const shown = cases.map(([, text]) => text);
    expect(read.map(({ value }) => repr(value, version))).toEqual(shown);
    expect(read.map(({ value, layout }) => toHex(writeMarshal(value, version, layout)))).toEqual(
      cases.map(([digits]) => digits),
    );
    // Without the layout the bytes may differ, but not what they mean.
    expect(await ask(version, ORACLE, "reprs", blobs(read.map(({ value }) => value)))).toEqual(shown);
  });

  test("repr of random floats, complex numbers, strings and containers", async () => {
    expect(samples.map((value) => repr(value, version))).toEqual(await ask(version, ORACLE, "reprs", blobs(samples)));
  });

  test("repr knows which characters this version prints", async () => {
    const points = Array.from({ length: 0x110000 / 16 }, (_, at) => 16 * at + (at % 13));
    const text = points.map((point) => `${String.fromCodePoint(point)} `).join("");
    const [expected] = await ask(version, ORACLE, "reprs", blobs([text]));
    expect(repr(text, version) === expected).toBe(true);
  });

  test("values come back from the interpreter unchanged, NaN's sign and payload included", async () => {
    const sent: PyValue[] = [...samples, { kind: "nan", bits: 0xfff8000000000123n }];
    const back: string[] = await ask(version, ORACLE, "rewritten", blobs(sent));
    // 2.7 gives a large bigint back as a tagged long, which is the same value.
    expect(sent.filter((value, at) => !sameValue(value, readMarshal(fromHex(back[at]), version).value))).toEqual([]);
  });

  test.runIf(getVersion(version).marshalFormat >= 6)("a frozendict that is used twice can be loaded", async () => {
    const frozen: PyValue = { kind: "frozendict", entries: [["key", 1n]] };
    expect(await ask(version, ORACLE, "reprs", blobs([[frozen, frozen]]))).toEqual([repr([frozen, frozen], version)]);
  });

  test("what marshal.loads refuses is refused", async () => {
    const bad = ["", "01", "30", "73 ff ff ff ff", "28 02 00 00 00 4e", "72 00 00 00 00", "52 00 00 00 00"]
      .concat("6c 01 00 00 00 00 80", "6c 01 00 00 00 00 00", "75 01 00 00 00 ff", "66 01 78")
      .map(fromHex);
    expect(await ask(version, ORACLE, "refused", bad)).not.toContain(false);
    for (const bytes of bad) expect(() => readMarshal(bytes, version), toHex(bytes)).toThrow(FormatError);
  });
});

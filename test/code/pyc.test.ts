import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  CodeError,
  dis,
  FormatError,
  getVersion,
  hashHeader,
  readPyc,
  readPycHeader,
  sameValue,
  sourceHash,
  versions,
  writePyc,
} from "../../src/index.js";
import { ask, fromHex, toHex } from "../support/ask.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";
import { availableVersions } from "../support/pythons.js";

const ORACLE = new URL("oracle.py", import.meta.url);

test.each(listFixtures())("$id is written back byte for byte", ({ bytes, code }) => {
  expect(toHex(writePyc(readPyc(bytes)))).toBe(toHex(bytes));
  expect(sameValue(readPyc(writePyc(code)).code, code)).toBe(true);
});

describe.each(availableVersions)("Python %s", (name) => {
  const version = getVersion(name);

  test("every header that py_compile writes", async () => {
    const source = new TextEncoder().encode("answer = 42\n");
    const files: Record<string, string> = await ask(name, ORACLE, "compiled", source, 1_700_000_000n);
    expect(Object.keys(files)).toHaveLength(version.sourceHash ? 3 : 1);
    for (const [kind, digits] of Object.entries(files)) {
      const header =
        kind === "timestamp"
          ? { kind, mtime: 1_700_000_000, ...(version.isPython2 ? {} : { sourceSize: source.length }) }
          : hashHeader(source, version, kind === "checked-hash");
      expect(readPycHeader(fromHex(digits))).toEqual({ version, header });
      expect(toHex(writePyc(readPyc(fromHex(digits))))).toBe(digits);
    }
  });

  test.runIf(version.sourceHash)("source hashes", async () => {
    const lengths = [...Array(20).keys(), 255, 256, 257, 70_000];
    const sources = lengths.map((length) => Uint8Array.from({ length }, (_, at) => 251 * at + length));
    expect(sources.map((source) => toHex(sourceHash(source, name)))).toEqual(
      await ask(name, ORACLE, "source_hashes", sources),
    );
  });
});

test("bytes after the code are kept, and a view into a larger buffer is read", () => {
  const padded = Uint8Array.from([0, 0, 0, ...loadFixture("3.9", "constants").bytes, 1, 2]).subarray(3);
  const pyc = readPyc(padded);
  expect([...pyc.trailing]).toEqual([1, 2]);
  expect(toHex(writePyc(pyc))).toBe(toHex(padded));
});

test("changed code is written with the header that was read", () => {
  const pyc = readPyc(loadFixture("3.12", "functions").bytes);
  const back = readPyc(writePyc({ ...pyc, code: pyc.code.replace({ filename: "moved.py" }) }));
  expect([back.header, back.code.filename]).toEqual([pyc.header, "moved.py"]);
});

test("a header that the version lacks is refused", () => {
  const { code } = loadFixture("3.6", "constants");
  expect(() => writePyc({ code, header: { kind: "checked-hash", hash: new Uint8Array(8) } })).toThrow(CodeError);
  expect(() => sourceHash(new Uint8Array(), "2.7")).toThrow(CodeError);
});

describe("bad files", () => {
  const zeros = "00".repeat(12);
  test.each([
    ["", "truncated", 0, "the file is empty"],
    ["cb0d0d0a 0000", "truncated", 6, "ends inside its header"],
    [toHex(Buffer.from("import os\n")), "magic", 0, "not a .pyc file"],
    [`f80c0d0a ${zeros}`, "magic", 0, "from a pre-release of CPython 3.5"],
    [`ca0d0d0a ${zeros}`, "magic", 0, "a pre-release of CPython 3.12"],
    [`40000d0a ${zeros}`, "magic", 0, "from PyPy 3.3"],
    [`39300d0a ${zeros}`, "magic", 0, "12345 belongs to no known Python"],
    ["cb0d0d0a 04000000 0000000000000000", "header", 4, "flags are 4"],
    [`cb0d0d0a ${zeros} 4e`, "type", 16, "not a code object"],
    [`cb0d0d0a ${zeros} 63 ${"00".repeat(20)} 4e`, "type", 37, "co_code is not a byte string"],
  ])("case %#: $3", (digits, problem, offset, cause) => {
    const expected = { name: "FormatError", file: "x.pyc", problem, offset, reason: expect.stringContaining(cause) };
    expect(() => readPyc(fromHex(digits), "x.pyc")).toThrow(expect.objectContaining(expected));
  });

  test.each(versions)("a file of $name that is cut anywhere says so", (version) => {
    const { bytes } = loadFixture(version, "constants");
    for (let size = 0; size < bytes.length; size += 7) {
      expect(() => readPyc(bytes.subarray(0, size))).toThrow(expect.objectContaining({ problem: "truncated" }));
    }
  });

  test.each(versions)("a damaged file of $name is refused, or else listed and written back", (version) => {
    const { bytes } = loadFixture(version, "constants");
    fc.assert(
      fc.property(fc.nat(bytes.length - 1), fc.nat(255), (at, byte) => {
        const damaged = bytes.with(at, byte);
        try {
          const pyc = readPyc(damaged);
          expect(toHex(writePyc(pyc))).toBe(toHex(damaged));
          expect(dis(pyc.code)).not.toMatch(/[^\n\P{Cc}]/u);
        } catch (error) {
          if (!(error instanceof FormatError)) throw error;
        }
      }),
    );
  });
});

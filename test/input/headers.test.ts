import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { allVersions, CodeObject, getVersion, identifyMagic, recognize, versions, writePyc } from "../../src/index.js";
import { agree } from "../../src/input/detect.js";
import { readIntact } from "../../src/input/intact.js";
import { pyckit, scratch } from "../support/cli.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";

/** As an extractor writes it: the header of the Python that ran it, before the program's code. */
function underHeader(name, { bytes, version }) {
  const header = writePyc(CodeObject.empty(name, "m.py", "m", 1)).subarray(0, getVersion(name).headerSize);
  return Buffer.concat([header, bytes.subarray(version.headerSize)]);
}

const HEADERS = allVersions.filter((version) => identifyMagic(version.magic)?.version === version);

describe.each(versions.filter((version) => listFixtures(version).length > 0).map(String))("code of %s", (name) => {
  const fixture = loadFixture(name, "control_flow");

  test("is read as itself under the header of every other version", () => {
    for (const header of HEADERS.filter((version) => version !== fixture.version)) {
      const bytes = underHeader(header, fixture);
      const { pyc, notes } = recognize(bytes);
      expect(agree([pyc, { code: fixture.code }]), `${header}`).toBe(true);
      expect(recognize(bytes, { python: name }).pyc.code.version, `${header}`).toBe(fixture.version);
      if (pyc.code.version === header) continue;
      expect(readIntact(bytes, "m.pyc"), `${header}`).toBeUndefined();
      expect(notes[0]).toContain(`header says Python ${header}`);
      expect(notes[0]).toContain(name);
    }
  });
});

test("one opcode, deep in the last function, gives a neighbour away", () => {
  const linetable = Uint8Array.of(2, 1);
  const leaf = (name, code) =>
    CodeObject.create("3.9", { name, code: Uint8Array.from(code), linetable, consts: [null], stacksize: 2, flags: 67 });
  const plain = Array.from({ length: 9 }, (_, at) => leaf(`f${at}`, [100, 0, 83, 0]));
  const usesIs = leaf("last", [100, 0, 100, 0, 117, 0, 83, 0]);
  const module = leaf("<module>", [100, 0, 83, 0]).replace({ consts: [null, ...plain, usesIs] });
  const bytes = underHeader("3.8", { bytes: writePyc(module), version: module.version });
  expect(recognize(bytes).pyc.code.version.name).toBe("3.9");
});

test("so does a number whose meaning changed", () => {
  // `a and b`, after a jump that ends the quick look. 2.6's JUMP_IF_FALSE is relative, and 2.7's absolute.
  const code = Uint8Array.of(110, 0, 0, 101, 0, 0, 111, 4, 0, 1, 101, 1, 0, 83);
  const module = CodeObject.create("2.6", { code, names: ["a", "b"], stacksize: 1, flags: 64 });
  const bytes = underHeader("2.7", { bytes: writePyc(module), version: module.version });
  expect(recognize(bytes).pyc.code.version.name).toBe("2.6");
});

test("a slip in editing does not make code that of another version", () => {
  // The jump leads out of the code on 3.10, and to offset 8 on 3.9. The line table is 3.10's.
  const code = Uint8Array.of(113, 8, 9, 0, 100, 0, 83, 0, 100, 0, 83, 0);
  const fields = { code, consts: [null], stacksize: 1, flags: 64, linetable: Uint8Array.of(12, 0) };
  const found = recognize(writePyc(CodeObject.create("3.10", fields)));
  expect(found.pyc.code.version.name).toBe("3.10");
  expect(found.notes[0]).toMatch(/3\.9.* better; give --python/);
});

describe("the command", () => {
  const fileUnder = (header) =>
    join(scratch({ "m.pyc": underHeader(header, loadFixture("3.10", "control_flow")) }), "m.pyc");

  test.each([[[]], [["--python", "3.10"]]])("decompile %j takes the better fit, and says so", (flags) => {
    const run = pyckit(["decompile", "--no-check", "--json", ...flags, fileUnder("3.9")]);
    expect(run.records()[0]).toMatchObject({ python: "3.10", verdict: "unchecked" });
    expect(run.stderr).toMatch(/header says Python 3\.9; read as (Python )?3\.10/);
  });

  test.each(["verify", "run"])("%s goes by the header, and names the better fit", (command) => {
    expect(pyckit([command, fileUnder("3.9")])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("fits 3.10 better"),
    });
    expect(pyckit([command, fileUnder("3.7")])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("3.7, which cannot load it: its code is for 3.10"),
    });
  });

  test("verify takes the version that is named", () => {
    expect(pyckit(["verify", "--python", "3.10", fileUnder("3.9")]).status).toBe(0);
  });
});

import { describe, expect, test } from "vitest";
import { allVersions, CodeObject, getVersion, identifyMagic, VersionError, versions } from "../../src/index.js";
import { ask } from "../support/ask.js";
import { availableVersions } from "../support/pythons.js";

const ORACLE = new URL("oracle.py", import.meta.url);

test("versions are found by name or release", () => {
  expect(versions.join(" ")).toBe("2.7 3.6 3.7 3.8 3.9 3.10 3.11 3.12 3.13 3.14 3.15");
  expect(getVersion("3.10.13")).toBe(getVersion(getVersion("3.10")));
  expect(getVersion("3.15.0rc1").name).toBe("3.15");
  for (const name of ["2.8", "pypy3.4", "3", "", 3.1 as never]) expect(() => getVersion(name)).toThrow(VersionError);
});

test.each([
  [3420, "CPython", "3.9", true],
  [3550, "CPython", "3.13", true],
  [3700, "CPython", "3.16", expect.any(Boolean)],
  [64, "PyPy", "3.3", false],
])("magic number %i is named, though it is not read", (magic, implementation, python, isPrerelease) => {
  expect(identifyMagic(magic)).toEqual({ implementation, python, isPrerelease, version: undefined });
});

test.each(allVersions)("each real opcode of $name has a stack rule", (version) => {
  for (const { name, stackUse } of version.opcodes.filter(({ isReal }) => isReal)) {
    const { pops, needs } = stackUse(2, false);
    expect(needs, name).toBeGreaterThanOrEqual(pops);
    expect(version.has(name)).toBe(true);
  }
  expect(["CACHE", "JUMP", "<0>", "constructor"].filter((name) => version.has(name))).toEqual([]);
});

describe.each(availableVersions)("Python %s", (name) => {
  test("the traits and the table are the interpreter's", async () => {
    const version = getVersion(name);
    const { traits, caches, futures } = await ask(name, ORACLE, "facts");
    expect(version).toMatchObject(traits);
    expect(identifyMagic(traits.magic)).toEqual({
      implementation: "CPython",
      python: name,
      isPrerelease: false,
      version,
    });
    const cached = version.opcodes.filter((opcode) => opcode.caches > 0);
    expect(Object.fromEntries(cached.map((opcode) => [opcode.name, opcode.caches]))).toEqual(caches);
    for (const [feature, flags] of Object.entries<number>(futures)) {
      expect(CodeObject.create(name, { flags }).flagNames).toEqual([`FUTURE_${feature.toUpperCase()}`]);
    }
  });
});

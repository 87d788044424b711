import { describe, expect, test } from "vitest";
import { PAST_LIMITS } from "../../scripts/fuzz/extremes.js";
import { CodeObject, getVersion, versions, writePyc } from "../../src/index.js";
import { pyckit, scratch } from "../support/cli.js";

test("inputs past the limits are refused within a heap of 256 MB", () => {
  // These two take seconds to make. The sweep tries them.
  const names = Object.keys(PAST_LIMITS).filter((name) => !["a zip that lies", "large text"].includes(name));
  const cwd = scratch(Object.fromEntries(names.map((name) => [name, PAST_LIMITS[name]()])));
  const result = pyckit(["dis", ...names, "--json", "--jobs", "1"], { cwd, node: ["--max-old-space-size=256"] });
  expect(result.records()).toMatchObject(
    names.map((file) => ({ file, error: expect.stringMatching(/the limit|more than the/) })),
  );
});

describe("junk that never runs", () => {
  /** `x = 1` after a jump over an unknown opcode and a bad index, with more junk after the end. */
  function withJunk(version) {
    const op = (name, arg = 0) => {
      const { code, size, hasArg } = version.opcode(name);
      return [code, ...(hasArg ? [arg] : []), 0, 0, 0, 0].slice(0, size);
    };
    const unknown = version.opcodes.find(({ name }) => name.startsWith("<") && name !== "<0>").code;
    const junk = [unknown, unknown, ...op("LOAD_CONST", 200), ...op("POP_TOP")];
    const code = [
      ...(version.has("RESUME") ? op("RESUME") : []),
      ...op("JUMP_FORWARD", junk.length / version.jumpUnit),
      ...junk,
      ...[op("LOAD_CONST", 0), op("STORE_NAME", 0), op("LOAD_CONST", 1), op("RETURN_VALUE")].flat(),
      ...junk,
    ];
    const flags = version.hasNoFreeFlag ? 64 : 0;
    return writePyc(
      CodeObject.create(version, {
        code: Uint8Array.from(code),
        consts: [1000n, null],
        names: ["x"],
        stacksize: 1,
        flags,
      }),
    );
  }

  test.each([
    [["dis"], /!! [\s\S]*STORE_NAME/],
    [["cfg", "--format", "text"], /STORE_NAME/],
    [["decompile", "--no-check"], /^x = 1000$/m],
  ])("%j copes on every version", (command, expected) => {
    const cwd = scratch(Object.fromEntries(versions.map((version) => [`${version}.pyc`, withJunk(version)])));
    const { status, stdout, stderr } = pyckit([...command, "."], { cwd });
    const parts = stdout.split(/^(?:# )?==> .* <==$/m).slice(1);
    expect(parts).toEqual(versions.map(() => expect.stringMatching(expected)));
    expect([status, stderr]).toEqual([0, expect.not.stringContaining("remapped")]);
  });

  test("does not hide the version of a file with no header", () => {
    const input = withJunk(getVersion("2.7")).subarray(8);
    expect(pyckit(["dis", "-"], { input }).stderr).toContain("read as Python 2.7");
  });
});

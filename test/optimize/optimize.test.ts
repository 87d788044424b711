import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { assemble } from "../../src/assemble/index.js";
import { readPyc, writePyc } from "../../src/code/index.js";
import { Code, type Item, instr, Label, lift } from "../../src/ir/index.js";
import { OptimizeError, optimize, type PassName } from "../../src/optimize/index.js";
import { VerifyError, verify } from "../../src/verify/index.js";
import { versions } from "../../src/versions/index.js";
import { pyckit, scratch } from "../support/cli.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";

const moduleOf = (body: Item[], version = "3.9") => assemble(Code.create(version, { body }), { verify: false });
const listing = (code: ReturnType<typeof assemble>) => lift(code).instructions.map(({ op, arg }) => [op, arg]);
const sum = [instr("LOAD_NAME", "N"), instr("LOAD_CONST", 2n), instr("BINARY_ADD"), instr("RETURN_VALUE")];

test.each(versions.map(String))(
  "the samples of %s verify once optimised, and then have nothing left to do",
  (version) => {
    for (const fixture of listFixtures(version)) {
      const { code, warnings } = optimize(fixture.code, { aggressive: true, strip: true });
      expect([warnings, verify(code)]).toEqual([[], []]);
      const plain = optimize(fixture.code).code;
      expect(optimize(plain).changes).toEqual([]);
      expect(optimize(plain).code).toBe(plain);
    }
  },
);

test("passes can be picked and skipped, and each change is reported", () => {
  const options = { bind: [["N", 40n]] } as const;
  const { code, changes } = optimize(moduleOf(sum), { ...options, passes: ["fold-constants"] });
  expect(changes).toEqual([
    { pass: "bind-globals", function: "<module>", line: 1, description: "bound N to 40" },
    { pass: "fold-constants", function: "<module>", line: 1, description: "folded BINARY_ADD to 42" },
  ]);
  expect(code.names).toEqual(["N"]);
  const skipped = optimize(moduleOf(sum), { ...options, skip: ["fold-constants"] });
  expect(skipped.changes.map(({ pass }) => pass)).toEqual(["bind-globals", "unused-entries"]);
});

test("an unknown pass and a mutable value are refused", () => {
  expect(() => optimize(moduleOf(sum), { passes: ["inlin" as PassName] })).toThrow("did you mean inline?");
  expect(() => optimize(moduleOf(sum), { bind: [["N", [{ kind: "list", items: [] }]]] })).toThrow(OptimizeError);
});

test("2.7's classic division is not folded", () => {
  const body = [instr("LOAD_CONST", 7n), instr("LOAD_CONST", 2n), instr("BINARY_DIVIDE"), instr("RETURN_VALUE")];
  expect(optimize(moduleOf(body, "2.7")).changes).toEqual([]);
});

test("jumps that lead round in a circle stay a loop", () => {
  const [first, second, third] = [new Label(), new Label(), new Label()];
  const body = [first, instr("JUMP", third), second, instr("JUMP", first), third, instr("JUMP", second)];
  expect(listing(optimize(Code.create("3.9", { body }), { aggressive: true }).code)).toEqual([
    ["JUMP_ABSOLUTE", expect.any(Label)],
  ]);
});

test("code that could crash CPython is refused, and unreachable junk is removed", () => {
  const underflow = [instr("LOAD_CONST", 1n), instr("BINARY_ADD"), instr("RETURN_VALUE"), instr("NOP")];
  expect(() => optimize(moduleOf(underflow))).toThrow(VerifyError);
  const clean = moduleOf(sum);
  const withJunk = clean.replace({ code: Uint8Array.from([...clean.code, 255, 255]) });
  expect(optimize(withJunk).code.code).toEqual(clean.code);
});

describe("pyckit optimize", () => {
  const { bytes, code } = loadFixture("3.8", "functions");

  test("mirrors a folder, keeps headers, and reports", () => {
    const cwd = scratch({ "in/a/functions.pyc": bytes, "in/bad.pyc": bytes.subarray(0, 40) });
    const { status, stderr } = pyckit(["optimize", "in", "-o", "out", "--strip", "--report"], { cwd });
    const written = readFileSync(join(cwd, "out/a/functions.pyc"));
    expect(status).toBe(1);
    expect(written.subarray(0, 16)).toEqual(Buffer.from(bytes.subarray(0, 16)));
    expect(stderr).toContain("removed the docstring [strip-docstrings]");
    expect(stderr).toContain(`${bytes.length} -> ${written.length} bytes`);
  });

  test("--function changes that code alone, and writes the whole module", () => {
    const { name } = code.children.find((child) => lift(child).docstring !== undefined) ?? code;
    const cwd = scratch({ "m.pyc": bytes });
    const [record] = pyckit(["optimize", "m.pyc", "--strip", "--function", name, "-o", "o.pyc", "--json"], {
      cwd,
    }).records();
    expect([...new Set(record.changes.map((change: { function: string }) => change.function))]).toEqual([name]);
    expect(readPyc(readFileSync(join(cwd, "o.pyc"))).code.children.length).toBe(code.children.length);
  });

  test("--bind takes a literal, and mistakes in options are usage errors", () => {
    const input = writePyc(moduleOf(sum));
    const run = (...args: string[]) => pyckit(["optimize", "-", ...args], { input });
    expect(readPyc(run("--bind", "N=-0.5").bytes).code.consts).toEqual([1.5]);
    expect(run("--bind", "N=1 2")).toMatchObject({ status: 2, stderr: expect.stringContaining("Python literal") });
    expect(run("--passes", "fold")).toMatchObject({ status: 2, stderr: expect.stringContaining("no pass") });
  });
});

import { expect, test } from "vitest";
import { allVersions } from "../../src/versions/version.js";
import { pyckit } from "../support/cli.js";
import { nativeVersions, runtimeFor } from "../support/pythons.js";

const env = { COLUMNS: undefined, FORCE_COLOR: undefined };

test("it says what an instruction does, and what became of it", () => {
  const { stdout } = pyckit(["opcode", "call_function"], { env });
  expect(stdout).toMatch(/^CALL_FUNCTION is opcode 131 in Python 3.10.\nCalls a function/);
  expect(stdout).toMatch(/^Stack effect: +-arg$/m);
  expect(stdout).toMatch(/-2 times its high byte/);
  expect(stdout).toMatch(/^3.11 to 3.\d+ +- +Removed; use CALL\.$/m);
});

test("a number is looked up in a version", () => {
  expect(pyckit(["opcode", "124", "--python", "3.8", "--json"]).records()).toMatchObject([
    { name: "LOAD_FAST", python: "3.8", number: 124, stackEffect: "+1" },
  ]);
});

test.each([
  [["LOAD_FST"], "did you mean LOAD_FAST?"],
  [["124"], "add --python"],
  [["LOAD_METHOD", "--python", "3.12"], "use LOAD_ATTR"],
  [["CACHE"], "is internal"],
  [["999", "--python", "3.12"], "has no opcode 999"],
])("%j is refused", (args, message) => {
  expect(pyckit(["opcode", ...args])).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test("every instruction of every version can be described", () => {
  const names = new Set(
    allVersions.flatMap(({ opcodes }) => opcodes.flatMap(({ name, isReal }) => (isReal ? name : []))),
  );
  expect(
    pyckit(["opcode", "--json", ...names])
      .records()
      .map(({ name }) => name),
  ).toEqual([...names]);
});

test.each(nativeVersions.filter((name) => /^3\.(8|12|15)$/.test(name)))(
  "numbers and formulas are those of %s",
  async (version) => {
    const rows = pyckit(["opcode", "--python", version, "--json"]).records();
    const formulas = rows.filter(({ stackEffect }) => /^[-+*\d arg]+$/.test(stackEffect));
    expect(formulas.length).toBeGreaterThan(80);
    const check = `[name for name, number, takes, formula in __import__("json").loads(rows) for dis in [__import__("dis")]
    if dis.opmap[name] != number or dis.stack_effect(number, 3 if takes else None, jump=False) != eval(formula, {"arg": 3})]`;
    const facts = formulas.map(({ name, number, argument, stackEffect }) => [
      name,
      number,
      argument !== "none",
      stackEffect,
    ]);
    expect(await (await runtimeFor(version)).eval(`repr(${check})`, { globals: { rows: JSON.stringify(facts) } })).toBe(
      "[]",
    );
  },
);

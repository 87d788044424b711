import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, test } from "vitest";
import { decodePositions } from "../../src/code/index.js";
import { lift } from "../../src/ir/index.js";
import type { CodeObject } from "../../src/marshal/index.js";
import { type OptimizeResult, optimize } from "../../src/optimize/index.js";
import { availableVersions } from "../support/pythons.js";
import { compile, functionNamed, type Observation, observe } from "./support.js";

const CASES = readFileSync(new URL("cases.py", import.meta.url), "utf8");
const bind = ["LIMIT", "QUIET", "TWICE"];

const opsOf = (code: CodeObject, name: string) =>
  lift(functionNamed(code, name))
    .instructions.map(({ op }) => op)
    .join(" ");

describe.each(availableVersions)("on %s", (version) => {
  let original: CodeObject;
  let bound: OptimizeResult;
  let aggressive: OptimizeResult;
  let stripped: OptimizeResult;
  let seen: Record<string, Observation>;

  beforeAll(async () => {
    original = await compile(version, CASES);
    bound = optimize(original, { bind });
    aggressive = optimize(original, { aggressive: true });
    stripped = optimize(original, { strip: true });
    const modules = {
      original,
      plain: optimize(original).code,
      bound: bound.code,
      aggressive: aggressive.code,
      stripped: stripped.code,
      compiledWithOO: await compile(version, CASES, 2),
    };
    const observations = await observe(Object.values(modules));
    seen = Object.fromEntries(Object.keys(modules).map((name, at) => [name, observations[at]]));
  });

  test("the default passes keep results, locals and trace events", () => {
    expect(seen.original.log.at(-1)).toContain("Of a class.");
    expect(seen.plain).toEqual(seen.original);
    expect(seen.bound).toEqual(seen.original);
  });

  test("constants fold, unless that would raise or be huge", () => {
    expect(opsOf(bound.code, "folds")).toMatch(/^(RESUME )?LOAD_CONST RETURN_VALUE$/);
    expect(opsOf(bound.code, "raises").match(/BINARY/g)?.length).toBe(2);
  });

  test("a constant branch goes, with its dead code, names and constants", () => {
    expect(opsOf(bound.code, "quiet")).toMatch(/^(RESUME )?NOP LOAD_FAST\w* RETURN_VALUE$/);
    expect(functionNamed(bound.code, "quiet").names).toEqual([]);
    expect(functionNamed(bound.code, "quiet").consts).toEqual([]);
  });

  test("membership builds no list or set, and no `not` stands before a branch", () => {
    expect(opsOf(bound.code, "member")).not.toMatch(/BUILD_(LIST|SET)/);
    expect(opsOf(bound.code, "negated")).not.toContain("UNARY_NOT");
  });

  test("a global that is assigned twice is not bound", () => {
    expect(functionNamed(bound.code, "bound_twice").names).toEqual(["TWICE"]);
    expect(bound.warnings).toEqual([expect.stringContaining("TWICE was not bound")]);
  });

  test("with -O, `if __debug__ and verbose:` disappears", async () => {
    const source = "def f(verbose):\n    if __debug__ and verbose:\n        trace('hello')\n    return 1\n";
    const { code } = optimize(await compile(version, source, 1), { debug: false });
    expect(opsOf(code, "f")).not.toMatch(/JUMP|GLOBAL|FAST|CALL/);
    expect(functionNamed(code, "f").names).toEqual([]);
    expect(functionNamed(optimize(await compile(version, source)).code, "f").names).toContain("trace");
  });

  test("the aggressive passes keep results", () => {
    expect(seen.aggressive.log).toEqual(seen.original.log);
    expect(aggressive.warnings).toEqual([]);
  });

  test("temporaries and dead stores go, and those that matter stay", () => {
    const locals = (name: string) => functionNamed(aggressive.code, name).varnames;
    expect([locals("forwards"), locals("stores")]).toEqual([["x"], ["x"]]);
    expect(opsOf(aggressive.code, "stores")).not.toContain("STORE");
    expect(opsOf(aggressive.code, "keeps_alive").match(/STORE_FAST/g)?.length).toBe(2);
    expect([locals("keeps_alive"), locals("inspects")]).toEqual([["guard"], ["x", "seen"]]);
  });

  test("small pure functions are inlined, and no others", () => {
    const names = (name: string) => [...functionNamed(aggressive.code, name).walk()].flatMap((code) => code.names);
    expect(names("selects").sort()).toEqual(["abs", "impure"]);
    expect(names("not_inlined")).toEqual(["impure", "rebound", "small", "len"]);
    const calls = aggressive.changes.filter(({ description }) => description === "inlined clamp");
    expect(calls.length).toBe(4);
  });

  test("stripping removes the docstrings that -OO does, and all columns", () => {
    expect(seen.stripped.log).toEqual(seen.compiledWithOO.log);
    expect(seen.stripped.log).not.toEqual(seen.original.log);
    const positions = [...stripped.code.walk()].flatMap((code) => decodePositions(code));
    expect(positions.filter(({ position }) => typeof position?.column === "number")).toEqual([]);
  });
});

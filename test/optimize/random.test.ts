import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { type OptimizeOptions, optimize } from "../../src/optimize/index.js";
import { randomProgram, runPrograms } from "../support/programs.js";
import { availableVersions } from "../support/pythons.js";
import { CONSTANT_NAMES, programs } from "./programs.js";
import { compile, observe } from "./support.js";

const sources = fc.sample(programs, 40);

describe.each(availableVersions)("random programs on %s", (version) => {
  const originals = () => Promise.all(sources.map((source) => compile(version, source)));

  async function compare(variants: OptimizeOptions[], traces: boolean) {
    const modules = await originals();
    const expected = await observe(modules, { traces });
    const passes = new Set<string>();
    for (const options of variants) {
      const results = modules.map((module) => optimize(module, options));
      expect(results.flatMap(({ warnings }) => warnings)).toEqual([]);
      for (const { pass } of results.flatMap(({ changes }) => changes)) passes.add(pass);
      const optimized = results.map(({ code }) => code);
      const observed = await observe(optimized, { traces });
      for (const [at, source] of sources.entries()) expect(observed[at], source).toEqual(expected[at]);
    }
    return [...passes];
  }

  test("keep their results, exceptions, locals and trace events", async () => {
    const passes = await compare([{}, { bind: CONSTANT_NAMES }], true);
    expect(passes).toEqual(
      expect.arrayContaining(["fold-constants", "constant-branches", "thread-jumps", "unreachable"]),
    );
  });

  test("keep their results and exceptions with the aggressive passes", async () => {
    const passes = await compare(
      [{ aggressive: true }, { aggressive: true, strip: true, bind: CONSTANT_NAMES }],
      false,
    );
    expect(passes).toEqual(expect.arrayContaining(["inline", "forward-temporaries", "dead-stores"]));
  });

  test("with closures and nested finally bodies behave the same, with and without the aggressive passes", async () => {
    const seeds = Array.from({ length: 12 }, (_, seed) => seed);
    const modules = await Promise.all(
      seeds.map((seed) => compile(version, randomProgram(seed, version, { unwinding: seed % 2 === 1 }).source)),
    );
    const expected = await runPrograms(version, modules);
    for (const aggressive of [false, true]) {
      const optimized = modules.map((module) => optimize(module, { aggressive }).code);
      expect(await runPrograms(version, optimized)).toEqual(expected);
    }
  });
});

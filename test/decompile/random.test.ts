// Random programs, as the compiler, the builder and the optimiser make them. Real CPython runs each beside its source.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { assemble } from "../../src/assemble/index.js";
import { build } from "../../src/builder/index.js";
import { decompile } from "../../src/decompile/index.js";
import { optimize } from "../../src/optimize/index.js";
import { randomProgram, runPrograms } from "../support/programs.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const seeds = fc.sample(fc.nat(), { numRuns: 12, seed: 1 });

describe.each(availableVersions)("random programs on %s", (version) => {
  const programs = seeds.map((seed) => randomProgram(seed, version, { depth: 2 }));
  const compileAll = async (texts: readonly { source: string }[] = programs) => {
    const runtime = await runtimeFor(version);
    return Promise.all(texts.map(({ source }) => runtime.compile(source)));
  };

  /** With no check to fall back on, each must have one of these verdicts, and behave as its bytecode does. */
  async function expectRecovered(modules, verdicts) {
    const results = modules.map((code) => decompile(code));
    for (const { verdict, source } of results) expect(verdicts, source).toContain(verdict);
    const expected = await runPrograms(version, modules);
    const observed = await runPrograms(version, await compileAll(results));
    for (const [at, { source }] of results.entries()) expect(observed[at], source).toEqual(expected[at]);
  }

  test("behave the same once decompiled", async () => {
    await expectRecovered(await compileAll(), ["unchecked"]);
  });

  test("do so without columns, and optimised", async () => {
    const modules = (await compileAll()).map((code) => optimize(code, { strip: true, aggressive: true }).code);
    await expectRecovered(modules, ["unchecked", "rewritten"]);
  });

  test("do so where the builder made them", async () => {
    await expectRecovered(
      programs.map(({ node }) => assemble(build(version, node))),
      ["unchecked", "rewritten"],
    );
  });
});

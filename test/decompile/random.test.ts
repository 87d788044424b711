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

  /** How many were recovered. With no check to fall back on, those must behave as their bytecode does. */
  async function countFaithful(modules) {
    const recovered = modules
      .map((code) => ({ code, ...decompile(code) }))
      .filter(({ verdict }) => verdict === "unchecked");
    const expected = await runPrograms(
      version,
      recovered.map(({ code }) => code),
    );
    const observed = await runPrograms(version, await compileAll(recovered));
    for (const [at, { source }] of recovered.entries()) expect(observed[at], source).toEqual(expected[at]);
    return recovered.length;
  }

  test("behave the same once decompiled", async () => {
    expect(await countFaithful(await compileAll())).toBe(seeds.length);
  });

  test("do so without columns, and optimised", async () => {
    const modules = (await compileAll()).map((code) => optimize(code, { strip: true, aggressive: true }).code);
    expect(await countFaithful(modules)).toBeGreaterThan(0.5 * seeds.length);
  });

  test("do so where the builder made them", async () => {
    expect(await countFaithful(programs.map(({ node }) => assemble(build(version, node))))).toBeGreaterThan(0);
  });
});

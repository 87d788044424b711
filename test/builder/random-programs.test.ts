import fc from "fast-check";
import { expect, test } from "vitest";
import { build } from "../../src/builder/index.js";
import { assemble } from "../../src/index.js";
import { randomProgram, runPrograms } from "../support/programs.js";
import { availableVersions } from "../support/pythons.js";

const seeds = fc.sample(fc.noBias(fc.nat()), 40);

test.each(availableVersions)("random programs do the same from nodes as from source on %s", async (version) => {
  const programs = seeds.map((seed, at) => randomProgram(seed, version, { depth: 2, unwinding: at % 2 === 0 }));
  const expected = await runPrograms(
    version,
    programs.map(({ source }) => source),
  );
  const actual = await runPrograms(
    version,
    programs.map(({ node }) => assemble(build(version, node))),
  );
  for (const [at, { source }] of programs.entries()) expect(actual[at], source).toBe(expected[at]);
  expect(expected.join("\n")).toMatch(/^returned .*^raised /ms);
});

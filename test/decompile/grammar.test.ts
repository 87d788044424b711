// Random programs over the whole grammar. `npm run sweep -- grammar` runs thousands, and cuts failures down.
import { expect, test } from "vitest";
import { decompile } from "../../src/decompile/index.js";
import { equivalent } from "../../src/index.js";
import { randomSource } from "../support/grammar.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";
import { brokenInvariants } from "./invariants.js";

const SEEDS = Array.from({ length: 30 }, (_, at) => 100 + at);

test.each(availableVersions)("on %s each comes back equivalent, with no help from the compiler", async (version) => {
  const runtime = await runtimeFor(version);
  for (const seed of SEEDS) {
    const source = randomSource(seed, runtime.version);
    const code = await runtime.compile(source);
    const result = decompile(code);
    expect(result.verdict, source).toBe("unchecked");
    expect(equivalent(code, await runtime.compile(result.source)), source).toBe(true);
    expect(brokenInvariants(code), source).toEqual([]);
  }
});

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

// No form is known that keeps these on every version.
const HARD = [
  "while True:\n    assert 2, a\n",
  "if None is None:\n    if a:\n        g()\n    elif h or True:\n        g()\nelse:\n    assert (a if y or True else a) if a else a\n",
  "try:\n    while y:\n        try:\n            if t:\n                break\n        finally:\n            if b:\n                g()\n        break\nfinally:\n    g()\n",
];

test.each(availableVersions)(
  "on %s what does not come back equivalent is marked, with no help either",
  async (version) => {
    const runtime = await runtimeFor(version);
    for (const source of HARD) {
      const code = await runtime.compile(source);
      const result = decompile(code);
      const isEquivalent = equivalent(code, await runtime.compile(result.source));
      expect(result.verdict, source).toBe(isEquivalent ? "unchecked" : "rewritten");
    }
  },
);

// With no interpreter to compare with, the source must still show whatever was patched into the bytecode.
import { expect, test } from "vitest";
import { assemble, decompile, fromAssembly, toAssembly } from "../../src/index.js";
import { patchesOf } from "../support/patching.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const SOURCES = [
  "def f(a):\n try:\n  if a: return g()\n  h()\n finally:\n  if a.b: x = k(1)\n  else: k(2)\n",
  "def f(a):\n for x in a:\n  with g() as y:\n   try: h(y)\n   except E as e:\n    if e: return e\n",
  "def f(a):\n assert 0 < a < g()\n return [x for x in a if x], (x for x in a)\n",
  "async def f(a):\n async with a as b:\n  async for x in b: await g(x)\n",
  "def f(a):\n match a:\n  case [1, *b] | {'k': b}: g(b)\n  case K(p=2): h()\n",
  "def f(a):\n try: g()\n except* E as e: h(e)\n",
  "def f(a):\n return any(g(x) for x in a.b())\n",
];

test.each(availableVersions)("on %s no patch is hidden", async (version) => {
  const runtime = await runtimeFor(version);
  const outcomes = [];
  for (const source of SOURCES)
    if (await runtime.isParseable(source)) outcomes.push(...patchesOf(await runtime.compile(source)));
  expect(outcomes.filter(({ outcome }) => outcome === "absent").map(({ place }) => place)).toEqual([]);
  expect(outcomes.filter(({ outcome }) => outcome === "shown").length).toBeGreaterThan(0.75 * outcomes.length);
});

test.each([
  ["from m import a", "('a',)", "('other',)"],
  ["import m.n as x", "IMPORT_FROM             n", "IMPORT_FROM other"],
])("%s shows the other name that its bytecode has", async (source, old, patched) => {
  const text = toAssembly(await (await runtimeFor("3.14")).compile(source), { normalize: true });
  const result = decompile(assemble(fromAssembly(text.replace(old, patched)).code));
  expect([result.verdict, result.source]).toEqual(["rewritten", expect.stringContaining("other")]);
});

test("a flag that 2.7 does not use makes no generator", () => {
  const code = assemble(fromAssembly(".python 2.7\n.def f(a)\nLOAD_FAST a\nRETURN_VALUE\n.end\n").code);
  expect(decompile(code.replace({ flags: code.flags | 0x200 })).source).toBe("def f(a):\n    return a\n");
});

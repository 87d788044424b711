import fc from "fast-check";
import { describe, expect, test } from "vitest";
import {
  assemble,
  CodeObject,
  decompile,
  decompileAndCheck,
  equivalent,
  lift,
  optimize,
  spanAt,
  versions,
  writePyc,
} from "../../src/index.js";
import { pyckit, scratch } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";
import { decoys, detours, flattened, noise, oneLine, shuffled, type Trick } from "../support/obfuscate.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const FUNCTION = `def f(n):
    total = n()
    step = n.x
    while n:
        part = n % 10
        if part > 4:
            total = total + part
        n = n // step
    done = total
    return [done]
`;

function obfuscate(code: CodeObject, seed: number, ...tricks: Trick[]): CodeObject {
  const numbers = fc.sample(fc.nat(999), { seed, numRuns: 997, unbiased: true });
  let at = 0;
  const random = () => numbers[at++ % numbers.length] / 1000;
  return assemble(lift(code).mapCode((each) => tricks.reduce((done, trick) => trick(done, random), each)));
}

test.each(versions.map(({ name }) => name))("cleaning undoes noise, decoys and detours on %s", (version) => {
  const samples = ["control_flow", "functions", "definitions"].map((name) => loadFixture(version, name).code);
  const tricks = fc.shuffledSubarray([noise, decoys, detours, oneLine, detours], { minLength: 2 });
  fc.assert(
    fc.property(fc.constantFrom(...samples), fc.nat(), tricks, (code, seed, chosen) => {
      const cleaned = optimize(obfuscate(code, seed, ...chosen), { clean: true });
      expect(cleaned.warnings).toEqual([]);
      expect(equivalent(cleaned.code, optimize(code, { clean: true }).code)).toBe(true);
    }),
    { seed: 1, numRuns: 6 },
  );
});

const NEEDS_NO_LINES = `def leave(a, b):
    if a is None:
        return b
    with a.lock:
        if b.x is not b.y:
            b.x = g(a, b, a.x, a.y)
    return a.value

def skip(a):
    with a:
        for line in a:
            if not line or line.startswith("#"):
                continue
            g(line, a.x, a.y)
    (a.x if a.c else a.y)()
`;

describe.each(availableVersions)("on %s", (version) => {
  test("the decompiler needs no lines to tell copied exits, lost handlers and calls of a conditional", async () => {
    const python = await runtimeFor(version);
    const original = await python.compile(NEEDS_NO_LINES);
    const { source } = decompile(obfuscate(original, 1, oneLine));
    expect(equivalent(original, await python.compile(source)), source).toBe(true);
  });

  test.each([
    ["noise and decoys", [noise, decoys], /unused values/],
    ["detours", [detours, oneLine], /detour/],
    ["a dispatch loop", [flattened], /dispatch loop over state/],
    ["a dispatch loop with noise", [flattened, noise, detours, oneLine], /dispatch loop over state/],
  ])("the decompiler sees through %s", async (_, tricks, note) => {
    const python = await runtimeFor(version);
    const original = await python.compile(FUNCTION);
    const code = obfuscate(original, 5, ...tricks);
    const { source, verdict, functions, map } = await decompileAndCheck(code, python);
    expect([source.replace(/\n+/g, "\n"), verdict]).toEqual([FUNCTION, "verified"]);
    expect(functions[1].code).toBe(code.children[0]);
    expect(functions[1].cleaned?.join()).toMatch(note);
    const attribute = lift(code.children[0]).instructions.find(({ op }) => op === "LOAD_ATTR");
    const { line = 0 } = spanAt(map, code.children[0], attribute?.offset as number) ?? {};
    expect(source.split("\n")[line - 1]).toBe("    step = n.x");
  });

  test.each([
    ["noise", noise],
    ["decoys", decoys],
  ])("%s between the statements of a tiny module is enough", async (_, trick) => {
    const source = "a\nb\n";
    const original = await (await runtimeFor(version)).compile(source);
    const code = assemble(trick(lift(original), () => 0));
    expect(equivalent(code, original)).toBe(false);
    expect(decompile(code)).toMatchObject({ source, verdict: "unchecked" });
  });

  test("blocks are put in order", async () => {
    const original = await (await runtimeFor(version)).compile(FUNCTION);
    const { code, changes } = optimize(obfuscate(original, 2, shuffled), { clean: true });
    const stores = (module) =>
      lift(module.children[0]).instructions.flatMap(({ op, arg }) => (op === "STORE_FAST" ? arg : []));
    expect([equivalent(code, original), stores(code)]).toEqual([true, stores(original)]);
    expect(changes.length).toBeGreaterThan(0);
  });

  test("what a compiler made is left alone", async () => {
    const source = `async def f(a):\n    if a:\n        async for b in a:\n            yield b\n${FUNCTION}    assert 0, n\n`;
    const code = await (await runtimeFor(version)).compile(version === "2.7" ? FUNCTION : source);
    expect(decompile(code).functions.filter(({ cleaned }) => cleaned)).toEqual([]);
    expect(optimize(code, { passes: ["clean"] }).code).toBe(code);
  });
});

test("invalid instructions behind a decoy do no harm, and those that can run are partial", () => {
  // LOAD_CONST 0; POP_JUMP_IF_TRUE 8; two invalid instructions; LOAD_CONST 0; STORE_NAME x; LOAD_CONST 1; RETURN_VALUE
  const bytes = Uint8Array.of(100, 0, 115, 8, 255, 1, 100, 99, 100, 0, 90, 0, 100, 1, 83, 0);
  const make = (first) =>
    CodeObject.create("3.8", {
      code: bytes,
      consts: [first, null],
      names: ["x"],
      name: "<module>",
      stacksize: 1,
      flags: 64,
    });
  expect(decompile(make(5n))).toMatchObject({ source: "x = 5\n", verdict: "unchecked" });
  expect(decompile(make(0n)).verdict).toBe("partial");
});

test("the commands say what was removed", () => {
  const { code } = loadFixture("3.12", "functions");
  const cwd = scratch({ "m.pyc": writePyc(obfuscate(code, 3, noise, detours)) });
  const { status, stderr } = pyckit(["decompile", "m.pyc", "--no-check"], { cwd });
  expect([status, stderr]).toEqual([0, expect.stringMatching(/the code is obfuscated.*removed \d+ detours/)]);
  expect(pyckit(["optimize", "m.pyc", "--clean", "-o", "clean.pyc"], { cwd }).stderr).toMatch(/\(clean \d+/);
  expect(pyckit(["decompile", "clean.pyc", "--no-check"], { cwd }).stderr).toBe("");
});

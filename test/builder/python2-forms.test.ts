// What programs for BytecodeAssembler use, on every version.
import { describe, expect, test } from "vitest";
import * as n from "../../src/builder/index.js";
import { assemble, dis } from "../../src/index.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";
import { run } from "./run.js";

const [a, b, c] = ["a", "b", "c"].map((name) => n.Local(name));

describe.each(availableVersions)("on %s", (version) => {
  test("Getattr takes a computed name, whatever locals there are", async () => {
    const name = n.Binary("+", n.Str("re"), a);
    const body = [n.LocalAssign("a", n.Str("al")), n.LocalAssign("getattr", null), n.Return(n.Getattr(5n, name))];
    expect(await run(version, body)).toBe(5n);
  });

  test("tuple parameters are unpacked, also from defaults and into cells", async () => {
    const closure = n.Function("inner", [], n.Return(n.Tuple([a, b, c, n.Local("d")])));
    const f = n.Function("f", ["(a, (b,))", "(c)", ["(d,)", n.Tuple([4n])]], n.Return(n.Call(closure)));
    expect(await run(version, n.Return(n.Call(f, [n.Const([1n, [2n]]), 3n])))).toEqual([1n, 2n, 3n, 4n]);
    await expect(run(version, n.Return(n.Call(f, [n.Const([1n]), 3n])))).rejects.toThrow(/ValueError/);
  });

  test("<> is !=", async () => {
    const results = [n.Compare(a, [["<>", 2n]]), [a, 1n, n.instr("COMPARE_OP", "<>")], n.Compare(1n, [["<>", 2n]])];
    expect(await run(version, [n.LocalAssign("a", 1n), n.Return(n.Tuple(results))])).toEqual([true, false, true]);
  });
});

test.skipIf(!availableVersions.includes("2.7"))("tuple parameters are what 2.7 compiles", async () => {
  const [theirs] = (await (await runtimeFor("2.7")).compile("def f(a, (b, (c, d)), *e): return c")).children;
  const ours = assemble(n.build("2.7", n.Return(c), { name: "f", parameters: ["a", "(b, (c, d))", "*e"] }));
  expect([dis(ours), ours.varnames, ours.argcount]).toEqual([dis(theirs), theirs.varnames, theirs.argcount]);
});

test("a constant name needs no call, and constants fold across <>", () => {
  const listed = (name) => dis(assemble(n.build("3.12", n.Return(n.Getattr(a, name)))));
  expect([listed(n.Const("real")), listed(n.Str("real"))]).toEqual([listed("real"), listed("real")]);
  expect(() => listed(1n)).toThrow("must be a string");
  expect(n.constValue(n.Compare(1n, [["<>", 1n]]))).toBe(false);
});

test.each([
  [["()"], "no tuple of names"],
  [["(a, b"], "no tuple of names"],
  [["(a b)"], "no tuple of names"],
  [["(a, *b)"], "no tuple of names"],
  [["(a,) b"], "no tuple of names"],
  [["a", "(b, a)"], "repeated"],
  [["*", "(a, b)"], "keyword-only"],
])("the signature %j is refused", (parameters, reason) => {
  expect(() => new n.Builder("3.12", { parameters })).toThrow(reason);
});

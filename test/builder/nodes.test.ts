import { inspect } from "node:util";
import { describe, expect, test } from "vitest";
import * as n from "../../src/builder/index.js";
import { assemble, getVersion } from "../../src/index.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";
import { run } from "./run.js";

const [x, y] = [n.Local("x"), n.Local("y")];
const range = (count) => n.Call(n.Global("range"), [count]);
const note = (value) => n.LocalAssign("notes", n.Binary("+", n.Local("notes"), n.Tuple([value])));
const noting = (...body) => [n.LocalAssign("notes", n.Tuple([])), ...body, n.Return(n.Local("notes"))];

describe("nodes are values", () => {
  test("they compare by type and arguments", () => {
    const make = (constant) => n.Call(x, [n.Const(constant), n.instr("NOP")], { keywords: { k: y } });
    expect(make([1n, Uint8Array.of(1)]).equals(make([1n, Uint8Array.of(1)]))).toBe(true);
    expect(make(NaN).equals(make(NaN))).toBe(true);
    for (const [left, right] of [
      [1n, 1],
      [1n, true],
      [0, -0],
      ["a", Uint8Array.of(97)],
    ]) {
      expect(make(left).equals(make(right))).toBe(false);
    }
    expect(x.equals(n.Global("x"))).toBe(false);
    expect(x.equals(n.defineNode("Local", { emit() {} })("x"))).toBe(false);
  });

  test("they cannot be changed, even through their arguments", () => {
    const items = [x];
    const list = n.List(items);
    items.push(y);
    expect(list.equals(n.List([x]))).toBe(true);
    expect(() => list.args[0].push(y)).toThrow(TypeError);
    expect(() => Object.assign(list, { type: "Set" })).toThrow(TypeError);
  });

  test("they print as the calls that make them", () => {
    const node = n.If(x, [n.instr("LOAD_FAST", "a"), n.Call(y, [1n, -0, "s"], { star: x })]);
    const text = 'If(Local("x"), [instr("LOAD_FAST", "a"), Call(Local("y"), [1n, -0, "s"], { star: Local("x") })])';
    expect([String(node), inspect(node)]).toEqual([text, text]);
  });
});

describe("folding", () => {
  test.each([
    [n.Binary("+", n.Binary("//", -7n, 2n), 0.5), -3.5],
    [n.Tuple([1n, n.Tuple([]), n.Unary("not", "")]), [1n, [], true]],
    [
      n.Compare(1n, [
        ["<", 2],
        ["<=", 2n],
      ]),
      true,
    ],
    [n.Subscript("hello", n.Slice(null, null, -2n)), "olh"],
    [n.And([1n, null, x]), null],
    [n.Or([0n, "", 3n]), 3n],
    [n.If(0n, x, 2n), 2n],
  ])("%s is constant", (node, value) => expect(n.constValue(node)).toEqual(value));

  test.each([
    n.Binary("//", 1n, 0n),
    n.Binary("**", 9n, 10n ** 9n),
    n.Binary("+", n.NoFold(1n), 2n),
    n.Subscript(Uint8Array.of(97), 0n),
    n.And([0n, n.Yield()]),
    n.List([1n]),
  ])("%s is not", (node) => expect(n.constValue(node)).toBeUndefined());

  test("a node of the user's folds like ours", () => {
    const Double = n.defineNode("Double", {
      emit: (b, value) => b.value(value).duplicate().binary("+"),
      fold: (value) => n.foldConstants([value], ([known], version) => n.foldBinary("+", known, known, version)),
    });
    expect(n.constValue(n.Binary("+", Double(Double(2n)), 1n))).toBe(9n);
    expect(Double.is(Double(x))).toBe(true);
  });
});

/** Holds a value on the stack while its body runs. */
const Holding = n.defineNode("Holding", { emit: (b, body) => b.value("held").statement(body).POP_TOP() });

describe.each(availableVersions)("on %s", (name) => {
  const version = getVersion(name);

  test("a function written from nothing, with parameters and defaults, can be called", async () => {
    const signature = [
      "a",
      ...(version.hasPositionalOnly ? ["/"] : []),
      ["b", 2n],
      "*rest",
      ...(version.isPython2 ? [] : [["k", 4n]]),
      "**named",
    ];
    const result = n.Tuple([
      ...["a", "b", "rest"].map((each) => n.Local(each)),
      n.Call(n.Global("len"), [n.Local("named")]),
      n.Local("k"),
    ]);
    const module = [
      n.LocalAssign("k", 4n),
      n.LocalAssign("f", n.Function("f", signature, n.Return(result), { docstring: "Doc." })),
    ];
    const globals = { module: assemble(n.build(version, module)) };
    const { stdout } = await (await runtimeFor(name)).exec(
      "exec(module)\nprint((f(1), f(1, 5, 6, z=0), f.__name__, f.__doc__))",
      { globals },
    );
    expect(stdout).toBe("((1, 2, (), 0, 4), (1, 5, (6,), 1, 4), 'f', 'Doc.')\n");
  });

  test("continue leaves a finally body, however that was entered", async () => {
    const entries = [n.Pass, n.Raise(n.Global("KeyError")), n.Return("lost"), n.Break, n.Continue];
    const loops = entries.map((entry) =>
      n.For(range(2n), n.LocalAssign("x"), [n.TryFinally(entry, [note(x), n.Continue]), note("no")]),
    );
    expect(await run(name, noting(...loops))).toEqual(entries.flatMap(() => [0n, 1n]));
  });

  test("return, break and continue drop what a node holds on the stack", async () => {
    const exits = [n.If(n.Compare(x, [["==", 0n]]), n.Continue), n.If(n.Compare(x, [["==", 2n]]), n.Break), note(x)];
    const body = [
      n.For(range(5n), n.LocalAssign("x"), Holding(n.TryFinally(Holding(exits), note("finally")))),
      n.For(range(5n), n.LocalAssign("x"), Holding(exits)),
      n.For(range(5n), n.LocalAssign("x"), Holding(n.TryFinally(Holding(n.Return(n.Local("notes"))), n.Pass))),
    ];
    expect(await run(name, noting(body))).toEqual(["finally", 1n, "finally", "finally", 1n]);
  });

  test("a finally body may hold labels and raw instructions", async () => {
    const skip = new n.Label();
    const final = [
      x,
      (b) => b.jumpIf(true, skip),
      note("zero"),
      skip,
      n.instr("LOAD_FAST", "x"),
      n.LocalAssign("y"),
      note(y),
    ];
    const loop = n.For(range(3n), n.LocalAssign("x"), n.TryFinally(n.If(x, n.Break), final));
    expect(await run(name, noting(loop))).toEqual(["zero", 0n, 1n]);
  });

  test("a loop of the user's knows break and continue", async () => {
    const Count = n.defineNode("Count", {
      emit: (b, variable, body) =>
        b.loop({
          setup: n.LocalAssign(variable, 0n),
          body,
          step: n.LocalAssign(variable, n.Binary("+", n.Local(variable), 1n)),
        }),
    });
    const exits = [n.If(n.Binary("%", x, 2n), n.Continue), n.If(n.Compare(x, [[">", 4n]]), n.Break)];
    expect(await run(name, noting(Count("x", [n.TryFinally(exits, n.Pass), note(x)])))).toEqual([0n, 2n, 4n]);
  });

  test("a list comprehension can hold statements", async () => {
    const divided = n.TryExcept(n.LCAppend(n.Binary("//", 6n, x)), [{ body: n.LCAppend(n.ListComp(n.LCAppend(x))) }]);
    const list = n.ListComp(n.For(range(9n), n.LocalAssign("x"), [divided, n.If(n.Compare(x, [["==", 2n]]), n.Break)]));
    expect(await run(name, n.Return(list))).toEqual({ kind: "list", items: [{ kind: "list", items: [0n] }, 6n, 3n] });
  });

  test("a variable passes through a function that does not use it, and Nonlocal changes it", async () => {
    const innermost = n.Function("inner", [], [n.Nonlocal("x"), n.LocalAssign("x", n.Binary("+", x, 1n))]);
    const body = [
      n.LocalAssign("y", n.Call(n.Function("middle", [], n.Return(innermost)))),
      n.Discard(n.Call(y)),
      n.Return(x),
    ];
    expect(await run(name, n.Return(n.Call(n.Function("outer", ["x"], body), [1n])))).toBe(2n);
  });

  test("a call can have hundreds of arguments, or is refused", async () => {
    const args = Array.from({ length: 300 }, (_, at) => BigInt(at));
    const result = run(name, n.Return(n.Call(n.Global("max"), args)));
    if (version.isPython2) await expect(result).rejects.toThrow(/more than 255 arguments/);
    else expect(await result).toBe(299n);
  });
});

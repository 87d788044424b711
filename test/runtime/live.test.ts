import { describe, expect, test } from "vitest";
import { assemble, CodeError, type CodeObject, lift, Source, writePyc } from "../../src/index.js";
import { Handle, PythonError, type Runtime } from "../../src/runtime/index.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";
import { programBytes, programPath, rejection, text } from "./support.js";

async function objects(runtime: Runtime) {
  const code = await runtime.compile(programBytes("objects"), { filename: programPath("objects") });
  const globals = await runtime.make.module("objects", { code });
  return { code, globals, get: (expression: string) => runtime.evalHandle(expression, { globals }) };
}

const named = (code: CodeObject, name: string) => [...code.walk()].find((each) => each.name === name) as CodeObject;
const swapped = (code: CodeObject, old, value) =>
  code.replace({ consts: code.consts.map((c) => (c === old ? value : c)) });

describe.each(availableVersions)("Python %s", (version) => {
  const isPython2 = version === "2.7";

  test("what marshal cannot hold exactly comes as a handle, at any depth", async () => {
    const runtime = await runtimeFor(version);
    const value = await runtime.eval("(1, [len], {2: bytearray(1)}, type('Sub', (int,), {})(3))");
    const handle = (typeName) => expect.objectContaining({ kind: "handle", typeName });
    expect(value).toEqual([
      1n,
      { kind: "list", items: [handle("builtin_function_or_method")] },
      { kind: "dict", entries: [[2n, handle("bytearray")]] },
      handle("Sub"),
    ]);
    expect(await runtime.eval("v[1][0](v[2][2]) + v[3]", { globals: { v: value } })).toBe(4n);
    expect(await runtime.eval("(lambda c: c.append(c) or c)([])")).toEqual({ kind: "list", items: [handle("list")] });
  });

  test("a released handle lets its object go, and is refused", async () => {
    const runtime = await runtimeFor(version);
    const object = await runtime.evalHandle("type('C', (object,), {})()");
    const reference = await (await runtime.import("weakref")).callHandle([object], { method: "ref" });
    expect(await runtime.eval("r() is None", { globals: { r: reference } })).toBe(false);
    const [earlier] = await Promise.all([object.repr(), object.release(), object.release()]);
    expect(earlier).toContain("C object");
    expect(await reference.call()).toBeNull();
    await expect(object.repr()).rejects.toThrow("was released");
  });

  test("makes a function from code, globals, defaults and a closure", async () => {
    const runtime = await runtimeFor(version);
    const { code, get } = await objects(runtime);
    const inner = named(code, "inner");
    const made = await runtime.make.function(inner, {
      globals: { scale: 2n },
      defaults: [5n],
      closure: { offset: 100n },
    });
    expect([await made.call([-1n]), await made.call([1n], { keywords: { step: 0n } })]).toEqual([107n, 102n]);
    const cell = await get("outer(7).__closure__[0]");
    const sharing = await runtime.make.function(inner, {
      globals: { scale: 0n },
      closure: { offset: cell },
      name: "other",
    });
    expect([await sharing.call([1n, 1n]), text(await sharing.get("__name__"))]).toEqual([8n, "other"]);
    await expect(runtime.make.function(inner)).rejects.toThrow("needs offset, and was given nothing");
    const error = await rejection(made.call());
    expect([error instanceof PythonError, error.exception.typeName]).toEqual([true, "TypeError"]);
    if (isPython2) return;
    const keywordOnly = (await runtime.compile("def f(*, k): return k")).children.at(-1) as CodeObject;
    expect(await (await runtime.make.function(keywordOnly, { keywordDefaults: { k: 1.5 } })).call()).toBe(1.5);
  });

  test("makes classes, instances, methods and modules", async () => {
    const runtime = await runtimeFor(version);
    const { code, get } = await objects(runtime);
    const getter = await get("lambda self: self.size");
    const base = await runtime.make.class("Again", { body: named(code, "Base") });
    const type = await runtime.make.class("Made", {
      bases: [base],
      members: { getter, __init__: await get("lambda: 0") },
    });
    const instance = await runtime.make.instance(type, { size: 3n });
    expect([instance.typeName, text(await instance.call([], { method: "name" }))]).toEqual(["Made", "base"]);
    await instance.set("size", 4n);
    expect(await instance.call([], { method: "getter" })).toBe(4n);
    expect(await (await runtime.make.method(getter, instance)).call()).toBe(4n);
    await runtime.make.module("made_here", { code: await runtime.compile("answer = 42"), register: true });
    expect(await (await runtime.import("made_here")).get("answer")).toBe(42n);
  });

  test("fetches a live function's code, and swaps it", async () => {
    const runtime = await runtimeFor(version);
    const live = await runtime.evalHandle("lambda: 1000");
    await live.setCode(swapped(await live.code(), 1000n, 2000n));
    expect(await live.call()).toBe(2000n);
    await expect((await runtime.evalHandle("len")).code()).rejects.toThrow("has no Python code");
  });

  test("a constant that cannot be hashed or marshalled works live, and is refused in a file", async () => {
    const runtime = await runtimeFor(version);
    const constant = await runtime.evalHandle("bytearray(b'ab')");
    const module = await runtime.compile("def f(): return 1000");
    const edited = assemble(lift(swapped(module.children[0], 1000n, constant)));
    const code = swapped(module, module.children[0], edited);
    const live = await (await runtime.make.module("m", { code })).getHandle("f");
    expect(await runtime.eval("f() is c", { globals: { f: live, c: constant } })).toBe(true);
    const fetched = (await live.code()).consts.find((each) => each instanceof Handle) as Handle;
    expect(await fetched.repr()).toBe("bytearray(b'ab')");
    expect(() => writePyc(code)).toThrow(CodeError);
    expect(() => writePyc(code)).toThrow("a live bytearray object cannot be written to a file");
  });

  test("inspects with the real module", async () => {
    const runtime = await runtimeFor(version);
    const { inspect } = runtime;
    const { get } = await objects(runtime);
    const inner = await get("outer(1)");
    const signature = await inspect.signature(inner);
    expect(signature.text).toBe("(value, step=2, *rest, **named)");
    expect(signature.parameters.map((each) => [each.name, each.kind, each.default])).toEqual([
      ["value", "POSITIONAL_OR_KEYWORD", undefined],
      ["step", "POSITIONAL_OR_KEYWORD", 2n],
      ["rest", "VAR_POSITIONAL", undefined],
      ["named", "VAR_KEYWORD", undefined],
    ]);
    expect(await inspect.predicates(inner)).toEqual(["isfunction", "isroutine"]);
    expect(await inspect.doc(inner)).toBe("Adds.\n\nTwice.");
    expect(await inspect.source(inner)).toMatchObject({ firstLine: 9, lastLine: 13 });
    const child = await get("Child");
    expect(await Promise.all((await inspect.mro(child)).map(async (each) => text(await each.get("__name__"))))).toEqual(
      ["Child", "Base", "object"],
    );
    expect([...(await inspect.members(child, isPython2 ? "ismethod" : "isfunction")).keys()]).toEqual(["name"]);
    if (isPython2) return expect(inspect.unwrap(inner)).rejects.toThrow("Python 2.7 has no unwrap");

    expect((await (await inspect.unwrap(await get("wrapping(outer)"))).code()).name).toBe("outer");
    const { nonlocals, globals, builtins } = await inspect.closureVariables(inner);
    expect([[...nonlocals], [...globals], [...builtins.keys()]]).toEqual([[["offset", 1n]], [["scale", 10n]], ["abs"]]);
    expect(await inspect.getattrStatic(await get("Child()"), "trap")).toMatchObject({ typeName: "property" });
    const globalsOfOwn = await runtime.evalHandle("{}");
    await runtime.exec("async def f(a: int) -> None: pass", { globals: globalsOfOwn });
    const annotated = await runtime.evalHandle("f", { globals: globalsOfOwn });
    expect(await inspect.signature(annotated)).toMatchObject({
      returnAnnotation: null,
      parameters: [{ annotation: { typeName: "type" } }],
    });
    const coroutine = await annotated.callHandle([1n]);
    expect(await inspect.state(coroutine)).toBe("CORO_CREATED");
    await coroutine.call([], { method: "close" });
    expect([await inspect.state(coroutine), await inspect.frame(coroutine)]).toEqual(["CORO_CLOSED", undefined]);
  });

  test("gives frames and stacks, whose variables can be read and changed", async () => {
    const runtime = await runtimeFor(version);
    const { get } = await objects(runtime);
    const [generator, next] = [await get("counter(5)"), await get("next")];
    expect(await next.call([generator])).toBe(5n);
    if (!isPython2) expect(await runtime.inspect.state(generator)).toBe("GEN_SUSPENDED");
    const frame = await runtime.inspect.frame(generator);
    expect(String(frame?.statement).trim()).toBe("yield total");
    await frame?.exec("total += step", { variables: { step: 10n } });
    expect(await next.call([generator])).toBe(15n);
    const stack = await runtime.inspect.stack(await get("caller()"));
    expect(stack.map(({ name }) => name)).toEqual(["deep", "caller", "<module>"]);
    expect(text(await stack[1].eval("marker"))).toBe("here");
  });

  test("a Source keeps its lines and their numbers in a traceback", async () => {
    const runtime = await runtimeFor(version);
    const { exception } = await runtime.exec(new Source("    def f():\n        return {}[0]\n    f()", 10), {
      globals: {},
    });
    expect(exception?.native).toMatch(/<source \d+>", line 11, in f\n {4}return \{\}\[0\]/);
    expect(await exception?.render()).toContain("    def f():\n>       return {}[0]\n");
  });
});

test("a handle works only in its own runtime", async () => {
  const [one, other] = await Promise.all(availableVersions.slice(-2).map(runtimeFor));
  await expect(other.load(await one.evalHandle("1"))).rejects.toThrow("belongs to another runtime");
});

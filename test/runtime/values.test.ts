import { describe, expect, test } from "vitest";
import { assembleListing, lift, readPyc, toAssembly, toJson, writePyc } from "../../src/index.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";
import { edgeVersions } from "./support.js";

describe.each(edgeVersions)("on %s", (version) => {
  test("a Map and a plain object are dicts, and a Set is a set", async () => {
    const isExpected = await (await runtimeFor(version)).evalHandle(
      "lambda a, b, c: a == {1: ({'x': 2.5},)} and b == {'kind': 'list', 'n': {}} and c == set([None])",
    );
    const args = [new Map([[1n, [{ x: 2.5 }]]]), { kind: "list", n: {} }];
    expect(await isExpected.call(args, { keywords: new Map([["c", new Set([null])]]) })).toBe(true);
  });

  test("slips are explained", async () => {
    const runtime = await runtimeFor(version);
    const len = await runtime.evalHandle("len");
    await expect(len.call("ab")).rejects.toThrow(/arguments of a call go in an array/);
    await expect(runtime.exec(lift(await runtime.compile("x = 1")))).rejects.toThrow(/pass assemble\(/);
    const loop = {};
    loop.self = loop;
    await expect(len.call([loop])).rejects.toMatchObject({ name: "CodeError" });
    expect(await len.call(["ab"])).toBe(2n);
  });
});

describe.each(["3.8", "3.15"].filter((name) => availableVersions.includes(name)))("on %s, constants", (version) => {
  /** Two functions return each constant. It is one object unless `isShared` is false. */
  async function fileWith(literal, isShared = true) {
    const make = `
import marshal, importlib.util
values = [${literal}] * 2 if ${isShared ? "True" : "False"} else [${literal}, ${literal}]
module = compile("def f(): return 'mark'\\ndef g(): return 'mark'\\nresult = f() is g()", "m.py", "exec")
def put(code):
    value = values.pop()
    return code.replace(co_consts=tuple(value if each == "mark" else each for each in code.co_consts))
module = module.replace(co_consts=tuple(put(each) if hasattr(each, "co_code") else each for each in module.co_consts))
pyc = importlib.util.MAGIC_NUMBER + bytes(12) + marshal.dumps(module)`;
    const runtime = await runtimeFor(version);
    return readPyc(await runtime.eval("exec(make, globals()) or pyc", { globals: { make } }));
  }
  const isOneObject = async (code) =>
    (await runtimeFor(version)).eval("exec(code, globals()) or result", { globals: { code } });
  const literals = ["int('5000')", "((1, 2), 3)", "frozenset([(1, 2)])", "2j", "[]", "({1: []},)"];

  test.each([...literals, ...(version === "3.15" ? ["frozendict(a=1)"] : [])])(
    "%s stays one object in a runtime, and through both texts",
    async (literal) => {
      const pyc = await fileWith(literal);
      expect(await isOneObject(pyc.code)).toBe(true);
      for (const write of [toAssembly, toJson])
        expect(await isOneObject(readPyc(writePyc(assembleListing(write(pyc)))).code)).toBe(true);
    },
  );

  test("two equal lists stay two", async () => {
    const pyc = await fileWith("[]", false);
    expect(await isOneObject(readPyc(writePyc(assembleListing(toAssembly(pyc)))).code)).toBe(false);
  });
});

// What is known and what is not. That what is known is right is for against-cpython.test.ts.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { CodeObject, getInstructions } from "../../src/index.js";
import * as inspect from "../../src/inspect/index.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const { getdoc, getmembers, getmro, inspectCode, isUnknown } = inspect;
const read = (name) => readFileSync(new URL(`samples/${name}.py`, import.meta.url), "utf8");
const moduleOf = async (version, source) => inspectCode(await (await runtimeFor(version)).compile(source), { source });
const names = (types) => types.map((type) => type.name ?? `?${type.text}`);

describe.each(availableVersions)("on %s", (version) => {
  test("a default is a value only where its name can hold no other", async () => {
    const module = await moduleOf(version, read("any_version"));
    const text = (qualname) => String(module.find(qualname).signature).replace(/<type '(exceptions.)?/g, "<class '");
    expect(text("named")).toBe(
      "(a=10, b=21, c=('a', 'b'), d=GROWING, e=CHANGED, f=EITHER, g=<class 'int'>, h=<class 'ValueError'>, i=len, *rest, **more)",
    );
    expect(text("later")).toBe(
      "(a=11, b=paths.join('a', 'b'), c=lambda x=3: x, d=1 if paths else 2, e=[n for n in NAMES])",
    );
    expect(text("looped")).toBe("(a=LIMIT)");
    expect(text("outer.<locals>.inner")).toBe("(value, times=5, by=step, size=LIMIT)");
    expect(text("Base.__init__")).toBe("(self, size=3, _Base__private=4)");
    expect(module.find("named").signature.parameter("i").default).toEqual({
      kind: "unknown",
      text: "len",
      origin: "builtins.len",
    });
  });

  test("members, bases and docstrings are known as far as the module says", async () => {
    const module = await moduleOf(version, read("any_version"));
    const members = getmembers(module);
    expect(["fallback", "made", "CHANGED", "GROWING"].filter((name) => !isUnknown(members.get(name)))).toEqual([]);
    expect(members.has("gone")).toBe(false);
    expect(members.get("alias")).toBe(module.find("literals"));
    expect(members.get("Ordered").origin).toBe("collections.OrderedDict");
    expect(names(getmro(module.find("Diamond")))).toEqual(["Diamond", "Left", "Right", "Base", "object"]);
    expect(names(getmro(module.find("External")))).toEqual(["External", "?Ordered"]);
    expect(getdoc(module.find("Diamond.area"))).toBe(version === "2.7" ? null : "Another area.");
    expect([...getmembers(module.find("Left"), inspect.isdatadescriptor).keys()]).toEqual(["size"]);
    expect(inspect.getcomments(module.find("literals"))).toBe("# A comment above.\n#\n# Its second paragraph.\n");
    expect(inspect.getcomments(module)).toBe("# Definitions that every version has.\n");
    const wrapper = module.find("wrap.<locals>.wrapper");
    expect([wrapper.decorators, wrapper.role, inspect.isfunction(wrapper), inspect.signature(wrapper)]).toEqual([
      ["functools.wraps(function)"],
      "unknown",
      undefined,
      undefined,
    ]);
  });

  test("imports, globals, closures and strings are listed", async () => {
    const source = [
      "import os.path, sys as system",
      "def f(a):",
      "    'doc'",
      "    global count",
      "    from ..pkg import b, c as d",
      "    count = [len(x) + a for x in ('one', 'two')]",
      "    return lambda: (a, other, 'three')",
    ].join("\n");
    const module = await moduleOf(version, source);
    const f = module.find("f");
    expect(module.imports.map(({ module, names }) => [module, names])).toEqual([
      ["os.path", null],
      ["sys", null],
    ]);
    expect(f.imports).toEqual([{ module: "pkg", level: 2, names: ["b", "c"], isLazy: false, line: 5 }]);
    expect([f.globals, f.assignedGlobals, f.cellVariables, f.strings]).toEqual([
      ["len"],
      ["count"],
      ["a"],
      ["one", "two"],
    ]);
    const [inner] = f.children;
    expect([inner.globals, inner.freeVariables, inner.strings]).toEqual([["other"], ["a"], ["three"]]);
  });
});

test.each(availableVersions)("on %s a comprehension's variable is not the outer one of that name", async (version) => {
  for (const margin of ["", " "]) {
    const source = `${margin && "def f():\n"}${margin}x = 1\n${margin}y = list(lambda a=x: 0 for x in z), [lambda b=x: 1 for x in z]`;
    const lambdas = [...(await moduleOf(version, source)).walk()].filter(({ name }) => name === "<lambda>");
    expect(lambdas.map(({ signature }) => String(signature)).sort()).toEqual(["(a=x)", "(b=x)"]);
  }
});

test.each(availableVersions)("on %s copies of a statement bind what it binds", async (version) => {
  const source = "def f():\n try: g()\n finally: A = 1\n def h(a=A): pass\nif f:\n g()\ndef last(): pass";
  const module = await moduleOf(version, source);
  expect(String(module.find("f.<locals>.h").signature)).toBe("(a=1)");
  expect(getmembers(module).get("last")).toBe(module.find("last"));
});

test("annotations and type parameters are shown as source", async () => {
  const typed = (await moduleOf("3.14", read("python3"))).find("typed");
  expect(String(typed.signature)).toBe("(a: int, b: List[str] = None, *, c: Dict[str, int] = {}) -> Tuple[int, ...]");
  const generics = await moduleOf("3.14", read("generics"));
  expect([...generics.walk()].map(({ qualname }) => qualname)).toEqual(["<module>", "first", "Box", "Box.get"]);
  expect(generics.find("first").typeParameters).toEqual(["T: int", "*Ts", "**P"]);
  expect(String(generics.find("first").signature)).toBe("(a: T, b=4, *rest: *Ts, c=2) -> T");
});

test("abstract classes and constructors are recognised", async () => {
  const module = await moduleOf("3.14", read("python3"));
  const abstract = ["Shape", "Square", "Unfinished", "Direct"].map((name) => inspect.isabstract(module.find(name)));
  expect(abstract).toEqual([true, false, true, true]);
  expect(String(inspect.signature(module.find("Square")))).toBe("(side=1)");
});

test("a name that the module may bind in other ways is not followed", async () => {
  for (const between of ["from other import *", "globals()['A'] = 2", "with other: A = 2", "(A := other)"]) {
    const module = await moduleOf("3.14", `A = 1\n${between}\ndef f(a=A): pass`);
    expect(String(module.find("f").signature), between).toBe("(a=A)");
  }
  const shadowed = await moduleOf("3.14", "property = other\nclass C:\n    @property\n    def f(self): pass");
  expect(shadowed.find("C.f").role).toBe("unknown");
});

test("lambdas have their defaults in code for eval, in lambdas and in comprehensions", async () => {
  const code = await (await runtimeFor("3.11")).compile("[lambda a=1: lambda b=2: 0 for _ in c]", { mode: "eval" });
  expect([...inspectCode(code).walk()].slice(1).map(({ signature }) => String(signature))).toEqual(["(a=1)", "(b=2)"]);
});

test("replace gives a changed copy, and checks it", () => {
  const { signature } = inspectCode(loadFixture("3.12", "functions").code).find("describe");
  const [name, greeting, ...rest] = signature.parameters;
  const parameters = [name.replace({ annotation: "text" }), greeting.replace({ default: undefined }), ...rest];
  const changed = signature.replace({ parameters, returnAnnotation: null });
  expect(changed.format({ maxWidth: 20 })).toBe(
    "(\n    name: 'text',\n    greeting,\n    *rest,\n    **options\n) -> None",
  );
  expect(String(signature)).toBe("(name, greeting='hello', *rest, **options)");
  expect(() => signature.replace({ parameters: [greeting, name] })).toThrow(
    "non-default argument follows default argument",
  );
});

test("without the code that defines it, a function's defaults are unknown", () => {
  const { code } = loadFixture("3.12", "functions");
  const lone = inspectCode(code.children.find(({ name }) => name === "describe"));
  expect([String(lone.signature), lone.decorators]).toEqual(["(name=?, greeting=?, *rest, **options)", ["?"]]);
  const withPopAt = (offset) => {
    const bytes = [...code.code].toSpliced(offset, 0, code.version.opcode("POP_TOP").code, 0);
    return inspectCode(code.replace({ code: Uint8Array.from(bytes) }));
  };
  const damaged = withPopAt([...getInstructions(code)].find(({ argval }) => argval === lone.code).offset);
  expect(damaged.find("describe").problem).toMatch(/could not be read/);
  expect([String(damaged.find("adder").signature), damaged.find("adder").problem]).toEqual(["(step)", undefined]);
  expect(String(withPopAt(0).find("describe").signature)).toBe("(name, greeting='hello', *rest, **options)");
});

test("a signature that a damaged module may assign is not known", async () => {
  const code = await (await runtimeFor("3.14")).compile("def f(a=1): pass\nf.__defaults__ = (2,)");
  const pop = code.version.opcode("POP_TOP").code;
  const f = inspectCode(code.replace({ code: Uint8Array.of(pop, 0, ...code.code) })).find("f");
  expect([String(f.signature), inspect.signature(f)]).toEqual(["(a=1)", undefined]);
});

test("names that double at each step, and code that is shared at each level, stay small", async () => {
  const doubling = Array.from({ length: 60 }, (_, at) => `a${at + 1} = (a${at}, a${at})`).join("\n");
  const module = await moduleOf("3.14", `a0 = 1\n${doubling}\ndef f(x=a60): pass`);
  expect(String(module.find("f").signature).length).toBeLessThan(100);
  const outer = (await (await runtimeFor("3.14")).compile("def f():\n def a(): pass\n def b(): pass")).children[0];
  let level = [outer.children[0], outer.children[1]];
  for (let depth = 0; depth < 40; depth++) {
    const below = [...level];
    const consts = outer.consts.map((value) => (value instanceof CodeObject ? below.shift() : value));
    level = [outer.replace({ consts }), outer.replace({ consts })];
  }
  expect([...inspectCode(level[0]).walk()].length).toBeLessThan(100);
});

test.each(listFixtures())("$id has no definition that cannot be read", ({ code }) => {
  expect([...inspectCode(code).walk()].filter(({ problem }) => problem).map(({ qualname }) => qualname)).toEqual([]);
});

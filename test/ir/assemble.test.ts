import { describe, expect, test } from "vitest";
import {
  ArgFlag,
  assemble,
  atLine,
  Code,
  CodeFlag,
  getVersion,
  InstructionError,
  instr,
  Label,
  lift,
  normalize,
  offsetOf,
  verify,
} from "../../src/index.js";
import { availableVersions } from "../support/pythons.js";
import { compileFunction, compileModule, evaluate, functionOf, opsOf } from "../support/symbolic.js";

const having = (test) => availableVersions.filter((name) => test(getVersion(name)));
const returning = (value) => [instr("LOAD_CONST", value), instr("RETURN_VALUE")];
const nops = (count) => Array.from({ length: count }, () => instr("NOP"));
const branch = (version, op, label) => [
  ...(getVersion(version).has("TO_BOOL") ? [instr("TO_BOOL")] : []),
  instr(op, label),
];

describe.each(availableVersions)("on %s", (version) => {
  test("code with a new body keeps its signature, name, flags, docstring and first line", async () => {
    const original = await compileFunction(
      version,
      "\n\ndef greet(a, b=1, *rest, **options):\n    'Says hello.'\n    return a",
    );
    const rebuilt = normalize(original).with({ body: functionOf(version, [], returning("new")).body });
    const facts = "(str(f(1, 2)), f.__doc__, f.__name__, code.co_varnames, code.co_firstlineno, code.co_flags)";
    expect(await evaluate(rebuilt, facts)).toBe(
      `('new', 'Says hello.', 'greet', ('a', 'b', 'rest', 'options'), 3, ${original.flags})`,
    );
  });

  test("a function written from nothing can be called, with defaults", async () => {
    const body = [
      instr("LOAD_FAST", "b"),
      instr("STORE_FAST", "t"),
      instr("LOAD_FAST", "a"),
      instr("LOAD_FAST", "t"),
      instr("LOAD_FAST", "more"),
    ];
    const code = functionOf(version, [], [...body, instr("BUILD_TUPLE", 3), instr("RETURN_VALUE")], {
      parameters: { positional: ["a", "b"], varargs: "more" },
    });
    expect(await evaluate(code, "[f(1), f(1, 2, 3)]", "f.__defaults__ = (9,)")).toBe("[(1, 9, ()), (1, 2, (3,))]");
  });

  test("jumps cross more than 64 KiB, forwards and backwards", async () => {
    const [back, far, done] = [new Label(), new Label(), new Label()];
    const code = functionOf(
      version,
      ["x"],
      [
        instr("JUMP", far),
        back,
        ...returning(1n),
        ...nops(70_000),
        far,
        instr("LOAD_FAST", "x"),
        ...branch(version, "POP_JUMP_IF_TRUE", back),
        instr("JUMP_FORWARD", done),
        done,
        ...returning(2n),
      ],
    );
    expect(await evaluate(code, "(f(True), f(False))")).toBe("(1, 2)");
  });

  test("widening one jump can widen another", async () => {
    // The outer jump fits one byte only while the inner one, which it crosses, does too.
    const span = (getVersion(version).jumpUnit * 256) / 2;
    const sizes = new Set();
    for (let padding = span - 4; padding < span; padding++) {
      const [near, far] = [new Label(), new Label()];
      const code = functionOf(
        version,
        [],
        [
          instr("JUMP", near),
          instr("JUMP", far),
          ...nops(padding),
          near,
          ...nops(9),
          ...returning(1n),
          far,
          ...returning(2n),
        ],
      );
      expect(await evaluate(code, "f()")).toBe("1");
      sizes.add(lift(assemble(code)).instructions.filter(({ prefixes }) => prefixes > 0).length);
    }
    expect(sizes).toEqual(new Set(version === "2.7" ? [0] : [1, 2]));
  });

  test("labels may be adjacent, unused or at the very end", async () => {
    const [a, b, end] = [new Label(), new Label(), new Label()];
    const code = functionOf(
      version,
      [],
      [instr("JUMP", a), new Label(), a, b, ...returning(3n), instr("JUMP", b), instr("JUMP", end), end],
    );
    expect(await evaluate(code, "f()")).toBe("3");
  });

  test("20,000 basic blocks need no recursion", async () => {
    const body = Array.from({ length: 20_000 }, () => new Label()).flatMap((label) => [instr("JUMP", label), label]);
    const code = assemble(functionOf(version, [], [...body, ...returning(4n)]));
    expect(verify(assemble(normalize(lift(code))))).toEqual([]);
    expect(await evaluate(code, "f()")).toBe("4");
  });

  test("the stack size is that of the deepest path", async () => {
    const source =
      "def f(xs):\n    for x in xs:\n        try: g(x, x, x)\n        except KeyError: pass\n    return [xs, xs, xs, xs, xs, xs, xs, xs, xs, xs, xs, xs]";
    expect(assemble(normalize(await compileFunction(version, source))).stacksize).toBe(12);
  });

  test("a frame's f_lasti leads to its instruction, and back", async () => {
    const code = await compileFunction(
      version,
      `def f():\n    ${Array.from({ length: 300 }, (_, n) => `x.a${n}`).join("; ")}\n    return where()`,
    );
    const setup = "class X:\n    def __getattr__(self, name): pass\nx = X()\nwhere = lambda: sys._getframe(1).f_lasti";
    const call = code.instructionAt(Number(await evaluate(code, "f()", setup)));
    expect(call.op).toMatch(/^CALL/);
    expect(offsetOf(code, call)).toBe(call.offset);
    const edited = code.insertBefore(code.find("LOAD_ATTR")[0][0], nops(5));
    expect(lift(assemble(edited)).instructionAt(Number(await evaluate(edited, "f()", setup))).offset).toBe(
      offsetOf(edited, call),
    );
  });

  test("a yield makes a generator, unless the flags are overridden", async () => {
    const generator = await compileFunction(version, "def f(): yield 1");
    const unflagged = generator.with({ flags: generator.flags & ~CodeFlag.GENERATOR });
    expect(await evaluate(unflagged, "list(f())")).toBe("[1]");
    expect(assemble(unflagged.with({ inferFlags: false }), { verify: false }).flags & CodeFlag.GENERATOR).toBe(0);
    expect(() => assemble(unflagged.with({ inferFlags: false }))).toThrow(/not flagged as a generator/);
  });

  test("an argument that is also a cell keeps its value", async () => {
    const code = normalize(await compileFunction(version, "def f(a, z):\n    m = 2\n    return (lambda: (z, m))()"));
    expect(await evaluate(code, "f(0, 1)")).toBe("(1, 2)");
    expect(assemble(code).localsplusnames.filter((name) => name === "z")).toHaveLength(
      code.version.hasLocalsPlus ? 1 : 2,
    );
  });

  test("a new instruction takes the position and handler of its anchor", async () => {
    const code = await compileFunction(
      version,
      "def f():\n    try:\n        anchor\n    except NameError:\n        return sys.exc_info()[2].tb_lineno",
    );
    const [[anchor]] = code.find({ arg: "anchor" });
    const edited = code.insertBefore(anchor, [instr("LOAD_GLOBAL", "missing"), instr("POP_TOP")]);
    expect(await evaluate(edited, "f()", "anchor = 1")).toBe("3");
  });

  test("a label or symbolic code inside a constant is refused", () => {
    const inner = functionOf(version, [], returning(null));
    for (const [part, words] of [
      [new Label(), /instruction \d: a label cannot/],
      [inner, /put assemble\(code\) there/],
    ])
      for (const constant of [[1n, [part]], { kind: "dict", entries: [["key", part]] }])
        expect(() => assemble(functionOf(version, [], returning(constant)))).toThrow(words);
  });

  test("a constant that only a live interpreter can hold is still assembled", () => {
    const opaque = new Date(0);
    expect(
      assemble(functionOf(version, [], [instr("LOAD_CONST", opaque), instr("POP_TOP"), ...returning(opaque)])).consts,
    ).toEqual([opaque]);
  });
});

test.each(having((v) => !v.isPython2))("on %s, await makes a coroutine and no generator", async (version) => {
  const { children } = await compileModule(version, "async def f(x): await x\nasync def g(x): yield await x");
  const inferred = children.map(
    (code) => assemble(code.with({ flags: CodeFlag.OPTIMIZED | CodeFlag.NEWLOCALS })).flags,
  );
  expect(inferred).toEqual(children.map(({ flags }) => flags));
});

test.each(having((v) => !v.isPython2))("on %s, UNPACK_EX with a wide argument has room", async (version) => {
  const code = await compileFunction(version, "def f(xs):\n    a, *b, c, d = xs\n    return a, d");
  expect(code.find("UNPACK_EX")[0][0].arg).toBe(513);
  expect(assemble(normalize(code)).stacksize).toBe(4);
});

test.each(having((v) => v.hasExceptionTable))(
  "on %s, the first instruction can be protected, and a range can become empty",
  async (version) => {
    const handler = { target: new Label(), depth: 0, lasti: false };
    const risky = [instr("LOAD_GLOBAL", "missing", { handler }), instr("POP_TOP", undefined, { handler })];
    const code = Code.create(version, {
      parameters: {},
      body: [...risky, ...returning(1n), handler.target, instr("POP_TOP"), ...returning(2n)],
    });
    expect(await evaluate(code, "f()")).toBe("2");
    expect(assemble(code.remove(risky)).exceptiontable).toHaveLength(0);
    expect(await evaluate(code.remove(risky), "f()")).toBe("1");
  },
);

describe.each(having((v) => v.inlinesComprehensions))("on %s", (version) => {
  test("a comprehension's variable stays hidden in a class", async () => {
    const [body] = (await compileModule(version, "class C:\n    x = [y for y in 'a']")).children;
    expect(assemble(normalize(body)).localspluskinds).toEqual(assemble(body).localspluskinds);
    expect(assemble(body).localspluskinds[0] & 0x10).toBe(0x10);
  });

  test("a comprehension's variable and a free one of the same name stay apart", async () => {
    const code = await compileFunction(
      version,
      "def f():\n    x = 1\n    def g(): return [x for x in 'a'], x, (lambda: x)()\n    return g()",
    );
    expect(await evaluate(normalize(code), "f()")).toBe(await evaluate(code, "f()"));
  });

  test("a read of a local that an edit may leave unbound is checked", async () => {
    const code = await compileFunction(version, "def f(a):\n    b = 1\n    return a, b");
    const edited = code.replace(code.find({ op: "STORE_FAST", arg: "b" })[0], [instr("POP_TOP")]);
    expect(
      lift(assemble(edited))
        .find("LOAD_FAST_CHECK")
        .flat()
        .map(({ arg }) => arg),
    ).toEqual(["b"]);
    expect(await evaluate(edited, "f(0)")).toBe("UnboundLocalError");
  });
});

test.each(having((v) => v.has("LOAD_FAST_LOAD_FAST")))(
  "on %s, a fused instruction splits when an index outgrows it",
  async (version) => {
    const code = await compileFunction(version, "def f(a, b): return a - b");
    const wider = code.with({
      parameters: { positional: [...Array.from({ length: 15 }, (_, n) => `p${n}`), "a", "b"] },
    });
    expect(opsOf(assemble(code)).some((op) => /FAST.*FAST/.test(op))).toBe(true);
    expect(opsOf(assemble(wider)).some((op) => /FAST.*FAST/.test(op))).toBe(false);
    expect(await evaluate(wider, "f(*[0] * 15 + [7, 2])")).toBe("5");
  },
);

test.each(having((v) => v.has("LOAD_FAST_BORROW")))(
  "on %s, a borrow that would outlive its variable is made a real reference",
  async (version) => {
    const code = await compileFunction(version, "def f():\n    x = [1, 2]\n    return x + [3]");
    const edited = code.insertAfter(code.find("LOAD_FAST_BORROW")[0][0], [instr("DELETE_FAST", "x")]);
    expect(verify(assemble(edited, { exact: true })).map(({ rule }) => rule)).toEqual(["unsafe-borrow"]);
    expect(opsOf(assemble(edited))).not.toContain("LOAD_FAST_BORROW");
    expect(await evaluate(edited, "f()")).toBe("[1, 2, 3]");
  },
);

test("2.7 stays on the later line where lines go backwards", () => {
  const body = [5, 2, 7].map((line) => instr("NOP", undefined, { position: atLine(line) }));
  const lines = lift(assemble(functionOf("2.7", [], [...body, ...returning(null)]))).instructions.map(
    ({ position }) => position.line,
  );
  expect(lines).toEqual([5, 5, 7, 7, 7]);
});

test.each([
  ["3.9", instr("COMPARE_OP", "is"), /no "is" in Python 3.9; use IS_OP/],
  ["3.8", instr("IS_OP", "is"), /use COMPARE_OP/],
  ["3.12", instr("LOAD_METHOD", "m"), /use LOAD_ATTR/],
  ["3.11", instr("BINARY_ADD"), /use BINARY_OP/],
  ["3.11", instr("SETUP_FINALLY", new Label()), /handler instead/],
  ["3.12", instr("LOAD_FSAT", "x"), /did you mean LOAD_FAST\?/],
  ["3.12", instr("EXTENDED_ARG", 1), /the assembler adds it/],
  ["3.10", instr("LOAD_GLOBAL", "x", { flags: ArgFlag.NULL }), /no flag 1/],
  ["3.12", instr("LOAD_CONST"), /needs a constant/],
  ["3.12", instr("CALL", "2"), /needs a whole number/],
  ["3.12", instr("LOAD_DEREF", "undeclared"), /not among the code's cellvars or freevars/],
  ["3.12", instr("JUMP_FORWARD", new Label("away")), /the label away is not placed/],
])("%s refuses %j", (version, instruction, message) => {
  const attempt = () => assemble(functionOf(version, [], [instruction]));
  expect(attempt).toThrow(InstructionError);
  expect(attempt).toThrow(message);
});

test("a table gives a name's index, and gains the name if it is new", () => {
  const code = lift(assemble(functionOf("3.12", [], [instr("LOAD_GLOBAL", "first"), instr("RETURN_VALUE")])));
  expect(code.withName("first")).toEqual([code, 0]);
  const [grown, index] = code.withName("second");
  expect(assemble(grown).names[index]).toBe("second");
});

test("an edit at an instruction of other code is refused", () => {
  const code = functionOf("3.12", [], returning(1n));
  expect(() => code.remove(instr("NOP"))).toThrow("not in this code");
  expect(() => code.replace([code.instructions[0], code.instructions[2]], [])).toThrow("do not follow each other");
  expect(() => code.with({ nmae: "x" })).toThrow('no attribute "nmae"');
});

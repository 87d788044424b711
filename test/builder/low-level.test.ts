import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { OPCODE_METHODS_FILE, opcodeMethodsSource } from "../../scripts/generate-opcode-methods.js";
import * as n from "../../src/builder/index.js";
import { Builder, BuilderError, dump, instr, Label } from "../../src/builder/index.js";
import { assemble, Code, CodeFlag, getVersion, lift, versions } from "../../src/index.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";
import { run } from "./run.js";

const upTo = (count) => Array.from({ length: count }, (_, at) => BigInt(at));

test("the types of the opcodes' methods agree with the version tables", () => {
  expect(readFileSync(OPCODE_METHODS_FILE, "utf8")).toBe(opcodeMethodsSource());
});

describe.each(availableVersions)("on %s", (version) => {
  test("labels lead forwards and backwards", async () => {
    const sum = (b) => {
      const [body, check] = [new Label(), new Label()];
      b.LOAD_CONST(0n).STORE_FAST("total").LOAD_CONST(4n).STORE_FAST("i").jump(check).mark(body, 0);
      b.LOAD_FAST("total").LOAD_FAST("i").binary("+").STORE_FAST("total");
      b.LOAD_FAST("i").LOAD_CONST(1n).binary("-=").STORE_FAST("i");
      b.mark(check).LOAD_FAST("i").jumpIf(true, body).LOAD_FAST("total").RETURN_VALUE();
    };
    expect(await run(version, sum)).toBe(10n);
  });

  test("rotate and duplicate work for any count", async () => {
    const counts = [1, 2, 3, 4, 5, 6];
    const rotated = counts.map(
      (count) => (b) =>
        b
          .value(...upTo(6))
          .rotate(count)
          .BUILD_TUPLE(6),
    );
    const copied = counts.map(
      (count) => (b) =>
        b
          .value(...upTo(6))
          .duplicate(count)
          .BUILD_TUPLE(6 + count),
    );
    expect(await run(version, n.Return(n.Tuple([...rotated, ...copied])))).toEqual([
      ...counts.map((count) => upTo(5).toSpliced(6 - count, 0, 5n)),
      ...counts.map((count) => [...upTo(6), ...upTo(6).slice(-count)]),
    ]);
  });

  test("call takes what is on the stack", async () => {
    const echo = n.Function(
      "echo",
      [
        ["a", null],
        ["b", null],
        ["c", null],
      ],
      n.Return(n.Tuple(["a", "b", "c"].map((name) => n.Local(name)))),
    );
    const calls = [
      (b) => b.load("f").call(),
      (b) => b.load("f").value(1n, 2n).call(2),
      (b) => b.load("f").value(1n, 2n).call(0, ["c", "a"]),
      (b) => b.load("f").value(1n, 2n, 3n).call(1, ["c", "b"]),
      (b) => b.value("-").LOAD_ATTR("join").value("ab").call(1),
    ];
    // Often enough for the interpreter to specialise the calls.
    const repeated = n.For(n.Const(upTo(60)), n.LocalAssign("_"), n.LocalAssign("results", n.Tuple(calls)));
    expect(await run(version, [n.LocalAssign("f", echo), repeated, n.Return(n.Local("results"))])).toEqual([
      [null, null, null],
      [1n, 2n, null],
      [2n, null, 1n],
      [1n, 3n, 2n],
      "a-b",
    ]);
  });

  test("protect sends exceptions to raw code", async () => {
    const guarded = (b) => {
      const handler = new Label();
      b.protect(handler, n.Raise(n.Global("KeyError"))).mark(handler);
      expect(b.depth).toBe(b.version.handlerSlots);
      if (b.version.hasExceptionTable) b.POP_TOP();
      else b.POP_TOP().POP_TOP().POP_TOP();
      if (b.depth > 0) b.POP_EXCEPT();
      b.value("caught").return();
    };
    expect(await run(version, guarded)).toBe("caught");
  });

  test("a raw local becomes a cell, also in code emitted before the closure", async () => {
    const outer = (b) => {
      b.LOAD_CONST(1n).STORE_FAST("x");
      if (b.version.has("LOAD_FAST_LOAD_FAST")) b.LOAD_FAST_LOAD_FAST(["x", "x"]).POP_TOP().POP_TOP();
      const inner = b.nested({ name: "inner" }).LOAD_FAST("x").LOAD_FAST("y").BUILD_TUPLE(2).RETURN_VALUE();
      b.makeFunction(inner).LOAD_CONST(2n).STORE_FAST("y").call().RETURN_VALUE();
    };
    expect(await run(version, outer)).toEqual([1n, 2n]);
  });

  test("code like another function's can take its place", async () => {
    const runtime = await runtimeFor(version);
    const source = "def outer(k):\n  def f(a, b=2, *c, **d):\n    'Doc.'\n    return k\n  return f\n";
    const inside = (code) => code.consts.find((constant) => constant?.kind === "code");
    const model = inside(inside(await runtime.compile(source, { filename: "m.py" })));
    const code = Builder.like(model)
      .emit(n.Return(n.Tuple(["k", "a", "b", "c"].map((name) => n.Local(name)))))
      .assemble();
    for (const field of ["name", "qualname", "filename", "firstlineno", "argcount", "varnames", "freevars", "flags"]) {
      expect(code[field], field).toEqual(model[field]);
    }
    expect(code.consts[0]).toEqual(model.consts[0]);
    const { stdout } = await runtime.exec(`${source}f = outer(7)\nf.__code__ = code\nprint(f(1))`, {
      globals: { code },
    });
    expect(stdout).toBe("(7, 1, 2, ())\n");
  });

  test("the compiler's own instructions can be replayed, for a class with __class__ and for except … as", async () => {
    const runtime = await runtimeFor(version);
    const source = [
      "def outer(k):",
      "  class C(object):",
      "    size = k",
      "    def f(self): return __class__",
      "  try: raise KeyError(k)",
      "  except KeyError as error: k = error.args[0] + 1",
      "  return C.size, k",
    ].join("\n");
    const replay = (model) => {
      const b = Builder.like(model);
      for (const item of model.body) {
        if (item instanceof Label) b.mark(item);
        else if (b.depth !== undefined) b.emit(item.arg instanceof Code ? { ...item, arg: replay(item.arg) } : item);
      }
      return b.code();
    };
    const code = assemble(replay(lift(await runtime.compile(source))));
    expect(await runtime.eval("eval(code, globals()) or outer(1)", { globals: { code } })).toEqual([1n, 2n]);
  });

  test("a traceback has the line that was set", async () => {
    const cleanup = [n.Line(30), n.Discard(n.Global("id"))];
    const b = new Builder(version, { filename: "lines.x" }).line(10).LOAD_CONST(1n).POP_TOP();
    b.emit(n.TryFinally([n.Line(20), n.Raise(n.Global("KeyError"))], cleanup));
    const { exception } = await (await runtimeFor(version)).exec(b.assemble(), { globals: {} });
    expect(exception.native).toContain('"lines.x", line 20');
  });
});

describe.each(versions.map(String))("mistakes on %s fail at their call", (version) => {
  const fresh = () => new Builder(version, { name: "f", parameters: ["x"] });
  const label = new Label("there");

  test.each([
    ["underflow", (b) => b.value(1n), (b) => b.STORE_ATTR("a"), /in f, line 1: stack underflow: STORE_ATTR needs 2/],
    ["underflow in a helper", (b) => b.value(1n), (b) => b.call(1), /stack underflow/],
    ["dead code", (b) => b.value(1n).RETURN_VALUE(), (b) => b.LOAD_CONST(1n), /dead code/],
    ["a dead node", (b) => b.emit(n.Return()), (b) => b.emit(n.Suite([n.Return(1n)])), /dead code/],
    ["dead code after an unused label", (b) => b.emit(n.Return(), label), (b) => b.value(1n), /dead code/],
    ["dead raw code in a node", () => {}, (b) => b.emit([null, instr("RETURN_VALUE"), instr("NOP")]), /dead code/],
    ["unequal depths", (b) => b.load("x").jumpIf(true, label).value(1n), (b) => b.mark(label), /0 on one and 1/],
    ["a growing loop", (b) => b.mark(label).value(1n), (b) => b.jump(label), /0 on one and 1/],
    ["a label placed twice", (b) => b.mark(label), (b) => b.mark(label), /"there" is placed twice/],
    ["a label never placed", (b) => b.jump(label), (b) => b.code(), /"there" is jumped to, but never placed/],
    ["a value left over", (b) => b.value(1n), (b) => b.code(), /ends with 1 left on the stack/],
    ["a jump out of a block", (b) => b.mark(label), (b) => b.tryFinally(() => b.jump(label), []), /leaves a block/],
    ["a wrong argument", () => {}, (b) => b.LOAD_FAST(0), /LOAD_FAST takes a string/],
    ["a missing constant", () => {}, (b) => b.LOAD_CONST(), /None is null/],
    ["an unknown opcode", () => {}, (b) => b.op("LOAD_FSAT", "x"), /did you mean LOAD_FAST/],
    ["an unknown operator", (b) => b.value(1n, 2n), (b) => b.compare("=<"), /no "=<"/],
    ["a statement as a value", () => {}, (b) => b.emit(n.Return(n.Pass)), /Pass\(\) takes the stack from 0 to 0/],
    ["a value as a statement", () => {}, (b) => b.emit(n.While(true, n.Local("x"))), /Discard pops/],
    ["break with no loop", () => {}, (b) => b.emit(n.Break), /outside any loop/],
    ["return out of a call", () => {}, (b) => b.emit(n.Call(n.Local("x"), [n.Return()])), /cannot leave a call/],
    ["nonlocal with no owner", (b) => b.nonlocal("y"), (b) => b.code(), /no enclosing function has a variable "y"/],
    ["arguments with no array", () => {}, (b) => b.emit(n.Call(n.Local("x"), "ab")), /must be in an array/],
    ["something else", () => {}, (b) => b.emit({}), /is not a node/],
  ])("%s", (_, prepare, mistake, message) => {
    const b = fresh();
    prepare(b);
    expect(() => mistake(b)).toThrow(
      expect.objectContaining({ name: "BuilderError", message: expect.stringMatching(message) }),
    );
  });

  test("a failed instruction changes nothing, and a node that fails half way spoils the code", () => {
    const b = fresh();
    expect(() => b.POP_TOP()).toThrow(BuilderError);
    expect(b.code().equals(fresh().code())).toBe(true);
    expect(() => b.emit([n.Discard(1n), n.Break])).toThrow(BuilderError);
    expect(() => b.code()).toThrow(/failed half way/);
  });

  test("a yield makes a generator even where it cannot run", () => {
    const code = fresh()
      .emit([n.Return(), n.Discard(n.Yield())])
      .assemble();
    expect(code.flags & CodeFlag.GENERATOR).toBe(CodeFlag.GENERATOR);
  });
});

test("what a version lacks is refused, with its replacement", () => {
  expect(() => new Builder("3.12").value(1n).LOAD_METHOD("m")).toThrow(/use LOAD_ATTR/);
  expect(() => new Builder("3.9").value(1n, 2n).COMPARE_OP("is")).toThrow(/use IS_OP/);
  expect(() => new Builder("3.13").LOAD_NAME("f").CALL(0)).toThrow(/lacks its NULL slot: use PUSH_NULL after/);
  expect(() => new Builder("3.7", { parameters: ["a", "/"] })).toThrow(/no positional-only/);
  expect(() => new Builder("2.7", { parameters: ["*", "a"] })).toThrow(/no keyword-only/);
});

test.each([
  [["a", "a"]],
  [["**k", "a"]],
  [["/"]],
  [["*a", "*b"]],
  [[["a", 1n], "b"]],
  [["a=1"]],
  [[["a", 1n]]],
  ["a, b"],
])("the signature %# is refused", (parameters) =>
  expect(() => new Builder("3.12", { parameters })).toThrow(BuilderError),
);

test.each(availableVersions.filter((version) => getVersion(version).has("BREAK_LOOP")))(
  "raw blocks work on %s",
  async (version) => {
    const raw = (b) => {
      const [final, end] = [new Label(), new Label()];
      b.SETUP_LOOP(end).SETUP_FINALLY(final).POP_BLOCK().LOAD_CONST(null).mark(final);
      b.LOAD_CONST(5n).STORE_FAST("x").END_FINALLY().BREAK_LOOP().mark(end).LOAD_FAST("x").RETURN_VALUE();
    };
    expect(await run(version, raw)).toBe(5n);
  },
);

test("raw code that makes its own cell can load that cell", () => {
  const b = new Builder("3.13", { parameters: ["x"] }).MAKE_CELL("x").RESUME(0).LOAD_FAST("x").RETURN_VALUE();
  expect(b.code().instructions.map(({ op }) => op)).toEqual(["MAKE_CELL", "RESUME", "LOAD_FAST", "RETURN_VALUE"]);
});

test("nodes nested beyond the JavaScript stack are refused", () => {
  const deep = upTo(50_000).reduce((sum) => n.Unary("-", sum), n.Local("x"));
  expect(() => n.build("3.12", n.Return(deep))).toThrow(/nested too deeply/);
});

test("a prologue that is written out is not added again", () => {
  const { instructions } = new Builder("3.12").RESUME(0).RETURN_CONST(null).code();
  expect(instructions.map(({ op }) => op)).toEqual(["RESUME", "RETURN_CONST"]);
});

test("dump lists labels, no offsets, nested code and unfinished code", () => {
  const b = new Builder("3.9", { name: "f", parameters: ["x\x1b"] });
  b.emit(n.If(n.Local("x\x1b"), n.Function("g", [], n.Return("é")), 1.5)).jump(new Label());
  expect(dump(b).split("\n")).toEqual([
    "f:",
    "      LOAD_FAST 'x\\x1b'",
    "      POP_JUMP_IF_FALSE L1",
    "      LOAD_CONST <code f.<locals>.g>",
    "      LOAD_CONST 'f.<locals>.g'",
    "      MAKE_FUNCTION 0",
    "      JUMP L2",
    "L1:   LOAD_CONST 1.5",
    "L2:   JUMP L?",
    "",
    "f.<locals>.g:",
    "      LOAD_CONST 'é'",
    "      RETURN_VALUE",
  ]);
});

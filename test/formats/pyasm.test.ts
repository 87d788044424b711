import { describe, expect, test } from "vitest";
import { assembleListing, fromAssembly, ListingError, toAssembly } from "../../src/formats/index.js";
import { lift } from "../../src/ir/index.js";
import { type PyValue, sameValue } from "../../src/marshal/index.js";
import { loadFixture } from "../support/fixtures.js";
import { availableVersions, nativeVersions, runtimeFor } from "../support/pythons.js";

const modern = nativeVersions.find((version) => ["3.12", "3.13"].includes(version)) ?? "3.12";

function failure(text: string, python = "3.12") {
  try {
    assembleListing(text, { python });
  } catch (error) {
    if (error instanceof ListingError) return error;
    throw error;
  }
  throw new Error("it assembled");
}

describe("written by hand", () => {
  test("a function with a handler, a loop and a lambda runs", async () => {
    const { code } = assembleListing(`
      .python ${modern}
      # The sum of 60 // n, where a zero counts as 1000.
          RESUME 0
          LOAD_CONST code total
          MAKE_FUNCTION ${modern === "3.12" ? 0 : ""}
          STORE_NAME total
          RETURN_CONST None

      .def total(*numbers)
      .doc """Adds
up."""
          RESUME 0
          LOAD_CONST 0
          STORE_FAST sum
          LOAD_FAST numbers
          GET_ITER
      again: FOR_ITER done
          STORE_FAST n
      .handler zero depth=1
          LOAD_CONST 60
          LOAD_FAST n
          BINARY_OP //
      .handler none
      add:
          LOAD_FAST sum
          BINARY_OP +    # a comment
          STORE_FAST sum
          JUMP again
      zero:
          POP_TOP
          LOAD_CONST 1_000
          JUMP add
      done:
          END_FOR
          ${modern === "3.12" ? "" : "POP_TOP"}
          LOAD_FAST sum
          RETURN_VALUE
      .end`);
    const runtime = await runtimeFor(modern);
    expect((await runtime.exec(code)).exception).toBeUndefined();
    expect(await runtime.eval("total(6, 0, 30), total.__doc__, total.__qualname__")).toEqual([
      1012n,
      "Adds\nup.",
      "total",
    ]);
  });

  const literals = [
    ...[
      "0",
      "-0x_ff",
      "0o17",
      "0b101",
      "1_000",
      "10000000000000000000000",
      "1.",
      ".5",
      "-0.0",
      "1e3",
      "1E-400",
      "1e999",
    ],
    ...["2j", "-2j", "1+2j", "(1 - 0j)", "-0.0-0j", "complex(-0.0, 1)", "float('-inf')", "True", "...", "Ellipsis"],
    ...["'a#b'", String.raw`"\a\0\101\x41\u00e9\U0001F600\q\\\""`, String.raw`r'\n\''`, String.raw`b'\xff\u1'`, "u'é'"],
    ...["'''a\n'b'''", "'a\\\nb'", String.raw`'\ud83d\ude00'`, "()", "(1)", "(1,)", "(1, # one\n (2, [3,]),\n)", "{}"],
    ...["{1}", "{1: 2, 3: ()}", "frozenset()", "frozenset([1])", "set()"],
  ];
  const literals2 = ["1", "1L", "0xffL", "9223372036854775808", "'a'", String.raw`'\u1234\xff'`, String.raw`u'\u1234'`];
  test.each([[modern, literals], ...(availableVersions.includes("2.7") ? [["2.7", literals2] as const] : [])] as const)(
    "literals mean what they mean to Python %s",
    async (python, texts) => {
      const runtime = await runtimeFor(python);
      for (const text of texts) {
        const ours = fromAssembly(`LOAD_CONST ${text}`, { python }).code.instructions[0].arg as PyValue;
        expect(sameValue(ours, await runtime.eval(text)), text).toBe(true);
      }
    },
  );

  test("a file that is one block is that code, with flags inferred unless they are exact", () => {
    const text = (flags: string) =>
      `.python 3.9\n.def f(a, /, b, *, c, **d)\n${flags}\nLOAD_FAST a\nYIELD_VALUE\nRETURN_VALUE\n.end`;
    const { code } = assembleListing(text(""));
    expect([code.name, code.posonlyargcount, code.argcount, code.kwonlyargcount]).toEqual(["f", 1, 2, 1]);
    expect(code.flagNames).toEqual(["OPTIMIZED", "NEWLOCALS", "VARKEYWORDS", "GENERATOR", "NOFREE"]);
    expect(assembleListing(text(".flags exact -NOFREE"), { verify: false }).code.flags).toBe(11);
    expect(failure(text(".flags exact")).kind).toBe("verify");
  });

  test("a lossless listing is safe to edit", async () => {
    const runtime = await runtimeFor(modern);
    const text = toAssembly(await runtime.compile("def f(a):\n  return a + 2\nresult = f(1)"));
    expect(text).toContain(".consts");
    const edited = text.replace(/LOAD_CONST +2/, "LOAD_CONST 20\nLOAD_CONST 3\nSTORE_FAST b\nLOAD_FAST b\nBINARY_OP *");
    await runtime.exec(assembleListing(edited).code);
    expect(await runtime.eval("result")).toBe(61n);
  });

  test("the clean form is stable", () => {
    const clean = toAssembly(lift(loadFixture("3.14", "control_flow").code), { normalize: true });
    expect(toAssembly(assembleListing(clean), { normalize: true })).toBe(clean);
  });
});

describe("mistakes", () => {
  test.each([
    ["RESUME 0\n  LOAD_CONTS 1", 2, 3, "did you mean LOAD_CONST?"],
    ["LOAD_METHOD x", 1, 1, "use LOAD_ATTR"],
    ["EXTENDED_ARG 1", 1, 1, "the assembler adds it"],
    ["LOAD_CONST", 1, 11, "expected a constant"],
    ["LOAD_CONST hello", 1, 12, "write 'hello' for a string"],
    ["LOAD_CONST '😀' x", 1, 16, "expected the end of the line"],
    ["LOAD_CONST 'abc\n'", 1, 12, "no closing"],
    ["LOAD_CONST '\\x4'", 1, 13, "incomplete"],
    ["LOAD_CONST 017", 1, 12, "0o17"],
    ["LOAD_CONST (1, 2\nPOP_TOP", 2, 1, 'expected "," or ")"'],
    ["LOAD_CONST (code f,)", 1, 13, "cannot be part of"],
    [`LOAD_CONST ${"(".repeat(100_000)}`, 1, 2013, "limit"],
    [".code a\n".repeat(600), 501, 1, "limit"],
    ["COMPARE_OP is", 1, 12, "use IS_OP"],
    ["LOAD_GLOBAL x +NUL", 1, 16, "did you mean NULL?"],
    ["POP_TOP x", 1, 9, "takes no argument"],
    ["CALL 4294967296", 1, 6, "whole number"],
    ["loop:\nJUMP lop", 2, 6, "did you mean loop?"],
    ["none:", 1, 1, "cannot be called none"],
    ["a:\na:", 2, 1, "already"],
    ["LOAD_CONST code g\n.def f()\n.end", 1, 12, "no .def or .code g"],
    ["NOP\n.def f()\n.end", 2, 1, "nothing uses f"],
    [".def f()\n.end\n.def f()\n.end", 3, 1, '"as"'],
    [".def f(a=1)", 1, 9, "defaults"],
    ["\n.def f()\nNOP", 2, 1, "no .end"],
    [".end", 1, 1, "no .def"],
    [".lien 3", 1, 1, "did you mean .line?"],
    [".file a\n.file b", 2, 1, "already has"],
    [".flags GENERATR", 1, 8, "did you mean GENERATOR?"],
    ["NOP\n.python 3.9", 2, 1, "at the start"],
    [".python 2.9", 1, 9, "not a supported"],
    [".header checked-hash 12", 1, 9, "16 hexadecimal digits"],
    ["# nothing\n", 2, 1, "no instructions"],
    ["RESUME 0\r\n  LOAD_DEREF x", 2, 3, "cellvars or freevars"],
  ])("%#: %.30j", (text, line, column, words) => {
    expect(failure(text)).toMatchObject({ kind: "syntax", line, column, reason: expect.stringContaining(words) });
  });

  test("each of the verifier's problems has its line, also in nested code", () => {
    const error = failure("RESUME 0\nLOAD_CONST code f\nJUMP on\non:\n.def f()\nRESUME 0\n  RETURN_VALUE\n.end\nNOP");
    expect(error.kind).toBe("verify");
    expect(error.problems.map(({ line, column }) => [line, column])).toEqual([
      [7, 3],
      [9, 1],
    ]);
  });

  test("a newer format is refused before anything else is read", () => {
    expect(failure(".pyasm 2\n.python 4.0\n%%")).toMatchObject({
      kind: "version",
      reason: expect.stringContaining("upgrade"),
    });
  });

  test("the version must be named, and the file's name and input stay text in the message", () => {
    expect(() => fromAssembly("NOP", { file: "a\x1b.pyasm" })).toThrow(/^a\\x1b\.pyasm:1:1: .*--python/);
  });

  test("line numbers cannot ask for a huge table", () => {
    expect(failure(".line 4000000000\nNOP\n.line 1\nNOP\n".repeat(99), "3.9").reason).toContain("too far apart");
  });
});

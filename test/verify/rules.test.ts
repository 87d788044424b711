import { describe, expect, test } from "vitest";
import { tryMutants } from "../../scripts/mutation/trial.js";
import {
  assemble,
  Code,
  CodeFlag,
  CodeObject,
  encodeExceptionTable,
  getVersion,
  instr,
  Label,
  lift,
  VerifyError,
  verify,
  versions,
  writePyc,
} from "../../src/index.js";
import { evaluateEffect } from "../../src/versions/table.js";
import { pyckit, scratch } from "../support/cli.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";
import { availableVersions, nativeVersions, pythonPath, runtimeFor } from "../support/pythons.js";
import { functionOf } from "../support/symbolic.js";

/** A body from text such as `LOAD_FAST x; a: JUMP a`. `LOAD_CONST n` loads `consts[n]`, and `@a` adds the handler `a`. */
function build(version, text, { consts = [null, 1n, ["k"]], lasti = false, ...more } = {}) {
  const labels = {};
  const label = (name) => (labels[name] ??= new Label(name));
  const body = text.split("; ").flatMap((part) => {
    const [, mark, op, arg, handler, depth] = /^(?:(\w+): )?(\S+)(?: ([^@ ]+))?(?: @(\w+)\[(\d)\])?$/.exec(part);
    const kind = getVersion(version).opcode(op).argKind;
    const value = {
      jump: () => label(arg),
      const: () => consts[arg],
      number: () => Number(arg),
      none: () => arg && Number(arg),
    }[kind]?.();
    const details = { handler: handler && { target: label(handler), depth: Number(depth), lasti } };
    return [...(mark ? [label(mark)] : []), instr(op, value === undefined ? arg : value, details)];
  });
  return assemble(functionOf(version, ["x"], body, more), { exact: true });
}

const rulesOf = (code) => [...new Set(verify(code).map(({ rule }) => rule))];
const closing = (version) =>
  Code.create(version, {
    parameters: {},
    freevars: ["v"],
    body: [
      ...(getVersion(version).has("COPY_FREE_VARS") ? [instr("COPY_FREE_VARS", 1)] : []),
      instr("LOAD_DEREF", "v"),
      instr("RETURN_VALUE"),
    ],
  });

test.each(listFixtures())("accepts $id", ({ code }) => {
  expect(verify(code)).toEqual([]);
});

test.each([
  ["end-of-code", "3.12", "LOAD_FAST x"],
  ["stack-underflow", "2.7", "POP_TOP; LOAD_FAST x; RETURN_VALUE"],
  ["stack-mismatch", "3.9", "LOAD_FAST x; POP_JUMP_IF_TRUE a; LOAD_FAST x; a: LOAD_FAST x; RETURN_VALUE"],
  ["argument", "3.12", "LOAD_FAST x; COPY 0; RETURN_VALUE"],
  ["argument", "3.8", "LOAD_FAST x; DUP_TOP; DUP_TOP; RAISE_VARARGS 3"],
  ["block", "3.8", "POP_BLOCK; LOAD_FAST x; RETURN_VALUE"],
  ["block", "3.7", "BREAK_LOOP"],
  ["block", "3.10", "SETUP_FINALLY a; LOAD_FAST x; RETURN_VALUE; a: RERAISE 0"],
  ["block", "3.9", `${"SETUP_FINALLY a; ".repeat(21)}LOAD_FAST x; RAISE_VARARGS 1; a: RERAISE`],
  ["block", "2.7", "SETUP_FINALLY a; POP_BLOCK; LOAD_CONST 0; a: SETUP_LOOP b; END_FINALLY; b: RETURN_VALUE"],
  ["block", "2.7", "LOAD_FAST x; SETUP_WITH a; POP_TOP; POP_BLOCK; LOAD_CONST 0; a: END_FINALLY"],
  ["block", "3.7", "SETUP_LOOP b; c: SETUP_FINALLY a; POP_BLOCK; LOAD_CONST 0; a: CONTINUE_LOOP c; b: BREAK_LOOP"],
  [
    "block",
    "3.6",
    "SETUP_LOOP b; c: SETUP_EXCEPT e; LOAD_FAST x; RAISE_VARARGS 1; e: POP_TOP; POP_TOP; POP_TOP; SETUP_FINALLY a; " +
      "POP_BLOCK; POP_EXCEPT; LOAD_CONST 0; a: CONTINUE_LOOP c; b: BREAK_LOOP",
  ],
  ["argument", "3.10", "END_ASYNC_FOR 9"],
  ["handler", "3.11", "LOAD_GLOBAL g @a[1]; RETURN_VALUE; a: RERAISE 0"],
  ["flags", "3.9", "LOAD_FAST x; YIELD_VALUE; RETURN_VALUE"],
  ["sequence", "3.12", "LOAD_FAST x; GET_ITER; FOR_ITER a; a: RETURN_VALUE"],
  ["sequence", "3.11", "PUSH_NULL; LOAD_FAST x; PRECALL 0; NOP; CALL 0; RETURN_VALUE"],
  ["unbound-local", "3.12", "DELETE_FAST x; LOAD_FAST x; RETURN_VALUE"],
  ["unbound-local", "3.13", "DELETE_FAST x; LOAD_GLOBAL g @a[0]; RETURN_VALUE; a: LOAD_FAST x; RETURN_VALUE"],
  ["unsafe-borrow", "3.14", "LOAD_FAST_BORROW x; STORE_FAST y; LOAD_CONST 0; RETURN_VALUE"],
  ["null-slot", "3.11", "LOAD_FAST x; PRECALL 0; CALL 0; RETURN_VALUE"],
  ["null-slot", "3.12", "LOAD_FAST x; PUSH_NULL; CALL 0; RETURN_VALUE"],
  ["null-slot", "3.13", "PUSH_NULL; LOAD_FAST x; CALL 0; RETURN_VALUE"],
  [
    "null-slot",
    "3.13",
    "LOAD_FAST x; GET_ITER; a: FOR_ITER b; CALL 0; POP_TOP; JUMP_BACKWARD a; b: END_FOR; POP_TOP; RETURN_CONST 0",
  ],
  ["operand", "3.12", "PUSH_NULL; RETURN_VALUE"],
  ["operand", "3.6", "LOAD_FAST x; FOR_ITER a; RETURN_VALUE; a: LOAD_FAST x; RETURN_VALUE"],
  [
    "operand",
    "3.15",
    "LOAD_FAST x; PUSH_NULL; FOR_ITER a; RETURN_VALUE; a: END_FOR; POP_ITER; LOAD_FAST x; RETURN_VALUE",
  ],
  [
    "operand",
    "3.15",
    "LOAD_FAST x; GET_ITER 0; b: FOR_ITER a; POP_TOP; POP_TOP; PUSH_NULL; JUMP_BACKWARD b; " +
      "a: END_FOR; POP_ITER; LOAD_FAST x; RETURN_VALUE",
  ],
  ["operand", "3.9", "LOAD_FAST x; LOAD_FAST x; LIST_APPEND 1; RETURN_VALUE"],
  ["operand", "3.11", "LOAD_FAST x; MAKE_FUNCTION 0; RETURN_VALUE"],
  ["operand", "3.9", "LOAD_FAST x; LOAD_FAST x; LOAD_CONST 1; CALL_FUNCTION_KW 1; RETURN_VALUE"],
  ["operand", "3.12", "PUSH_NULL; LOAD_FAST x; KW_NAMES 2; CALL 0; RETURN_VALUE"],
  ["operand", "3.12", "LOAD_FAST x; RERAISE 0"],
  ["operand", "3.13", "LOAD_FAST x; POP_JUMP_IF_TRUE a; a: RETURN_CONST 0"],
  ["operand", "2.7", "SETUP_FINALLY a; POP_BLOCK; LOAD_CONST 1; a: END_FINALLY; LOAD_FAST x; RETURN_VALUE"],
  // Only an exception that `__exit__` swallows reaches the end of this one.
  [
    "stack-underflow",
    "3.7",
    "LOAD_FAST x; SETUP_WITH a; RAISE_VARARGS 1; a: WITH_CLEANUP_START; WITH_CLEANUP_FINISH; END_FINALLY; RETURN_VALUE",
  ],
])("finds %s on %s in %s", (rule, version, text) => {
  expect(rulesOf(build(version, text))[0]).toBe(rule);
});

test.each(["2.7", "3.9", "3.12", "3.13"])("on %s, a function must get the cells that its code needs", (version) => {
  const name = getVersion(version).hasQualname || version === "2.7" ? "" : "LOAD_CONST 1; ";
  const code = build(version, `LOAD_CONST 0; ${name}MAKE_FUNCTION${version === "3.13" ? "" : " 0"}; RETURN_VALUE`, {
    consts: [closing(version), "f"],
  });
  expect(verify(code).map(({ message }) => message)).toEqual([expect.stringMatching(/closure/)]);
});

test.each(availableVersions.filter((name) => getVersion(name).has("CALL_INTRINSIC_2")))(
  "on %s, a generic function's defaults are checked where they are passed",
  async (version) => {
    const runtime = await runtimeFor(version);
    for (const parameters of ["a=1", "*, k=1", "a=x, *, k=y", "*, k"]) {
      expect(verify(await runtime.compile(`def f[T](${parameters}): pass`))).toEqual([]);
    }
    const code = lift(await runtime.compile("def f[T](a=x): pass"));
    const edited = code.replace(code.find("BUILD_TUPLE")[0], [instr("BUILD_LIST", 1)]);
    expect(rulesOf(assemble(edited, { exact: true }))).toEqual(["operand"]);
  },
);

test.each([
  ["3.13", []],
  ["3.14", ["operand"]],
  ["3.15", ["operand"]],
])("on %s, returning a handler's lasti breaks the rules %j", (version, rules) => {
  const handling = (end) => build(version, `LOAD_GLOBAL g @a[0]; RETURN_VALUE; a: POP_TOP; ${end}`, { lasti: true });
  expect(rulesOf(handling("RETURN_VALUE"))).toEqual(rules);
  expect(rulesOf(handling("COPY 1; POP_TOP; POP_TOP; LOAD_FAST x; RETURN_VALUE"))).toEqual([]);
});

test.each(availableVersions.filter((name) => getVersion(name).has("CALL_INTRINSIC_1")))(
  "on %s, the parts of a type alias must be in their order",
  async (version) => {
    const compiled = await (await runtimeFor(version)).compile("type A = int");
    expect(verify(compiled)).toEqual([]);
    const code = lift(compiled);
    const edited = code.replace(code.find("BUILD_TUPLE")[0], [instr("SWAP", 3), instr("BUILD_TUPLE", 3)]);
    expect(rulesOf(assemble(edited, { exact: true }))).toEqual(["operand"]);
  },
);

test.each([
  [1, []],
  [2, ["handler"]],
])("when END_ASYNC_FOR raises, a handler that keeps %i values breaks the rules %j", (depth, rules) => {
  const text =
    "LOAD_FAST x; GET_AITER; GET_ANEXT @a[1]; RETURN_VALUE; " +
    `a: END_ASYNC_FOR @b[${depth}]; LOAD_FAST x; RETURN_VALUE; b: RERAISE 0`;
  expect(rulesOf(build("3.13", text))).toEqual(rules);
});

test("gives up on a vast stack at many joins, rather than run out of memory", () => {
  const joins = Array.from({ length: 200 }, (_, n) => `j${n}: JUMP_FORWARD j${n + 1}`).join("; ");
  const code = build("3.9", `LOAD_FAST x; UNPACK_SEQUENCE 1000000; ${joins}; j200: RETURN_VALUE`);
  expect(() => verify(code)).toThrow(/to verify within the limit/);
});

test("an asynchronous comprehension's argument is not taken for an iterator", () => {
  const loop = "a: FOR_ITER b; POP_TOP; JUMP_BACKWARD a; b: LOAD_CONST 0; RETURN_VALUE";
  const rules = (start) => rulesOf(build("3.11", `${start}; ${loop}`, { parameters: { positional: [".0"] } }));
  expect([rules("LOAD_FAST .0"), rules("LOAD_FAST .0; GET_ANEXT; POP_TOP")]).toEqual([[], ["operand"]]);
});

test("a cell must be made before it is read", () => {
  expect(rulesOf(build("3.11", "LOAD_DEREF x; RETURN_VALUE", { cellvars: ["x"] }))).toEqual(["sequence", "operand"]);
});

describe("in the bytes", () => {
  const good = build("3.12", "LOAD_FAST x; POP_JUMP_IF_TRUE a; LOAD_GLOBAL g; RETURN_VALUE; a: RETURN_CONST 1");
  const patched = (offset, byte) => good.replace({ code: good.code.with(offset, byte) });
  const table = (entry) =>
    good.replace({
      exceptiontable: encodeExceptionTable([{ start: 2, end: 4, target: 18, depth: 0, lasti: false, ...entry }]),
    });

  test.each([
    ["opcode", 2, /is not an opcode/, patched(2, 200)],
    ["index", 2, /index 9, but the number of variables is 1/, patched(3, 9)],
    ["jump", 4, /outside the code/, patched(5, 200)],
    ["jump", 4, /inside an instruction or its caches/, patched(5, 1)],
    ["end-of-code", 6, /middle of LOAD_GLOBAL/, good.replace({ code: good.code.slice(0, 10) })],
    ["stack-size", 0, /is 0, but the stack grows to 1/, good.replace({ stacksize: 0 })],
    ["handler", 2, /inside an instruction/, table({ target: 8 })],
    ["flags", 0, /no RETURN_GENERATOR/, good.replace({ flags: good.flags | CodeFlag.GENERATOR })],
  ])("finds %s at offset %i", (rule, offset, message, code) => {
    expect(verify(good)).toEqual([]);
    expect(verify(code)[0]).toEqual({ function: "f", offset, rule, message: expect.stringMatching(message) });
  });

  test("the command reports problems, and its status says so", () => {
    const cwd = scratch({ "bad.pyc": writePyc(patched(3, 9)), "good.pyc": writePyc(good) });
    expect(pyckit(["verify", "good.pyc"], { cwd })).toMatchObject({ status: 0, stdout: "good.pyc: ok\n" });
    expect(pyckit(["verify", "bad.pyc"], { cwd })).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/^bad.pyc: in f, at offset 2: .*\[index\]\n$/),
    });
    expect(pyckit(["verify", "bad.pyc", "good.pyc", "--json"], { cwd }).records()).toEqual([
      {
        file: "bad.pyc",
        ok: false,
        problems: [{ function: "f", offset: 2, rule: "index", message: expect.any(String) }],
      },
      { file: "good.pyc", ok: true, problems: [] },
    ]);
  });
});

test("a problem in nested code has its qualified name, also before 3.11", () => {
  const shrunk = (code) =>
    code.replace({
      stacksize: 0,
      consts: code.consts.map((value) => (value instanceof CodeObject ? shrunk(value) : value)),
    });
  const names = (version) =>
    new Set(verify(shrunk(loadFixture(version, "functions").code)).map((problem) => problem.function));
  expect(names("3.8")).toEqual(names("3.11"));
});

test("assembling verifies new code and points at the instruction, unless told not to", () => {
  const code = functionOf("3.12", [], [instr("RETURN_VALUE")]);
  expect(() => assemble(code)).toThrow(VerifyError);
  expect(() => assemble(code)).toThrow(
    expect.objectContaining({ problems: [expect.objectContaining({ instruction: code.instructions[1] })] }),
  );
  expect(rulesOf(assemble(code, { verify: false }))).toEqual(["stack-underflow"]);
});

// Before 3.8 `dis` gives one estimate for both ways out of an instruction.
test.each(versions.filter(({ hasPositionalOnly }) => hasPositionalOnly))(
  "stack use on $name agrees with dis.stack_effect",
  (version) => {
    const COMPILER_COUNTS_OTHERWISE = /^(PRECALL|CALL_FINALLY|RETURN_GENERATOR|RETURN_VALUE|BUILD_SLICE)$/;
    const differing = version.opcodes.filter(({ isReal, name, hasArg, row, jump, stackUse }) => {
      if (!isReal || COMPILER_COUNTS_OTHERWISE.test(name) || (name === "CALL" && version.has("PRECALL"))) return false;
      return (hasArg ? [1, 2, 3, 4] : [0]).some((arg) =>
        [false, jump !== null].some((jumping) => {
          const { pops, pushes } = stackUse(arg, jumping);
          return pushes - pops !== evaluateEffect((jumping ? row.jumpEffect : undefined) ?? row.effect, arg);
        }),
      );
    });
    expect(differing.map(({ name }) => name)).toEqual([]);
  },
);

test.skipIf(process.platform === "win32").each(nativeVersions)(
  "no mutant that it accepts crashes %s",
  async (version) => {
    const { chosen, crashes } = await tryMutants(await runtimeFor(version), pythonPath(version), 200, 7, "accepted");
    expect(chosen).toBeGreaterThan(40);
    expect(crashes).toEqual([]);
  },
);

test.each([
  ["JUMP a; b: RETURN_GENERATOR; POP_TOP; LOAD_CONST 0; RETURN_VALUE; a: JUMP b", true],
  ["a: NOP; RETURN_GENERATOR; POP_TOP; JUMP a", false],
  ["LOAD_FAST x; POP_JUMP_IF_NONE a; RETURN_GENERATOR; POP_TOP; a: LOAD_CONST 0; RETURN_VALUE", false],
])("a generator starts once on every path: %s", (text, isValid) => {
  const rules = rulesOf(build("3.15", text, { flags: CodeFlag.GENERATOR | 3 }));
  expect(rules.includes("sequence")).toBe(!isValid);
});

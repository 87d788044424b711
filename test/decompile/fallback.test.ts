import { describe, expect, test } from "vitest";
import {
  assemble,
  assembleListing,
  decompile,
  decompileAndCheck,
  getVersion,
  lift,
  optimize,
} from "../../src/index.js";
import { compareBehaviour, rewriteAll } from "../support/behaviour.js";
import { randomSource } from "../support/grammar.js";
import { availableVersions, nativeVersions, runtimeFor } from "../support/pythons.js";

const ON_THE_STACK = `.python 3.11
.def total(n)
    RESUME 0
    LOAD_CONST 0
again:
    LOAD_FAST n
    POP_JUMP_IF_FALSE done
    LOAD_FAST n
    BINARY_OP +
    LOAD_FAST n
    LOAD_CONST 1
    BINARY_OP -
    STORE_FAST n
    JUMP again
done:
    RETURN_VALUE
.end
    RESUME 0
    LOAD_CONST code total
    MAKE_FUNCTION 0
    STORE_NAME add_up
    LOAD_CONST None
    RETURN_VALUE`;

const say = (text: string) => `PUSH_NULL \n LOAD_NAME print \n LOAD_CONST '${text}' \n PRECALL 1 \n CALL 1 \n POP_TOP`;
const COUNT_DOWN = "LOAD_NAME n \n LOAD_CONST 1 \n BINARY_OP -= \n STORE_NAME n";
const TWO_ENTRIES = `.python 3.11
    RESUME 0
    LOAD_NAME n
    POP_JUMP_IF_TRUE tock
tick:
    ${say("tick")}
tock:
    ${say("tock")}
    ${COUNT_DOWN}
    LOAD_NAME n
    POP_JUMP_IF_TRUE tick
    LOAD_CONST None
    RETURN_VALUE`;

const verdictsOf = ({ functions }) => functions.map(({ qualname, verdict }) => `${qualname} ${verdict}`);

describe("code that no compiler made", () => {
  test("a value that stays on the stack gets a temporary, and a function under another name an assignment", async () => {
    const python = await runtimeFor("3.11");
    const result = await decompileAndCheck(assembleListing(ON_THE_STACK).code, python);
    expect(verdictsOf(result)).toEqual(["<module> rewritten", "total rewritten"]);
    expect(result.source).toContain("    _t1 = 0\n    while n:\n");
    expect(result.source).toContain("add_up = total\n");
    // It is marked with no interpreter too.
    expect(decompile(assembleListing(ON_THE_STACK).code)).toMatchObject({
      verdict: "rewritten",
      source: result.source,
    });
    expect(result.source).toContain("# pyckit: total is rewritten");
    const { stdout } = await python.exec(`${result.source}print(add_up(10), add_up.__name__, "total" in dir())`, {
      globals: {},
    });
    expect(stdout).toBe("55 total False\n");
  });

  test("a loop with two ways in gets a variable that says where to go on", async () => {
    const python = await runtimeFor("3.11");
    const { code } = assembleListing(TWO_ENTRIES);
    const { source } = rewriteAll(code);
    expect(source).toContain("while True:\n    if _state1 == 0:");
    const printed = async (program) => (await python.exec(program, { globals: { n: 3n } })).stdout;
    expect([await printed(source), await printed(code)]).toEqual(Array(2).fill("tock\ntick\ntock\ntick\ntock\n"));
  });

  test.each(availableVersions)("names that are not Python's are replaced alike everywhere on %s", async (version) => {
    const python = await runtimeFor(version);
    const compiled = await python.compile("def f(n):\n    v = n + 1\n    return v * k\nk = 3\nprint(f(1))");
    const spoil = (name) => ({ v: "a b", k: "1", f: "if" })[name] ?? name;
    const spoiled = lift(compiled).mapCode((code) =>
      code.mapInstructions((each) =>
        /_(NAME|GLOBAL|FAST)/.test(each.op)
          ? { ...each, arg: Array.isArray(each.arg) ? each.arg.map(spoil) : spoil(each.arg) }
          : undefined,
      ),
    );
    const result = await decompileAndCheck(assemble(spoiled), python);
    expect(result.verdict).toBe("rewritten");
    expect((await python.exec(result.source, { globals: {} })).stdout).toBe("6\n");
  });

  test("an iterator that goes to an ordinary call is kept", () => {
    const listing =
      "LOAD_NAME f \n LOAD_NAME x \n GET_ITER \n CALL_FUNCTION 1 \n STORE_NAME y \n LOAD_CONST None \n RETURN_VALUE";
    const result = decompile(assembleListing(listing, { python: "3.8" }).code);
    expect(result.verdict).toBe("rewritten");
    expect(result.source).toContain("y = f(iter(x))");
  });

  test.runIf(availableVersions.includes("2.7"))("a finally body of Python 2 does not see the exception", async () => {
    const python = await runtimeFor("2.7");
    const code = await python.compile(`import sys
def f(error):
    try:
        raise error
    finally:
        print sys.exc_info()[0]
for error in KeyError, ValueError:
    try:
        f(error)
    except error:
        pass
`);
    const printed = async (program) => (await python.exec(program, { globals: {} })).stdout;
    expect(await printed(rewriteAll(code).source)).toBe(await printed(code));
  });

  test("code that cannot run stays partial", () => {
    const { code } = assembleListing("LOAD_CONST 1 \n BINARY_ADD \n RETURN_VALUE", { python: "3.8", verify: false });
    expect(decompile(code).functions).toMatchObject([
      { verdict: "partial", reason: expect.stringContaining("the stack is empty") },
    ]);
  });
});

// The recorder ends a program that loops for ever by a signal, which Pyodide lacks.
describe.each(nativeVersions)("behaviour on %s", (name) => {
  const version = getVersion(name);
  const seeds = Array.from({ length: 12 }, (_, at) => 1000 + 12 * version.minor + at);

  async function expectSameBehaviour(make) {
    const python = await runtimeFor(name);
    let compared = 0;
    for (const seed of seeds) {
      const compiled = await python.compile(randomSource(seed, version)).catch(() => undefined);
      if (!compiled) continue;
      const { code, source, lost } = make(compiled);
      const { difference, events } = await compareBehaviour(code, source, 6);
      expect({ lost, difference }, `seed ${seed}\n${source}`).toEqual({ lost: [], difference: null });
      compared += events;
    }
    expect(compared).toBeGreaterThan(50);
  }

  test("random programs do the same when every body is rewritten", () =>
    expectSameBehaviour((code) => ({ code, ...rewriteAll(code) })));

  test("and after aggressive optimising", () =>
    expectSameBehaviour((compiled) => {
      const { code } = optimize(compiled, { aggressive: true });
      const { source, functions } = decompile(code);
      return {
        code,
        source,
        lost: functions.filter(({ verdict }) => verdict === "partial").map(({ reason }) => reason),
      };
    }));

  test("the recorder tells another order, and another handler", async () => {
    const python = await runtimeFor(name);
    const code = await python.compile("try:\n    g(a)\n    h(b)\nexcept E:\n    c()");
    for (const other of ["try:\n    h(b)\n    g(a)\nexcept E:\n    c()", "g(a)\nh(b)"])
      expect((await compareBehaviour(code, other, 60)).difference).not.toBeNull();
  });
});

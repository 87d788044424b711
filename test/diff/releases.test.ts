// releases/ holds sample.py as compiled by two patch releases of each version that has a rule. Each is named after its
// release, and was made by its `py_compile`.
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import {
  assemble,
  Code,
  compare,
  decompile,
  decompileAndCheck,
  instr,
  Label,
  readPyc,
  writePyc,
} from "../../src/index.js";
import { findPythons, openRuntime } from "../../src/runtime/index.js";
import { pyckit, scratch } from "../support/cli.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const FOLDER = new URL("releases/", import.meta.url);
const load = (file) => readPyc(readFileSync(new URL(file, FOLDER))).code;
const byVersion = new Map();
for (const file of readdirSync(FOLDER).filter((name) => name.endsWith(".pyc"))) {
  const code = load(file);
  byVersion.set(code.version.name, [...(byVersion.get(code.version.name) ?? []), code]);
}

describe.each([...byVersion])("two releases of %s", (version, [one, other]) => {
  test("compile the sample differently, to the same effect", () => {
    expect(compare(one, other).verdict).toBe("equivalent");
    expect(decompile(one).source).toBe(decompile(other).source);
  });

  test.runIf(availableVersions.includes(version))(
    "are verified by whichever is here, and one not exactly",
    async () => {
      const runtime = await runtimeFor(version);
      const results = await Promise.all([one, other].map((code) => decompileAndCheck(code, runtime)));
      for (const result of results) expect(result).toMatchObject({ verdict: "verified", checkedWith: runtime.release });
      const [left, right] = results.map(({ functions }) => functions.map(({ exact }) => exact));
      if (version === "3.8") expect(left).toEqual(right);
      else expect(left).not.toEqual(right);
    },
  );
});

describe("the rules reach no further", () => {
  const verdictOn = (version, left, right) => {
    const [a, b] = [left, right].map((body) =>
      assemble(Code.create(version, { body: [instr("RESUME", 0), ...body, instr("RETURN_VALUE")] }), { verify: false }),
    );
    return compare(a, b).verdict;
  };
  const name = (id) => instr("LOAD_NAME", id);

  test("a method and its self are not a NULL and an attribute, except to a call", () => {
    const plain = (...rest) => [instr("PUSH_NULL"), name("a"), instr("LOAD_ATTR", "f"), ...rest];
    const method = (...rest) => [name("a"), instr("LOAD_ATTR", "f", { flags: 1 }), ...rest];
    const call = [name("x"), instr("CALL", 1)];
    expect(verdictOn("3.12", plain(...call), method(...call))).toBe("equivalent");
    for (const rest of [[], [instr("LOAD_ATTR", "g"), ...call], [instr("SWAP", 2), ...call]])
      expect(verdictOn("3.12", plain(...rest), method(...rest))).toBe("different");
  });

  test("only a second GET_ITER goes, and only on 3.13", () => {
    const loop = (count) => {
      const [top, end] = [new Label(), new Label()];
      const iterators = Array.from({ length: count }, () => instr("GET_ITER"));
      const round = [top, instr("FOR_ITER", end), instr("POP_TOP"), instr("JUMP_BACKWARD", top)];
      return [name("a"), ...iterators, ...round, end, instr("END_FOR"), name("b")];
    };
    expect(verdictOn("3.13", loop(1), loop(2))).toBe("equivalent");
    expect(verdictOn("3.13", loop(0), loop(1))).toBe("different");
    expect(verdictOn("3.12", loop(1), loop(2))).toBe("different");
  });

  test("an empty string counts outside a format spec", () => {
    const field = [name("a"), instr("FORMAT_VALUE", 0)];
    const padded = [...field, instr("LOAD_CONST", ""), instr("BUILD_STRING", 2)];
    expect(verdictOn("3.12", field, padded)).toBe("different");
  });
});

describe("several compilers", () => {
  async function compilers(...edits) {
    const runtime = await runtimeFor("3.12");
    const asked = [];
    function* each() {
      for (const [at, edit] of edits.entries()) {
        asked.push(at);
        yield { release: `3.12.${at}`, compile: (source, how) => runtime.compile(edit(source), how) };
      }
    }
    const code = await runtime.compile("def f():\n    return 1\ndef g():\n    return 2\n");
    return { ...(await decompileAndCheck(code, each())), asked };
  }
  const [faithful, wrongOnce, wrongTwice] = [/^$/, /1/, /\d/g].map((digit) => (source) => source.replace(digit, "9"));
  const refusing = (source) => source.replace("return 1", "return +");

  test("are tried until one verifies", async () => {
    expect(await compilers(wrongOnce, refusing, faithful, faithful)).toMatchObject({
      verdict: "verified",
      checkedWith: "3.12.2",
      asked: [0, 1, 2],
    });
  });

  test("give way to the one that verifies most", async () => {
    const result = await compilers(wrongTwice, wrongOnce, wrongTwice);
    expect(result).toMatchObject({ verdict: "differs", checkedWith: "3.12.1" });
    expect(result.functions.map(({ exact }) => exact)).toEqual([true, false, true]);
  });
});

const [first, ...later] = (await findPythons()).filter(({ version }) => version?.name === "3.12");
const isMended = ({ release }) => Number.parseInt(release.split(".")[2], 10) >= 4;
const other = later.find((python) => isMended(python) !== isMended(first));

// 3.12.4 stopped mangling private names in the bases of a generic class, which a program can see.
test.runIf(other)("the commands try the other interpreters, and name the one that decides", async () => {
  const source = "class C[T](__B):\n    pass\n";
  const maker = await openRuntime(other.path);
  const cwd = scratch({ "m.py": source, "m.pyc": writePyc(await maker.compile(source)) });
  await maker.close();
  const run = (...args) => pyckit(args, { cwd });
  expect(run("decompile", "m.pyc").stderr).toContain(`verified; checked with Python ${maker.release}`);
  expect(run("diff", "m.py", "m.pyc", "--json").records()).toMatchObject([{ checkedWith: maker.release }]);
  expect(run("decompile", "m.pyc", "--json", "--python", first.path).records()).toMatchObject([
    { verdict: "differs", checkedWith: first.release },
  ]);
});

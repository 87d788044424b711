// The versions that are not among `versions`, on files that their own interpreters compiled.
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Builder } from "../../src/builder/index.js";
import {
  allVersions,
  assemble,
  type CodeObject,
  ControlFlowGraph,
  compare,
  decodePositions,
  decompile,
  decompileAndCheck,
  dis,
  encodePositions,
  explainOpcode,
  fromAssembly,
  fromJson,
  getVersion,
  optimize,
  readMarshal,
  readPyc,
  recognize,
  repr,
  sameValue,
  toAssembly,
  toJson,
  verify,
  versions,
  writeMarshal,
  writePyc,
} from "../../src/index.js";
import { inspectCode } from "../../src/inspect/index.js";
import { findPythons, openRuntime } from "../../src/runtime/index.js";
import { loadFixture } from "../support/fixtures.js";

const read = (path: string) => new Uint8Array(readFileSync(new URL(path, import.meta.url)));
const text = (path: string) => new TextDecoder().decode(read(path));
const list = (path: string) => readdirSync(new URL(path, import.meta.url));
const fixture = (version: string, name = "basics") => read(`fixtures/${version}/${name}.pyc`);
const samplesOf = (version: string) =>
  list(`fixtures/${version}`).flatMap((file) => /^(.*)\.pyc$/.exec(file)?.[1] ?? []);

function opened(bytes: Uint8Array) {
  const found = recognize(bytes);
  if (found.kind !== "bytecode") throw new Error(`it was read as ${found.kind}`);
  return found;
}

const withMagic = (magic: number, bytes: Uint8Array) => Uint8Array.of(magic & 255, magic >> 8, ...bytes.subarray(2));

describe.each(list("fixtures"))("%s", (version) => {
  test.each(samplesOf(version))("%s is read, verified, and written back in every form", (name) => {
    const bytes = fixture(version, name);
    const { pyc, notes } = opened(bytes);
    const { code } = pyc;
    expect([code.version.name, notes, verify(code)]).toEqual([version, [], []]);
    expect(writePyc(pyc)).toEqual(bytes);
    expect(sameValue(readPyc(writePyc(code)).code, code)).toBe(true);
    for (const document of [fromAssembly(toAssembly(pyc)), fromJson(toJson(pyc))])
      expect(sameValue(assemble(document.code, { exact: true }), code)).toBe(true);
    const clean = assemble(fromAssembly(toAssembly(pyc, { normalize: true })).code);
    expect(compare(code, clean).verdict).not.toBe("different");
    for (const each of code.walk()) expect(ControlFlowGraph.from(each).faults).toEqual([]);
  });

  test.each(samplesOf(version))("%s decompiles to its source", (name) => {
    const plain = (source: string) => source.replace(/'|"""/g, '"').replace(/\n+/g, "\n");
    expect(plain(decompile(readPyc(fixture(version, name)).code).source)).toBe(plain(text(`samples/${name}.py`)));
  });

  // The files of PyPy 3.10 and 3.11 are from their compilers alone, run on another interpreter.
  test.runIf(list(`fixtures/${version}`).includes("basics.dis"))("the listing is that of its dis", () => {
    const lines = (listing: string) =>
      listing
        .replace(/(?<=Disassembly of )<code object (\S+?),? .*>:/g, "$1:")
        .replace(/<code object .*>/g, "<code>")
        .split("\n")
        .map((line) => line.trimEnd());
    const expected = lines(text(`fixtures/${version}/basics.dis`));
    const listed = lines(dis(readPyc(fixture(version)).code));
    // The first versions of `dis` lack the names of some opcodes, and take one count for a name.
    const mended = listed.map((line, at) => (/<\d+>|UNPACK_VARARG/.test(expected[at]) ? expected[at] : line));
    // That of 2.3 falls behind the line table where two entries have one offset.
    const shown = (all: string[]) => (version === "2.3" ? all.map((line) => line.slice(3)).filter(Boolean) : all);
    expect(shown(mended)).toEqual(shown(expected));
  });

  test("signatures and classes are found", () => {
    const module = inspectCode(readPyc(fixture(version)).code);
    const found = [...module.walk()].map((each) => `${each.qualname}${each.kind === "function" ? each.signature : ""}`);
    expect(found).toEqual(expect.arrayContaining(["classify(items, limit, *rest)", "Counter.count(self, text)"]));
  });

  test("without a header, it is read with the same instructions", () => {
    const { code } = readPyc(fixture(version));
    const opnames = (each: CodeObject) => dis(each).match(/\b[A-Z]+_[A-Z_]+\b/g);
    expect(opnames(opened(fixture(version).subarray(code.version.headerSize)).pyc.code)).toEqual(opnames(code));
  });
});

test.each(allVersions.filter((version) => !versions.includes(version)))(
  "each opcode of $name is explained",
  (version) => {
    for (const { name } of version.opcodes.filter(({ isReal }) => isReal))
      expect(explainOpcode(version, name)).toMatch(/\.$/);
  },
);

test.each(["2.7", "3.8", "3.9"])("PyPy's code under the magic number of %s is told by its opcodes", (name) => {
  const { pyc, notes } = opened(withMagic(getVersion(name).magic, fixture(`pypy${name}`)));
  expect(pyc.code.version.name).toBe(`pypy${name}`);
  expect(notes).toEqual([expect.stringContaining(`its header says Python ${name}`)]);
});

describe("pre-releases", () => {
  test("one with the layout of its release is read with a note, and keeps its magic number", () => {
    const bytes = withMagic(3393, loadFixture("3.7", "functions").bytes);
    const { pyc, notes } = opened(bytes);
    expect(pyc.code.version).toBe(getVersion("3.7"));
    expect(notes).toEqual([expect.stringMatching(/pre-release.*3393/)]);
    expect(writePyc(pyc)).toEqual(bytes);
    expect([fromAssembly(toAssembly(pyc)).header?.magic, fromJson(toJson(pyc)).header?.magic]).toEqual([3393, 3393]);
  });

  test("the first alphas of 3.8 have the code object and the dict comprehension of 3.7", () => {
    const bytes = withMagic(3401, read("dict-comprehension-3.7.pyc"));
    const { pyc } = opened(bytes);
    expect(decompile(pyc.code).source).toBe("d = {k: v for k, v in x}\n");
    expect(sameValue(assemble(fromJson(toJson(pyc.code)).code, { exact: true }), pyc.code)).toBe(true);
    expect(writePyc(pyc)).toEqual(bytes);
  });

  test("a magic number of another version is refused in assembly text", () => {
    expect(() => fromAssembly(".python 3.7\n.magic 3401\nLOAD_CONST None\nRETURN_VALUE\n")).toThrow(
      /no magic number of/,
    );
  });
});

test.each([
  ["2.6", 0.1, "0.10000000000000001"],
  ["2.6", 1e17, "1e+17"],
  ["2.6", 2 ** -25, "2.9802322387695312e-08"],
  ["1.5", 1 / 3, "0.333333333333"],
  ["2.0", Uint8Array.of(10, 92, 110, 255), String.raw`'\012\\n\377'`],
])("repr on %s of %s", (version, value, expected) => {
  expect(repr(value, version)).toBe(expected);
  expect(readMarshal(writeMarshal(value, version), version).value).toEqual(value);
});

test("PyPy's table of positions is written as it is read", () => {
  for (const code of readPyc(fixture("pypy3.11")).code.walk())
    expect(encodePositions(decodePositions(code), code.version, code.firstlineno)).toEqual(code.linetable);
});

test("the builder and the optimiser say that they do not reach these versions", () => {
  const refusal = /is not supported for Python 2.6, only for 2.7 and 3.6 to 3.15/;
  expect(() => new Builder("2.6")).toThrow(refusal);
  expect(() => optimize(readPyc(fixture("2.6")).code)).toThrow(refusal);
});

const compilers = (await findPythons()).filter(({ version }) => version && !versions.includes(version));

test.skipIf(compilers.length === 0)("an interpreter that only compiles checks a decompilation", async () => {
  const runtime = await openRuntime(compilers[0].path);
  const { functions } = await decompileAndCheck(await runtime.compile("def f(x):\n    return x and 1\n"), runtime);
  expect(functions.map(({ verdict }) => verdict)).toEqual(["verified", "verified"]);
  await expect(runtime.eval("1")).rejects.toThrow(/running code is not supported/);
});

test("a string beyond ASCII is escaped where source has no encoding", () => {
  const { code } = readPyc(fixture("2.2"));
  const consts = code.consts.map((each) => (each === 2.5 ? "é" : each));
  expect(decompile(code.replace({ consts })).source).toContain('u"\\xe9"');
});

// These are the live instructions that each interpreter makes of the expected text.
test.each([
  [
    "2.4",
    "yield None\n",
    ".def f()\n.flags GENERATOR\nLOAD_CONST None\nYIELD_VALUE\nLOAD_CONST None\nRETURN_VALUE\n.end",
  ],
  ["1.5", "return a\n    a = None\n", ".def f()\nLOAD_FAST a\nRETURN_VALUE\n.end"],
  ["2.2", "return +(2)\n", ".def f()\nLOAD_CONST 2\nUNARY_POSITIVE\nRETURN_VALUE\n.end"],
  ["2.4", "return -2147483647\n", ".def f()\nLOAD_CONST -2147483647\nRETURN_VALUE\n.end"],
  ["1.6", 'return u"\\ud800\\udc02"\n', ".def f()\nLOAD_CONST u'\\U00010002'\nRETURN_VALUE\n.end"],
])("%s reads %j as it was meant", (version, body, text) => {
  const { code } = fromAssembly(`.python ${version}\n${text}\n`);
  expect(decompile(assemble(code)).source).toBe(`def f():\n    ${body}`);
});

test("a body that is given up raises with a literal that 1.5 can read", () => {
  const { code } = readPyc(fixture("1.5"));
  const { source, verdict } = decompile(code.replace({ code: code.code.subarray(0, 7) }));
  expect(verdict).toBe("partial");
  expect(source).toMatch(/^raise NotImplementedError\("/m);
});

import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { readPyc, writePyc } from "../../src/code/index.js";
import { assembleListing, toAssembly, toJson } from "../../src/formats/index.js";
import { sameValue } from "../../src/marshal/index.js";
import { filesUnder, pyckit, scratch } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";
import { nativeVersions } from "../support/pythons.js";

const fixture = loadFixture("3.9", "functions");
const pyc = readPyc(fixture.bytes);

describe("asm", () => {
  test("a folder of both formats is mirrored, and one bad file does not stop it", () => {
    const cwd = scratch({
      "in/a.pyasm": toAssembly(pyc),
      "in/b/c.json": toJson(pyc),
      "in/bad.pyasm": ".python 3.9\n  NOPE",
    });
    const { status, stderr } = pyckit(["asm", "in", "-o", "out"], { cwd });
    expect([status, filesUnder(join(cwd, "out"))]).toEqual([1, ["a.pyc", "b/c.pyc"]]);
    expect(stderr).toMatch(/bad\.pyasm:2:3: .*did you mean NOP\?/);
    for (const file of ["a.pyc", "b/c.pyc"]) {
      const back = readPyc(readFileSync(join(cwd, "out", file)));
      expect([sameValue(back.code, pyc.code), back.header]).toEqual([true, pyc.header]);
    }
  });

  test("code that could crash is written only with --no-verify", () => {
    const cwd = scratch({ "x.pyasm": ".python 3.9\nRETURN_VALUE\n" });
    expect(pyckit(["asm", "x.pyasm", "-o", "x.pyc"], { cwd })).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("x.pyasm:2:1"),
    });
    expect(existsSync(join(cwd, "x.pyc"))).toBe(false);
    expect([...readPyc(pyckit(["asm", "x.pyasm", "--no-verify"], { cwd }).bytes).code.code]).toEqual([83, 0]);
  });

  test("bare JSON needs --python", () => {
    const input = toJson(pyc, { bare: true });
    expect(pyckit(["asm", "-"], { input })).toMatchObject({ status: 2, stderr: expect.stringContaining("--python") });
    expect(sameValue(readPyc(pyckit(["asm", "-", "--python", "3.9"], { input }).bytes).code, pyc.code)).toBe(true);
  });

  test("bytecode is refused", () => {
    expect(pyckit(["asm", fixture.path])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("bytecode already"),
    });
  });
});

describe("data", () => {
  test("it shows the data as calls, with the true names of parameters", () => {
    const text = ".python 3.9\n.def f(*rest, key)\n.consts 2\nLOAD_CONST (1.0,)\nRETURN_VALUE\n.end";
    expect(pyckit(["data", "-"], { input: writePyc(assembleListing(text)) }).stdout).toBe(`CodeData(
    (
        (
            Instruction('LOAD_CONST', Constant((1.0,)), line_number=1),
            Instruction('RETURN_VALUE', line_number=1)
        ),
    ),
    filename='<string>',
    first_line_number=1,
    name='f',
    stacksize=1,
    type=Function(Args(var_positional='rest', keyword_only=('key',)))
)
`);
  });

  test("--json is bare JSON alone, and lossless with --no-normalize", () => {
    expect(pyckit(["data", fixture.path, "--json"]).stdout).not.toContain("_index_override");
    const { stdout } = pyckit(["data", fixture.path, "--json", "--no-normalize"]);
    expect(JSON.parse(stdout).name).toBe("<module>");
    expect(sameValue(assembleListing(stdout, { python: "3.9" }).code, pyc.code)).toBe(true);
  });

  test("-e gives the source, and the parts come in order", () => {
    const python = nativeVersions.at(-1) ?? "3.14";
    const { stdout } = pyckit([
      "data",
      "-e",
      "'x = 1' + linesep + 'y = 2.5'",
      "--source",
      "--dis",
      "--dis-after",
      "--python",
      python,
    ]);
    expect(stdout).toMatch(/^x = 1\ny = 2\.5\n\nName: .*\(2\.5\).*\nCodeData\(.*Constant\(2\.5\).*\nName: .*\(2\.5\)/s);
  });
});

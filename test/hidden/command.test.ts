import { readFileSync } from "node:fs";
import { join } from "node:path";
import { deflateSync } from "node:zlib";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { decompileAndCheck, dis, readPyc, recognize, repr, writeMarshal, writePyc } from "../../src/index.js";
import { filesUnder, pyckit, scratch } from "../support/cli.js";
import { loadFixture } from "../support/fixtures.js";
import { kerasConfig, opnamesIn, renumber, shuffledTable } from "../support/hidden.js";
import { nativeVersions, pythonPath, runtimeFor } from "../support/pythons.js";

const runtime = await runtimeFor(nativeVersions.includes("3.12") ? "3.12" : "3.14");
const { version } = runtime;
const PYTHON = ["--python", pythonPath(version)];
const PROGRAM = 'open("marker", "w")\n';
const code = await runtime.compile(PROGRAM);
const dump = Buffer.from(writeMarshal(code, version));
const literal = (data) => repr(new Uint8Array(data), version);
const WRAPPER = `import marshal, zlib\nexec(marshal.loads(zlib.decompress(${literal(deflateSync(dump))})))\n`;

test("no input runs: each kind would write a marker", async () => {
  const table = shuffledTable(version, 1);
  const files = {
    "wrapper.py": WRAPPER,
    "wrapper.pyc": writePyc(await runtime.compile(WRAPPER)),
    "argument.py": `exec((${PROGRAM.trim()}, ${JSON.stringify("1 + 1".repeat(9))}[::-1])[1])\n`,
    "pasted.txt": dump.toString("base64"),
    "call.pkl": `cbuiltins\nexec\n(V${PROGRAM.trim()}\ntR.`,
    "keras.json": kerasConfig((await runtime.compile(`lambda: ${PROGRAM}`)).children[0]),
    "notebook.ipynb": JSON.stringify({
      nbformat: 4,
      cells: [{ cell_type: "code", source: ["!touch marker\n", PROGRAM] }],
    }),
    "listing.txt": dis(code),
  };
  const definitions = Object.entries(table).map(([name, number]) => `def_op('${name}', ${number})\n`);
  const others = { "opcode.py": PROGRAM + definitions.join(""), "renumbered.pyc": writePyc(renumber(code, table)) };
  const cwd = scratch({ ...files, ...others });
  const records = [
    ...pyckit(["decompile", ...Object.keys(files), "--json", ...PYTHON], { cwd }).records(),
    ...pyckit(["decompile", "renumbered.pyc", "--opcodes", "opcode.py", "--json", "--no-check"], { cwd }).records(),
  ];
  expect(records).toHaveLength(Object.keys(files).length + 1);
  for (const { file, source } of records) expect(source, file).toContain(PROGRAM.trim());
  expect(filesUnder(cwd)).toEqual(Object.keys({ ...files, ...others }).sort());
});

test("decompile unwraps, and the other commands say how to reach the inner code", async () => {
  const cwd = scratch({ "w.pyc": writePyc(await runtime.compile(WRAPPER)) });
  const run = (...args) => pyckit(args, { cwd });
  expect(run("decompile", "w.pyc", "--no-check")).toMatchObject({
    stdout: PROGRAM,
    stderr: expect.stringContaining("layer 1: bytecode"),
  });
  expect(run("decompile", "w.pyc", "--no-check", "--no-unwrap").stdout).toContain("marshal.loads");
  expect(run("dis", "w.pyc")).toMatchObject({
    stdout: expect.stringContaining("decompress"),
    stderr: expect.stringContaining("w.pyc/layer1.pyc"),
  });
  expect(run("dis", "--list", "w.pyc").stdout).toBe("w.pyc/layer1.pyc\n");
  expect(run("dis", "w.pyc/layer1.pyc").stdout).toBe(dis(code));
});

test("a decompression bomb is refused under a small heap", () => {
  const bomb = deflateSync(deflateSync(Buffer.alloc(300e6, " "), { level: 1 }));
  const input = `import zlib\nexec(zlib.decompress(zlib.decompress(${literal(bomb)})))\n`;
  const { status, stderr } = pyckit(["decompile", "-"], { input, node: ["--max-old-space-size=256"] });
  expect([status, stderr]).toEqual([2, expect.stringContaining("which is the limit")]);
});

test("--opcodes infer works from the library in an archive, and its table can be kept", async () => {
  const table = shuffledTable(version, 3);
  const library = await runtime.compile((await runtime.findModule("json.decoder")).bytes);
  const own = await runtime.compile("print(abs(-1))\n");
  const members = {
    "lib/json/decoder.pyc": writePyc(renumber(library, table)),
    "own.pyc": writePyc(renumber(own, table)),
  };
  const cwd = scratch({ "app.zip": zipSync(members) });
  const { stdout, stderr } = pyckit(
    ["dis", "app.zip/own.pyc", "--opcodes", "infer", "--save-opcodes", "t.json", ...PYTHON],
    { cwd },
  );
  expect([stdout, stderr]).toEqual([dis(own), expect.stringMatching(/never seen.* MATCH_CLASS/)]);
  const saved = JSON.parse(readFileSync(join(cwd, "t.json"), "utf8"));
  expect(saved).toEqual(Object.fromEntries([...opnamesIn(library)].map((name) => [name, table[name]])));
});

test("a disassembly is verified as source, and assembles to code that runs", async () => {
  const python = await runtimeFor("3.14");
  const { stdout: input } = await python.exec("import dis\ndis.dis('def f(a): return a + 1\\nprint(f(1))')", {
    globals: {},
  });
  const { pyc } = recognize(Buffer.from(input));
  expect((await decompileAndCheck(pyc.code, python)).verdict).toBe("verified");
  expect((await python.exec(readPyc(pyckit(["asm", "-"], { input }).bytes).code, { globals: {} })).stdout).toBe("2\n");
});

test("-m names one function, also through an import", () => {
  const args = ["json:dumps", "json.dumps", "json.JSONDecoder.decode"].flatMap((name) => ["-m", name]);
  const records = pyckit(["decompile", "--no-check", "--json", ...args, ...PYTHON]).records();
  expect(records.map(({ source }) => /def (\w+)/.exec(source)[1])).toEqual(["dumps", "dumps", "decode"]);
});

describe("a pasted value", () => {
  const { bytes, code: module } = loadFixture("3.13", "walrus");
  const data = Buffer.from(bytes.subarray(16));
  const rows = data.toString("hex").match(/.{1,32}/g);

  test.each(
    Object.entries({
      literal: literal(data),
      "literal of Python 2": literal(data).slice(1),
      "literals in brackets": `(\n    ${literal(data.subarray(0, 9))}\n    ${literal(data.subarray(9))}\n)\n`,
      "base64 in lines": data.toString("base64").replace(/.{76}/g, "$&\n"),
      "base64 of a .pyc, quoted": `"${Buffer.from(bytes).toString("base64url")}"`,
      "base64 of zlib data": deflateSync(data).toString("base64"),
      hex: data.toString("hex"),
      "hex with spaces, fenced": `\`\`\`\n${data.toString("hex").toUpperCase().replace(/../g, "$& ")}\n\`\`\`\n`,
      xxd: rows
        .map((row, at) => `${(16 * at).toString(16).padStart(8, "0")}: ${row.match(/.{1,4}/g).join(" ")}  ....`)
        .join("\n"),
      numbers: `[${data.join(", ")}]`,
    }),
  )("%s", (_, text) => {
    expect(writePyc(recognize(Buffer.from(text)).pyc.code)).toEqual(writePyc(module));
  });

  test.each([...nativeVersions.filter((name) => /^(2\.7|3\.8)$/.test(name)), version.name])(
    "--raw lists as dis.dis(bytes) does on %s",
    async (name) => {
      const python = await runtimeFor(name);
      const [{ code: raw }] = (
        await python.compile("def f(a, b):\n    for x in a:\n        if x < b: g(x.y, lambda: b, 1000, a, x)\n")
      ).children;
      const { stdout } = await python.exec("import dis\ndis.dis(raw)", { globals: { raw } });
      expect(pyckit(["dis", "--raw", "--python", name, "-"], { input: literal(raw) }).stdout).toBe(stdout);
    },
  );
});

test("a notebook's magics become comments", async () => {
  const cells = [["%load_ext x\n", "if y:\n", "    !ls 'a\n", "z = (1\n", "% 2)"], "%%bash\nls"].map((source) => ({
    cell_type: "code",
    source,
  }));
  const { text } = recognize(
    Buffer.from(JSON.stringify({ nbformat: 4, cells: [{ cell_type: "markdown", source: "Words" }, ...cells] })),
  );
  expect((await runtime.compile(text)).names).toEqual(["y", "z"]);
});

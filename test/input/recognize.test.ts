import { createHash } from "node:crypto";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { toAssembly, toJson } from "../../src/formats/index.js";
import { CodeObject, dis, PyckitError, readPyc, recognize, sameValue, versions, writePyc } from "../../src/index.js";
import { selectCode } from "../../src/input/select.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";

const join = (...parts) =>
  Buffer.concat(parts.map((part) => (typeof part === "string" ? Buffer.from(part, "latin1") : part)));
const withMagic = (magic, bytes) => join(Uint8Array.of(magic, magic >> 8), bytes.subarray(2));
const utf16be = (text) => Buffer.from(text, "utf16le").swap16();

function refusal(bytes, options) {
  try {
    recognize(bytes, options);
  } catch (error) {
    expect(error).toBeInstanceOf(PyckitError);
    return error;
  }
  throw new Error("it was accepted");
}

describe.each(versions.map(String))("bytecode of Python %s", (name) => {
  const { bytes, code, version } = loadFixture(name, "control_flow");
  const body = bytes.subarray(version.headerSize);
  const magic = bytes.subarray(0, 4);

  test("a clean file gets no note", () => {
    for (const fixture of listFixtures(name)) expect(recognize(fixture.bytes, { name: "m.pyc" }).notes).toEqual([]);
  });

  test.each([
    ["no header", body, /no header/],
    ["a zeroed header", join(new Uint8Array(version.headerSize), body), /zeroed/],
    ["a zeroed header of another length", join(new Uint8Array(version.headerSize - 4), body), /zeroed/],
    ["a header that is too short", join(magic, body), /header has 4 bytes/],
    ["a header that is too long", join(magic, new Uint8Array(version.headerSize), body), /header has \d+ bytes/],
    ["two headers", join(bytes.subarray(0, version.headerSize), bytes), /header has \d+ bytes/],
    ["a scrambled header", join("\x91\x17junk\xfe\xfe", body), /no valid magic/],
    ["bytes after the end", join(bytes, "\0\0signature"), /11 bytes after the end/],
  ])("%s gives the same code, and a note", (_, damaged, note) => {
    const found = recognize(damaged);
    expect(found.pyc.code.version).toBe(version);
    expect(sameValue(found.pyc.code, code)).toBe(true);
    expect(found.notes).toEqual([expect.stringMatching(note)]);
  });

  test("no sample without its header is put down to another version", () => {
    for (const fixture of listFixtures(name)) {
      let words = "";
      try {
        words = recognize(fixture.bytes.subarray(version.headerSize)).notes[0];
      } catch (error) {
        expect(error.problem).toBe("ambiguous");
        words = error.message;
      }
      expect(words.match(/\d\.\d+/g)).toContain(name);
    }
  });

  test.each([
    ["LF to CRLF", (text) => text.replaceAll("\n", "\r\n")],
    ["CRLF to LF", (text) => text.replaceAll("\r\n", "\n")],
    ["every line end to LF", (text) => text.replace(/\r\n?/g, "\n")],
    ["LF to CR", (text) => text.replaceAll("\n", "\r")],
    ["a lone LF to CRLF", (text) => text.replace(/\r?\n/g, "\r\n")],
  ])("conversion of %s is named", (_, convert) => {
    expect(refusal(join(convert(Buffer.from(bytes).toString("latin1")))).message).toMatch(
      /line-end conversion.*as binary/,
    );
  });

  test("a file that is cut short anywhere says so", () => {
    fc.assert(
      fc.property(fc.integer({ min: 2, max: bytes.length - 1 }), (length) => {
        expect(refusal(bytes.subarray(0, length), { name: "m.pyc" }).message).toMatch(/cut short.*fresh copy/);
      }),
      { numRuns: 20, examples: [[2], [3], [4], [7], [version.headerSize], [version.headerSize + 3]] },
    );
  });

  test("remapped opcodes are named", () => {
    const real = version.opcodes.filter((opcode) => opcode.isReal && opcode.hasArg).map((opcode) => opcode.code);
    const remap = (each) =>
      each.replace({
        code: each.code.map((byte, at) =>
          at % (version.hasWordcode ? 2 : 3) === 0 && real.includes(byte)
            ? real[(real.indexOf(byte) + 7) % real.length]
            : byte,
        ),
        consts: each.consts.map((value) => (value instanceof CodeObject ? remap(value) : value)),
      });
    expect(recognize(writePyc(remap(code))).notes).toEqual([expect.stringMatching(/remapped.*opcode table/)]);
  });
});

describe("versions", () => {
  const { bytes, code } = loadFixture("3.9", "control_flow");

  test("several that fit and disagree are named, and python settles it", () => {
    // 3.8 and 3.9 take this jump to offset 4, and 3.10 to offset 8.
    const code = Uint8Array.of(113, 4, 9, 0, 100, 0, 83, 0, 100, 1, 83, 0);
    const bare = writePyc(CodeObject.create("3.9", { code, consts: [1n, 2n], stacksize: 1, flags: 64 })).subarray(16);
    expect(refusal(bare)).toMatchObject({
      problem: "ambiguous",
      message: expect.stringMatching(/3.8, 3.9 or 3.10.*--python/),
    });
    expect(recognize(bare, { python: "3.9" }).pyc.code.version.name).toBe("3.9");
  });

  test("the header of another version is seen through", () => {
    const found = recognize(withMagic(3394, bytes));
    expect([found.pyc.code.version.name, dis(found.pyc.code)]).toEqual(["3.9", dis(code)]);
    const sameLayout = withMagic(3495, loadFixture("3.12", "control_flow").bytes);
    expect(recognize(sameLayout).notes).toEqual([
      "its header says Python 3.11; read as Python 3.12, the only version that fits",
    ]);
    expect(recognize(sameLayout, { python: "3.12" }).pyc.code.version.name).toBe("3.12");
  });

  test("a named version that cannot be right is refused", () => {
    expect(refusal(bytes.subarray(16), { python: "2.7" }).message).toMatch(/not from Python 2.7.*3\.9/);
  });

  test("a pre-release can be read as its release on request", () => {
    expect(dis(recognize(withMagic(3424, bytes), { python: "3.9" }).pyc.code)).toBe(dis(code));
  });
});

describe("what cannot be read gets its cause and the next step", () => {
  const { bytes } = loadFixture("3.9", "functions");
  const noise = Buffer.concat(
    Array.from({ length: 16 }, (_, block) => createHash("sha256").update(`${block}`).digest()),
  );

  test.each([
    ["a pre-release", withMagic(3424, bytes), "unsupported", /pre-release of CPython 3.9.*--python 3.9/],
    ["a newer CPython", withMagic(3770, bytes), "unsupported", /CPython 3.17.*too new.*update pyckit/],
    ["PyPy", withMagic(64, bytes), "unsupported", /PyPy 3.3.*dis module/],
    ["an unknown magic number", join("\x39\x30\r\n", new Uint8Array(20)), "unsupported", /12345.*no known Python/],
    ["MicroPython", join("M\x06\x00\x1f\x03\x00\x0ctest.py\0"), "unsupported", /MicroPython.*mpy-tool/],
    ["Jython", join("\xca\xfe\xba\xbe\0\0\0\x32"), "unsupported", /Jython/],
    ["machine code", join("\x7fELF\x02\x01\x01", new Uint8Array(60)), "unsupported", /machine code.*Nuitka/],
    ["gzip", join("\x1f\x8b\x08\0\0\0\0\0"), "unsupported", /gzip; unpack/],
    ["an encrypted body", join(bytes.subarray(0, 16), noise), "encrypted", /rest is encrypted/],
    ["an encrypted file", noise, "encrypted", /looks encrypted/],
    [
      "PowerShell's redirection",
      join("\xff\xfe", Buffer.from(Buffer.from(bytes).toString("latin1"), "utf16le")),
      "damaged",
      /UTF-16/,
    ],
    [
      "a trip through UTF-8",
      Buffer.from(Buffer.from(loadFixture("3.12", "functions").bytes).toString()),
      "damaged",
      /UTF-8/,
    ],
    ["an empty file", new Uint8Array(0), "empty", /empty/],
    ["a Git LFS pointer", join("version https://git-lfs.github.com/spec/v1\nsize 1\n"), "missing", /git lfs pull/],
    ["an unnamed code page", join('x = 1\ns = "caf\xe9"\n'), "encoding", /line 2 is not UTF-8.*coding: cp1252/],
    ["a NUL in text", join('x = 1\ns = "a\0"\n'), "damaged", /line 2 holds a NUL/],
    ["too large a file", join(bytes, new Uint8Array(2 ** 25)), "limit", /larger than 32 MiB/],
  ])("%s", (_, input, problem, words) => {
    expect(refusal(input, { name: "m.pyc" })).toMatchObject({ problem, message: expect.stringMatching(words) });
  });
});

describe("names", () => {
  const { bytes } = loadFixture("3.12", "functions");

  test.each(["m.pyo", "m", "m.txt", "M.PYC", "m.py"])("bytecode named %s", (name) => {
    expect(recognize(bytes, { name })).toMatchObject({
      kind: "bytecode",
      notes: [expect.stringContaining("read as bytecode")],
    });
  });

  test.each(["x = 1\n", "if\r\n", "c = 1", "MZ = 1\n", "PK = 2\n", '{"a": 1}\n', "DEBUG in x\n"])(
    "source %j named .pyc",
    (text) => {
      expect(recognize(join(text), { name: "m.pyc" })).toMatchObject({
        kind: "source",
        notes: [expect.stringContaining("Python source")],
      });
    },
  );

  test("an empty .py file is an empty module", () => {
    expect(recognize(new Uint8Array(0), { name: "__init__.py" })).toMatchObject({ kind: "source", text: "" });
  });
});

describe("text", () => {
  const pyc = readPyc(loadFixture("3.12", "functions").bytes);
  const texts = { source: 's = "café €"\nprint(s)\n', assembly: `${toAssembly(pyc)}# café €\n`, json: toJson(pyc) };
  const utf32 = (text) => new Uint8Array(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);

  describe.each(Object.entries(texts))("%s", (kind, text) => {
    test.each([
      ["UTF-8", Buffer.from(text)],
      ["a byte-order mark", Buffer.from(`\ufeff${text}`)],
      ["PowerShell's UTF-16", Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le")],
      ["big-endian UTF-16", utf16be(`\ufeff${text}`)],
      ["UTF-16 with no mark", Buffer.from(text, "utf16le")],
      ["UTF-32", utf32(`\ufeff${text}`)],
      ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
      ["a Markdown fence", Buffer.from(`\`\`\`text\n${text}\`\`\`\n`)],
      ["CR", Buffer.from(text.replaceAll("\n", "\r"))],
      ["Ctrl-Z at the end", Buffer.from(`${text}\x1a`)],
    ])("in %s", (_, saved) => {
      expect(recognize(saved)).toMatchObject({ kind, text });
    });

    test("with a coding line", () => {
      const saved = join(`# -*- coding: cp1252 -*-\n${text.replace("€", "\x80")}`);
      expect(recognize(saved)).toMatchObject({ kind, text: expect.stringContaining(text) });
    });
  });

  test("a coding line that no longer holds does not reach the compiler", () => {
    const found = recognize(Buffer.from('\ufeff# coding: latin-1\ns = "é"\n', "utf16le"));
    expect(Buffer.from(found.bytes).toString()).toBe('# coding: utf-8\ns = "é"\n');
  });

  test("a code page that only Python knows reaches it untouched", () => {
    const saved = join('# coding: cp437\ns = "\x82"\n');
    expect(recognize(saved).bytes).toEqual(saved);
  });

  test.each([
    ["    if x:\n        y()\n", "if x:\n    y()\n"],
    ['\ts = """\nraw\n\t"""\n', 's = """\nraw\n"""\n'],
    [">>> def f():\n...     return 1\n...\n>>> f()\n1\n... printed\n", "def f():\n    return 1\n\nf()\n"],
    ["  >>> x = 1\n  >>> x\n  1\n", "x = 1\nx\n"],
    ["In [1]: if x:\n   ...:     y\nOut[1]: 3\n", "if x:\n    y\n"],
    ["```python\nx = 1\n```\n", "x = 1\n"],
  ])("the snippet %j", (pasted, text) => {
    const found = recognize(Buffer.from(pasted));
    expect(found.text).toBe(text);
    expect(found.notes).not.toEqual([]);
  });

  test("prompts in a docstring, and an indented comment, are left alone", () => {
    const text = '  # note\n"""\n>>> f()\n"""\n';
    expect(recognize(Buffer.from(text))).toMatchObject({ text, notes: [] });
  });
});

describe("selectCode", () => {
  const newest = loadFixture("3.11", "functions").code;

  test.each(["2.7", "3.6", "3.10"])("on %s finds functions by the names that 3.11 stores", (version) => {
    const { code } = loadFixture(version, "functions");
    const functions = [...newest.walk()].filter(({ name }) => !name.startsWith("<"));
    expect(functions.some(({ qualname }) => qualname.includes("<locals>"))).toBe(true);
    for (const { qualname, name, firstlineno } of functions) {
      expect(selectCode(code, `${qualname}:${firstlineno}`)).toMatchObject({ qualname, code: { name } });
    }
  });

  const leaf = (name, firstlineno, consts = []) => CodeObject.create("3.8", { name, firstlineno, consts, flags: 3 });
  const module = CodeObject.create("3.8", {
    consts: [leaf("f", 1, [leaf("g", 2), leaf("h", 3)]), leaf("k", 5, [leaf("h", 6)]), leaf("k", 8)],
  });

  test("takes short forms, and the last of several", () => {
    expect(selectCode(module, "f.g").qualname).toBe("f.<locals>.g");
    expect(selectCode(module, "g").qualname).toBe("f.<locals>.g");
    expect(selectCode(module, "k")).toMatchObject({ code: { firstlineno: 8 }, note: expect.stringContaining("k:5") });
  });

  test("says what there is", () => {
    expect(() => selectCode(module, "h")).toThrow("could be f.<locals>.h, k.<locals>.h");
    expect(() => selectCode(module, "zz")).toThrow(/no function or class "zz"; it has <module>, f, /);
  });
});

import { posix, win32 } from "node:path";
import fc from "fast-check";
import { zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { archiveMembers, readPyc, sameValue, versions } from "../../src/index.js";
import { safeRelativePath } from "../../src/input/member-path.js";
import { frozenProgram, pyzArchive } from "../support/archives.js";
import { loadFixture } from "../support/fixtures.js";

const { bytes: pyc } = loadFixture("3.12", "functions");
const text = (content) => new Uint8Array(Buffer.from(content));
const listed = (bytes) => archiveMembers(bytes).map(({ name, kind }) => `${kind} ${name}`);

/** A zip of one file, with a field of its directory entry changed. */
function patched(offset, value, content = pyc) {
  const zip = Buffer.from(zipSync({ "m.pyc": content }));
  zip.writeUInt16LE(value, zip.lastIndexOf("PK\x01\x02") + offset);
  return zip;
}

describe("zip", () => {
  const wheel = zipSync({
    "pkg/m.py": text("x = 1\n"),
    "pkg/__pycache__/m.cpython-312.pyc": pyc,
    "pkg/plain": [pyc, { level: 0 }],
    "pkg/данные 表.PYO": pyc,
    "pkg/README": text("hello\n"),
    "pkg/a.pyasm": text(".pyasm 1\n"),
    "__MACOSX/pkg/._m.pyc": text("\0\x05\x16\x07"),
  });
  const members = [
    "source pkg/m.py",
    "bytecode pkg/__pycache__/m.cpython-312.pyc",
    "bytecode pkg/plain",
    "bytecode pkg/данные 表.PYO",
    "assembly pkg/a.pyasm",
  ];

  test("members are found by name or by content", () => {
    expect(listed(wheel)).toEqual(members);
    for (const member of archiveMembers(wheel).filter(({ kind }) => kind === "bytecode"))
      expect(member.read()).toEqual(pyc);
  });

  test("a zipapp has a line before it", () => {
    const app = Buffer.concat([text("#!/usr/bin/env python3\n"), wheel]);
    expect(listed(app)).toEqual(members);
    expect(archiveMembers(app)[1].read()).toEqual(pyc);
  });

  test("inner archives are opened, and a bad one fails alone", () => {
    const outer = zipSync({
      "bad.egg": wheel.subarray(0, 200),
      blob: zipSync({ "lib.whl": zipSync({ "m.pyc": pyc }) }),
    });
    const [bad, good] = archiveMembers(outer);
    expect(() => bad.read()).toThrow(/cut short/);
    expect([good.name, good.read()]).toEqual(["blob/lib.whl/m.pyc", pyc]);
  });

  test("other files are no archives", () => {
    expect([pyc, text("PK = 1\n"), new Uint8Array(0), Buffer.concat([pyc, wheel])].map(archiveMembers)).toEqual(
      new Array(4).fill(undefined),
    );
  });

  test.each([
    ["encryption", patched(8, 1), /encrypted; unpack the archive with its password/],
    ["another compression", patched(10, 9), /Deflate64; unpack/],
    ["a wrong checksum", patched(16, 0), /fails its checksum/],
    ["a size that lies", patched(26, 0, new Uint8Array(2 ** 24 + 5)), /stated size/],
    ["a member that is too large", patched(26, 0x1000), /larger than 32 MiB/],
  ])("%s is named", (_, zip, words) => {
    expect(() => archiveMembers(zip)[0].read()).toThrow(words);
  });

  test("nesting and total size are limited", () => {
    let nested = zipSync({ "m.pyc": pyc });
    for (let depth = 1; depth < 4; depth++) nested = zipSync({ "a.zip": nested });
    expect(listed(nested)).toEqual(["bytecode a.zip/a.zip/a.zip/m.pyc"]);
    expect(() => archiveMembers(zipSync({ "a.zip": nested }))).toThrow(/nest more than 4 deep/);
    const inner = patched(26, 0x1f0);
    const bomb = zipSync(Object.fromEntries([..."abcdef"].map((name) => [`${name}.zip`, inner])));
    expect(() => archiveMembers(bomb)).toThrow(/unpacked, the archive is larger than 128 MiB/);
  });
});

describe("PyInstaller", () => {
  test.each(versions.map(String))("a program frozen with %s", (name) => {
    const { bytes, code, version } = loadFixture(name, "functions");
    const bare = bytes.subarray(version.headerSize);
    const program = frozenProgram(name, [
      ["m", "struct", bytes],
      ["s", "main", bare],
      ["x", "base_library.zip", zipSync({ "abc.pyc": bytes })],
      ["x", "icon.png", text("\x89PNG")],
      ["z", "PYZ.pyz", pyzArchive(version, { "pkg.": bare, "pkg.mod": bare })],
    ]);
    const members = archiveMembers(program);
    expect(members.map((member) => member.name)).toEqual([
      "struct.pyc",
      "main.pyc",
      "base_library.zip/abc.pyc",
      "PYZ.pyz/pkg/__init__.pyc",
      "PYZ.pyz/pkg/mod.pyc",
    ]);
    for (const member of members) expect(sameValue(readPyc(member.read()).code, code)).toBe(true);
  });

  const { version } = readPyc(pyc);

  test("an encrypted PYZ archive lists its modules, and says where the key is", () => {
    const [member] = archiveMembers(pyzArchive(version, { secret: pyc.subarray(16) }, true));
    expect(member.name).toBe("secret.pyc");
    expect(() => member.read()).toThrow(/encrypted.*pyimod00_crypto_key/);
  });

  test("an unsupported Python is named", () => {
    expect(() => archiveMembers(frozenProgram("3.40", [["s", "main", pyc]]))).toThrow(/built it with Python 3.40/);
  });

  test("a module cannot unpack without end", () => {
    const [member] = archiveMembers(pyzArchive(version, { big: new Uint8Array(2 ** 25 + 1) }));
    expect(() => member.read()).toThrow(/larger than 32 MiB/);
  });
});

test("no name leads out of a folder, on any system", () => {
  const piece = fc.constantFrom("..", ".", "/", "\\", "C:", "a", " ", "\0", "\x1b", "NUL", "//host", ":");
  fc.assert(
    fc.property(fc.array(piece), (pieces) => {
      const path = safeRelativePath(pieces.join(""));
      expect(posix.resolve("/out", path)).toMatch(/^\/out\/\P{Cc}+$/u);
      expect(win32.resolve("D:\\out", path)).toMatch(/^D:\\out\\[^:]+$/);
    }),
    { numRuns: 500 },
  );
});

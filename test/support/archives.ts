// Writes archives in the formats of PyInstaller, py2exe and tar.
import { zlibSync } from "fflate";
import { NtExecutable, NtExecutableResource } from "pe-library";
import { magicWord } from "../../src/code/pyc.js";
import { type CodeObject, type PyValue, writeMarshal } from "../../src/marshal/index.js";
import type { Version } from "../../src/versions/index.js";

function bigEndian(...numbers: number[]): Buffer {
  const bytes = Buffer.alloc(4 * numbers.length);
  for (const [index, number] of numbers.entries()) bytes.writeUInt32BE(number, 4 * index);
  return bytes;
}

/** `modules` are bare marshal data by dotted name. A name that ends in a dot is a package. */
export function pyzArchive(version: Version, modules: Record<string, Uint8Array>, isEncrypted = false): Buffer {
  const header = Buffer.alloc(17);
  const parts: Uint8Array[] = [header];
  const items: PyValue[] = [];
  let offset = header.length;
  for (const [name, data] of Object.entries(modules)) {
    const packed = zlibSync(data).map((byte) => (isEncrypted ? byte ^ 0x5a : byte));
    const bare = name.replace(/\.$/, "");
    const place = [name === bare ? 0 : 1, offset, packed.length].map(BigInt);
    items.push([version.isPython2 ? Buffer.from(bare) : bare, place]);
    parts.push(packed);
    offset += packed.length;
  }
  header.write("PYZ\0");
  header.writeUInt32LE(magicWord(version), 4);
  header.writeUInt32BE(offset, 8);
  header[12] = Number(isEncrypted);
  return Buffer.concat([...parts, writeMarshal({ kind: "list", items }, version)]);
}

/** Each file has PyInstaller's letter for its type: `s` a script, `m` a module, `z` a PYZ archive, `x` data. */
export function frozenProgram(
  python: string,
  files: readonly [type: string, name: string, data: Uint8Array][],
): Buffer {
  const cookieMark = Buffer.from("MEI\x0c\x0b\x0a\x0b\x0e", "latin1");
  // A real loader holds the mark too, as the text that it searches for.
  const loader = Buffer.concat([Buffer.from("MZ\x90\0", "latin1"), Buffer.alloc(60), cookieMark, Buffer.alloc(60)]);
  const contents: Uint8Array[] = [];
  const entries: Uint8Array[] = [];
  let offset = 0;
  for (const [type, name, data] of files) {
    const packed = type === "z" ? data : zlibSync(data);
    const tail = Buffer.from(`${type === "z" ? "\0" : "\x01"}${type}${name}\0`);
    const length = 16 * Math.ceil((16 + tail.length) / 16);
    entries.push(Buffer.concat([bigEndian(length, offset, packed.length, data.length), tail], length));
    contents.push(packed);
    offset += packed.length;
  }
  const table = Buffer.concat(entries);
  const [major, minor] = python.split(".").map(Number);
  const fields = bigEndian(offset + table.length + 88, offset, table.length, 100 * major + minor);
  const cookie = Buffer.concat([cookieMark, fields, Buffer.from("python3.dll")], 88);
  return Buffer.concat([loader, ...contents, table, cookie, Buffer.from("a signature after the archive")]);
}

/** An executable with the resource that py2exe's `build_exe` writes. `library` is the name of the zip beside it. */
export function py2exeProgram(scripts: readonly CodeObject[], library: string, namesPython = true): Buffer {
  const [{ version }] = scripts;
  const data = writeMarshal({ kind: "list", items: scripts }, version);
  const fields = Buffer.alloc(16);
  fields.writeUInt32LE(0x78563412);
  fields.writeUInt32LE(data.length, 12);
  const content = Buffer.concat([fields, Buffer.from(`${library}\0`), data, Buffer.alloc(1)]);
  const executable = NtExecutable.createEmpty(false, false);
  const resources = NtExecutableResource.from(executable);
  resources.entries.push({ type: "PYTHONSCRIPT", id: 1, lang: 0, codepage: 0, bin: new Uint8Array(content).buffer });
  resources.outputResource(executable);
  const loader = namesPython ? `python${version.major}${version.minor}.dll\0` : "";
  return Buffer.concat([new Uint8Array(executable.generate()), Buffer.from(loader)]);
}

/** A tar of one file, for where no interpreter can be waited for. */
export function tarArchive(name: string, content: Uint8Array): Buffer {
  const header = Buffer.alloc(512).fill(" ", 148, 156);
  header.write(name);
  header.write(content.length.toString(8), 124);
  header.write(header.reduce((sum, byte) => sum + byte).toString(8), 148);
  return Buffer.concat([header, content], 512 * (3 + Math.ceil(content.length / 512)));
}

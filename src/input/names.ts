// What a file's name and first bytes suggest, for choosing among the files of a folder or an archive.
import { identifyMagic } from "../versions/magic.js";
import { hasSignature } from "./bytes.js";

export const BYTECODE_NAME = /\.py[co]$/i;
export const SOURCE_NAME = /\.pyw?$/i;
export const ASSEMBLY_NAME = /\.(pyasm|json)$/i;

/** The interpreter's tag in a cached file's name, and the folder that holds it. */
const CACHED = /(^|\/)__pycache__\/([^/]+?)\.(?:cpython|pypy|pyston|graalpy)-?\d+[^./]*(\.[\w-]+)*\.py[co]$/i;

/** Where the source of a bytecode file would be: `pkg/__pycache__/m.cpython-312.pyc` gives `pkg/m.py`. */
export const sourcePathOf = (path: string): string =>
  CACHED.test(path) ? path.replace(CACHED, "$1$2.py") : `${path.replace(BYTECODE_NAME, "")}.py`;

/** A magic number ends in a line end, or up to 1.2 in a fixed pattern. */
export const endsLikeMagic = (head: Uint8Array): boolean =>
  hasSignature(head, "\r\n", 2) || hasSignature(head, "\x99\x99\0", 1);

/** Whether a file starts with the magic number of some Python. A line of two letters alone does not count. */
export function startsWithMagic(head: Uint8Array): boolean {
  if (!endsLikeMagic(head) || identifyMagic(head[0] | (head[1] << 8)) === undefined) return false;
  return head.length <= 16 || head.subarray(0, 32).includes(0);
}

/** Whether a code object starts here: its tag, then a small count of arguments, or up to 1.2 the bytecode. */
export const startsWithCode = (bytes: Uint8Array, at = 0): boolean =>
  (bytes[at] & 0x7f) === 0x63
    ? (bytes[at + 3] === 0 || bytes[at + 2] === 0) && bytes[at + 4] === 0
    : hasSignature(bytes, "Cs", at) && bytes[at + 5] === 0;

export const startsLikeBytecode = (head: Uint8Array): boolean => startsWithMagic(head) || startsWithCode(head);

const ARCHIVE_NAME = /\.(zip|whl|egg|pyzw?|pex|tar|tar\.(gz|bz2|xz|lzma|zstd?)|t[gx]z|tbz2?|tzst|deb|conda)$/i;
/** What Python can import, and other shared libraries. */
export const LIBRARY_NAME = /\.(so(\.\d+)*|pyd|dll|dylib)$/i;
/** ELF, PE, and Mach-O for 64 bits, 32 bits and several processors. */
const MACHINE_CODE = ["\x7fELF", "MZ", "\xcf\xfa\xed\xfe", "\xce\xfa\xed\xfe", "\xca\xfe\xba\xbe\0\0\0"];

export const isMachineCode = (head: Uint8Array): boolean => MACHINE_CODE.some((start) => hasSignature(head, start));

/** Whether a file in a folder or an archive is worth opening for the code inside it. */
export function looksLikeContainer(name: string, head: Uint8Array): boolean {
  if (ARCHIVE_NAME.test(name) || hasSignature(head, "PK\x03\x04") || hasSignature(head, "PYZ\0")) return true;
  return /\.exe$/i.test(name) || (isMachineCode(head) && !LIBRARY_NAME.test(name));
}

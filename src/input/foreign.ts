// Words for the files that people mistake for CPython bytecode, and for the ways in which copying ruins it.
import { decodeLatin1 } from "../marshal/text.js";
import { identifyMagic } from "../versions/magic.js";
import { findVersion, supportedRange } from "../versions/version.js";
import { findLast, hasSignature } from "./bytes.js";
import { InputError } from "./errors.js";

const UNPACK = "unpack it, and open the folder";
const NATIVE =
  "it is machine code with no bytecode in it, as Cython and Nuitka make. " +
  "If it is the executable of a frozen program, open the folder that it came in";
/** Texts that a compiler from Python to C leaves in all that it makes. */
const COMPILERS = [
  ["NUITKA_ONEFILE_PARENT", "Nuitka"],
  ["__nuitka", "Nuitka"],
  ["cython_runtime", "Cython"],
] as const;

/** Matched against the start of the file, one character a byte. */
const FOREIGN: readonly (readonly [signature: string, explanation: string, at?: number])[] = [
  ["\x7fELF", NATIVE],
  ["MZ", NATIVE],
  ["\xcf\xfa\xed\xfe", NATIVE],
  ["\xce\xfa\xed\xfe", NATIVE],
  ["\xca\xfe\xba\xbe\0\0\0\x02", NATIVE],
  ["\xca\xfe\xba\xbe", "it is a Java class file, such as Jython makes; use javap or a Java decompiler"],
  ["\0asm", "it is WebAssembly, not Python bytecode; use wasm2wat"],
  ["\x1f\x8b", `it is compressed with gzip; ${UNPACK}`],
  ["BZh", `it is compressed with bzip2; ${UNPACK}`],
  ["\xfd7zXZ", `it is compressed with xz; ${UNPACK}`],
  ["\x28\xb5\x2f\xfd", `it is compressed with Zstandard; ${UNPACK}`],
  ["\x78\x9c", "it is compressed with zlib; decompress it first, as zlib.decompress does"],
  ["\x78\xda", "it is compressed with zlib; decompress it first, as zlib.decompress does"],
  ["7z\xbc\xaf", `it is a 7-Zip archive; ${UNPACK}`],
  ["Rar!", `it is a RAR archive; ${UNPACK}`],
  ["ustar", `it is a tar archive; ${UNPACK}`, 257],
  ["PYARMOR", "it is encrypted by PyArmor; only its author can give you the plain code"],
  ["PY00", "it is encrypted by PyArmor; only its author can give you the plain code"],
  ["Salted__", "it is encrypted by OpenSSL; decrypt it first"],
];

const magicAt = (bytes: Uint8Array, at: number): number => bytes[at] | (bytes[at + 1] << 8);

/** Why a file with the magic number of no supported release cannot be read, and what to do. */
export function unsupportedMagic(magic: number): InputError {
  const writer = identifyMagic(magic);
  const refusal = (message: string): InputError => new InputError("unsupported", message);
  const reads = `pyckit reads Python ${supportedRange}`;
  if (!writer) {
    const reason = `its magic number, ${magic}, belongs to no known Python, so it is from a modified interpreter or damaged`;
    return refusal(`${reason}; ${reads}, and --python VERSION reads it as one of those`);
  }
  const { implementation, python, isPrerelease } = writer;
  const from = `it is from ${isPrerelease ? "a pre-release of " : ""}${implementation} ${python} (magic number ${magic})`;
  const ownTools = `list it with the dis module of that ${implementation}`;
  if (implementation === "PyPy") return refusal(`${from}, a build that pyckit does not know; ${reads}, so ${ownTools}`);
  if (implementation !== "CPython") return refusal(`${from}, which has bytecode of its own; ${reads}, so ${ownTools}`);
  if (findVersion(python)) {
    const retry = `compile the source with a final release, or try --python ${python} to read it as one`;
    return refusal(`${from}, whose bytecode may differ from that of the ${python} that pyckit knows; ${retry}`);
  }
  return refusal(`${from}, which is too new: ${reads}; update pyckit, or ${ownTools}`);
}

const damage = (how: string): InputError =>
  new InputError(
    "damaged",
    `it is a .pyc file that was damaged by ${how}, which cannot be undone; copy it again as binary ` +
      "(FTP's binary mode, \"*.pyc binary\" in .gitattributes, or -o FILE in place of PowerShell's >)",
  );

/** Some tools put a CR only before an LF that has none, which spares the magic number. For a file that does not read. */
export function convertedBody(body: Uint8Array): InputError | undefined {
  const text = decodeLatin1(body);
  return text.includes("\r\n") && !/(?<!\r)\n/.test(text) ? damage("line-end conversion") : undefined;
}

/** The CR LF in every magic number is there to show this damage. */
export function transferDamage(bytes: Uint8Array): InputError | undefined {
  const isRelease = (magic: number): boolean => identifyMagic(magic)?.version !== undefined;
  const rest = decodeLatin1(bytes.subarray(2, 32));
  if (!rest.includes("\0")) return undefined;
  if (hasSignature(bytes, "\xff\xfe") && hasSignature(bytes, "\r\0\n\0", 6) && bytes[4] < 0x20)
    return damage("saving it as UTF-16 text");
  if (hasSignature(bytes, "\xef\xbf\xbd") && rest.slice(0, 6).includes("\r\n"))
    return damage("saving it as UTF-8 text");
  // The second byte of most magic numbers is itself a CR.
  const magic = bytes[1] === 10 ? bytes[0] | (13 << 8) : magicAt(bytes, 0);
  if (!isRelease(magic) || (bytes[1] !== 10 && /^\r\n/.test(rest))) return undefined;
  return /^[\r\n]/.test(rest) ? damage("line-end conversion") : undefined;
}

function looksRandom(bytes: Uint8Array): boolean {
  const sample = bytes.subarray(0, 256);
  // 256 random bytes take about 162 values, and marshal data takes under 100.
  return sample.length >= 64 && new Set(sample).size > 0.85 * 256 * (1 - Math.exp(-sample.length / 256));
}

/** For a sound header before bytes that are no code object. */
export function encryptedBody(body: Uint8Array): InputError | undefined {
  if (!looksRandom(body)) return undefined;
  const reason = "it has the header of a .pyc file, but the rest is encrypted or compressed";
  return new InputError(
    "encrypted",
    `${reason}; the program that loads it knows how, so decrypt it the same way first`,
  );
}

/** The line of the first NUL, where there are few and all else is text. */
function lineOfStrayNul(bytes: Uint8Array): number | undefined {
  const sample = bytes.subarray(0, 4096);
  const controls = sample.filter((byte) => byte < 9 || (byte > 13 && byte < 32));
  const at = sample.indexOf(0);
  if (at <= 0 || controls.some((byte) => byte !== 0) || controls.length > 1 + sample.length / 32) return undefined;
  return sample.subarray(0, at).filter((byte) => byte === 10).length + 1;
}

/** The compiler from Python to C that made a file of machine code. */
const compilerOf = (bytes: Uint8Array): string | undefined =>
  COMPILERS.find(([mark]) => findLast(bytes, mark, 0, () => true) >= 0)?.[1];

/** For binary data that is no bytecode and no archive. */
export function foreignFile(bytes: Uint8Array): InputError {
  const known = FOREIGN.find(([signature, , at]) => hasSignature(bytes, signature, at));
  const compiler = known?.[1] === NATIVE ? compilerOf(bytes) : undefined;
  if (compiler) {
    const reason = `it is machine code that ${compiler} compiled from Python, so it holds no bytecode`;
    return new InputError("unsupported", `${reason}; only a disassembler for machine code reads it`);
  }
  if (known) return new InputError(known[1].includes("encrypted") ? "encrypted" : "unsupported", known[1]);
  if ((bytes[0] === 0x4d || bytes[0] === 0x43) && bytes[1] <= 8) {
    const maker = bytes[0] === 0x4d ? "MicroPython" : "CircuitPython";
    return new InputError(
      "unsupported",
      `it is a .mpy file of ${maker}, which has bytecode of its own; list it with mpy-tool.py -d`,
    );
  }
  if (looksRandom(bytes)) {
    return new InputError(
      "encrypted",
      "it is not bytecode, and looks encrypted or compressed; decrypt or unpack it first",
    );
  }
  const line = lineOfStrayNul(bytes);
  if (line !== undefined) {
    return new InputError(
      "damaged",
      `it is text, but line ${line} holds a NUL character; remove that, or write it as an escape`,
    );
  }
  const start = Array.from(bytes.subarray(0, 8), (byte) => byte.toString(16).padStart(2, "0")).join(" ");
  const reason = `it is not Python bytecode, source or an archive of them (it starts with ${start})`;
  return new InputError("unrecognized", `${reason}; check that this is the file that you meant`);
}

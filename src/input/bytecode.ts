// Bytecode whose header is sound, missing, zeroed or of the wrong length.
import { type PycContent, readPyc } from "../code/pyc.js";
import { FormatError } from "../errors.js";
import type { CodeObject } from "../marshal/code-object.js";
import { identifyMagic } from "../versions/magic.js";
import { type Version, versions } from "../versions/version.js";
import { hasSignature } from "./bytes.js";
import { agree, type Reading, readAs, runsSoundly, seemsRemapped, validReadings } from "./detect.js";
import { InputError } from "./errors.js";
import { convertedBody, encryptedBody, transferDamage, unsupportedMagic } from "./foreign.js";
import { fitsCompiler } from "./habits.js";
import { looksOrdinary } from "./intact.js";
import { checkFunctionSizes } from "./limits.js";
import { startsWithCode, startsWithMagic } from "./names.js";

export interface OpenedBytecode {
  readonly pyc: PycContent;
  readonly notes: readonly string[];
}

/** Twice the longest header: an extractor may put a second one in front of the first. */
const MAX_HEADER_SIZE = 32;

const isReading = (result: Reading | FormatError): result is Reading => !(result instanceof FormatError);

function inWords(list: readonly Reading[], conjunction: string): string {
  const names = list.map(({ code }) => code.version.name);
  return names.length === 1 ? names[0] : `${names.slice(0, -1).join(", ")} ${conjunction} ${names.at(-1)}`;
}

const codeOffsets = (bytes: Uint8Array): number[] =>
  Array.from({ length: MAX_HEADER_SIZE + 1 }, (_, at) => at).filter((at) => startsWithCode(bytes, at));

const readingsAt = (bytes: Uint8Array, offset: number): Reading[] =>
  versions.map((version) => readAs(bytes, offset, version)).filter(isReading);

function remappedNote(code: CodeObject): string[] {
  if (looksOrdinary(code) || !seemsRemapped(code)) return [];
  return [
    `its instructions make no sense for Python ${code.version}: the opcodes are probably remapped by a modified ` +
      "interpreter, or the code is encrypted or damaged. Do not trust the result; get the opcode table of the " +
      "interpreter that runs it, and map the opcodes back",
  ];
}

/** A file that reads well under its header may still have been given the header of another version. */
function checkAgainstHeader(bytes: Uint8Array, pyc: PycContent, given: Version | undefined): OpenedBytecode {
  const { version } = pyc.code;
  if (looksOrdinary(pyc.code) || runsSoundly(pyc.code)) return { pyc, notes: [] };
  const others = validReadings(readingsAt(bytes, version.headerSize));
  const chosen = others.find(({ code }) => code.version === given);
  if (chosen) return { pyc: chosen, notes: [`its header says Python ${version}; read as ${given}, which fits`] };
  if (others.length === 0) return { pyc, notes: remappedNote(pyc.code) };
  const note = `its header says Python ${version}, but its code fits only ${inWords(others, "or")}; give --python to read it so`;
  return { pyc, notes: [note] };
}

function detectVersion(readings: readonly Reading[], fault: string): OpenedBytecode {
  const valid = validReadings(readings);
  const typical = valid.length > 1 ? valid.filter(({ code }) => fitsCompiler(code)) : [];
  const sound = typical.length > 0 ? typical : valid;
  // The oldest is the likeliest, since a newer compiler tends to use its new opcodes.
  const chosen = sound.at(0) ?? (readings.length === 1 ? readings[0] : undefined);
  if (!chosen) {
    const reason = `${fault}, and it has the layout of Python ${inWords(readings, "or")} but is valid for none of them`;
    throw new InputError("ambiguous", `${reason} (damaged, or with remapped opcodes); name its version with --python`);
  }
  if (!sound.every(({ code }) => code === chosen.code || agree(code, chosen.code))) {
    const reason = `${fault}, and it could be from Python ${inWords(sound, "or")}, which read it differently`;
    throw new InputError("ambiguous", `${reason}; name its version with --python`);
  }
  const basis =
    sound.length > 1 ? ` (${inWords(sound, "and")} read it alike; --python picks one)` : ", the only version that fits";
  return {
    pyc: chosen,
    notes: [`${fault}; read as Python ${chosen.code.version}${basis}`, ...remappedNote(chosen.code)],
  };
}

/** `preferred` are versions that the user or the magic number names. The first under which the data reads is taken. */
function withoutHeader(
  bytes: Uint8Array,
  faultAt: (offset: number) => string,
  preferred: readonly Version[],
  mayDetect: boolean,
): OpenedBytecode | undefined {
  for (const offset of codeOffsets(bytes)) {
    const readings = readingsAt(bytes, offset);
    if (readings.length === 0) continue;
    const fault = faultAt(offset);
    const named = preferred.flatMap((version) => readings.filter(({ code }) => code.version === version));
    const fitting = named.find(({ code }) => runsSoundly(code));
    const others = fitting || named.length === 0 ? [] : validReadings(readings);
    const pyc = fitting ?? (mayDetect && others.length > 0 ? undefined : named[0]);
    if (pyc) {
      const doubts = others.length > 0 ? [`its code fits only ${inWords(others, "or")}`] : remappedNote(pyc.code);
      return { pyc, notes: [`${fault}; read as Python ${pyc.code.version}`, ...doubts] };
    }
    if (mayDetect) return detectVersion(readings, fault);
    const reason = `${fault}, and it is not from Python ${preferred[0]}: it has the layout of ${inWords(readings, "or")}`;
    throw new InputError("unsupported", `${reason}; change or drop --python`);
  }
  return undefined;
}

function withReleaseMagic(bytes: Uint8Array, version: Version, given: Version | undefined): OpenedBytecode {
  try {
    const pyc = readPyc(bytes);
    checkFunctionSizes(pyc.code, bytes.length);
    return checkAgainstHeader(bytes, pyc, given);
  } catch (error) {
    if (!(error instanceof FormatError) || error.problem === "limit") throw error;
    const faultAt = (offset: number): string =>
      offset === version.headerSize
        ? `its header is damaged, or does not go with its code`
        : `its header has ${offset} bytes, where Python ${version} writes ${version.headerSize}`;
    const repaired = withoutHeader(bytes, faultAt, given ? [given, version] : [version], true);
    if (repaired) return repaired;
    const body = bytes.subarray(version.headerSize);
    const cause = codeOffsets(bytes).length === 0 ? encryptedBody(body) : convertedBody(body);
    throw cause ?? withWayOut(error);
  }
}

function withWayOut(error: FormatError): FormatError {
  if (error.problem === "limit") return error;
  return new FormatError(error.problem, `${error.reason}; get a fresh copy, or compile the source again`, error);
}

function missingHeader(bytes: Uint8Array, offset: number): string {
  if (offset === 0) return "it has no header";
  return hasSignature(bytes, "\0\0\0\0") ? "its header is zeroed" : "its header has no valid magic number";
}

/** The error from the version that got furthest, where the bytes start like a code object. */
function brokenBareCode(bytes: Uint8Array, given: Version | undefined): FormatError | undefined {
  const [offset] = codeOffsets(bytes);
  if (offset === undefined || bytes.subarray(0, Math.min(offset, 4)).some((byte) => byte !== 0)) return undefined;
  const errors = (given ? [given] : versions).map((version) => readAs(bytes, offset, version) as FormatError);
  return withWayOut(errors.reduce((furthest, error) => (error.offset > furthest.offset ? error : furthest)));
}

/** Gives `undefined` where the bytes are not bytecode at all. `given` is the version that the user named. */
export function openBytecode(bytes: Uint8Array, given: Version | undefined): OpenedBytecode | undefined {
  const magic = bytes[0] | (bytes[1] << 8);
  const release = identifyMagic(magic)?.version;
  if (release && (startsWithMagic(bytes) || (bytes.length < 4 && (bytes[2] ?? 13) === 13)))
    return withReleaseMagic(bytes, release, given);
  const damage = transferDamage(bytes);
  if (damage) throw damage;
  const hasLineEnd = hasSignature(bytes, "\r\n", 2) || hasSignature(bytes, "\x99\x99\0", 1);
  const hasMagic = hasLineEnd && (bytes.subarray(4, 32).includes(0) || (bytes[1] < 0x20 && startsWithMagic(bytes)));
  const writer = hasMagic ? identifyMagic(magic) : undefined;
  if (writer && !(given && writer.implementation === "CPython")) throw unsupportedMagic(magic);
  const faultAt = (offset: number): string =>
    hasMagic ? `its magic number, ${magic}, is of no supported release` : missingHeader(bytes, offset);
  const opened = withoutHeader(bytes, faultAt, given ? [given] : [], !given);
  if (opened) return opened;
  const error = hasMagic ? unsupportedMagic(magic) : brokenBareCode(bytes, given);
  if (error) throw error;
  return undefined;
}

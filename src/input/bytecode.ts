// Bytecode whose header is sound, missing, zeroed or of the wrong length.
import { type PycContent, readPyc } from "../code/pyc.js";
import { FormatError } from "../errors.js";
import type { CodeObject } from "../marshal/code-object.js";
import { identifyMagic } from "../versions/magic.js";
import type { Version } from "../versions/version.js";
import { inWords } from "../words.js";
import { hasSignature } from "./bytes.js";
import {
  agree,
  BY_LIKELIHOOD,
  bestReadings,
  codeOffsets,
  type Reading,
  readAs,
  runsSoundly,
  seemsRemapped,
  validReadings,
} from "./detect.js";
import { InputError } from "./errors.js";
import { convertedBody, encryptedBody, transferDamage, unsupportedMagic } from "./foreign.js";
import { fitsCompiler } from "./habits.js";
import { looksOrdinary, suitsHeader } from "./intact.js";
import { checkFunctionSizes } from "./limits.js";
import { endsLikeMagic, startsWithMagic } from "./names.js";

export interface OpenedBytecode {
  readonly pyc: PycContent;
  readonly notes: readonly string[];
}

/** What the caller asks of the version. */
export interface Wishes {
  /** The version that the user named. */
  readonly given: Version | undefined;
  /** Go by the header as CPython would, and only name a version that fits better. */
  readonly keepsHeader?: boolean | undefined;
}

const isReading = (result: Reading | FormatError): result is Reading => !(result instanceof FormatError);

const versionsOf = (list: readonly Reading[], conjunction: "and" | "or"): string =>
  inWords(
    list.map(({ code }) => code.version.name),
    conjunction,
  );

const readingsAt = (bytes: Uint8Array, offset: number): Reading[] =>
  BY_LIKELIHOOD.map((version) => readAs(bytes, offset, version)).filter(isReading);

function remappedNote(code: CodeObject): string[] {
  if (looksOrdinary(code) || !seemsRemapped(code)) return [];
  return [
    `its instructions make no sense for Python ${code.version}: the opcodes are probably remapped by a modified ` +
      "interpreter, or the code is encrypted or damaged. Do not trust the result; get the opcode table of the " +
      "interpreter that runs it, and give it with --opcodes FILE, or try --opcodes infer on the whole program",
  ];
}

/** Says why a version was taken, of those that fit best. */
const basisOf = (best: readonly Reading[]): string =>
  best.length > 1 ? ` (${versionsOf(best, "and")} read it alike; --python picks one)` : ", the only version that fits";

/** The readings that the evidence puts above the header's own. */
function betterReadings(bytes: Uint8Array, own: CodeObject): Reading[] {
  const runs = runsSoundly(own);
  if (runs && fitsCompiler(own)) return [];
  const others = readingsAt(bytes, own.version.headerSize).filter(({ code }) => code.version !== own.version.release);
  if (!runs) {
    // Some releases of PyPy wrote the magic number of the CPython whose language they have.
    const twin = validReadings(others.filter(({ code }) => code.version.name === `pypy${own.version}`));
    return twin.length > 0 && fitsCompiler(twin[0].code) ? twin : bestReadings(others);
  }
  // Code that no compiler wrote breaks habits too, and another implementation's lack of a habit says nothing.
  const isKin = ({ version }: CodeObject): boolean => version.implementation === own.version.implementation;
  return validReadings(others.filter(({ code }) => isKin(code) && fitsCompiler(code)));
}

/** A file that reads well under its header may still have been given the header of another version, by an extractor. */
function checkAgainstHeader(bytes: Uint8Array, pyc: PycContent, { given, keepsHeader }: Wishes): OpenedBytecode {
  const { version } = pyc.code;
  const says = `its header says Python ${version}`;
  const better = suitsHeader(bytes, pyc.code) ? [] : betterReadings(bytes, pyc.code);
  if (given && given !== version.release && (!keepsHeader || better.length > 0)) {
    const named = readAs(bytes, version.headerSize, given);
    const isWorse = (code: CodeObject): boolean => !fitsCompiler(code) && fitsCompiler(pyc.code) && !better.length;
    if (isReading(named) && runsSoundly(named.code) && !isWorse(named.code))
      return { pyc: named, notes: [`${says}; read as ${given}, which fits`] };
  }
  if (better.length === 0) return { pyc, notes: remappedNote(pyc.code) };
  // One slip in editing can make code valid for another version, but gives it none of that compiler's habits.
  const isClear = agree(better) && (fitsCompiler(better[0].code) || !fitsCompiler(pyc.code));
  if (isClear && !keepsHeader && given !== version.release)
    return { pyc: better[0], notes: [`${says}; read as Python ${better[0].code.version}${basisOf(better)}`] };
  return { pyc, notes: [`${says}, but its code fits ${versionsOf(better, "or")} better; give --python to read it so`] };
}

function detectVersion(readings: readonly Reading[], fault: string): OpenedBytecode {
  const best = bestReadings(readings);
  const chosen = best.at(0) ?? (readings.length === 1 ? readings[0] : undefined);
  if (!chosen) {
    const reason = `${fault}, and it has the layout of Python ${versionsOf(readings, "or")} but is valid for none of them`;
    throw new InputError("ambiguous", `${reason} (damaged, or with remapped opcodes); name its version with --python`);
  }
  if (!agree(best)) {
    const reason = `${fault}, and it could be from Python ${versionsOf(best, "or")}, which read it differently`;
    throw new InputError("ambiguous", `${reason}; name its version with --python`);
  }
  return {
    pyc: chosen,
    notes: [`${fault}; read as Python ${chosen.code.version}${basisOf(best)}`, ...remappedNote(chosen.code)],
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
    const named = preferred.map((version) => readAs(bytes, offset, version)).filter(isReading);
    const fitting = named.find(({ code }) => runsSoundly(code));
    const others = fitting || named.length === 0 ? [] : validReadings(readings);
    const pyc = fitting ?? (mayDetect && others.length > 0 ? undefined : named[0]);
    if (pyc) {
      const doubts = others.length > 0 ? [`its code fits only ${versionsOf(others, "or")}`] : remappedNote(pyc.code);
      return { pyc, notes: [`${fault}; read as Python ${pyc.code.version}`, ...doubts] };
    }
    if (mayDetect) return detectVersion(readings, fault);
    const reason = `${fault}, and it is not from Python ${preferred[0]}: it has the layout of ${versionsOf(readings, "or")}`;
    throw new InputError("unsupported", `${reason}; change or drop --python`);
  }
  return undefined;
}

function withReleaseMagic(bytes: Uint8Array, version: Version, wishes: Wishes): OpenedBytecode {
  const { given, keepsHeader } = wishes;
  try {
    const pyc = readPyc(bytes);
    checkFunctionSizes(pyc.code, bytes.length);
    const opened = checkAgainstHeader(bytes, pyc, wishes);
    const { magic = version.magic } = pyc.header;
    if (opened.pyc !== pyc || !identifyMagic(magic)?.isPrerelease) return opened;
    const note = `it is from a pre-release of Python ${version} (magic number ${magic}), whose compiler may differ from the release's`;
    return { pyc, notes: [note, ...opened.notes] };
  } catch (error) {
    if (!(error instanceof FormatError) || error.problem === "limit") throw error;
    const faultAt = (offset: number): string =>
      offset === version.headerSize
        ? `its header says Python ${version}, but is damaged or does not go with its code`
        : `its header has ${offset} bytes, where Python ${version} writes ${version.headerSize}`;
    const repaired = withoutHeader(bytes, faultAt, given ? [given, version] : [version], true);
    const found = repaired?.pyc.code.version;
    if (keepsHeader && found && found !== version && found !== given) {
      const reason = `its header says Python ${version}, which cannot load it: its code is for ${found}`;
      throw new InputError("damaged", `${reason}; give --python ${found} to read it so`);
    }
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
  const errors = (given ? [given] : BY_LIKELIHOOD).map((version) => readAs(bytes, offset, version) as FormatError);
  return withWayOut(errors.reduce((furthest, error) => (error.offset > furthest.offset ? error : furthest)));
}

/** Gives `undefined` where the bytes are not bytecode at all. */
export function openBytecode(bytes: Uint8Array, wishes: Wishes): OpenedBytecode | undefined {
  const { given } = wishes;
  const magic = bytes[0] | (bytes[1] << 8);
  const release = identifyMagic(magic)?.version;
  if (release && (startsWithMagic(bytes) || (bytes.length < 4 && (bytes[2] ?? 13) === 13)))
    return withReleaseMagic(bytes, release, wishes);
  const damage = transferDamage(bytes);
  if (damage) throw damage;
  const hasMagic =
    endsLikeMagic(bytes) && (bytes.subarray(4, 32).includes(0) || (bytes[1] < 0x20 && startsWithMagic(bytes)));
  const writer = hasMagic ? identifyMagic(magic) : undefined;
  if (writer && writer.implementation !== given?.implementation) throw unsupportedMagic(magic);
  const faultAt = (offset: number): string =>
    hasMagic ? `its magic number, ${magic}, is of no supported release` : missingHeader(bytes, offset);
  const opened = withoutHeader(bytes, faultAt, given ? [given] : [], !given);
  if (opened) return opened;
  const error = hasMagic ? unsupportedMagic(magic) : brokenBareCode(bytes, given);
  if (error) throw error;
  return undefined;
}

// The quick path for a .pyc file that is just what it seems. It loads none of the code that repairs or explains.
import { InstructionCursor } from "../code/decode.js";
import { type Pyc, readPyc } from "../code/pyc.js";
import { FormatError } from "../errors.js";
import type { CodeObject } from "../marshal/code-object.js";
import { FLAG_REF } from "../marshal/tags.js";
import { oncePerVersion } from "../versions/once.js";
import { fitsCompiler, usesOpcode } from "./habits.js";
import { checkFunctionSizes, MAX_MODULE_BYTES } from "./limits.js";
import { startsWithMagic } from "./names.js";

const PROLOGUE = /^(RESUME|MAKE_CELL|COPY_FREE_VARS|RETURN_GENERATOR|POP_TOP|EXTENDED_ARG)$/;
const SAMPLED_FUNCTIONS = 4;
const SAMPLED_INSTRUCTIONS = 48;

/** Whether the version has the opcode, and the argument stands for something. */
function isMeaningful(cursor: InstructionCursor, code: CodeObject): boolean {
  const { isReal, argKind, flagBits, choices } = cursor.opcode;
  const index = cursor.arg >>> flagBits;
  switch (argKind) {
    case "const":
      return isReal && index < code.consts.length;
    case "name":
      return isReal && index < code.names.length;
    case "choice":
      return isReal && index < choices.length;
    case "jump":
      return isReal && cursor.target >= 0 && cursor.target <= code.code.length;
    default:
      return isReal;
  }
}

/** The size of each opcode that a look at a whole file can pass over, and 0 for those that can betray a neighbour. */
const skippedSizes = oncePerVersion(({ opcodes }) =>
  Uint8Array.from(opcodes, ({ isReal, argKind, jump, name, size }) =>
    isReal && argKind !== "choice" && jump !== "absolute" && name !== "EXTENDED_ARG" ? size : 0,
  ),
);

/** The offset of the next opcode that cannot be passed over, or one at or past the end. */
function skipFrom(start: number, bytes: Uint8Array, sizes: Uint8Array): number {
  let at = start;
  while (at < bytes.length && sizes[bytes[at]] > 0) at += sizes[bytes[at]];
  return at;
}

function isMeaningfulThroughout(code: CodeObject): boolean {
  const bytes = code.code;
  const cursor = new InstructionCursor(bytes, code.version);
  const sizes = skippedSizes(code.version);
  for (;;) {
    if (!cursor.isPrefix) cursor.end = skipFrom(cursor.end, bytes, sizes);
    if (!cursor.next()) return cursor.end === bytes.length;
    if (!isMeaningful(cursor, code)) return false;
  }
}

/** Whether the first instructions make sense. With remapped opcodes, or the wrong magic number, they seldom do. */
function startsSensibly(code: CodeObject): boolean {
  const cursor = new InstructionCursor(code.code, code.version);
  const { describesParameters, hasStackSize } = code.version.features;
  let depth = describesParameters ? 0 : 1;
  let awaitsResume = code.version.has("RESUME");
  for (let count = 0; count < SAMPLED_INSTRUCTIONS; count++) {
    if (!cursor.next()) return false;
    const { opcode, arg } = cursor;
    if (!isMeaningful(cursor, code)) return false;
    if (awaitsResume && !PROLOGUE.test(opcode.name)) return false;
    if (opcode.name === "RESUME") awaitsResume = false;
    // It pops the value that starts a generator.
    if (opcode.name === "GEN_START") continue;
    if (opcode.name === "MAKE_CLOSURE") return true;
    const { needs, pops, pushes } = opcode.stackUse(arg, false);
    if (needs > depth) return false;
    depth += pushes - pops;
    if (hasStackSize && depth > code.stacksize + 1) return false;
    // What follows a jump may be junk that is never run. What follows a block takes values that depend on how it ended.
    if ((opcode.flow !== "next" && opcode.flow !== "setup") || opcode.name === "POP_BLOCK") return true;
  }
  return true;
}

export const looksOrdinary = (module: CodeObject): boolean =>
  startsSensibly(module) && module.children.slice(0, SAMPLED_FUNCTIONS).every(startsSensibly);

/**
 * Before wordcode, neighbours give many a number another meaning, which only the verifier notices. Python 2.7's
 * conditional jumps have numbers that no other Python 2 uses, so its files seldom need that.
 */
function needsVerifier(module: CodeObject): boolean {
  const { hasWordcode, features } = module.version;
  return !hasWordcode && !(features.strIsBytes && usesOpcode(module, /^POP_JUMP_IF_/));
}

/** Whether nothing hints at another version. Neighbours may differ in one opcode, deep in one function. */
export function suitsHeader(file: Uint8Array, module: CodeObject): boolean {
  const { version } = module;
  // PyPy gives some opcodes the numbers of others. It does not flag the module for references, as CPython's files do.
  const mayBePyPy = version.features.sharesNumbersWithPyPy && (file[version.headerSize] & FLAG_REF) === 0;
  if (mayBePyPy || needsVerifier(module)) return false;
  return looksOrdinary(module) && [...module.walk()].every(isMeaningfulThroughout) && fitsCompiler(module);
}

/** Whether the start, the size and the name are those of a `.pyc` file. */
export const seemsPyc = (bytes: Uint8Array, name: string | undefined): boolean =>
  startsWithMagic(bytes) && bytes.length <= MAX_MODULE_BYTES && (name?.endsWith(".pyc") ?? true);

/** The content of a `.pyc` file about which there is nothing to say, or else `undefined`. */
export function readIntact(bytes: Uint8Array, name: string | undefined): Pyc | undefined {
  if (!seemsPyc(bytes, name)) return undefined;
  try {
    const pyc = readPyc(bytes);
    checkFunctionSizes(pyc.code, bytes.length);
    return pyc.trailing.length === 0 && pyc.header.magic === undefined && suitsHeader(bytes, pyc.code)
      ? pyc
      : undefined;
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}

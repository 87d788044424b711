// The quick path for a .pyc file that is just what it seems. It loads none of the code that repairs or explains.
import { InstructionCursor } from "../code/decode.js";
import { type Pyc, readPyc } from "../code/pyc.js";
import { FormatError } from "../errors.js";
import type { CodeObject } from "../marshal/code-object.js";
import { checkFunctionSizes, MAX_MODULE_BYTES } from "./limits.js";
import { startsWithMagic } from "./names.js";

const PROLOGUE = /^(RESUME|MAKE_CELL|COPY_FREE_VARS|RETURN_GENERATOR|POP_TOP|EXTENDED_ARG)$/;
const SAMPLED_FUNCTIONS = 4;
const SAMPLED_INSTRUCTIONS = 48;

/** Whether the first instructions make sense. With remapped opcodes, or the wrong magic number, they seldom do. */
function startsSensibly(code: CodeObject): boolean {
  const cursor = new InstructionCursor(code.code, code.version);
  let depth = 0;
  let awaitsResume = code.version.has("RESUME");
  for (let count = 0; count < SAMPLED_INSTRUCTIONS; count++) {
    if (!cursor.next()) return false;
    const { opcode, arg } = cursor;
    const table = opcode.argKind === "const" ? code.consts : opcode.argKind === "name" ? code.names : undefined;
    if (!opcode.isReal || (table && arg >>> opcode.flagBits >= table.length)) return false;
    if (awaitsResume && !PROLOGUE.test(opcode.name)) return false;
    if (opcode.name === "RESUME") awaitsResume = false;
    // It pops the value that starts a generator.
    if (opcode.name === "GEN_START") continue;
    const { needs, pops, pushes } = opcode.stackUse(arg, false);
    if (needs > depth) return false;
    depth += pushes - pops;
    if (depth > code.stacksize + 1) return false;
    // What follows a jump may be junk that is never run. What follows a block takes values that depend on how it ended.
    if ((opcode.flow !== "next" && opcode.flow !== "setup") || opcode.name === "POP_BLOCK") return true;
  }
  return true;
}

export const looksOrdinary = (module: CodeObject): boolean =>
  startsSensibly(module) && module.children.slice(0, SAMPLED_FUNCTIONS).every(startsSensibly);

/** The content of a `.pyc` file about which there is nothing to say, or else `undefined`. */
export function readIntact(bytes: Uint8Array, name: string | undefined): Pyc | undefined {
  if (!startsWithMagic(bytes) || bytes.length > MAX_MODULE_BYTES) return undefined;
  if (name !== undefined && !name.endsWith(".pyc")) return undefined;
  try {
    const pyc = readPyc(bytes);
    checkFunctionSizes(pyc.code, bytes.length);
    return pyc.trailing.length === 0 && looksOrdinary(pyc.code) ? pyc : undefined;
  } catch (error) {
    if (error instanceof FormatError) return undefined;
    throw error;
  }
}

import type { Opcode } from "../versions/opcode.js";
import { type Version, versions } from "../versions/version.js";

const JUMP_OF_ANY_VERSION = /^(JUMP(_BACKWARD)?(_NO_INTERRUPT)?|POP_JUMP_\w+)$/;

/**
 * The opcode that says what argument an instruction takes. For the portable names, which the assembler replaces with
 * real ones, that is a stand-in.
 */
export function opcodeToRead(op: string, version: Version): Opcode | undefined {
  const opcode = version.opcode(op);
  if (opcode?.isReal) return op === "EXTENDED_ARG" ? undefined : opcode;
  if (op === "LOAD_CLOSURE") return version.opcode("LOAD_FAST");
  const isPortableJump = JUMP_OF_ANY_VERSION.test(op) && versions.some((other) => other.opcode(op));
  return isPortableJump ? version.opcode("JUMP_FORWARD") : undefined;
}

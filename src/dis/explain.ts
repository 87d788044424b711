import { CodeError } from "../errors.js";
import type { Opcode } from "../versions/opcode.js";
import { getVersion, type Version, type VersionLike } from "../versions/version.js";
import { withSign } from "../words.js";
import { sentenceFor } from "./explanations.js";
import { requireOpcode, stackEffect } from "./opcodes.js";

/** One plain sentence on what an opcode does in that version. A `CodeError` for an opcode that its code never holds. */
export function explainOpcode(version: VersionLike, opcode: string | number): string {
  const dialect = getVersion(version);
  const { name } = requireOpcode(dialect, opcode);
  const sentence = dialect.has(name) ? sentenceFor(name, dialect) : undefined;
  if (sentence === undefined) throw new CodeError(`${name} is internal to Python ${dialect}, and has no explanation`);
  return sentence;
}

/** The stack effect and the sentence, for a real opcode. */
export function explainInstruction(version: Version, opcode: Opcode, arg: number): string {
  const [onward, jumping] = [false, true].map((jump) => stackEffect(version, opcode.code, arg, { jump }));
  const effect = onward === jumping ? withSign(onward) : `${withSign(onward)}, ${withSign(jumping)} on a jump`;
  return `[stack ${effect}] ${explainOpcode(version, opcode.code)}`;
}

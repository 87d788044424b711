import type { Opcode } from "../versions/opcode.js";
import type { Version } from "../versions/version.js";
import { stackEffect } from "./opcodes.js";

const signed = (effect: number): string => (effect > 0 ? `+${effect}` : String(effect));

/** The stack effect of a real opcode. */
export function explainInstruction(version: Version, opcode: Opcode, arg: number): string {
  const [onward, jumping] = [false, true].map((jump) => stackEffect(version, opcode.code, arg, { jump }));
  return onward === jumping ? `[${signed(onward)}]` : `[${signed(onward)}, or ${signed(jumping)} on a jump]`;
}

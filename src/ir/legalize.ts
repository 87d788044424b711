import type { Version } from "../versions/version.js";
import type { Code } from "./code.js";
import { labelPlaces } from "./compare.js";
import { type Instruction, type Item, inPlaceOf, Label } from "./instruction.js";

const GOTO = /^JUMP(_FORWARD|_BACKWARD|_NO_INTERRUPT|_BACKWARD_NO_INTERRUPT)?$/;
const CONDITIONAL = /^POP_JUMP(?:_FORWARD|_BACKWARD)?_IF_(TRUE|FALSE|NONE|NOT_NONE)$/;
const OPPOSITE: Readonly<Record<string, string>> = { TRUE: "FALSE", FALSE: "TRUE", NONE: "NOT_NONE", NOT_NONE: "NONE" };

/** Whether the version can encode this jump from instruction `at` to instruction `target`. */
export function canEncodeJump(op: string, at: number, target: number, version: Version): boolean {
  const opcode = version.opcode(op);
  if (!opcode?.isReal) return false;
  return opcode.jump === "absolute" || (opcode.jump === "forward" ? target > at : target <= at + 1);
}

/** The opcode of an unconditional jump in that direction. */
export function gotoFor(isBackward: boolean, version: Version, isInterruptible = true): string {
  if (!isBackward) return "JUMP_FORWARD";
  if (!version.has("JUMP_BACKWARD")) return "JUMP_ABSOLUTE";
  return isInterruptible ? "JUMP_BACKWARD" : "JUMP_BACKWARD_NO_INTERRUPT";
}

function legalJump(jump: Instruction, isBackward: boolean, version: Version): Item[] | undefined {
  const { op, arg } = jump;
  const goto = inPlaceOf(jump, gotoFor(isBackward, version, !op.endsWith("NO_INTERRUPT")), arg);
  if (GOTO.test(op)) return [goto];
  const condition = CONDITIONAL.exec(op)?.[1];
  const skip = new Label();
  if (condition) {
    const directed = `POP_JUMP_${isBackward ? "BACKWARD" : "FORWARD"}_IF_${condition}`;
    if (version.has(directed)) return [inPlaceOf(jump, directed, arg)];
    return version.has(op) ? [inPlaceOf(jump, `POP_JUMP_IF_${OPPOSITE[condition]}`, skip), goto, skip] : undefined;
  }
  if (!op.endsWith("_OR_POP") || !version.has(op)) return undefined;
  const taken = new Label();
  return [inPlaceOf(jump, op, taken), inPlaceOf(jump, "JUMP_FORWARD", skip), taken, goto, skip];
}

/**
 * Gives each jump the opcode for its direction, and turns the portable names (`JUMP`, `POP_JUMP_IF_…` on 3.11,
 * `LOAD_CLOSURE` from 3.13) into real ones. What has no legal form is left for the assembler to refuse.
 */
export function legalize(code: Code): Code {
  const { version } = code;
  const places = labelPlaces(code.body);
  return code.mapInstructions((instruction, at) => {
    const { op, arg } = instruction;
    if (op === "LOAD_CLOSURE" && !version.has(op)) return { ...instruction, op: "LOAD_FAST" };
    const target = arg instanceof Label ? places.get(arg) : undefined;
    if (target === undefined || canEncodeJump(op, at, target, version)) return undefined;
    return legalJump(instruction, target <= at, version);
  });
}

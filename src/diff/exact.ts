// Whether two code objects have the same instructions in the same order, whatever their lines and table orders.
import { labelPlaces } from "../ir/compare.js";
import { Label } from "../ir/instruction.js";
import { LiftError, lift } from "../ir/lift.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Opcode } from "../versions/opcode.js";
import { operandOf, placeOfFirstLine, slotKeys } from "./action-graph.js";
import { pairsOfSameCode } from "./identity.js";

/** One text for each instruction, with its argument and its handler. Unreachable code counts. */
function instructionKeys(code: CodeObject): string[] {
  const { body, instructions } = lift(code, { shallow: true });
  const places = labelPlaces(body);
  const slots = slotKeys(code);
  const lineAt = placeOfFirstLine(instructions, code);
  return instructions.map((instruction, at) => {
    if (at === lineAt) return "line";
    const { op, arg, handler } = instruction;
    const opcode = code.version.opcode(op) as Opcode;
    const operand = arg instanceof Label ? places.get(arg) : operandOf(instruction, opcode, slots, code.version);
    return `${op} ${handler ? [places.get(handler.target), handler.depth, handler.lasti] : ""} ${operand}`;
  });
}

/** Nested code is left out. */
export function sameInstructions(left: CodeObject, right: CodeObject): boolean {
  if (pairsOfSameCode(left, right)) return true;
  try {
    const [ours, theirs] = [instructionKeys(left), instructionKeys(right)];
    return ours.length === theirs.length && ours.every((key, at) => key === theirs[at]);
  } catch (error) {
    if (error instanceof LiftError) return false;
    throw error;
  }
}

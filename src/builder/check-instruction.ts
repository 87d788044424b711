import { type Instruction, Label, nameIn } from "../ir/instruction.js";
import type { Opcode } from "../versions/opcode.js";
import { explainMissingChoice, explainMissingOpcode } from "../versions/replacements.js";
import type { Version } from "../versions/version.js";

/** The opcode that tells how an instruction behaves. The assembler picks the final form of jumps and closures. */
export function opcodeFor(op: string, version: Version): Opcode | undefined {
  if (op === "JUMP") return version.opcode("JUMP_FORWARD");
  if (op === "LOAD_CLOSURE" && !version.has(op)) return version.opcode("LOAD_FAST");
  const real = [op, op.replace(/^POP_JUMP_IF/, "POP_JUMP_FORWARD_IF")].find((name) => version.has(name));
  return real === undefined || real === "EXTENDED_ARG" ? undefined : version.opcode(real);
}

function wantedArgument({ argKind }: Opcode, arg: unknown): string | undefined {
  switch (argKind) {
    case "none":
      return arg === undefined ? undefined : "no argument";
    case "number":
      return typeof arg === "number" && arg >= 0 && (arg | 0) === arg ? undefined : "a whole number from 0";
    case "const":
      return arg === undefined || arg instanceof Label ? "a constant; None is null" : undefined;
    case "jump":
      return arg instanceof Label ? undefined : "a label";
    case "localPair":
      return Array.isArray(arg) && arg.length === 2 && arg.every((name) => typeof name === "string")
        ? undefined
        : "the names of two locals";
    default:
      return typeof arg === "string" ? undefined : "a string";
  }
}

/** Why the version cannot hold the instruction, if it cannot. */
export function instructionFault({ op, arg, flags, handler }: Instruction, version: Version): string | undefined {
  const opcode = opcodeFor(op, version);
  if (!opcode) return explainMissingOpcode(op, version);
  const wanted = wantedArgument(opcode, arg);
  if (wanted) return `${op} takes ${wanted}`;
  if (opcode.argKind === "choice" && !opcode.choices.includes(nameIn(arg))) {
    return explainMissingChoice(op, String(arg), version);
  }
  if (flags >>> opcode.flagBits !== 0) return `${op} has no flag ${flags} in Python ${version}`;
  return handler && !version.hasExceptionTable ? `Python ${version} has no exception table` : undefined;
}

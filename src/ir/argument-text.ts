import { CodeObject } from "../marshal/code-object.js";
import { repr } from "../marshal/repr.js";
import type { PyValue } from "../marshal/values.js";
import type { Version } from "../versions/version.js";
import { Code } from "./code.js";
import { type Instruction, Label } from "./instruction.js";

/** The parts of an argument that each kind of listing writes in its own way. */
export interface ArgumentStyle {
  readonly label: (label: Label) => string;
  readonly name?: (name: string) => string;
  readonly code?: (code: Code | CodeObject) => string;
  readonly constant?: (value: PyValue, version: Version) => string;
}

/** The argument of a symbolic instruction, without its flags. */
export function argumentText({ op, arg }: Instruction, version: Version, style: ArgumentStyle): string {
  const { label, name = String, code = (nested) => `<code ${name(nested.name)}>`, constant = repr } = style;
  const kind = version.opcode(op)?.argKind;
  if (arg === undefined || kind === "none") return "";
  if (arg instanceof Label) return label(arg);
  if (arg instanceof Code || arg instanceof CodeObject) return code(arg);
  if (kind === "const") return constant(arg, version);
  if (kind === "choice" || kind === "number") return String(arg);
  return [arg].flat().map(String).map(name).join(", ");
}

import type { CodeObject } from "../marshal/code-object.js";
import type { PyValue } from "../marshal/values.js";
import type { Opcode } from "../versions/opcode.js";
import type { Version } from "../versions/version.js";
import { Code } from "./code.js";
import type { Constant, Instruction } from "./instruction.js";
import { type Arg, constantIn, Label, numberIn } from "./instruction.js";

const COMMON_LITERALS: ReadonlyMap<unknown, Constant> = new Map<string, Constant>([
  ["None", null],
  ["True", true],
  ["False", false],
  ["''", ""],
  ["-1", -1n],
]);

/** The constant that an instruction holds, whether in the table or in its argument; `undefined` if it holds none. */
export function constantOf({ op, arg }: Instruction, version: Version): Constant | undefined {
  if (op === "LOAD_SMALL_INT") return BigInt(numberIn(arg));
  if (op === "LOAD_COMMON_CONSTANT") return COMMON_LITERALS.get(arg);
  return version.opcode(op)?.argKind === "const" ? constantIn(arg) : undefined;
}

/** As `constantOf`, for an opcode and its argument as a code object holds them. */
export function constantOfRaw(opcode: Opcode, arg: number, { consts, version }: CodeObject): PyValue | undefined {
  if (opcode.argKind === "const") return consts[arg];
  const instruction = { op: opcode.name, arg: opcode.argKind === "choice" ? opcode.choices[arg] : arg };
  return constantOf(instruction as Instruction, version) as PyValue | undefined;
}

/** The argument of a `LOAD_CONST` whose nested code is not lifted. */
export function valueIn(arg: Arg): PyValue {
  return arg === undefined || arg instanceof Label || arg instanceof Code ? null : arg;
}

import type { PyValue } from "../marshal/values.js";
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

/** The argument of a `LOAD_CONST` whose nested code is not lifted. */
export function valueIn(arg: Arg): PyValue {
  return arg === undefined || arg instanceof Label || arg instanceof Code ? null : arg;
}

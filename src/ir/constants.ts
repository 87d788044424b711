import type { Version } from "../versions/version.js";
import type { Constant, Instruction } from "./instruction.js";

const COMMON_LITERALS: ReadonlyMap<unknown, Constant> = new Map<string, Constant>([
  ["None", null],
  ["True", true],
  ["False", false],
  ["''", ""],
  ["-1", -1n],
]);

/** The constant that an instruction holds, whether in the table or in its argument; `undefined` if it holds none. */
export function constantOf({ op, arg }: Instruction, version: Version): Constant | undefined {
  if (op === "LOAD_SMALL_INT") return BigInt(arg as number);
  if (op === "LOAD_COMMON_CONSTANT") return COMMON_LITERALS.get(arg);
  return version.opcode(op)?.argKind === "const" ? (arg as Constant) : undefined;
}

// How an encoded argument splits into an index and flags.
import type { CodeObject } from "../marshal/code-object.js";
import type { Opcode } from "../versions/opcode.js";

/** From 3.12 the low bits of `COMPARE_OP` repeat the operator as a set of outcomes: unordered, less, greater, equal. */
const OUTCOMES_OF_COMPARISON = [0b0010, 0b1010, 0b1000, 0b0111, 0b0100, 0b1100];

/** The low bits that follow from the index, and so are not among an instruction's `flags`. */
export function impliedBits(opcode: Opcode, index: number): number {
  return opcode.argKind === "choice" && opcode.flagBits > 0 ? OUTCOMES_OF_COMPARISON[index] : 0;
}

/** Before 3.11 the opcodes for cells count from the first cell. */
export function firstCellSlot(code: CodeObject): number {
  return code.version.hasLocalsPlus ? 0 : code.varnames.length;
}

/** How many entries each kind of index can choose from. */
export interface TableSizes {
  readonly const: number;
  readonly name: number;
  readonly local: number;
  readonly free: number;
}

export function tableSizes(code: CodeObject): TableSizes {
  const { hasLocalsPlus } = code.version;
  const slots = hasLocalsPlus
    ? code.localsplusnames.length
    : code.varnames.length + code.cellvars.length + code.freevars.length;
  const local = hasLocalsPlus ? slots : code.varnames.length;
  return { const: code.consts.length, name: code.names.length, local, free: slots - firstCellSlot(code) };
}

/** Why the argument is beyond its table, if it is. */
export function indexFault(opcode: Opcode, arg: number, sizes: TableSizes): string | undefined {
  let index = arg >>> opcode.flagBits;
  let size: number;
  switch (opcode.argKind) {
    case "const":
      size = sizes.const;
      break;
    case "name":
      size = sizes.name;
      break;
    case "local":
      size = sizes.local;
      break;
    case "free":
      size = sizes.free;
      break;
    case "localPair":
      index = Math.max(arg >>> 4, arg & 15);
      size = sizes.local;
      break;
    case "choice":
      size = opcode.choices.length;
      break;
    default:
      return undefined;
  }
  if (index < size) return undefined;
  const table = { const: "constants", name: "names", choice: "choices" }[opcode.argKind as string] ?? "variables";
  return `${opcode.name} has the index ${index}, but the number of ${table} is ${size}`;
}

import type { Opcode } from "../versions/opcode.js";
import type { Version } from "../versions/version.js";

export interface FlatHandler {
  readonly target: number;
  readonly depth: number;
  readonly lasti: boolean;
}

/**
 * Instructions as parallel arrays of numbers, without prefixes and caches: the form that lifting, assembling and the
 * analyses share. Places are numbers of instructions; `opcodes.length` is the end of the code.
 */
export interface Flat {
  readonly version: Version;
  readonly opcodes: readonly Opcode[];
  /** As they are encoded, with their flag bits. A jump's is not used. */
  readonly args: readonly number[];
  /** -1 for an instruction that is no jump. */
  readonly targets: readonly number[];
  /** From the exception table. */
  readonly handlers: readonly (FlatHandler | null)[];
}

/** The argument for `stackUse`. Up to 2.4 `MAKE_CLOSURE` also takes the cells that are loaded before its code. */
export function stackArg({ opcodes, args, version }: Flat, at: number): number {
  if (opcodes[at].name !== "MAKE_CLOSURE" || !version.features.hasLooseCells) return args[at];
  let cells = 0;
  while (opcodes[at - 2 - cells]?.name === "LOAD_CLOSURE") cells++;
  return args[at] + cells;
}

/** The names of the verifier's rules. docs/verifier.md explains each. */
export type Rule =
  | "opcode"
  | "index"
  | "argument"
  | "jump"
  | "end-of-code"
  | "stack-underflow"
  | "stack-mismatch"
  | "stack-size"
  | "handler"
  | "block"
  | "flags"
  | "sequence"
  | "null-slot"
  | "operand"
  | "unbound-local"
  | "unsafe-borrow";

/** Takes a finding at an instruction, or at -1 for the code as a whole. */
export type Report = (at: number, rule: Rule, message: string) => void;

import type { Position } from "../code/position.js";
import type { PyValue } from "../marshal/values.js";
import type { Code } from "./code.js";

/** A place in a body that jumps and handlers refer to. Two labels are the same only if they are the same object. */
export class Label {
  /** For messages alone. */
  readonly name: string | undefined;

  constructor(name?: string) {
    this.name = name;
  }
}

/** Where an exception in an instruction goes, from 3.11. Earlier versions have `SETUP_…` instructions instead. */
export interface Handler {
  readonly target: Label;
  /** How many values stay on the stack. */
  readonly depth: number;
  /** Whether the offset of the failing instruction is pushed below the exception. */
  readonly lasti: boolean;
}

/** What `LOAD_CONST` loads. Nested code is symbolic too. */
export type Constant = PyValue | Code;

/**
 * By the opcode's `argKind`: a `Constant` for `const`; a string for `name`, `local`, `free` and `choice`; two strings
 * for `localPair`; a `Label` for `jump`; a number for `number`. For `none` it is `undefined`, or a number where the
 * unused byte holds junk.
 */
export type Arg = Constant | Label | undefined;

/** The bits of `Instruction.flags`. Each means something for the opcodes named, on versions that have it. */
export const ArgFlag = {
  /** `LOAD_GLOBAL` (3.11+) also pushes NULL, for a call. */
  NULL: 1,
  /** `LOAD_ATTR` and `LOAD_SUPER_ATTR` (3.12+) push a method and its `self`, for a call. */
  METHOD: 1,
  /** `LOAD_SUPER_ATTR`: the source gave `super` its two arguments. */
  TWO_ARGUMENTS: 2,
  /** `COMPARE_OP` (3.13+) converts its result to a bool. */
  BOOL: 16,
  /** `IMPORT_NAME` (3.15+). */
  LAZY: 1,
  EAGER: 2,
  /** An opcode for variables means the free variable, though a local or a cell has the same name. */
  FREE: 1,
} as const;

export interface Instruction {
  /** The opcode's name. */
  readonly op: string;
  readonly arg: Arg;
  /** `ArgFlag` bits: what the argument holds beside its name or operator. */
  readonly flags: number;
  /** `null` is no line. `undefined` takes the position of the instruction that an edit is made at, or of the one before. */
  readonly position: Position | null | undefined;
  /** `null` is no handler. `undefined` takes the handler of the instruction that an edit is made at, or else none. */
  readonly handler: Handler | null | undefined;
  /** Where its opcode was in the code that was lifted. */
  readonly offset: number | undefined;
  /** Layout: the argument's place in its table. It is ignored unless the table has the argument there. */
  readonly index: number | undefined;
  /** Layout: it is written with at least this many `EXTENDED_ARG`s. */
  readonly prefixes: number;
}

/** An element of a body. */
export type Item = Instruction | Label;

/** Makes an instruction, as in `instr("LOAD_FAST", "x")` or `instr("COMPARE_OP", "<", { flags: ArgFlag.BOOL })`. */
export function instr(op: string, arg?: Arg, details: Partial<Omit<Instruction, "op" | "arg">> = {}): Instruction {
  const { flags = 0, position, handler, offset, index, prefixes = 0 } = details;
  return { op, arg, flags, position, handler, offset, index, prefixes };
}

/** Another instruction with this one's position, handler and original offset. */
export function inPlaceOf({ position, handler, offset }: Instruction, op: string, arg?: Arg, flags = 0): Instruction {
  return { op, arg, flags, position, handler, offset, index: undefined, prefixes: 0 };
}

// An argument by its kind, where the opcode says which that is. Any other gives a value that matches nothing.
export const nameIn = (arg: Arg): string => (typeof arg === "string" ? arg : "");
export const numberIn = (arg: Arg): number => (typeof arg === "number" || typeof arg === "bigint" ? Number(arg) : 0);
export const pairIn = (arg: Arg): string[] => (Array.isArray(arg) ? arg.map(nameIn) : []);
export const constantIn = (arg: Arg): Constant | undefined => (arg instanceof Label ? undefined : arg);

/** Tells an instruction from a label. */
export function isInstruction(item: Item): item is Instruction {
  return !(item instanceof Label);
}

/** The two opcodes that a fused one (3.13+) stands for. */
export const FUSED_OPS: ReadonlyMap<string, readonly [string, string]> = new Map([
  ["LOAD_FAST_LOAD_FAST", ["LOAD_FAST", "LOAD_FAST"]],
  ["LOAD_FAST_BORROW_LOAD_FAST_BORROW", ["LOAD_FAST_BORROW", "LOAD_FAST_BORROW"]],
  ["STORE_FAST_LOAD_FAST", ["STORE_FAST", "LOAD_FAST"]],
  ["STORE_FAST_STORE_FAST", ["STORE_FAST", "STORE_FAST"]],
]);

/** A fused instruction as its two halves; any other as itself. */
export function unfuse(instruction: Instruction): Instruction[] {
  const names = pairIn(instruction.arg);
  return FUSED_OPS.get(instruction.op)?.map((op, half) => inPlaceOf(instruction, op, names[half])) ?? [instruction];
}

export const sameHandler = (left: Handler | null | undefined, right: Handler | null | undefined): boolean =>
  left?.target === right?.target && left?.depth === right?.depth && left?.lasti === right?.lasti;

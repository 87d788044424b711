import { CodeError } from "../errors.js";
import type { Opcode } from "../versions/opcode.js";
import { explainMissingChoice, explainMissingOpcode } from "../versions/replacements.js";
import { impliedBits } from "./arguments.js";
import type { Code } from "./code.js";
import type { Flat, FlatHandler } from "./flat.js";
import { ArgFlag, type Constant, type Handler, type Instruction, Label, pairIn, unfuse } from "./instruction.js";
import { canEncodeJump, legalize } from "./legalize.js";
import { Slots } from "./slots.js";
import { constantTable, nameTable, type Table } from "./tables.js";

/** An instruction that the version cannot hold. */
export class InstructionError extends CodeError {
  override readonly name: string = "InstructionError";
  readonly instruction: Instruction;
  /** The cause in words, without the place. */
  readonly reason: string;

  constructor(code: Code, instruction: Instruction, reason: string) {
    super(`in ${code.qualname}, at instruction ${code.instructions.indexOf(instruction)}: ${reason}`);
    this.instruction = instruction;
    this.reason = reason;
  }
}

/** Symbolic code with its arguments turned into numbers. */
export interface Flattened extends Flat {
  /** What was flattened: the given code, unless it needed other jumps, more locals or split instructions. */
  readonly code: Code;
  readonly instructions: readonly Instruction[];
  readonly consts: readonly Constant[];
  readonly names: readonly string[];
  readonly slots: Slots;
}

/** The code must be adapted before it can be flattened. */
const ADAPT = -1;

class Flattener {
  private readonly code: Code;
  private readonly consts: Table<Constant>;
  private readonly names: Table<string>;
  private readonly slots: Slots;
  private readonly isAdapted: boolean;
  private readonly places = new Map<Label, number>();
  private readonly instructions: Instruction[];

  constructor(code: Code, isAdapted: boolean) {
    this.code = code;
    this.consts = constantTable(code);
    this.names = nameTable(code);
    this.slots = new Slots(code, code.version);
    this.isAdapted = isAdapted;
    this.instructions = new Array(code.body.length);
    let count = 0;
    for (const item of code.body) {
      if (!(item instanceof Label)) this.instructions[count++] = item;
      else if (!this.places.has(item)) this.places.set(item, count);
      else throw new CodeError(`in ${code.qualname}: ${describe(item)} is placed twice`);
    }
    this.instructions.length = count;
  }

  flatten(): Flattened | undefined {
    const { code, instructions, slots } = this;
    const { version } = code;
    const opcodes = new Array<Opcode>(instructions.length);
    const args = new Array<number>(instructions.length);
    const targets = new Array<number>(instructions.length);
    const handlers = new Array<FlatHandler | null>(instructions.length);
    let lastHandler: Handler | null | undefined = null;
    let flatHandler: FlatHandler | null = null;
    for (let at = 0; at < instructions.length; at++) {
      const instruction = instructions[at];
      const opcode = version.opcode(instruction.op);
      if (opcode === undefined || !opcode.isReal || instruction.op === "EXTENDED_ARG") {
        return this.isAdapted ? this.fail(instruction, explainMissingOpcode(instruction.op, version)) : undefined;
      }
      const isJump = opcode.jump !== null;
      const number = isJump ? this.target(instruction, at) : this.argument(instruction, opcode);
      if (number === ADAPT) return undefined;
      if (instruction.handler !== lastHandler) {
        lastHandler = instruction.handler;
        flatHandler = this.handler(instruction, flatHandler);
      }
      opcodes[at] = opcode;
      args[at] = isJump ? 0 : number | 0;
      targets[at] = isJump ? number : -1;
      handlers[at] = flatHandler;
    }
    const [consts, names] = [this.consts.entries, this.names.entries];
    return { version, opcodes, args, targets, handlers, code, instructions, consts, names, slots };
  }

  private fail(instruction: Instruction, reason: string): never {
    throw new InstructionError(this.code, instruction, reason);
  }

  private place(label: unknown, instruction: Instruction): number {
    if (!(label instanceof Label)) this.fail(instruction, `${instruction.op} needs a label`);
    return this.places.get(label) ?? this.fail(instruction, `${describe(label)} is not placed in the body`);
  }

  private target(instruction: Instruction, at: number): number {
    const target = this.place(instruction.arg, instruction);
    if (canEncodeJump(instruction.op, at, target, this.code.version)) return target;
    return this.isAdapted
      ? this.fail(instruction, `${instruction.op} cannot lead ${target > at ? "forwards" : "backwards"}`)
      : ADAPT;
  }

  /** Neighbours with equal handlers get the same object. */
  private handler(instruction: Instruction, before: FlatHandler | null): FlatHandler | null {
    if (!instruction.handler) return null;
    const { version } = this.code;
    if (!version.hasExceptionTable)
      this.fail(instruction, `Python ${version} has no exception table; use SETUP_FINALLY`);
    const { depth, lasti } = instruction.handler;
    if (!Number.isInteger(depth) || depth < 0) this.fail(instruction, "a handler's depth is a whole number from 0");
    const target = this.place(instruction.handler.target, instruction);
    return before?.target === target && before.depth === depth && before.lasti === lasti
      ? before
      : { target, depth, lasti };
  }

  private text(instruction: Instruction, value: unknown, what: string): string {
    return typeof value === "string" ? value : this.fail(instruction, `${instruction.op} needs ${what}, as a string`);
  }

  private slot(instruction: Instruction, value: unknown, forCells: boolean, hint: number | undefined): number {
    const { slots, code } = this;
    const name = this.text(instruction, value, "a variable's name");
    const free = instruction.flags === ArgFlag.FREE;
    if (hint !== undefined && slots.names[hint] === name && !free && hint < slots.firstFree) {
      if (code.version.hasLocalsPlus || hint >= slots.localCount === forCells) return hint;
    }
    const slot = slots.find(name, forCells, free);
    if (slot >= slots.firstFree && hint !== undefined && hint > slot && slots.names[hint] === name) return hint;
    if (slot >= 0) return slot;
    if (!forCells && !free) return ADAPT;
    return this.fail(
      instruction,
      `${JSON.stringify(name)} is not among the code's ${free ? "" : "cellvars or "}freevars`,
    );
  }

  private constant(instruction: Instruction, value: Constant, hint: number | undefined): number {
    try {
      return this.consts.indexOf(value, hint);
    } catch (error) {
      if (error instanceof CodeError) this.fail(instruction, error.message);
      throw error;
    }
  }

  private argument(instruction: Instruction, opcode: Opcode): number {
    const { op, arg, flags, index } = instruction;
    const { version } = this.code;
    const isVariable = opcode.argKind === "local" || opcode.argKind === "free";
    if (flags !== 0 && flags >>> (isVariable ? 1 : opcode.flagBits) !== 0) {
      this.fail(instruction, `${op} has no flag ${flags} in Python ${version}`);
    }
    switch (opcode.argKind) {
      case "const":
        if (arg === undefined || arg instanceof Label) this.fail(instruction, `${op} needs a constant; None is null`);
        return this.constant(instruction, arg, index);
      case "name":
        return (this.names.indexOf(this.text(instruction, arg, "a name"), index) << opcode.flagBits) | flags;
      case "local":
        return this.slot(instruction, arg, false, index);
      case "free":
        return this.slot(instruction, arg, true, index) - (version.hasLocalsPlus ? 0 : this.slots.localCount);
      case "localPair": {
        if (!Array.isArray(arg) || arg.length !== 2) this.fail(instruction, `${op} needs the names of two locals`);
        const first = this.slot(instruction, arg[0], false, index === undefined ? index : index >> 4);
        const second = this.slot(instruction, arg[1], false, index === undefined ? index : index & 15);
        return first === ADAPT || second === ADAPT || first > 15 || second > 15 ? ADAPT : (first << 4) | second;
      }
      case "choice": {
        const choice = opcode.choices.indexOf(this.text(instruction, arg, "an operator or another choice"));
        if (choice < 0) this.fail(instruction, explainMissingChoice(op, String(arg), version));
        return (choice << opcode.flagBits) | (flags ^ impliedBits(opcode, choice));
      }
      default:
        if (arg === undefined && !opcode.hasArg) return 0;
        if (typeof arg === "number" && (opcode.hasArg || version.hasWordcode) && (arg | 0) === arg) return arg >>> 0;
        return this.fail(
          instruction,
          opcode.hasArg ? `${op} needs a whole number of 32 bits` : `${op} takes no argument`,
        );
    }
  }
}

function describe(label: Label): string {
  return label.name === undefined ? "a label" : `the label ${label.name}`;
}

/** The names that opcodes for locals use, in the order of their first use. */
export function usedLocals(code: Code): Set<string> {
  const names = new Set<string>();
  for (const { op, arg, flags } of code.instructions) {
    const kind = code.version.opcode(op)?.argKind;
    if ((kind === "local" || op === "MAKE_CELL") && flags !== ArgFlag.FREE && typeof arg === "string") names.add(arg);
    else if (kind === "localPair" && Array.isArray(arg)) for (const name of arg) names.add(name);
  }
  return names;
}

function declareLocals(code: Code): Code {
  const slots = new Slots(code, code.version);
  const added = [...usedLocals(code)].filter((name) => slots.find(name, false, false) < 0);
  return added.length === 0 ? code : code.with({ locals: [...code.locals, ...added] });
}

/** A fused instruction has four bits for each index. */
function splitWideFusions(code: Code): Code {
  const slots = new Slots(code, code.version);
  return code.mapInstructions((instruction) => {
    const isFused = code.version.opcode(instruction.op)?.argKind === "localPair" && Array.isArray(instruction.arg);
    const isWide = isFused && pairIn(instruction.arg).some((name) => slots.find(name, false, false) > 15);
    return isWide ? unfuse(instruction) : undefined;
  });
}

/** Numbers every argument, computing the tables. Throws an `InstructionError` for what the version cannot hold. */
export function flatten(code: Code): Flattened {
  const direct = new Flattener(code, false).flatten();
  return direct ?? (new Flattener(splitWideFusions(declareLocals(legalize(code))), true).flatten() as Flattened);
}

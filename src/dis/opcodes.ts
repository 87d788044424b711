import { CodeError } from "../errors.js";
import type { Opcode } from "../versions/opcode.js";
import { evaluateEffect, type OpcodeGroup } from "../versions/table.js";
import { getVersion, type Version, type VersionLike } from "../versions/version.js";

/** The opcode collections of the `dis` module. Each `has…` list holds opcode numbers, in rising order. */
export interface OpcodeCollections {
  /** Names by number, with `<7>` and the like for numbers that are not used. */
  readonly opname: readonly string[];
  readonly opmap: Readonly<Record<string, number>>;
  readonly cmpOp: readonly string[];
  readonly haveArgument: number;
  readonly extendedArg: number;
  readonly hasarg: readonly number[];
  readonly hasconst: readonly number[];
  readonly hasname: readonly number[];
  readonly haslocal: readonly number[];
  readonly hasfree: readonly number[];
  readonly hascompare: readonly number[];
  readonly hasjump: readonly number[];
  readonly hasjrel: readonly number[];
  readonly hasjabs: readonly number[];
  readonly hasexc: readonly number[];
}

/** A version's `dis.opname`, `dis.opmap`, `dis.hasconst` and the rest. */
export function opcodeCollections(version: VersionLike): OpcodeCollections {
  const { table, opcodes } = getVersion(version);
  const members = (...wanted: OpcodeGroup[]): number[] =>
    table.opcodes.filter(({ groups }) => groups?.some((group) => wanted.includes(group))).map(({ code }) => code);
  const opmap = Object.fromEntries(table.opcodes.map(({ name, code }) => [name, code]));
  return {
    opname: opcodes.map(({ name }) => name),
    opmap,
    cmpOp: [...table.comparisons],
    haveArgument: table.haveArgument,
    extendedArg: opmap.EXTENDED_ARG,
    hasarg: members("arg"),
    hasconst: members("const"),
    hasname: members("name"),
    haslocal: members("local"),
    hasfree: members("free"),
    hascompare: members("compare"),
    hasjump: members("jrel", "jabs"),
    hasjrel: members("jrel"),
    hasjabs: members("jabs"),
    hasexc: members("exc"),
  };
}

/** The opcode with that name or number; a `CodeError` where the version has none. */
export function requireOpcode(version: Version, opcode: string | number): Opcode {
  const found = version.opcode(typeof opcode === "number" ? version.opcodes[opcode]?.name : opcode);
  if (!found) throw new CodeError(`Python ${version} has no opcode ${opcode}`);
  return found;
}

/** Options of `stackEffect`. */
export interface StackEffectOptions {
  /** Whether the instruction jumps. If left out, the larger of the two effects is given. */
  readonly jump?: boolean | undefined;
}

/**
 * As `dis.stack_effect`: how much an instruction changes the height of the stack, by the compiler's reckoning.
 * Where the version's own function has no answer (all of 2.7, `jump` before 3.8), it is what running it does.
 */
export function stackEffect(
  version: VersionLike,
  opcode: string | number,
  arg = 0,
  { jump }: StackEffectOptions = {},
): number {
  const dialect = getVersion(version);
  const { row, name, isReal, stackUse, argKind } = requireOpcode(dialect, opcode);
  if (!Number.isInteger(arg)) throw new CodeError(`the argument of ${name} must be an integer, not ${arg}`);
  const isReckoned = jump === undefined || argKind !== "jump" || dialect.features.hasJumpEffects;
  const effect = (jumping: boolean): number => {
    const formula = jumping ? (row.jumpEffect ?? row.effect) : row.effect;
    if (formula !== undefined && isReckoned) return evaluateEffect(formula, arg);
    if (!isReal) throw new CodeError(`${name} has no stack effect in Python ${dialect}`);
    const { pops, pushes } = stackUse(arg, jumping);
    return pushes - pops;
  };
  return jump === undefined ? Math.max(effect(false), effect(true)) : effect(jump);
}

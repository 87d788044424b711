// The flags of code and of instructions, by name.
import { inferFlags } from "../assemble/infer-flags.js";
import type { Code, CodeAttributes } from "../ir/code.js";
import type { Flattened } from "../ir/flatten.js";
import { ArgFlag } from "../ir/instruction.js";
import { CodeFlag, flagNames, flagsByName } from "../versions/flags.js";
import { oncePerVersion } from "../versions/once.js";
import type { Opcode } from "../versions/opcode.js";
import type { Version } from "../versions/version.js";

export const FUNCTION_FLAGS = CodeFlag.OPTIMIZED | CodeFlag.NEWLOCALS;

type Declarations = Pick<CodeAttributes, "parameters" | "cellvars" | "freevars" | "docstring">;

/** The flags that follow from what the code declares, and so are not written. */
export function impliedFlags(code: Declarations, isFunction: boolean, version: Version): number {
  return (
    (isFunction ? FUNCTION_FLAGS : 0) |
    (code.parameters.varargs === null ? 0 : CodeFlag.VARARGS) |
    (code.parameters.varkeywords === null ? 0 : CodeFlag.VARKEYWORDS) |
    (version.hasNoFreeFlag && code.cellvars.length + code.freevars.length === 0 ? CodeFlag.NOFREE : 0) |
    (version.hasDocstringFlag && code.docstring !== undefined ? CodeFlag.HAS_DOCSTRING : 0)
  );
}

/** The flags that assembling would give, and whether a text must turn inference off to get them. */
export function settledFlags(code: Code, flat: Flattened): { readonly flags: number; readonly isExact: boolean } {
  if (!code.inferFlags) return { flags: code.flags, isExact: true };
  const inferred = inferFlags(flat);
  return code.isUnedited
    ? { flags: code.flags, isExact: inferred !== code.flags }
    : { flags: inferred, isExact: false };
}

export function codeFlagNames(flags: number, version: Version): string[] {
  return flags === 0 ? [] : flagNames(flags, version);
}

export const codeFlagsOf = oncePerVersion(flagsByName);

const FLAGS_OF_OPCODE: Readonly<Record<string, readonly (keyof typeof ArgFlag)[]>> = {
  LOAD_GLOBAL: ["NULL"],
  LOAD_ATTR: ["METHOD"],
  LOAD_SUPER_ATTR: ["METHOD", "TWO_ARGUMENTS"],
  COMPARE_OP: ["BOOL"],
  IMPORT_NAME: ["LAZY", "EAGER"],
};
const argFlags = new Map<Opcode, ReadonlyMap<string, number>>();

export function argFlagsOf(opcode: Opcode): ReadonlyMap<string, number> {
  let flags = argFlags.get(opcode);
  if (!flags) {
    const isVariable = opcode.argKind === "local" || opcode.argKind === "free";
    const own = (FLAGS_OF_OPCODE[opcode.name] ?? []).filter((name) => ArgFlag[name] >>> opcode.flagBits === 0);
    flags = new Map(isVariable ? [["FREE", ArgFlag.FREE]] : own.map((name) => [name, ArgFlag[name]]));
    argFlags.set(opcode, flags);
  }
  return flags;
}

/** Bits with no name are given in hexadecimal. */
export function argFlagNames(opcode: Opcode, flags: number): string[] {
  const names: string[] = [];
  let rest = flags;
  for (const [name, bit] of argFlagsOf(opcode)) {
    if (flags & bit) names.push(name);
    rest &= ~bit;
  }
  if (rest !== 0) names.push(`0x${rest.toString(16)}`);
  return names;
}

/** The bits that a name or a hexadecimal number stands for. */
export function flagBits(name: string, known: ReadonlyMap<string, number>): number | undefined {
  return known.get(name) ?? (/^0x[\da-f]{1,8}$/i.test(name) ? Number(name) | 0 : undefined);
}

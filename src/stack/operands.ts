// What an instruction's argument and operands stand for, on any version.

import { importLevel } from "../inspect/scan.js";
import { asText } from "../inspect/values.js";
import { constantOfRaw } from "../ir/constants.js";
import { ArgFlag } from "../ir/instruction.js";
import { isTuple, type PyValue } from "../marshal/values.js";
import type { Origin, StackOrigins, Value } from "./origins.js";

/** The names or the choice that the argument picks. One that is out of range is `?`. */
export function namesAt({ code, flat }: StackOrigins, at: number): string[] {
  const { argKind, flagBits, choices } = flat.opcodes[at];
  const arg = flat.args[at];
  const { hasLocalsPlus } = code.version;
  switch (argKind) {
    case "name":
      return [code.names[arg >>> flagBits] ?? "?"];
    case "choice":
      return [choices[arg >>> flagBits] ?? "?"];
    case "local":
      return [(hasLocalsPlus ? code.localsplusnames : code.varnames)[arg] ?? "?"];
    case "localPair":
      return [code.localsplusnames[arg >> 4] ?? "?", code.localsplusnames[arg & 15] ?? "?"];
    case "free":
      if (hasLocalsPlus) return [code.localsplusnames[arg] ?? "?"];
      return [code.cellvars[arg] ?? code.freevars[arg - code.cellvars.length] ?? "?"];
    default:
      return [];
  }
}

/** The constant that the instruction holds, if any. */
export function constantAt({ code, flat }: StackOrigins, at: number): PyValue | undefined {
  return constantOfRaw(flat.opcodes[at], flat.args[at], code);
}

/** The instruction's result that a value is, where every path agrees. */
export const onlyResult = (value: Value | undefined): Origin | undefined =>
  value?.length === 1 && value[0].kind === "result" ? value[0] : undefined;

export function constantBehind(origins: StackOrigins, value: Value | undefined): PyValue | undefined {
  const origin = onlyResult(value);
  return origin && constantAt(origins, origin.at);
}

/** The texts in a constant that is a tuple of them, or is one. */
export function textsIn({ code }: StackOrigins, constant: PyValue | undefined): string[] {
  return (isTuple(constant) ? constant : [constant]).flatMap((item) => asText(item, code.version) ?? []);
}

/** Whether it fills the slot beside a callable, as NULL or as the `self` of a method, and so is no argument. */
export function isBesideCallable({ code, flat }: StackOrigins, { kind, at, slot, count }: Origin): boolean {
  if (kind !== "result") return false;
  const { name } = flat.opcodes[at];
  if (name === "PUSH_NULL") return true;
  if (count !== 2) return false;
  if (name === "LOAD_GLOBAL") return slot === (code.version.nullFollowsCallable ? 1 : 0);
  return slot === 1 && /^(LOAD|LOOKUP)_(METHOD|ATTR|SUPER_ATTR|SPECIAL)$/.test(name);
}

export interface Call {
  readonly callee: Value;
  /** `keyword` is a name, or `*` or `**`. */
  readonly args: readonly { readonly keyword?: string; readonly value: Value }[];
  /** The constants that hold the names of keywords. */
  readonly keywordTables: readonly Value[];
}

export const CALLS = /^CALL(_METHOD|_FUNCTION)?(_VAR)?(_KW|_EX)?$/;

/** The keywords of a `CALL` stand in an instruction of their own, which `PRECALL` may follow. */
function announcedKeywords(origins: StackOrigins, at: number): string[] {
  const place = [at - 1, at - 2].find((each) => origins.flat.opcodes[each]?.name !== "PRECALL") ?? -1;
  return origins.flat.opcodes[place]?.name === "KW_NAMES" ? textsIn(origins, constantAt(origins, place)) : [];
}

/** The parts of a call, or `undefined` where the instruction is none or its stack is unknown. */
export function callAt(origins: StackOrigins, at: number): Call | undefined {
  const { name } = origins.flat.opcodes[at];
  if (!CALLS.test(name)) return undefined;
  const [callee, ...rest] = origins.operands(at).filter(([origin]) => !isBesideCallable(origins, origin));
  if (!callee) return undefined;
  if (name.endsWith("_EX")) {
    return { callee, args: rest.map((value, place) => ({ keyword: place ? "**" : "*", value })), keywordTables: [] };
  }
  if (origins.code.version.features.packsCallCounts) {
    const stars = [...(name.includes("_VAR") ? ["*"] : []), ...(name.endsWith("_KW") ? ["**"] : [])];
    const starred = rest.splice(rest.length - stars.length).map((value, place) => ({ keyword: stars[place], value }));
    const pairs = rest.splice(origins.flat.args[at] & 255);
    const keywordTables = pairs.filter((_, place) => place % 2 === 0);
    const named = keywordTables.map((table, place) => ({
      keyword: textsIn(origins, constantBehind(origins, table))[0] ?? "?",
      value: pairs[2 * place + 1] ?? table,
    }));
    return { callee, args: [...rest.map((value) => ({ value })), ...named, ...starred], keywordTables };
  }
  const keywordTables = name.endsWith("_KW") ? rest.splice(-1) : [];
  const keywords =
    keywordTables.length > 0
      ? textsIn(origins, constantBehind(origins, keywordTables[0]))
      : announcedKeywords(origins, at);
  const args = rest.map((value, place) => ({ keyword: keywords[place - rest.length + keywords.length], value }));
  return { callee, args, keywordTables };
}

/** Whether the source gave `super` its arguments. */
export const hasExplicitSuper = ({ flat }: StackOrigins, at: number): boolean =>
  (flat.args[at] & ArgFlag.TWO_ARGUMENTS) !== 0;

export interface ImportedModule {
  /** With the dots of a relative import. */
  readonly module: string;
  /** Whether it is for a `from` statement. */
  readonly isFrom: boolean;
}

export function importAt(origins: StackOrigins, at: number): ImportedModule {
  const operands = origins.operands(at).map((value) => constantBehind(origins, value));
  const dots = ".".repeat(importLevel(operands[0]));
  // The oldest versions pass no list of names.
  const isFrom = operands.length > 0 ? isTuple(operands.at(-1)) : origins.flat.opcodes[at + 1]?.name === "IMPORT_FROM";
  return { module: dots + namesAt(origins, at)[0], isFrom };
}

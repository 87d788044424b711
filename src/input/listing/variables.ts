// Which variables are parameters, cells and free. A listing gives only their names and their slots.
import type { Flow } from "../../ir/flow.js";
import type { StoredFields } from "../../marshal/code-object.js";
import { SlotKind } from "../../marshal/locals-plus.js";
import { CodeFlag } from "../../versions/flags.js";
import type { Version } from "../../versions/version.js";
import type { Step } from "./encode.js";
import type { Sparse, Tables } from "./tables.js";
import type { Making } from "./uses.js";

export interface Evidence {
  readonly version: Version;
  readonly name: string;
  readonly isFunction: boolean;
  readonly isMethod: boolean;
  readonly steps: readonly Step[];
  readonly tables: Tables;
  readonly flow: Flow;
  readonly starred: ReadonlySet<string>;
  readonly making: Making | undefined;
}

export type Frame = Pick<
  StoredFields,
  "argcount" | "posonlyargcount" | "kwonlyargcount" | "flags" | "variables" | "localsplusnames" | "localspluskinds"
>;

interface Access {
  readonly at: number;
  readonly opname: string;
  readonly isStore: boolean;
}

const MOST_PARAMETERS = 256;
const VARARGS = /^_*(args?|varargs|a|params|rest|[a-z]+_?args)$/;
const VARKEYWORDS = /^_*(kw|kwds?|kwargs?|keywords|kws|[a-z]+_kwargs)$/;

/** The accesses to each slot of the locals, or of the cells, in the order of the text. */
function accessesOf(steps: readonly Step[], kinds: RegExp): Sparse<Access[]> {
  const accesses: Sparse<Access[]> = [];
  for (const [at, { opcode, arg }] of steps.entries()) {
    if (!kinds.test(opcode.argKind)) continue;
    const slots = opcode.argKind === "localPair" ? [arg >> 4, arg & 15] : [arg];
    const actions = opcode.name.match(/LOAD|STORE|DELETE/g) ?? [];
    for (const [half, slot] of slots.entries()) {
      accesses[slot] ??= [];
      accesses[slot].push({ at, opname: opcode.name, isStore: actions[half] === "STORE" });
    }
  }
  return accesses;
}

/** Whether control can get from the start to one of the reads with no store on the way. */
function readsUnstored(accesses: readonly Access[], { fallsThrough, jumps, handlers }: Flow): boolean {
  const first = new Map(accesses.toReversed().map((access) => [access.at, access]));
  const seen = new Set([0]);
  for (const at of seen) {
    const access = first.get(at);
    if (access && !access.isStore) return true;
    if (handlers[at]) seen.add(handlers[at].target);
    if (access) continue;
    if (fallsThrough[at]) seen.add(at + 1);
    if (jumps[at] >= 0) seen.add(jumps[at]);
  }
  return false;
}

/** A cell that is no parameter is assigned somewhere, though a closure may take it before that. */
function isParameterCell(accesses: readonly Access[]): boolean {
  if (accesses.some(({ opname }) => opname === "LOAD_FAST_AND_CLEAR")) return false;
  return !accesses.find(({ opname }) => opname.endsWith("DEREF"))?.isStore;
}

function isParameterLocal(accesses: readonly Access[], { version, flow }: Evidence): boolean {
  if (!version.features.trustsLocals) return !accesses[0].isStore && readsUnstored(accesses, flow);
  const trusting = accesses.filter(({ opname }) => !/CHECK|CLEAR|DELETE/.test(opname));
  const isOnlyDeleted = accesses.every(({ opname }) => opname === "DELETE_FAST");
  return isOnlyDeleted || (trusting.some(({ isStore }) => !isStore) && readsUnstored(trusting, flow));
}

/** Other locals are numbered in the order in which they first appear, so a slot out of that order is a parameter's. */
function countParameters(accesses: Sparse<Access[]>, isParameter: (slot: number) => boolean, inOrder: boolean): number {
  let count = Math.min(accesses.length, MOST_PARAMETERS);
  while (count > 0 && !(accesses[count - 1] && isParameter(count - 1))) count--;
  const isLate = (slot: number): boolean =>
    inOrder && accesses.slice(slot + 1).some((later) => later && later[0].at < (accesses[slot] as Access[])[0].at);
  while (count < Math.min(accesses.length, MOST_PARAMETERS) && (!accesses[count] || isLate(count))) count++;
  return count;
}

/** Puts a parameter that no instruction shows as a local in the first hole, or after the others. */
function addParameter(parameters: Sparse<string>, name: string, isLast = false): void {
  if (parameters.includes(name)) return;
  const hole = isLast ? parameters.lastIndexOf(undefined) : parameters.indexOf(undefined);
  if (hole >= 0) parameters[hole] = name;
  else parameters.push(name);
}

/** Completes `parameters`, and sorts them into kinds. It may add some only if `mayGrow`, as no other slot follows. */
function shapeSignature(
  parameters: Sparse<string>,
  mayGrow: boolean,
  evidence: Evidence,
): Omit<Frame, "variables" | "localsplusnames" | "localspluskinds"> {
  const { name, making, isMethod, starred, version } = evidence;
  const { defaults = 0, keywordOnly = [] } = making ?? {};
  const takesSelf = isMethod && !making?.isStatic && !name.startsWith("<");
  const least = defaults + Number(takesSelf && parameters.length + keywordOnly.length > 0 && defaults > 0);
  while (mayGrow && parameters.length < Math.max(least, Number(takesSelf))) parameters.push(undefined);
  if (takesSelf && parameters.length > 0 && parameters[0] === undefined && !parameters.includes("self"))
    parameters[0] = "self";
  for (const keyword of keywordOnly) {
    const holes = parameters.lastIndexOf(undefined) >= least;
    if (holes) addParameter(parameters, keyword, true);
    else if (mayGrow && !parameters.includes(keyword)) parameters.push(keyword);
  }

  let end = parameters.length;
  const isStarred = (pattern: RegExp, isLikely: boolean): boolean => {
    const last = parameters[end - 1] ?? "";
    return end > least && !keywordOnly.includes(last) && pattern.test(last) && (isLikely || starred.has(last));
  };
  const hasVarkeywords = isStarred(VARKEYWORDS, true);
  if (hasVarkeywords) end--;
  // The slot of `*args` follows those of the keyword-only parameters.
  const followsKeywords = keywordOnly.includes(parameters[end - 2] ?? "");
  const hasVarargs = followsKeywords ? isStarred(/./, true) : isStarred(VARARGS, hasVarkeywords);
  if (hasVarargs) end--;
  const places = keywordOnly.map((keyword) => parameters.indexOf(keyword)).filter((place) => place >= 0);
  const argcount = Math.min(end, ...places);
  // The compiler's own functions for annotations and bounds take their format by position.
  const takesFormat = version.features.defersAnnotations && (name === "__annotate__" || parameters[0] === ".format");
  return {
    argcount,
    posonlyargcount: takesFormat ? Math.min(argcount, 1) : 0,
    kwonlyargcount: end - argcount,
    flags: (hasVarargs ? CodeFlag.VARARGS : 0) | (hasVarkeywords ? CodeFlag.VARKEYWORDS : 0),
  };
}

const NO_SIGNATURE = { argcount: 0, posonlyargcount: 0, kwonlyargcount: 0, flags: 0 };
const filled = (names: Sparse<string>, prefix: string): string[] =>
  Array.from(names, (name, at) => name ?? `${prefix}${at}`);

/** From 3.11: one table, in which the prologue says which slots are cells and how many are free. */
function sharedFrame(evidence: Evidence): Frame {
  const { steps, tables, making, isFunction } = evidence;
  const accesses = accessesOf(steps, /^(local|localPair|free)$/);
  const freeCount = Math.min(steps.find(({ opcode }) => opcode.name === "COPY_FREE_VARS")?.arg ?? 0, 2 ** 16);
  const isCell = (slot: number): boolean => accesses[slot]?.some(({ opname }) => opname === "MAKE_CELL") ?? false;
  const isDerefed = (slot: number): boolean =>
    accesses[slot]?.some(({ opname }) => /DEREF|CLOSURE/.test(opname)) ?? false;
  const given = making?.freevars?.length === freeCount ? making.freevars : [];
  // The last free variable may be one that no instruction names.
  const anchor = given.findLastIndex((name) => tables.locals.includes(name));
  const firstFree = tables.locals.findIndex((_, slot) => isDerefed(slot) && !isCell(slot));
  let ownCount = anchor >= 0 ? tables.locals.lastIndexOf(given[anchor]) - anchor : tables.locals.length - freeCount;
  if (anchor < 0 && given.length > 0) ownCount = tables.locals.length;
  ownCount = Math.max(given.length === 0 && firstFree >= 0 ? Math.min(ownCount, firstFree) : ownCount, 0);
  const own = Array.from({ length: ownCount }, (_, slot) => tables.locals[slot]);

  const isParameter = (slot: number): boolean => {
    const all = accesses[slot] as Access[];
    if (!isCell(slot)) return isParameterLocal(all, evidence);
    if (all.some(({ opname }) => opname === "LOAD_FAST_AND_CLEAR")) return false;
    // Cells that are not parameters come last, in the order of their names.
    const isOutOfOrder =
      slot + 1 < ownCount && (!isCell(slot + 1) || (own[slot] as string) > (own[slot + 1] as string));
    return isOutOfOrder || isParameterCell(all);
  };
  const ownAccesses = Array.from(own, (_, slot) => accesses[slot]);
  const parameters = own.slice(0, isFunction ? countParameters(ownAccesses, isParameter, false) : 0);
  const rest = filled(own, "unused").slice(parameters.length);
  const signature = isFunction ? shapeSignature(parameters, rest.length + freeCount === 0, evidence) : NO_SIGNATURE;
  const free = Array.from({ length: freeCount }, (_, at) => given[at] ?? tables.locals[ownCount + at] ?? `free${at}`);
  const names = [...filled(parameters, "arg"), ...rest, ...free];
  const kinds = names.map((_, slot) => {
    if (slot >= names.length - freeCount) return SlotKind.FREE;
    const isInlined = accesses[slot]?.some(({ opname }) => opname === "LOAD_FAST_AND_CLEAR") ?? false;
    const isLocal = !isCell(slot) || isInlined || slot < parameters.length;
    const hidden = isInlined && !isFunction ? SlotKind.HIDDEN : 0;
    return (isLocal ? SlotKind.LOCAL : 0) | (isCell(slot) ? SlotKind.CELL : 0) | hidden;
  });
  return { ...signature, variables: undefined, localsplusnames: names, localspluskinds: Uint8Array.from(kinds) };
}

/** How many of the cells are the code's own, where no closure says so. Both kinds are in the order of their names. */
function guessCellCount(cells: Sparse<string>, accesses: Sparse<Access[]>): number {
  const isOwn = (slot: number): boolean =>
    (accesses[slot]?.some(({ opname }) => opname === "LOAD_CLOSURE") ?? false) &&
    (slot === 0 || (cells[slot - 1] as string) < (cells[slot] as string));
  let count = 0;
  while (count < cells.length && isOwn(count)) count++;
  return count;
}

/** Before 3.11: a parameter that is a cell has a slot among the locals too, which no instruction uses. */
function separateFrame(evidence: Evidence): Frame {
  const { steps, tables, making, isFunction } = evidence;
  const { locals, cells } = tables;
  const [accesses, cellAccesses] = [accessesOf(steps, /^local$/), accessesOf(steps, /^free$/)];
  const given = making?.freevars;
  const anchor = given?.findLastIndex((name) => cells.includes(name)) ?? -1;
  const known = given && (anchor < 0 ? cells.length : Math.max(cells.lastIndexOf(given[anchor]) - anchor, 0));
  const cellCount = known ?? guessCellCount(cells, cellAccesses);
  const cellvars = filled(cells, "cell").slice(0, cellCount);
  const freevars = given ?? filled(cells, "free").slice(cellCount);

  const isParameter = (slot: number): boolean => isParameterLocal(accesses[slot] as Access[], evidence);
  const hasParameters = isFunction || steps.some(({ opcode }) => opcode.name === "STORE_LOCALS");
  const parameters = Array.from(locals).slice(0, hasParameters ? countParameters(accesses, isParameter, true) : 0);
  const rest = filled(locals, "unused").slice(parameters.length);
  const rank = (name: string): number =>
    /^(self|cls)$/.test(name) ? 0 : VARKEYWORDS.test(name) ? 3 : name === "args" ? 2 : 1;
  const shared = cellvars.filter((_, slot) => isFunction && isParameterCell(cellAccesses[slot] ?? []));
  for (const name of shared.sort((left, right) => rank(left) - rank(right))) {
    if (parameters.includes(undefined)) addParameter(parameters, name);
    else if (rest.length === 0) parameters.push(name);
  }
  const signature = hasParameters ? shapeSignature(parameters, rest.length === 0, evidence) : NO_SIGNATURE;
  const varnames = [...filled(parameters, "arg"), ...rest];
  const variables = { nlocals: varnames.length, varnames, cellvars, freevars };
  const isClosed = cellvars.length + freevars.length === 0 && evidence.version.hasNoFreeFlag;
  const flags = signature.flags | (isClosed ? CodeFlag.NOFREE : 0);
  return { ...signature, flags, variables, localsplusnames: undefined, localspluskinds: undefined };
}

export const guessFrame = (evidence: Evidence): Frame =>
  evidence.version.hasLocalsPlus ? sharedFrame(evidence) : separateFrame(evidence);

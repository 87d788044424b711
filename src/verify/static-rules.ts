// Rules that need no knowledge of values: they look at one instruction, its neighbours and the code's fields.
import { firstCellSlot, indexFault, tableSizes } from "../ir/arguments.js";
import type { Flat, Report } from "../ir/flat.js";
import type { Flow } from "../ir/flow.js";
import type { CodeObject } from "../marshal/code-object.js";
import { SlotKind } from "../marshal/locals-plus.js";
import { CodeFlag, SUSPENDING_FLAGS } from "../versions/flags.js";
import { oncePerVersion } from "../versions/once.js";
import { isNameTuple } from "./call-effects.js";
import { valueOfConstant } from "./values.js";

/** Code being checked. */
export interface Subject {
  readonly code: CodeObject;
  readonly flat: Flat;
  readonly hasPrefix: (at: number) => boolean;
  readonly report: Report;
}

type ArgumentRule = (arg: number, code: CodeObject) => boolean;

const between =
  (low: number, high: number): ArgumentRule =>
  (arg) =>
    arg >= low && arg <= high;

const ARGUMENT_RULES: Readonly<Record<string, ArgumentRule>> = {
  "COPY SWAP ROT_N LIST_APPEND LIST_EXTEND SET_ADD SET_UPDATE MAP_ADD": (arg) => arg >= 1,
  "DICT_UPDATE DICT_MERGE": (arg, { version }) => arg >= 1 || version.features.mergesIntoTop,
  "CONVERT_VALUE CALL_INTRINSIC_1 CALL_INTRINSIC_2": (arg) => arg >= 1,
  "BUILD_SLICE DUP_TOPX": between(2, 3),
  "GEN_START RERAISE": between(0, 2),
  "CALL_FUNCTION_EX POP_FINALLY": between(0, 1),
  FORMAT_VALUE: between(0, 7),
  MAKE_FUNCTION: (arg, { version }) => version.features.countsDefaults || arg <= 15,
  GET_ITER: between(0, 3),
  LOAD_SMALL_INT: between(0, 255),
  BUILD_INTERPOLATION: between(0, 15),
  RAISE_VARARGS: (arg, { version }) => arg <= (!version.features.hasRaiseFrom ? 3 : 2),
  SET_FUNCTION_ATTRIBUTE: (arg, { version }) => version.features.functionFlags.some((_, bit) => arg === 1 << bit),
  COPY_FREE_VARS: (arg, code) => arg === code.freevars.length,
  LOAD_CLASSDEREF: (arg, code) => (code.localspluskinds[firstCellSlot(code) + arg] & SlotKind.FREE) !== 0,
};

const argumentRulesOf = oncePerVersion((version): readonly (ArgumentRule | undefined)[] => {
  const entries = Object.entries(ARGUMENT_RULES).map(([names, rule]) => [names.split(" "), rule] as const);
  return version.opcodes.map(({ name, hasArg }) =>
    hasArg ? entries.find(([names]) => names.includes(name))?.[1] : undefined,
  );
});

/** The interpreter never looks at what it does not run, but `dis`, debuggers and `lift` do, so all code is checked. */
export function checkArguments({ code, flat, report }: Subject): void {
  const { features } = code.version;
  const sizes = tableSizes(code);
  const rules = argumentRulesOf(flat.version);
  for (let at = 0; at < flat.opcodes.length; at++) {
    const opcode = flat.opcodes[at];
    const arg = flat.args[at];
    if (arg !== 0 && features.jumpsByUnusedByte && opcode.name === "END_ASYNC_FOR")
      report(at, "argument", `${opcode.name} jumps by its unused byte, which must be 0`);
    if (!opcode.hasArg || opcode.jump !== null) continue;
    const fault = indexFault(opcode, arg, sizes);
    if (fault !== undefined) report(at, "index", fault);
    else if (arg < 0 || rules[opcode.code]?.(arg, code) === false)
      report(at, "argument", `${opcode.name} cannot take the argument ${arg >>> 0} here`);
  }
}

/** Whether every path passes the `RETURN_GENERATOR` at `start` once, unless it raises first. */
function startsGenerator({ opcodes }: Flat, { fallsThrough, jumps, handlers }: Flow, start: number): boolean {
  const before = new Set([0]);
  let isComplete = false;
  for (const at of before) {
    const name = opcodes[at]?.name;
    if (!name || handlers[at] || /^(YIELD_VALUE|SEND|RETURN_(VALUE|CONST))$/.test(name)) return false;
    // A frame is not complete until a `RESUME`, which from 3.15 comes first in a generator expression.
    isComplete ||= name === "RESUME";
    if (jumps[at] >= 0 && !isComplete) return false;
    if (jumps[at] >= 0) before.add(jumps[at]);
    if (fallsThrough[at] && at !== start) before.add(at + 1);
  }
  const leadsBack = (at: number): boolean =>
    (fallsThrough[at] && before.has(at + 1)) || before.has(jumps[at]) || before.has(handlers[at]?.target ?? -1);
  return before.has(start) && !opcodes.some((_, at) => (at === start || !before.has(at)) && leadsBack(at));
}

/** Checks instructions that the interpreter runs or inspects as a group, and those that depend on the flags. */
export function checkSequences(subject: Subject, flow: Flow): void {
  const { code, flat, hasPrefix, report } = subject;
  const { opcodes, args, version } = flat;
  const { features } = version;
  let entered: Set<number> | undefined;
  const isEntered = (at: number): boolean => {
    entered ??= new Set([...flow.jumps, ...flow.handlers.map((handler) => handler?.target ?? -1)]);
    return entered.has(at);
  };
  const isPlain = (at: number, name: string): boolean => opcodes[at]?.name === name && !hasPrefix(at);
  const demand = (holds: boolean, at: number, what: string): void => {
    if (!holds) report(at, "sequence", `${opcodes[at].name} ${what}`);
  };
  const suspends = (code.flags & SUSPENDING_FLAGS) !== 0;
  const demandSuspending = (at: number): void => {
    if (!suspends)
      report(at, "flags", `${opcodes[at].name} is in code that is not flagged as a generator or coroutine`);
  };
  let hasGenerator = false;
  let firstAfterCells: number | undefined;

  for (let at = 0; at < opcodes.length; at++) {
    if (flow.depths[at] < 0) continue;
    const { name } = opcodes[at];
    switch (name) {
      case "LOAD_CLASSDEREF":
        if (code.flags & CodeFlag.OPTIMIZED)
          report(at, "flags", `${name} needs a namespace, which OPTIMIZED code lacks`);
        break;
      case "FOR_ITER":
        demand(
          features.loopEnd.every((end, step) => isPlain(flat.targets[at] + step, end)),
          at,
          `must lead to ${features.loopEnd.join(" and ")}`,
        );
        break;
      case "KW_NAMES": {
        const call = version.has("PRECALL") ? "PRECALL" : "CALL";
        demand(opcodes[at + 1]?.name === call, at, `must be followed by ${call}`);
        if (
          opcodes[at + 1]?.name === call &&
          !isNameTuple(valueOfConstant(code.consts[args[at]], false), args[at + 1])
        ) {
          report(at, "operand", `KW_NAMES needs a tuple of 1 to ${args[at + 1]} keyword names`);
        }
        break;
      }
      case "PRECALL":
        demand(
          opcodes[at + 1]?.name === "CALL" && args[at + 1] === args[at],
          at,
          `must be followed by CALL ${args[at]}`,
        );
        demand(
          args[at] > 255 || opcodes[at + 1]?.name !== "CALL" || isPlain(at + 1, "CALL"),
          at,
          "must not be followed by EXTENDED_ARG",
        );
        break;
      case "COPY_FREE_VARS":
        firstAfterCells ??= opcodes.findIndex((opcode) => opcode.name !== "MAKE_CELL");
        demand(at === firstAfterCells && !isEntered(at), at, "must run once, at the start");
        break;
      case "GEN_START":
        demandSuspending(at);
        break;
      case "RETURN_GENERATOR": {
        demandSuspending(at);
        demand(!hasGenerator && startsGenerator(flat, flow, at), at, "must run once, before any yield or handler");
        demand(opcodes[at + 1]?.name === "POP_TOP", at, "must be followed by POP_TOP");
        hasGenerator = true;
        break;
      }
      case "YIELD_FROM":
        demandSuspending(at);
        break;
      case "SEND":
        demand(isPlain(at + 1, "YIELD_VALUE"), at, "must be followed by YIELD_VALUE");
        break;
      case "YIELD_VALUE": {
        demandSuspending(at);
        if (!version.has("RESUME")) break;
        if (suspends && !hasGenerator) report(at, "flags", "YIELD_VALUE comes with no RETURN_GENERATOR before it");
        demand(isPlain(at + 1, "RESUME"), at, "must be followed by RESUME");
        const delegates = opcodes[at - 1]?.name === "SEND" && !isEntered(at);
        const resumesDelegate = (features.yieldMarksDelegation ? args[at + 1] & 3 : args[at + 1]) >= 2;
        demand(
          delegates || !resumesDelegate,
          at,
          "must follow SEND, since its RESUME is that of `yield from` or `await`",
        );
        demand(
          !features.yieldMarksDelegation || args[at] <= (delegates ? 1 : 0),
          at,
          "takes 1 after SEND, and otherwise 0",
        );
        break;
      }
    }
  }
  if (suspends && !hasGenerator && version.has("RETURN_GENERATOR"))
    report(-1, "flags", "the code is flagged as a generator or coroutine, but has no RETURN_GENERATOR");
}

/** Checks the fields against each other, and that cells exist before anything can look at the frame. */
export function checkFrame({ code, flat, report }: Subject): void {
  const { version, flags } = code;
  const kinds = flags & (!version.features.hasCoroutines ? CodeFlag.GENERATOR : SUSPENDING_FLAGS);
  if (kinds & (kinds - 1) && !version.features.flagsCoroutinesAsGenerators)
    report(-1, "flags", "more than one of GENERATOR, COROUTINE and ASYNC_GENERATOR is set");
  if (!version.hasLocalsPlus) {
    if (
      code.nlocals !== code.varnames.length &&
      (version.features.countsAllLocals || flat.opcodes.some(({ argKind }) => argKind === "local"))
    )
      report(-1, "flags", `co_nlocals is ${code.nlocals}, but there are ${code.varnames.length} locals`);
    if (flags & CodeFlag.NOFREE && code.cellvars.length + code.freevars.length > 0) {
      report(-1, "flags", "NOFREE is set, but there are cell or free variables");
    }
    return;
  }
  const slotKinds = code.localspluskinds;
  if (slotKinds.every((kind) => !(kind & (SlotKind.CELL | SlotKind.FREE)))) return;
  const prologueEnd = flat.opcodes.findIndex(
    ({ name }) => name !== "MAKE_CELL" && name !== "COPY_FREE_VARS" && name !== "NOP",
  );
  const prologue = flat.opcodes.slice(0, prologueEnd);
  if (code.freevars.length > 0 && !prologue.some(({ name }) => name === "COPY_FREE_VARS")) {
    report(-1, "sequence", "code with free variables must start with COPY_FREE_VARS");
  }
  const made = new Set(prologue.flatMap(({ name }, at) => (name === "MAKE_CELL" ? [flat.args[at]] : [])));
  const missing = code.localsplusnames.find((_, slot) => slotKinds[slot] & SlotKind.CELL && !made.has(slot));
  if (missing !== undefined)
    report(-1, "sequence", `the code must start with MAKE_CELL for ${JSON.stringify(missing)}`);
}

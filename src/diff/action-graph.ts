// Bytecode as a graph of actions, with everything that the layout of the source decides taken out.

import { valueIn } from "../ir/constants.js";
import { type Instruction, inPlaceOf, Label, numberIn, unfuse } from "../ir/instruction.js";
import { lift } from "../ir/lift.js";
import { CodeObject } from "../marshal/code-object.js";
import { valueKey } from "../marshal/equality.js";
import { SlotKind } from "../marshal/locals-plus.js";
import type { Opcode } from "../versions/opcode.js";
import type { Version } from "../versions/version.js";
import { type Action, NOWHERE, PASS } from "./action.js";
import { unifyReleases } from "./releases.js";

export interface ActionGraph {
  readonly actions: readonly Action[];
  readonly entry: number;
}

/** Variants that the compiler picks by what surrounds an instruction. In valid code they do the same. */
const PLAIN_FORMS: Readonly<Record<string, string>> = {
  LOAD_FAST_BORROW: "LOAD_FAST",
  LOAD_FAST_CHECK: "LOAD_FAST",
  POP_JUMP_FORWARD_IF_TRUE: "POP_JUMP_IF_TRUE",
  POP_JUMP_BACKWARD_IF_TRUE: "POP_JUMP_IF_TRUE",
  POP_JUMP_FORWARD_IF_FALSE: "POP_JUMP_IF_FALSE",
  POP_JUMP_BACKWARD_IF_FALSE: "POP_JUMP_IF_FALSE",
  POP_JUMP_FORWARD_IF_NONE: "POP_JUMP_IF_NONE",
  POP_JUMP_BACKWARD_IF_NONE: "POP_JUMP_IF_NONE",
  POP_JUMP_FORWARD_IF_NOT_NONE: "POP_JUMP_IF_NOT_NONE",
  POP_JUMP_BACKWARD_IF_NOT_NONE: "POP_JUMP_IF_NOT_NONE",
};
const INVERSES: Readonly<Record<string, string>> = {
  POP_JUMP_IF_TRUE: "POP_JUMP_IF_FALSE",
  POP_JUMP_IF_NOT_NONE: "POP_JUMP_IF_NONE",
};
/** The outcome of the truth test on which each of these jumps, and whether the value then stays on the stack. */
const TRUTH_TESTS: Readonly<Record<string, { readonly on: boolean; readonly keeps: boolean }>> = {
  POP_JUMP_IF_TRUE: { on: true, keeps: false },
  POP_JUMP_IF_FALSE: { on: false, keeps: false },
  JUMP_IF_TRUE_OR_POP: { on: true, keeps: true },
  JUMP_IF_FALSE_OR_POP: { on: false, keeps: true },
};
const IDLE = new Set(["NOP", "NOT_TAKEN", "SET_LINENO"]);
/** These cannot raise, and the compiler moves them across the edge of a protected range. */
const IGNORES_HANDLER = new Set(["LOAD_CONST", "POP_TOP", "RETURN_VALUE", "SWAP", "COPY"]);

function simplify(instruction: Instruction): Instruction[] {
  const { op, arg } = instruction;
  if (op === "RETURN_CONST") return [inPlaceOf(instruction, "LOAD_CONST", arg), inPlaceOf(instruction, "RETURN_VALUE")];
  if (op === "LOAD_SMALL_INT") return [inPlaceOf(instruction, "LOAD_CONST", BigInt(numberIn(arg)))];
  const halves = unfuse(instruction);
  if (halves.length === 1) return halves;
  const pair = instruction.index as number;
  return halves.map((half, at) => ({ ...half, index: at === 0 ? pair >> 4 : pair & 15 }));
}

/** `types.CodeType` leaves out the bits that describe a parameter, and signatures are compared apart. */
const STORAGE_KINDS = SlotKind.HIDDEN | SlotKind.LOCAL | SlotKind.CELL | SlotKind.FREE;

/** A name for each variable slot that does not depend on the order of the slots, even where names repeat. */
export function slotKeys({ localsplusnames, localspluskinds }: CodeObject): string[] {
  const seen = new Map<string, number>();
  return localsplusnames.map((name, slot) => {
    const key = `${localspluskinds[slot] & STORAGE_KINDS}:${name}`;
    const earlier = seen.get(key) ?? 0;
    seen.set(key, earlier + 1);
    return `${earlier}:${key}`;
  });
}

export function operandOf(
  { arg, flags, index }: Instruction,
  opcode: Opcode,
  slots: readonly string[],
  version: Version,
): string {
  switch (opcode.argKind) {
    case "none":
      return opcode.name === "END_ASYNC_FOR" && version.features.jumpsByUnusedByte ? String(arg ?? 0) : "";
    case "jump":
      return "";
    case "const":
      return arg instanceof CodeObject ? "code" : valueKey(valueIn(arg));
    case "local":
    case "free":
      return slots[index as number];
    default:
      return `${flags}:${arg}`;
  }
}

/** Where a class body loads its own line number, to store it right after its qualified name; or else `NOWHERE`. */
export function placeOfFirstLine(instructions: readonly Instruction[], code: CodeObject): number {
  if (!code.version.features.storesClassLine || !code.names.includes("__firstlineno__")) return NOWHERE;
  const stores = (at: number, name: string): boolean =>
    instructions[at]?.op === "STORE_NAME" && instructions[at].arg === name;
  const at = instructions.findIndex((_, index) => stores(index, "__qualname__")) + 1;
  if (at === 0 || !stores(at + 1, "__firstlineno__")) return NOWHERE;
  const [{ op, arg }] = simplify(instructions[at]);
  return op === "LOAD_CONST" && arg === BigInt(code.firstlineno) ? at : NOWHERE;
}

function actionsOf(code: CodeObject): Action[] {
  const version: Version = code.version;
  const places = new Map<Label, number>();
  const instructions: Instruction[] = [];
  for (const item of lift(code, { shallow: true, reachableOnly: true }).body) {
    if (item instanceof Label) places.set(item, instructions.length);
    else for (const part of simplify(item)) instructions.push(part);
  }
  const place = (at: number | undefined): number => (at !== undefined && at < instructions.length ? at : NOWHERE);
  const slots = slotKeys(code);
  const lineAt = placeOfFirstLine(instructions, code);
  return instructions.map((instruction, at): Action => {
    const opcode = version.opcode(instruction.op) as Opcode;
    const { arg } = instruction;
    const target = arg instanceof Label ? place(places.get(arg)) : NOWHERE;
    // CONTINUE_LOOP also unwinds blocks.
    const isGoto = opcode.flow === "goto" && opcode.name !== "CONTINUE_LOOP";
    const passes = isGoto || IDLE.has(opcode.name);
    const op = passes ? PASS : (PLAIN_FORMS[opcode.name] ?? opcode.name);
    const handler = passes || IGNORES_HANDLER.has(op) ? null : instruction.handler;
    const following = opcode.flow === "exit" || opcode.flow === "goto" ? NOWHERE : place(at + 1);
    return {
      op,
      operand: passes ? "" : at === lineAt ? "line" : operandOf(instruction, opcode, slots, version),
      unwind: handler ? handler.depth * 2 + Number(handler.lasti) : NOWHERE,
      next: isGoto ? target : following,
      // END_ASYNC_FOR only tells a debugger where its loop was, and the compiler points it at whatever lies there.
      jump: isGoto || op === "END_ASYNC_FOR" ? NOWHERE : target,
      handler: handler ? place(places.get(handler.target)) : NOWHERE,
      child: arg instanceof CodeObject ? arg : undefined,
      instruction,
    };
  });
}

/** Up to 2.6 a test leaves its value, and a `POP_TOP` follows on one side or both. That is one of the later jumps. */
function absorbPops(action: Action, actions: readonly Action[]): void {
  if (!/^JUMP_IF_(TRUE|FALSE)$/.test(action.op) || actions[action.next]?.op !== "POP_TOP") return;
  action.next = actions[action.next].next;
  action.op = `${action.op}_OR_POP`;
}

/** A jump that keeps its value only to have it popped may as well pop it. */
function dropKeptValue(action: Action, actions: readonly Action[]): void {
  const test = TRUTH_TESTS[action.op];
  if (!test?.keeps || actions[action.jump]?.op !== "POP_TOP") return;
  [action.op, action.jump] = [test.on ? "POP_JUMP_IF_TRUE" : "POP_JUMP_IF_FALSE", actions[action.jump].next];
}

/** For each action, the first one from there on that does something. */
function landings(actions: readonly Action[]): Int32Array {
  const UNKNOWN = -2;
  const landing = new Int32Array(actions.length).fill(UNKNOWN);
  for (let start = 0; start < actions.length; start++) {
    const chain: number[] = [];
    let at = start;
    while (at !== NOWHERE && landing[at] === UNKNOWN) {
      landing[at] = at;
      if (actions[at].op !== PASS) break;
      chain.push(at);
      at = actions[at].next;
    }
    const end = at === NOWHERE ? NOWHERE : landing[at];
    for (const link of chain) landing[link] = end;
  }
  return landing;
}

/** A jump that keeps its value and lands on another test of it goes straight to that test's outcome. */
function threadTruthTest(action: Action, actions: readonly Action[]): void {
  const own = TRUTH_TESTS[action.op];
  if (!own?.keeps) return;
  const target = actions[action.jump];
  const other = target && TRUTH_TESTS[target.op];
  if (!other || target.handler !== action.handler || target.unwind !== action.unwind) return;
  action.jump = own.on === other.on ? target.jump : target.next;
  if (own.on !== other.on || !other.keeps) action.op = own.on ? "POP_JUMP_IF_TRUE" : "POP_JUMP_IF_FALSE";
}

/** Throws a `LiftError` where reachable bytecode has no meaning. */
export function actionGraph(code: CodeObject): ActionGraph {
  const actions = actionsOf(code);
  unifyReleases(actions, code.version);
  const landing = landings(actions);
  const land = (at: number): number => (at === NOWHERE ? NOWHERE : (landing[at] ?? NOWHERE));
  for (const action of actions) {
    action.next = land(action.next);
    action.jump = land(action.jump);
    action.handler = land(action.handler);
  }
  if (code.version.features.testsKeepValues) {
    for (const action of actions) absorbPops(action, actions);
    for (const action of actions) dropKeptValue(action, actions);
  }
  // These jumps go forwards, so going backwards finds each target threaded already.
  for (let at = actions.length - 1; at >= 0; at--) threadTruthTest(actions[at], actions);
  for (const action of actions) {
    const inverse = INVERSES[action.op];
    if (inverse) [action.op, action.next, action.jump] = [inverse, action.jump, action.next];
  }
  return { actions, entry: land(0) };
}

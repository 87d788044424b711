// Bytecode as a graph of steps, with everything that the layout of the source decides taken out.
import { labelPlaces } from "../ir/compare.js";
import { type Instruction, inPlaceOf, Label, unfuse } from "../ir/instruction.js";
import { lift } from "../ir/lift.js";
import { CodeObject } from "../marshal/code-object.js";
import { valueKey } from "../marshal/equality.js";
import type { PyValue } from "../marshal/values.js";
import type { Opcode } from "../versions/opcode.js";
import type { Version } from "../versions/version.js";

/** A successor that is not there. */
export const NOWHERE = -1;

export interface Step {
  /** What it does. Two steps do the same if `op`, `operand` and `unwind` agree, and their successors do the same. */
  op: string;
  operand: string;
  /** What an exception leaves on the stack, as one number. */
  readonly unwind: number;
  next: number;
  jump: number;
  handler: number;
  /** The code that it loads, which is compared by itself. */
  readonly child: CodeObject | undefined;
  readonly instruction: Instruction;
}

export interface StepGraph {
  readonly steps: readonly Step[];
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
/** These cannot raise, and the compiler moves them across the edge of a protected range. */
const IGNORES_HANDLER = new Set(["LOAD_CONST", "POP_TOP", "RETURN_VALUE", "SWAP", "COPY"]);
/** A step that only passes control on. One that is left in the graph is an empty endless loop. */
const PASS = "PASS";

function simplify(instruction: Instruction): Instruction[] {
  const { op, arg } = instruction;
  if (op === "RETURN_CONST") return [inPlaceOf(instruction, "LOAD_CONST", arg), inPlaceOf(instruction, "RETURN_VALUE")];
  if (op === "LOAD_SMALL_INT") return [inPlaceOf(instruction, "LOAD_CONST", BigInt(arg as number))];
  const halves = unfuse(instruction);
  if (halves.length === 1) return halves;
  const pair = instruction.index as number;
  return halves.map((half, at) => ({ ...half, index: at === 0 ? pair >> 4 : pair & 15 }));
}

/** A name for each variable slot that does not depend on the order of the slots, even where names repeat. */
function slotKeys({ localsplusnames, localspluskinds }: CodeObject): string[] {
  const seen = new Map<string, number>();
  return localsplusnames.map((name, slot) => {
    const key = `${localspluskinds[slot]}:${name}`;
    const earlier = seen.get(key) ?? 0;
    seen.set(key, earlier + 1);
    return `${earlier}:${key}`;
  });
}

function operandOf({ arg, flags, index }: Instruction, opcode: Opcode, slots: readonly string[]): string {
  switch (opcode.argKind) {
    case "none":
    case "jump":
      return "";
    case "const":
      return arg instanceof CodeObject ? "code" : valueKey(arg as PyValue);
    case "local":
    case "free":
      return slots[index as number];
    default:
      return `${flags}:${arg}`;
  }
}

function stepsOf(code: CodeObject): Step[] {
  const version: Version = code.version;
  const body = lift(code, { shallow: true, reachableOnly: true }).body.flatMap((item): (Instruction | Label)[] =>
    item instanceof Label ? [item] : simplify(item),
  );
  const places = labelPlaces(body);
  const instructions = body.filter((item): item is Instruction => !(item instanceof Label));
  const place = (at: number | undefined): number => (at !== undefined && at < instructions.length ? at : NOWHERE);
  const slots = slotKeys(code);
  return instructions.map((instruction, at): Step => {
    const opcode = version.opcode(instruction.op) as Opcode;
    const { arg } = instruction;
    const target = arg instanceof Label ? place(places.get(arg)) : NOWHERE;
    // CONTINUE_LOOP also unwinds blocks.
    const isGoto = opcode.flow === "goto" && opcode.name !== "CONTINUE_LOOP";
    const passes = isGoto || opcode.name === "NOP" || opcode.name === "NOT_TAKEN";
    const op = passes ? PASS : (PLAIN_FORMS[opcode.name] ?? opcode.name);
    const handler = passes || IGNORES_HANDLER.has(op) ? null : instruction.handler;
    const following = opcode.flow === "exit" || opcode.flow === "goto" ? NOWHERE : place(at + 1);
    return {
      op,
      operand: passes ? "" : operandOf(instruction, opcode, slots),
      unwind: handler ? handler.depth * 2 + Number(handler.lasti) : NOWHERE,
      next: isGoto ? target : following,
      jump: isGoto ? NOWHERE : target,
      handler: handler ? place(places.get(handler.target)) : NOWHERE,
      child: arg instanceof CodeObject ? arg : undefined,
      instruction,
    };
  });
}

/** For each step, the first one from there on that does something. */
function landings(steps: readonly Step[]): Int32Array {
  const UNKNOWN = -2;
  const landing = new Int32Array(steps.length).fill(UNKNOWN);
  for (let start = 0; start < steps.length; start++) {
    const chain: number[] = [];
    let at = start;
    while (at !== NOWHERE && landing[at] === UNKNOWN) {
      landing[at] = at;
      if (steps[at].op !== PASS) break;
      chain.push(at);
      at = steps[at].next;
    }
    const end = at === NOWHERE ? NOWHERE : landing[at];
    for (const link of chain) landing[link] = end;
  }
  return landing;
}

/** A jump that keeps its value and lands on another test of it goes straight to that test's outcome. */
function threadTruthTest(step: Step, steps: readonly Step[]): void {
  const own = TRUTH_TESTS[step.op];
  const target = steps[step.jump];
  const other = target && TRUTH_TESTS[target.op];
  if (!own?.keeps || !other || target.handler !== step.handler || target.unwind !== step.unwind) return;
  step.jump = own.on === other.on ? target.jump : target.next;
  if (own.on !== other.on || !other.keeps) step.op = own.on ? "POP_JUMP_IF_TRUE" : "POP_JUMP_IF_FALSE";
}

/** From 3.13 a class body stores its line number, right after its qualified name. */
function forgetFirstLine(steps: readonly Step[], code: CodeObject): void {
  if (!code.names.includes("__firstlineno__") || !code.version.has("TO_BOOL")) return;
  const stores = (at: number, name: string): boolean =>
    steps[at]?.op === "STORE_NAME" && steps[at].instruction.arg === name;
  const at = steps.findIndex((_, index) => stores(index, "__qualname__")) + 1;
  const isOwnLine = at > 0 && steps[at]?.op === "LOAD_CONST" && steps[at].instruction.arg === BigInt(code.firstlineno);
  if (isOwnLine && stores(at + 1, "__firstlineno__")) steps[at].operand = "line";
}

/** Throws a `LiftError` where reachable bytecode has no meaning. */
export function stepGraph(code: CodeObject): StepGraph {
  const steps = stepsOf(code);
  forgetFirstLine(steps, code);
  const landing = landings(steps);
  const land = (at: number): number => landing[at] ?? NOWHERE;
  for (const step of steps) {
    step.next = land(step.next);
    step.jump = land(step.jump);
    step.handler = land(step.handler);
  }
  // These jumps go forwards, so going backwards finds each target threaded already.
  for (let at = steps.length - 1; at >= 0; at--) threadTruthTest(steps[at], steps);
  for (const step of steps) {
    const inverse = INVERSES[step.op];
    if (inverse) [step.op, step.next, step.jump] = [inverse, step.jump, step.next];
  }
  return { steps, entry: land(0) };
}

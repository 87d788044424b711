// Follows code for as long as it only computes with constants. Whatever it passes could be replaced by one jump.
import { nameIn, numberIn } from "../../ir/instruction.js";
import type { PyValue } from "../../marshal/values.js";
import type { Draft } from "../draft.js";
import { branchOutcome } from "../passes/branches.js";
import { folderOf } from "../passes/fold.js";

/** A value that can be had with no effect, but is not known. */
export const UNKNOWN = Symbol("unknown");
export type Tracked = PyValue | typeof UNKNOWN;

/** A variable whose value is followed too. */
export interface State {
  readonly name: string;
  readonly value: Tracked;
}

/** A place at which the stack is again as it was at the start. */
export interface Stop {
  readonly place: number;
  readonly state: State | undefined;
  /** Whether the way there stored or read the variable. */
  readonly usedState: boolean;
  /** Where it first read the variable. */
  readonly firstRead: number | undefined;
  readonly tookBranch: boolean;
  readonly wentBack: boolean;
}

/** Enough for a dispatcher that tests a thousand states in turn. It also ends loops that never do anything. */
const MOST_STEPS = 8192;
const MOST_VALUES = 16;

export const isGoto = (draft: Draft, at: number): boolean =>
  draft.opcodes[at]?.flow === "goto" && draft.opAt(at) !== "CONTINUE_LOOP";

const isStateAccess = (op: string): boolean => /^(LOAD|STORE)_(NAME|FAST|FAST_CHECK|FAST_BORROW)$/.test(op);

/** Runs an instruction that goes on to the next one. Gives whether that was possible. */
function compute(draft: Draft, at: number, stack: Tracked[], bound: ReadonlySet<string>): boolean {
  const instruction = draft.instructions[at];
  const { op, arg } = instruction;
  const constant = draft.constantAt(at);
  if (constant !== undefined) stack.push(constant);
  else if (op === "DUP_TOP" || op === "COPY") {
    const place = stack.length - (op === "COPY" ? numberIn(arg) : 1);
    stack.push(place < 0 ? UNKNOWN : stack[place]);
  } else if (/^LOAD_FAST(_BORROW)?$/.test(op) && bound.has(nameIn(arg))) stack.push(UNKNOWN);
  else if (op === "POP_TOP") return stack.pop() !== undefined;
  else if (op === "ROT_TWO" || (op === "SWAP" && arg === 2)) {
    if (stack.length < 2) return false;
    stack.push(...stack.splice(-2).reverse());
  } else if (op !== "NOP" && op !== "NOT_TAKEN") {
    const isDisplay = op === "BUILD_TUPLE" || op === "BUILD_LIST";
    const folder = folderOf(instruction);
    const count = folder?.count ?? numberIn(arg);
    if ((!folder && !isDisplay) || count > stack.length) return false;
    const operands = stack.splice(stack.length - count);
    const result = operands.includes(UNKNOWN)
      ? undefined
      : folder?.fold(operands as PyValue[], instruction, draft.version);
    if (result === undefined && !isDisplay) return false;
    stack.push(result === undefined ? UNKNOWN : result);
  }
  return true;
}

/** The stops on the way from `start`, in order. `bound` are the locals that always have a value. */
export function* runAhead(draft: Draft, start: number, bound: ReadonlySet<string>, given?: State): Generator<Stop> {
  const stack: Tracked[] = [];
  let state = given;
  let firstRead: number | undefined;
  let [usedState, tookBranch, wentBack] = [false, false, false];
  for (let [at, steps] = [start, 0]; at < draft.instructions.length && steps < MOST_STEPS; steps++) {
    const { op, arg } = draft.instructions[at];
    let next = at + 1;
    if (isGoto(draft, at)) next = draft.targetOf(at);
    else if (draft.opcodes[at].flow === "branch") {
      const tested = stack.pop();
      const jumps = tested === undefined || tested === UNKNOWN ? undefined : branchOutcome(op, tested);
      if (jumps === undefined || !op.startsWith("POP_")) return;
      if (jumps) next = draft.targetOf(at);
      tookBranch ||= jumps;
    } else if (state && arg === state.name && isStateAccess(op)) {
      const value = op.startsWith("LOAD") ? state.value : stack.pop();
      if (value === undefined || value === UNKNOWN) return;
      if (op.startsWith("LOAD")) {
        stack.push(value);
        firstRead ??= at;
      }
      state = { name: state.name, value };
      usedState = true;
    } else if (!compute(draft, at, stack, bound) || stack.length > MOST_VALUES) return;
    wentBack ||= next <= at;
    at = next;
    if (stack.length === 0 && at < draft.instructions.length)
      yield { place: at, state, usedState, firstRead, tookBranch, wentBack };
  }
}

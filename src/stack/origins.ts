// Which instruction made each value on the stack. The stack's texts and the index of names are both built on this.
import { type Decoded, decodeFlat } from "../ir/decode.js";
import { decodeReachable } from "../ir/decode-reachable.js";
import { analyseFlow, type Flow } from "../ir/flow.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Opcode } from "../versions/opcode.js";

/** Where a value came from. */
export interface Origin {
  /**
   * `result`: the instruction pushed it. `update`: it added to this container. `caught`: an exception brought it to
   * the handler that starts there. `padding`: an old `finally` body has room for it, but this way in leaves it out.
   */
  readonly kind: "result" | "update" | "caught" | "padding";
  readonly at: number;
  /** Its place among the values that came with it, the deepest first, and their number. */
  readonly slot: number;
  readonly count: number;
}

/** One value. It has several origins where paths join. */
export type Value = readonly Origin[];

/** The top of a stack, or `null` for an empty one. Stacks share what lies below. */
export type Stack = { readonly value: Value; readonly depth: number; readonly below: Stack } | null;

/** A value that has this many origins may have more. */
export const MOST_ORIGINS = 5;

const ADDS_TO_CONTAINER = /^(LIST_(APPEND|EXTEND)|SET_(ADD|UPDATE)|DICT_(UPDATE|MERGE)|MAP_ADD|STORE_MAP)$/;

const push = (below: Stack, value: Value): Stack => ({ value, depth: (below?.depth ?? 0) + 1, below });

function cut(stack: Stack, depth: number): Stack {
  let rest = stack;
  while (rest && rest.depth > depth) rest = rest.below;
  return rest;
}

/** The values at the top, the deepest first. */
export function topOf(stack: Stack, count: number): Value[] {
  const values: Value[] = [];
  for (let rest = stack; rest && values.length < count; rest = rest.below) values.push(rest.value);
  return values.reverse();
}

/** Gives `known` itself where `other`, which is as deep, adds nothing. */
function merge(known: Stack, other: Stack): Stack {
  const values: Value[] = [];
  let hasGrown = false;
  let [left, right] = [known, other];
  for (; left && right && left !== right; [left, right] = [left.below, right.below]) {
    const value = [...new Set([...left.value, ...right.value])].slice(0, MOST_ORIGINS);
    hasGrown ||= value.length > left.value.length;
    values.push(value);
  }
  return hasGrown ? values.reduceRight(push, left) : known;
}

const countdown = (from: number, to: number): number[] => Array.from({ length: from - to + 1 }, (_, at) => from - at);

/** For an opcode that moves values: where each that it pushes was, from 1 at the top, or 0 for a new one. */
function movesOf({ name }: Opcode, arg: number, pops: number, pushes: number): readonly number[] | undefined {
  if (name.startsWith("ROT_")) return [1, ...countdown(pops, 2)];
  if (name.startsWith("DUP_") || name === "WITH_CLEANUP") return countdown(pushes, 1);
  switch (name) {
    case "SWAP":
      return pops < 2 ? countdown(pops, 1) : [1, ...countdown(pops - 1, 2), pops];
    case "COPY":
      return [arg];
    case "PUSH_EXC_INFO":
    case "BUILD_LIST_FROM_ARG":
      return [0, 1];
    case "POP_FINALLY":
      return [1];
    case "WITH_CLEANUP_FINISH":
      return countdown(pushes + 2, 3);
    default:
      return undefined;
  }
}

/** All the instructions where they can be read, or else those that control reaches. */
function decode(code: CodeObject): { flat: Decoded; isSound: boolean } {
  let faults = 0;
  const flat = decodeFlat(code, () => faults++);
  if (faults === 0) return { flat, isSound: true };
  faults = 0;
  const reachable = decodeReachable(code, () => faults++);
  return faults === 0 ? { flat: reachable, isSound: true } : { flat, isSound: false };
}

/** The stack at each instruction of one code object. It accepts any bytes; past a fault the stack is unknown. */
export class StackOrigins {
  readonly code: CodeObject;
  readonly flat: Decoded;
  readonly flow: Flow | undefined;
  /** `undefined` where control never arrives. */
  readonly before: (Stack | undefined)[];
  /** Each instruction that control reaches, after at least one that leads to it. */
  readonly order: number[] = [];
  private readonly origins = new Map<number, Value[]>();
  private readonly isPending: Uint8Array;
  private firstPending = 0;

  constructor(code: CodeObject) {
    const { flat, isSound } = decode(code);
    this.code = code;
    this.flat = flat;
    this.flow = isSound ? analyseFlow(flat, code.flags, () => {}) : undefined;
    this.before = new Array(flat.opcodes.length);
    this.isPending = new Uint8Array(flat.opcodes.length);
    if (this.flow) this.run(this.flow);
  }

  /** The values that the instruction takes off the stack, the deepest first. */
  operands(at: number): Value[] {
    const stack = this.before[at];
    return stack ? topOf(stack, this.flat.opcodes[at].stackUse(this.flat.args[at], false).pops) : [];
  }

  /** How far from the top, before the instruction, the container lies that it adds to. */
  containerDepth(at: number): number | undefined {
    const opcode = this.flat.opcodes[at];
    if (!ADDS_TO_CONTAINER.test(opcode.name)) return undefined;
    const { pops, needs } = opcode.stackUse(this.flat.args[at], false);
    // DICT_MERGE also looks at the function below.
    const depth = opcode.hasArg ? pops + this.flat.args[at] : needs;
    return depth > pops ? depth : undefined;
  }

  /** The stack once the instruction has run, or `undefined` where it cannot. */
  after(at: number, isJumping: boolean): Stack | undefined {
    const stack = this.before[at];
    if (stack === undefined) return undefined;
    const opcode = this.flat.opcodes[at];
    const arg = this.flat.args[at];
    const { pops, pushes, needs } = opcode.stackUse(arg, isJumping);
    const depth = stack?.depth ?? 0;
    // One instruction can ask for millions of values, as UNPACK_SEQUENCE does in damaged code.
    if (needs > depth || pops < 0 || pushes < 0 || pushes > Math.max(this.code.stacksize, 256) || pushes > 65536)
      return undefined;
    const container = this.containerDepth(at);
    if (container !== undefined) {
      const between = topOf(cut(stack, depth - pops), container - pops - 1);
      return between.reduce(push, push(cut(stack, depth - container), this.valuesFrom("update", at, 1)[0]));
    }
    let result = cut(stack, depth - pops);
    if (pushes === 0) return result;
    const made = this.valuesFrom("result", at, pushes);
    const moves = movesOf(opcode, arg, pops, pushes);
    const old = moves && topOf(stack, needs);
    for (let slot = 0; slot < pushes; slot++) result = push(result, old?.[needs - (moves?.[slot] ?? 0)] ?? made[slot]);
    return result;
  }

  /** The same objects each time, so that a second visit to an instruction changes nothing. */
  private valuesFrom(kind: Origin["kind"], at: number, count: number): Value[] {
    const key = 3 * at + (kind === "caught" ? 1 : kind === "padding" ? 2 : 0);
    let values = this.origins.get(key);
    if (!values || values.length < count) {
      values = [];
      for (let slot = 0; slot < count; slot++) values.push([{ kind, at, slot, count }]);
      this.origins.set(key, values);
    }
    return values;
  }

  private run(flow: Flow): void {
    const isSeen = new Uint8Array(this.isPending.length);
    this.reach(0, null, flow);
    for (let at = this.isPending.indexOf(1); at >= 0; at = this.isPending.indexOf(1, this.firstPending)) {
      this.isPending[at] = 0;
      this.firstPending = at + 1;
      if (!isSeen[at]) this.order.push(at);
      isSeen[at] = 1;
      const handler = flow.handlers[at];
      if (handler) this.enterHandler(handler.target, handler.depth, this.before[at] as Stack, flow);
      if (flow.fallsThrough[at]) this.reach(at + 1, this.after(at, false), flow);
      if (flow.jumps[at] >= 0) this.reach(flow.jumps[at], this.after(at, true), flow);
    }
  }

  private enterHandler(target: number, depth: number, stack: Stack, flow: Flow): void {
    const count = flow.depths[target] - depth;
    if (!(count > 0) || (stack?.depth ?? 0) < depth) return;
    this.reach(target, this.valuesFrom("caught", target, count).slice(0, count).reduce(push, cut(stack, depth)), flow);
  }

  /** The flow's depths decide: `break` drops values, and an old `finally` body is padded below its top value. */
  private reach(at: number, given: Stack | undefined, { depths }: Flow): void {
    if (given === undefined || !(depths[at] >= 0)) return;
    let stack = cut(given, depths[at]);
    const missing = depths[at] - (stack?.depth ?? 0);
    if (missing > this.code.version.handlerSlots) return;
    if (missing > 0) {
      const padding = this.valuesFrom("padding", at, missing).slice(0, missing);
      stack = [...padding, ...topOf(stack, 1)].reduce(push, stack?.below ?? null);
    }
    const known = this.before[at];
    this.before[at] = known === undefined ? stack : merge(known, stack);
    if (this.before[at] === known) return;
    this.isPending[at] = 1;
    this.firstPending = Math.min(this.firstPending, at);
  }
}

import { atLine, type Position } from "../code/position.js";
import { type Arg, type Handler, type Instruction, type Item, instr, Label, numberIn } from "../ir/instruction.js";
import type { Opcode } from "../versions/opcode.js";
import type { Version } from "../versions/version.js";
import { instructionFault, opcodeFor } from "./check-instruction.js";
import type { OpenConstruct } from "./constructs.js";
import { BuilderError } from "./error.js";

/** A place in the body whose instructions are known only later. */
export class Gap {
  items: readonly Item[] = [];
}

interface Target {
  /** What stands for the caller's label in the body. */
  readonly label: Label;
  /** The state on arriving, once any path is known to arrive. */
  arrival: { readonly depth: number; readonly construct: OpenConstruct | null } | undefined;
  isPlaced: boolean;
  /** Up to 3.7, a `finally` body is entered with fewer values when there is no exception. */
  takesAnyDepth: boolean;
}

const describe = ({ name }: Label): string => (name === undefined ? "a label" : `the label ${JSON.stringify(name)}`);

/** Jumps that unwind the stack on their way. */
const UNWINDING_JUMPS = /^(CONTINUE_LOOP|CALL_FINALLY)$/;

/** The body so far, and the state of the stack and the blocks at its end. It leaves out what nothing can reach. */
export class Track {
  readonly version: Version;
  readonly entries: (Item | Gap)[] = [];
  /** Code that only exceptions reach. It goes after the body. */
  readonly cold: Item[] = [];
  depth = 0;
  isLive = true;
  construct: OpenConstruct | null = null;
  position: Position;
  readonly #owner: string;
  readonly #targets = new Map<Label, Target>();
  readonly #placed: Label[] = [];
  readonly #reused = new Set<Label>();

  constructor(version: Version, owner: string, firstLine: number) {
    this.version = version;
    this.#owner = owner;
    this.position = atLine(firstLine);
  }

  get handler(): Handler | null {
    return this.construct?.handler ?? null;
  }

  fail(reason: string): never {
    throw new BuilderError(`in ${this.#owner}, line ${this.position.line}: ${reason}`);
  }

  /** Adds an instruction, with an argument of 0 on those versions where its opcode has gained one. */
  put(op: string, arg?: Arg, flags = 0): void {
    const needsZero = arg === undefined && this.version.opcode(op)?.argKind === "number";
    this.add(instr(op, needsZero ? 0 : arg, { flags }));
  }

  /** Nothing changes if it fails. */
  add(instruction: Instruction): void {
    const fault = instructionFault(instruction, this.version);
    if (fault) this.fail(fault);
    if (!this.isLive) return;
    const { op, flags, position = this.position } = instruction;
    let { arg, handler = this.handler } = instruction;
    const opcode = opcodeFor(op, this.version) as Opcode;
    const number = opcode.argKind === "number" ? numberIn(arg) : flags;
    const depthAfter = (jumping: boolean): number => {
      const { needs, pops, pushes } = opcode.stackUse(number, jumping);
      if (needs > this.depth) this.#underflow(op, needs);
      return this.depth - pops + pushes;
    };
    // GEN_START pops a value that the interpreter pushed.
    const depth = op === "GEN_START" ? this.depth : depthAfter(false);
    if (arg instanceof Label) {
      const target = this.#target(arg);
      if (opcode.flow !== "reference" && !UNWINDING_JUMPS.test(op)) this.reach(arg, depthAfter(true));
      if (this.version.features.unwindsBlocks && /^SETUP_(FINALLY|.*WITH)$/.test(op)) target.takesAnyDepth = true;
      arg = target.label;
    }
    if (instruction.handler) handler = this.handlerAt(instruction.handler);
    this.entries.push({ ...instruction, arg, position, handler });
    this.depth = depth;
    this.isLive = opcode.flow !== "goto" && opcode.flow !== "exit";
  }

  /** Notes that exceptions arrive at the handler's label. */
  handlerAt({ target, depth, lasti }: Handler): Handler {
    this.reach(target, depth + (lasti ? 2 : 1));
    return { target: this.#target(target).label, depth, lasti };
  }

  /** Notes that control goes from here to the label, with that many values on the stack. */
  reach(label: Label, depth: number): void {
    if (!this.isLive) return;
    const target = this.#target(label);
    const { arrival } = target;
    if (arrival) this.#checkJoin(label, target.takesAnyDepth ? arrival.depth : depth);
    else if (target.isPlaced) this.fail(`${describe(label)} was placed in dead code; give mark() the depth there`);
    else target.arrival = { depth, construct: this.construct };
  }

  mark(label: Label, depth?: number): void {
    const target = this.#target(label);
    if (target.isPlaced) this.fail(`${describe(label)} is placed twice`);
    this.reach(label, this.depth);
    if (depth !== undefined) target.arrival ??= { depth, construct: this.construct };
    const { arrival } = target;
    if (arrival) {
      this.#checkJoin(label, depth ?? arrival.depth);
      const last = this.entries.at(-1);
      if (last && "op" in last && last.op === "JUMP" && last.arg === target.label) this.entries.pop();
      this.entries.push(target.label);
      // 3.6 leaves a handler before the `finally` body that clears its name, and so falls in with fewer values.
      const fallsIn = target.takesAnyDepth && this.isLive && depth === undefined;
      this.depth = Math.min(arrival.depth, fallsIn ? this.depth - 1 + this.version.handlerSlots : Infinity);
      this.isLive = true;
    }
    target.isPlaced = true;
    this.#placed.push(label);
  }

  /** Leaves room here for instructions that do not change the depth, or whose effect the caller accounts for. */
  gap(gap = new Gap()): Gap {
    if (this.isLive) this.entries.push(gap);
    return gap;
  }

  /** Emits code that may be emitted again: the labels that it places are then new ones. */
  repeatably(emit: () => void): void {
    const [start, position] = [this.#placed.length, this.position];
    emit();
    this.position = position;
    for (const label of this.#placed.splice(start)) {
      this.#targets.delete(label);
      this.#reused.add(label);
    }
  }

  checkLabels(): void {
    for (const [label, { arrival, isPlaced }] of this.#targets) {
      if (arrival && !isPlaced) this.fail(`${describe(label)} is jumped to, but never placed`);
    }
  }

  #target(label: Label): Target {
    let target = this.#targets.get(label);
    if (!target) {
      const own = this.#reused.has(label) ? new Label(label.name) : label;
      target = { label: own, arrival: undefined, isPlaced: false, takesAnyDepth: false };
      this.#targets.set(label, target);
    }
    return target;
  }

  #checkJoin(label: Label, depth: number): void {
    const { arrival } = this.#target(label);
    if (arrival?.construct !== this.construct) this.fail(`a jump to ${describe(label)} enters or leaves a block`);
    if (arrival.depth !== depth) {
      this.fail(
        `paths join at ${describe(label)} with a stack depth of ${arrival.depth} on one and ${depth} on another`,
      );
    }
  }

  #underflow(op: string, needs: number): never {
    if (this.version.hasNullSlot && /^CALL(_KW|_FUNCTION_EX)?$/.test(op) && needs === this.depth + 1) {
      const where = this.version.nullFollowsCallable ? "after" : "before";
      this.fail(`${op} lacks its NULL slot: use PUSH_NULL ${where} loading the callable, or call()`);
    }
    this.fail(`stack underflow: ${op} needs ${needs} on the stack, but the depth is ${this.depth}`);
  }
}

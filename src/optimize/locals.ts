// What the aggressive passes need to know about local variables.

import { ControlFlowGraph } from "../graph/graph.js";
import { findLiveness, type Liveness } from "../graph/liveness.js";
import { parameterNames } from "../ir/code.js";
import { usedLocals } from "../ir/flatten.js";
import { FUSED_OPS, inPlaceOf, nameIn, unfuse } from "../ir/instruction.js";
import type { CodeObject } from "../marshal/code-object.js";
import { CodeFlag } from "../versions/flags.js";
import type { Draft } from "./draft.js";

/** A function that mentions one of these may look at its own locals. */
const INSPECTORS: ReadonlySet<string> = new Set(
  "locals vars dir eval exec execfile input breakpoint set_trace _getframe currentframe f_locals".split(" "),
);

export const LOCAL_LOADS: ReadonlySet<string | undefined> = new Set([
  "LOAD_FAST",
  "LOAD_FAST_CHECK",
  "LOAD_FAST_BORROW",
]);

/** Whether the code is a function whose locals nothing but its own instructions is seen to use. */
export function ownsLocals({ flags, names }: CodeObject): boolean {
  return (flags & CodeFlag.OPTIMIZED) !== 0 && !names.some((name) => INSPECTORS.has(name));
}

/** The locals of a draft that has no fused instructions, as it stands now. */
export class Locals {
  readonly graph: ControlFlowGraph;
  private readonly liveness: Liveness;
  /** Cells, and locals that are used in ways that the passes do not follow. */
  private readonly special: Set<string>;
  private readonly maybeUnbound: Set<string>;

  constructor(draft: Draft) {
    const code = draft.toCode();
    const parameters = parameterNames(code.parameters);
    this.graph = ControlFlowGraph.from(code);
    this.liveness = findLiveness(this.graph);
    this.special = new Set([...code.cellvars, ...code.freevars]);
    // `super()` reads the first parameter from the frame.
    if (code.freevars.includes("__class__")) this.special.add(parameters[0]);
    this.maybeUnbound = this.liveness.liveIn(this.graph.entry);
    for (const name of parameters) this.maybeUnbound.delete(name);
    for (const { op, arg } of draft.instructions) {
      if (op === "DELETE_FAST") this.maybeUnbound.add(nameIn(arg));
      // An inlined comprehension saves its variable and stores it again, though it may hold nothing.
      else if (op === "LOAD_FAST_AND_CLEAR") this.special.add(nameIn(arg));
    }
  }

  isDeadAfter(at: number, name: string): boolean {
    return this.graph.faults.length === 0 && !this.special.has(name) && !this.liveness.isLiveAfter(at, name);
  }

  /** Whether the instruction loads a local, and cannot raise `UnboundLocalError`. */
  isSureLoad(at: number): boolean {
    const { op, arg } = this.graph.instructions[at] ?? {};
    if (!LOCAL_LOADS.has(op)) return false;
    if (!this.graph.code.version.opcode(op)?.canRaise) return true;
    return !this.special.has(nameIn(arg)) && !this.maybeUnbound.has(nameIn(arg));
  }
}

export function splitFused(draft: Draft): void {
  if (!draft.opcodes.some(({ argKind }) => argKind === "localPair")) return;
  draft.expand((instruction) => (FUSED_OPS.has(instruction.op) ? unfuse(instruction) : undefined));
}

const FUSIONS = new Map([...FUSED_OPS].map(([fused, halves]) => [halves.join(), fused]));

/** Joins the halves that are still neighbours. They know each other by their original offset. */
export function joinFused(draft: Draft): void {
  const { instructions, version } = draft;
  if (!version.has("LOAD_FAST_LOAD_FAST")) return;
  const isDropped = new Uint8Array(instructions.length);
  for (let at = 1; at < instructions.length; at++) {
    const [first, second] = [instructions[at - 1], instructions[at]];
    const fused = first.offset === second.offset && !draft.entries[at] && FUSIONS.get(`${first.op},${second.op}`);
    if (!fused) continue;
    draft.put(at - 1, inPlaceOf(first, fused, [nameIn(first.arg), nameIn(second.arg)]));
    isDropped[at++] = 1;
  }
  draft.drop(isDropped);
}

/** Takes the locals that no instruction uses any more out of the frame. */
export function pruneLocals(draft: Draft): void {
  const { locals, cellvars, layout } = draft.code;
  const used = usedLocals(draft.toCode());
  const kept = locals.filter((name) => used.has(name) || cellvars.includes(name));
  if (kept.length < locals.length && !layout.slotKinds) draft.change({ locals: kept });
}

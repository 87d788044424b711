import { expectArgument } from "../arguments.js";
import { CodeError } from "../errors.js";
import type { Code } from "../ir/code.js";
import { inherit } from "../ir/edit.js";
import { flatten } from "../ir/flatten.js";
import { analyseFlow, type Flow } from "../ir/flow.js";
import { type Instruction, type Item, instr, isInstruction, Label } from "../ir/instruction.js";
import { liftAlone } from "../ir/lift.js";
import { CodeObject } from "../marshal/code-object.js";
import { type EdgeKind, findTransfers, type Transfer } from "./transfers.js";

/** A way for control to pass between two blocks. */
export interface Edge {
  readonly from: BasicBlock;
  readonly to: BasicBlock;
  readonly kind: EdgeKind;
}

/** Instructions that are entered only at the first, jump only at the last, and share one handler. */
export interface BasicBlock {
  /** Its place in `graph.blocks`. */
  readonly index: number;
  /** The place of its first instruction in `graph.instructions`. */
  readonly start: number;
  /** Empty only for a label at the very end of the code. */
  readonly instructions: readonly Instruction[];
  /** The labels that mark it: at least one, so that new jumps can lead here. */
  readonly labels: readonly Label[];
  readonly successors: readonly Edge[];
  readonly predecessors: readonly Edge[];
  /** Where an exception in it goes, or `null` if that leaves the frame. */
  readonly handler: BasicBlock | null;
  readonly isReachable: boolean;
}

/** An instruction of a graph, or its place in `graph.instructions`. */
export type InstructionRef = Instruction | number;

export interface ToCodeOptions {
  /** The blocks to keep, in their new order. The entry stays first. Jumps are added where a block fell through. */
  readonly order?: readonly BasicBlock[];
  /** Gives a block's new contents, or `undefined` to keep them. */
  readonly edit?: (block: BasicBlock) => readonly Item[] | undefined;
}

interface GrowingBlock extends BasicBlock {
  readonly instructions: Instruction[];
  readonly successors: Edge[];
  readonly predecessors: Edge[];
  handler: BasicBlock | null;
  isReachable: boolean;
}

function cutIntoBlocks(body: readonly Item[], flow: Flow, transfers: ReadonlyMap<number, unknown>): GrowingBlock[] {
  const blocks: GrowingBlock[] = [];
  let labels: Label[] = [];
  let at = 0;
  const open = (): void => {
    if (labels.length === 0) labels.push(new Label());
    const unlinked = { successors: [], predecessors: [], handler: null, isReachable: false };
    blocks.push({ index: blocks.length, start: at, instructions: [], labels, ...unlinked });
    labels = [];
  };
  for (const item of body) {
    if (!isInstruction(item)) labels.push(item);
    else {
      const startsBlock = at === 0 || labels.length > 0 || transfers.has(at - 1);
      if (startsBlock || flow.handlers[at]?.target !== flow.handlers[at - 1]?.target) open();
      blocks[blocks.length - 1].instructions.push(item);
      at++;
    }
  }
  if (labels.length > 0 || blocks.length === 0) open();
  return blocks;
}

function connect(blocks: readonly GrowingBlock[], flow: Flow, transfers: ReadonlyMap<number, Transfer[]>): void {
  const byStart = new Map(blocks.map((block) => [block.start, block]));
  const link = (from: GrowingBlock, kind: EdgeKind, place: number): BasicBlock | null => {
    const to = byStart.get(place);
    if (!to) return null;
    const edge = { from, to, kind };
    from.successors.push(edge);
    to.predecessors.push(edge);
    return to;
  };
  for (const block of blocks) {
    if (block.instructions.length === 0) continue;
    const last = block.start + block.instructions.length - 1;
    for (const [kind, place] of transfers.get(last) ?? [["next", last + 1]]) link(block, kind, place);
    const handler = flow.handlers[last];
    if (handler) block.handler = link(block, "exception", handler.target);
  }
  const pending = [blocks[0]];
  for (let block = pending.pop(); block; block = pending.pop()) {
    if (block.isReachable) continue;
    block.isReachable = true;
    for (const { to } of block.successors) pending.push(blocks[to.index]);
  }
}

/** The basic blocks of one code object, and the edges between them. It is immutable. */
export class ControlFlowGraph {
  /** The code that it shows, with portable opcodes such as `JUMP` turned into the version's own. */
  readonly code: Code;
  /** The title of its drawings. */
  readonly name: string;
  readonly instructions: readonly Instruction[];
  /** In the order of the code. */
  readonly blocks: readonly BasicBlock[];
  readonly entry: BasicBlock;
  readonly maxDepth: number;
  /** Faults of the stack or of blocks. Depths past one are unknown, and so are the handlers of a block stack. */
  readonly faults: readonly { readonly instruction: Instruction | undefined; readonly message: string }[];
  readonly #depths: readonly number[];
  readonly #blockAt: readonly BasicBlock[];
  #places: Map<Instruction, number> | undefined;

  private constructor(code: Code, name: string) {
    const flat = flatten(code);
    const faults: ControlFlowGraph["faults"][number][] = [];
    const flow = analyseFlow(flat, code.flags, (at, _, message) => {
      faults.push({ instruction: flat.instructions[at], message });
    });
    const transfers = findTransfers(flat, flow);
    const blocks = cutIntoBlocks(flat.code.body, flow, transfers);
    connect(blocks, flow, transfers);
    this.code = flat.code;
    this.name = name;
    this.instructions = flat.instructions;
    this.blocks = blocks;
    this.entry = blocks[0];
    this.maxDepth = flow.maxDepth;
    this.faults = faults;
    this.#depths = flow.depths;
    this.#blockAt = blocks.flatMap((block) => block.instructions.map(() => block));
  }

  /**
   * The graph of the code itself, not of code nested in it. Where a code object holds junk that control cannot reach,
   * its unreachable instructions are left out. Junk that can be reached is a `LiftError`.
   */
  static from(code: Code | CodeObject, name?: string): ControlFlowGraph {
    expectArgument("ControlFlowGraph.from", code, "code", "codeObject");
    return new ControlFlowGraph(code instanceof CodeObject ? liftAlone(code) : code, name ?? code.qualname);
  }

  get edges(): Edge[] {
    return this.blocks.flatMap((block) => block.successors);
  }

  /** The instruction's place in `instructions`. Throws a `CodeError` if it has none, or several. */
  placeOf(instruction: InstructionRef): number {
    if (typeof instruction === "number") {
      if (this.instructions[instruction]) return instruction;
      throw new CodeError(`the graph has ${this.instructions.length} instructions, and none at ${instruction}`);
    }
    if (!this.#places) {
      this.#places = new Map();
      for (const [at, each] of this.instructions.entries()) this.#places.set(each, this.#places.has(each) ? -1 : at);
    }
    const place = this.#places.get(instruction);
    if (place === undefined) throw new CodeError("that instruction is not in this graph");
    if (place < 0) throw new CodeError("that instruction object is in this graph more than once; give its place");
    return place;
  }

  blockOf(instruction: InstructionRef): BasicBlock {
    return this.#blockAt[this.placeOf(instruction)];
  }

  /** How many values are on the stack before the instruction, or `undefined` where control never arrives. */
  depthAt(instruction: InstructionRef): number | undefined {
    const depth = this.#depths[this.placeOf(instruction)];
    return depth < 0 ? undefined : depth;
  }

  /** A graph in which a block starts at each of these instructions. */
  split(instructions: InstructionRef | readonly InstructionRef[]): ControlFlowGraph {
    const places = new Set([instructions].flat().map((instruction) => this.placeOf(instruction)));
    const code = this.code.mapInstructions((instruction, at) =>
      places.has(at) && this.#blockAt[at].start !== at ? [new Label(), instruction] : undefined,
    );
    return code === this.code ? this : new ControlFlowGraph(code, this.name);
  }

  /** Back to code, with the blocks edited, reordered or left out as asked. */
  toCode({ order, edit }: ToCodeOptions = {}): Code {
    if (!order && !edit) return this.code;
    const blocks = order ?? this.blocks;
    if (blocks[0] !== this.entry) throw new CodeError("the order of blocks must start with the graph's entry");
    const body: Item[] = [];
    for (const [place, block] of blocks.entries()) {
      const next = this.blocks[indexIn(this, block) + 1];
      const edited = edit?.(block);
      const [first] = block.instructions;
      const items = edited && first ? inherit(edited, first) : (edited ?? block.instructions);
      for (const item of [...block.labels, ...items]) body.push(item);
      if (next && next !== blocks[place + 1] && block.isReachable && this.#runsOn(block, items.at(-1))) {
        body.push(instr("JUMP", next.labels[0], { handler: next.instructions[0]?.handler ?? null }));
      }
    }
    return this.code.with({ body });
  }

  /** Whether control can pass the end of a block that now ends with `last`. */
  #runsOn(block: BasicBlock, last: Item | undefined): boolean {
    if (!last || !isInstruction(last)) return true;
    if (last.op === "END_FINALLY") return block.successors.some(({ kind }) => kind === "next");
    const flow = last.op === "JUMP" ? "goto" : this.code.version.opcode(last.op)?.flow;
    return flow !== "goto" && flow !== "exit";
  }
}

/** @internal The block's number, once it is sure to be one of the graph's. */
export function indexIn(graph: ControlFlowGraph, block: BasicBlock): number {
  if (graph.blocks[block?.index] !== block) throw new CodeError("that block is not in this graph");
  return block.index;
}

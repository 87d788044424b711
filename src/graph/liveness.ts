import { expectArgument } from "../arguments.js";
import { firstWhere } from "../bisect.js";
import { nameIn, unfuse } from "../ir/instruction.js";
import { type BasicBlock, type ControlFlowGraph, type InstructionRef, indexIn } from "./graph.js";
import { depthFirst } from "./search.js";

/**
 * A local is live where its value may yet be read or deleted, also by a handler. Cells and free variables are not
 * tracked, and neither is what reads a frame from outside, such as `locals()`.
 */
export interface Liveness {
  liveIn(block: BasicBlock): Set<string>;
  liveOut(block: BasicBlock): Set<string>;
  liveAfter(instruction: InstructionRef): Set<string>;
  /** As `liveAfter(instruction).has(name)`, without building the set. */
  isLiveAfter(instruction: InstructionRef, name: string): boolean;
}

interface Access {
  readonly at: number;
  readonly reads: boolean;
}

interface Variable {
  readonly name: string;
  readonly bit: number;
  /** In the order of the code. */
  readonly accesses: Access[];
}

function findVariables({ code, instructions }: ControlFlowGraph): Map<string, Variable> {
  const cells = new Set([...code.cellvars, ...code.freevars]);
  const variables = new Map<string, Variable>();
  for (const [at, instruction] of instructions.entries()) {
    const kind = code.version.opcode(instruction.op)?.argKind;
    if (kind !== "local" && kind !== "localPair") continue;
    for (const { op, arg } of unfuse(instruction)) {
      const name = nameIn(arg);
      if (cells.has(name)) continue;
      if (!variables.has(name)) variables.set(name, { name, bit: variables.size, accesses: [] });
      variables.get(name)?.accesses.push({ at, reads: op !== "STORE_FAST" });
    }
  }
  return variables;
}

function firstAccessAfter({ accesses }: Variable, at: number): Access | undefined {
  return accesses[firstWhere(accesses.length, (index) => accesses[index].at > at)];
}

const holds = (bits: Int32Array, bit: number): boolean => (bits[bit >> 5] & (1 << bit)) !== 0;

function include(bits: Int32Array, others: Int32Array): void {
  for (let word = 0; word < bits.length; word++) bits[word] |= others[word];
}

/** For each block, the set of the variables that are live at its start. */
function solve(graph: ControlFlowGraph, variables: readonly Variable[]): Int32Array[] {
  const { blocks } = graph;
  const words = (variables.length + 31) >> 5;
  const memory = new Int32Array(blocks.length * words);
  const liveIn = blocks.map(({ index }) => memory.subarray(index * words, (index + 1) * words));
  const firstAccesses = blocks.map((): { bit: number; reads: boolean }[] => []);
  for (const { bit, accesses } of variables) {
    for (const { at, reads } of accesses) {
      const firsts = firstAccesses[graph.blockOf(at).index];
      if (firsts.at(-1)?.bit !== bit) firsts.push({ bit, reads });
    }
  }

  // Sweeps in postorder settle within a few rounds, whatever the size: about as many as loops nest.
  const order = [...depthFirst(graph).postorder, ...blocks.filter((block) => !block.isReachable).reverse()];
  const isStale = new Uint8Array(blocks.length).fill(1);
  const live = new Int32Array(words);
  while (isStale.includes(1)) {
    for (const { index, successors, predecessors, handler } of order) {
      if (!isStale[index]) continue;
      isStale[index] = 0;
      live.fill(0);
      for (const { to } of successors) include(live, liveIn[to.index]);
      for (const { bit, reads } of firstAccesses[index]) {
        live[bit >> 5] = reads ? live[bit >> 5] | (1 << bit) : live[bit >> 5] & ~(1 << bit);
      }
      // The handler may run before any store of the block.
      if (handler) include(live, liveIn[handler.index]);
      if (live.every((word, at) => word === liveIn[index][at])) continue;
      liveIn[index].set(live);
      for (const { from } of predecessors) isStale[from.index] = 1;
    }
  }
  return liveIn;
}

/** Which locals are live where. */
export function findLiveness(graph: ControlFlowGraph): Liveness {
  expectArgument("findLiveness", graph, "graph");
  const byName = findVariables(graph);
  const variables = [...byName.values()];
  const liveIn = solve(graph, variables);
  const namesWhere = (test: (variable: Variable) => boolean): Set<string> =>
    new Set(variables.filter(test).map(({ name }) => name));
  const isLiveOut = (block: BasicBlock, { bit }: Variable): boolean =>
    block.successors.some(({ to }) => holds(liveIn[to.index], bit));
  const isLiveAfter = (at: number, variable: Variable): boolean => {
    const block = graph.blockOf(at);
    if (block.handler && holds(liveIn[block.handler.index], variable.bit)) return true;
    const next = firstAccessAfter(variable, at);
    return next && next.at < block.start + block.instructions.length ? next.reads : isLiveOut(block, variable);
  };
  return {
    liveIn: (block) => namesWhere(({ bit }) => holds(liveIn[indexIn(graph, block)], bit)),
    liveOut: (block) => namesWhere((variable) => isLiveOut(graph.blocks[indexIn(graph, block)], variable)),
    liveAfter: (instruction) => namesWhere((variable) => isLiveAfter(graph.placeOf(instruction), variable)),
    isLiveAfter(instruction, name) {
      const variable = byName.get(name);
      return variable !== undefined && isLiveAfter(graph.placeOf(instruction), variable);
    },
  };
}

import fc from "fast-check";
import { expect, test } from "vitest";
import { assemble } from "../../src/assemble/index.js";
import {
  type BasicBlock,
  ControlFlowGraph,
  findDominators,
  findLiveness,
  graphToText,
  reversePostorder,
} from "../../src/graph/index.js";
import { graphToSvg } from "../../src/graph/layout/index.js";
import { Code, instr } from "../../src/ir/index.js";
import { optimize } from "../../src/optimize/index.js";
import { longFunction, tangledCode, VARIABLES } from "./support.js";

const graphs = tangledCode.map((code) => ControlFlowGraph.from(code));

function reachedWithout(graph: ControlFlowGraph, removed: BasicBlock) {
  const reached = new Set(removed === graph.entry ? [] : [graph.entry]);
  for (const block of reached) for (const { to } of block.successors) if (to !== removed) reached.add(to);
  return reached;
}

/** Searches every path from the places given, one instruction at a time. */
function isRead(graph: ControlFlowGraph, name: string, starts: number[]) {
  const places = new Set(starts);
  for (const at of places) {
    const { op, arg } = graph.instructions[at];
    const { handler } = graph.blockOf(at);
    if (op === "LOAD_FAST" && arg === name) return true;
    if (handler) places.add(handler.start);
    if (op !== "STORE_FAST" || arg !== name) for (const next of following(graph, at)) places.add(next);
  }
  return false;
}

function following(graph: ControlFlowGraph, at: number) {
  const { start, instructions, successors } = graph.blockOf(at);
  return at + 1 < start + instructions.length ? [at + 1] : successors.map(({ to }) => to.start);
}

test("a block dominates those that cannot be reached without it", () => {
  fc.assert(
    fc.property(graphs, (graph) => {
      const dominators = findDominators(graph);
      for (const block of graph.blocks) {
        const others = reachedWithout(graph, block);
        const expected = graph.blocks.filter((each) => each.isReachable && !others.has(each));
        const indexes = (blocks: readonly BasicBlock[]) => blocks.map(({ index }) => index);
        expect(indexes(graph.blocks.filter((each) => dominators.dominates(block, each)))).toEqual(indexes(expected));
        for (const child of dominators.children(block)) expect(dominators.immediate(child)).toBe(block);
      }
    }),
    { numRuns: 200 },
  );
});

test("reverse postorder holds each reachable block, after its dominator", () => {
  fc.assert(
    fc.property(graphs, (graph) => {
      const order = reversePostorder(graph);
      const { immediate } = findDominators(graph);
      expect(order.length).toBe(graph.blocks.filter(({ isReachable }) => isReachable).length);
      expect(order.slice(1).every((block, at) => order.indexOf(immediate(block) as BasicBlock) <= at)).toBe(true);
    }),
  );
});

test("a local is live where some path reads it before storing it", () => {
  fc.assert(
    fc.property(graphs, (graph) => {
      const liveness = findLiveness(graph);
      const read = (starts: number[]) => VARIABLES.filter((name) => isRead(graph, name, starts));
      for (const block of graph.blocks) {
        expect([...liveness.liveIn(block)].sort()).toEqual(read([block.start]));
        expect([...liveness.liveOut(block)].sort()).toEqual(read(block.successors.map(({ to }) => to.start)));
      }
      for (const at of graph.instructions.keys()) {
        expect([...liveness.liveAfter(at)].sort()).toEqual(read(following(graph, at)));
      }
    }),
  );
});

test("the halves of a fused instruction count in order, and deleting counts as a read", () => {
  const body = [
    instr("LOAD_FAST_LOAD_FAST", ["a", "a"]),
    instr("STORE_FAST_LOAD_FAST", ["b", "b"]),
    instr("DELETE_FAST", "c"),
    instr("RETURN_VALUE"),
  ];
  const graph = ControlFlowGraph.from(Code.create("3.13", { parameters: { positional: VARIABLES }, body }));
  expect([...findLiveness(graph).liveIn(graph.entry)]).toEqual(["a", "c"]);
});

test("20,000 blocks need no recursion", () => {
  const code = longFunction(10_000);
  const graph = ControlFlowGraph.from(code);
  const last = graph.blocks[20_001];
  expect(graph.blocks.length).toBe(20_002);
  expect(findDominators(graph).immediate(last)?.index).toBe(20_000);
  expect([...findLiveness(graph).liveIn(graph.entry)]).toEqual(["x", "y0", "y1"]);
  expect(graph.toCode({ order: graph.blocks }).equals(graph.code)).toBe(true);
  expect(graphToText(graph)).toContain("B20001");
  expect(graphToSvg(graph)).toContain('data-block="20001"');
  const { changes } = optimize(assemble(code), { aggressive: true });
  expect(changes.filter(({ pass }) => pass === "dead-stores").length).toBe(10_000 - 2 * 20);
});

import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { assemble } from "../../src/assemble/index.js";
import { CodeError } from "../../src/errors.js";
import { type BasicBlock, ControlFlowGraph } from "../../src/graph/index.js";
import { Code, type Instruction, instr, Label, LiftError, lift } from "../../src/ir/index.js";
import { sameValue } from "../../src/marshal/index.js";
import { versions } from "../../src/versions/index.js";
import { programs } from "../optimize/programs.js";
import { compile, functionNamed, observe } from "../optimize/support.js";
import { listFixtures, loadFixture } from "../support/fixtures.js";
import { availableVersions, runtimeFor } from "../support/pythons.js";

const STEPS = readFileSync(new URL("steps.py", import.meta.url), "utf8");
const sources = fc.sample(programs, 15);
const edgesOf = (block: BasicBlock) => block.successors.map(({ to, kind }) => `${kind} ${to.index}`);

describe.each(versions.map(String))("the samples of %s", (version) => {
  const codes = listFixtures(version).flatMap(({ code }) => [...code.walk()]);

  test("have no faults, stay within their stack size, and come back identical", () => {
    for (const code of codes) {
      const graph = ControlFlowGraph.from(code);
      expect(graph.faults).toEqual([]);
      expect(graph.maxDepth).toBeLessThanOrEqual(code.stacksize);
      expect(sameValue(assemble(graph.toCode({ order: graph.blocks }), { exact: true }), code)).toBe(true);
      const unknown = graph.blocks.filter((block) => block.isReachable && graph.depthAt(block.start) === undefined);
      expect(unknown).toEqual([]);
    }
  });
});

describe.each(availableVersions)("on CPython %s", (version) => {
  const modules = () => Promise.all(sources.map((source) => compile(version, source)));

  // Tracing single opcodes came with 3.7.
  test.skipIf(["2.7", "3.6"].includes(version))("control goes only along edges", async () => {
    const runtime = await runtimeFor(version);
    const jobs = await modules();
    const globals = { script: await runtime.compile(STEPS), jobs };
    const results = (await runtime.eval("eval(script, globals()) or results", { globals })) as bigint[][][];
    const kinds = new Set<string>();
    for (const [number, steps] of results.entries()) {
      const graph = ControlFlowGraph.from(functionNamed(jobs[number], "f"));
      for (const offsets of steps) {
        const [from, to] = offsets.map((at) => graph.placeOf(graph.code.instructionAt(Number(at)) as Instruction));
        const [left, entered] = [graph.blockOf(from), graph.blockOf(to)];
        if (left === entered && from <= to) continue;
        // From 3.12 a finished loop skips END_FOR and what pops its iterator.
        const skipsInto = ({ instructions: [first], successors }: BasicBlock) =>
          first.op === "END_FOR" && successors.some((edge) => edge.to === entered);
        const edge = left.successors.find((edge) => edge.to === entered || skipsInto(edge.to));
        expect(edge, `${offsets} in\n${sources[number]}`).toBeDefined();
        kinds.add(edge?.kind as string);
      }
    }
    expect([...kinds]).toEqual(expect.arrayContaining(["next", "jump", "exception"]));
  });

  test("code behaves the same with its blocks split and moved", async () => {
    const originals = await modules();
    const moved = originals.map((module) => {
      const shuffle = (code: Code) => {
        if (code.name !== "f") return code;
        const whole = ControlFlowGraph.from(code);
        const graph = whole.split(whole.instructions.filter(({ op }) => op === "STORE_FAST"));
        const isMoved = ({ instructions: [first, ...rest] }: BasicBlock) =>
          first?.op === "STORE_FAST" && rest.every(({ op }) => /^(LOAD|BINARY|STORE)_/.test(op));
        const order = [...graph.blocks.filter((block) => !isMoved(block)), ...graph.blocks.filter(isMoved)];
        return graph.toCode({ order });
      };
      return assemble(lift(module).mapCode(shuffle));
    });
    expect(moved.some((module, at) => !sameValue(module, originals[at]))).toBe(true);
    expect(await observe(moved, { traces: false })).toEqual(await observe(originals, { traces: false }));
  });
});

describe("a finally body up to 3.7", () => {
  const [top, final, exit, end] = [new Label(), new Label(), new Label(), new Label()];
  const body = [
    ...[instr("SETUP_LOOP", end), top, instr("SETUP_FINALLY", final)],
    ...[instr("LOAD_FAST", "x"), instr("POP_JUMP_IF_FALSE", exit), instr("BREAK_LOOP")],
    ...[exit, instr("POP_BLOCK"), instr("LOAD_CONST", null)],
    ...[final, instr("END_FINALLY"), instr("JUMP_ABSOLUTE", top)],
    ...[end, instr("LOAD_CONST", null), instr("RETURN_VALUE")],
  ];
  const graph = ControlFlowGraph.from(Code.create("3.7", { parameters: { positional: ["x"] }, body }));
  const blockWith = (op: string) => graph.blockOf(graph.code.find(op)[0][0]);

  test("stands between a break and the end of its loop", () => {
    const [ending, returning] = [blockWith("END_FINALLY"), blockWith("RETURN_VALUE")];
    expect(edgesOf(blockWith("BREAK_LOOP"))).toEqual([`finally ${ending.index}`, `exception ${ending.index}`]);
    expect(edgesOf(ending)).toEqual([`next ${ending.index + 1}`, `finally ${returning.index}`]);
  });
});

describe("unusual shapes", () => {
  const [first, second, caught, last] = [new Label(), new Label(), new Label(), new Label()];
  const handler = { target: caught, depth: 0, lasti: false };
  const body = [
    ...[first, second, instr("LOAD_NAME", "x", { handler }), instr("RETURN_VALUE")],
    ...[caught, instr("RETURN_VALUE"), instr("JUMP_FORWARD", last), last],
  ];
  const graph = ControlFlowGraph.from(Code.create("3.12", { body }));

  test("adjacent labels share a block, a protected first instruction has a handler, and a last label has a block", () => {
    expect(graph.entry.labels).toEqual([first, second]);
    expect(graph.blocks.map(edgesOf)).toEqual([["next 1", "exception 2"], [], [], ["jump 4"], []]);
    expect(graph.blocks.map(({ isReachable }) => isReachable)).toEqual([true, true, true, false, false]);
    expect(graph.instructions.map((each) => graph.depthAt(each))).toEqual([0, 1, 1, undefined]);
    expect(graph.toCode({ order: graph.blocks }).equals(graph.code)).toBe(true);
  });

  test("empty code has one empty block", () => {
    expect(ControlFlowGraph.from(Code.create("3.8")).blocks.map(({ instructions }) => instructions)).toEqual([[]]);
  });

  test("an emptied block runs on, and an edited one keeps its handler", () => {
    const edit = (block: BasicBlock) =>
      block.index === 0 ? [instr("LOAD_NAME", "y")] : block.index === 3 ? [] : undefined;
    const { instructions } = graph.toCode({ edit });
    expect(instructions.map(({ op }) => op)).toEqual(["LOAD_NAME", "RETURN_VALUE", "RETURN_VALUE"]);
    expect(instructions[0]).toMatchObject({ arg: "y", handler });
  });

  test("what is not in the graph is refused", () => {
    const other = ControlFlowGraph.from(graph.code);
    expect(() => graph.blockOf(instr("NOP"))).toThrow(CodeError);
    expect(() => graph.depthAt(4)).toThrow(CodeError);
    expect(() => graph.toCode({ order: [graph.entry, other.blocks[1]] })).toThrow("not in this graph");
    expect(() => graph.toCode({ order: graph.blocks.slice(1) })).toThrow("entry");
  });

  test("a fault of the stack is recorded, and the edges past it remain", () => {
    const end = new Label();
    const faulty = [instr("POP_JUMP_IF_TRUE", end), instr("NOP"), end, instr("RETURN_CONST", null)];
    const { faults, blocks } = ControlFlowGraph.from(Code.create("3.12", { body: faulty }));
    expect(faults).toMatchObject([{ instruction: faulty[0] }]);
    expect(edgesOf(blocks[0])).toEqual(["next 1", "jump 2"]);
  });
});

test.each(["2.7", "3.9", "3.13"])("junk on %s is left out if unreachable, and refused if not", (version) => {
  const { code } = loadFixture(version, "control_flow");
  const junk = [version === "3.13" ? 200 : 255, 255];
  const graph = ControlFlowGraph.from(code.replace({ code: Uint8Array.from([...code.code, ...junk]) }));
  expect(graph.instructions.length).toBeGreaterThan(10);
  expect(graph.instructions.every(({ offset }) => (offset as number) < code.code.length)).toBe(true);
  const reached = code.replace({ code: Uint8Array.from([...junk, ...code.code]) });
  expect(() => ControlFlowGraph.from(reached)).toThrow(LiftError);
});

import {
  type CodeObject,
  ControlFlowGraph,
  type DecompiledFunction,
  explainOpcode,
  getInstructions,
  PyckitError,
  qualifiedNames,
} from "pyckit";
import type { Locator } from "./locate.js";
import type { FunctionEntry, Listing, Row } from "./model.js";

const MAX_ARGUMENT = 300;

interface Facts {
  readonly depth: number | undefined;
  /** An offset. */
  readonly handler: number | undefined;
}

/** By offset. Bytecode that has no graph is still listed, without these. */
function flowFacts(code: CodeObject): Map<number | undefined, Facts> {
  try {
    const graph = ControlFlowGraph.from(code);
    return new Map(
      graph.blocks.flatMap(({ instructions, start, handler }) =>
        instructions.map(
          ({ offset }, step) =>
            [offset, { depth: graph.depthAt(start + step), handler: handler?.instructions[0]?.offset }] as const,
        ),
      ),
    );
  } catch (error) {
    if (error instanceof PyckitError) return new Map();
    throw error;
  }
}

function instructionRows(code: CodeObject, owner: number, firstRow: number, locate: Locator): Row[] {
  const instructions = getInstructions(code);
  const facts = flowFacts(code);
  const rowAt = new Map<number | null | undefined, number>(
    instructions.map(({ offset }, at) => [offset, firstRow + at]),
  );
  const rows: Row[] = [];
  let fact: Facts | undefined;
  // Backwards, so that an EXTENDED_ARG shares the facts of its instruction.
  for (const instruction of instructions.toReversed()) {
    const { opname, opcode, offset, arg, argrepr, startsLine, lineNumber, jumpTarget, problem } = instruction;
    if (opname !== "EXTENDED_ARG") fact = facts.get(offset);
    const { argKind } = code.version.opcodes[opcode];
    const meaning =
      jumpTarget === null
        ? argrepr.replace(/^<code object (.*?) at 0x.*/s, "<code $1>")
        : `${argrepr.startsWith("from") ? "from" : "to"} ${jumpTarget}`;
    rows.push({
      owner,
      text: opname,
      offset,
      line: startsLine ? (lineNumber ?? undefined) : undefined,
      argument: meaning.length > MAX_ARGUMENT ? `${meaning.slice(0, MAX_ARGUMENT)}…` : meaning || String(arg ?? ""),
      argKind,
      depth: fact?.depth,
      span: locate(code, instruction),
      target: rowAt.get(jumpTarget),
      handler: rowAt.get(fact?.handler),
      problem: problem ?? undefined,
    });
  }
  return rows.reverse();
}

/** All the code of a module, parents first. */
export function buildListing(
  module: CodeObject,
  locate: Locator,
  verdicts: readonly DecompiledFunction[] = [],
): Listing {
  const { version } = module;
  const verdictOf = new Map(verdicts.map((entry) => [entry.code, entry]));
  const levels = new Map([[module, 0]]);
  const rows: Row[] = [];
  const functions: FunctionEntry[] = [];
  for (const [code, qualname] of qualifiedNames(module)) {
    const level = levels.get(code) as number;
    for (const child of code.children) levels.set(child, level + 1);
    const { verdict, reason } = verdictOf.get(code) ?? {};
    const owner = functions.push({ name: code.name, qualname, level, row: rows.length, verdict, reason }) - 1;
    rows.push({ owner, text: qualname });
    for (const row of instructionRows(code, owner, rows.length, locate)) rows.push(row);
  }
  const real = version.opcodes.filter(({ isReal }) => isReal);
  const explanations = Object.fromEntries(real.map(({ name }) => [name, explainOpcode(version, name)]));
  return { python: version.name, rows, functions, explanations };
}

import { type CodeObject, ControlFlowGraph, explainOpcode, getInstructions, PyckitError, qualifiedNames } from "pyckit";
import type { FunctionEntry, Listing, Row } from "./model.js";
import type { Reading } from "./reader.js";
import { linesOf, type SourceMap, spanOf } from "./source-map.js";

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

function instructionRows(code: CodeObject, owner: number, firstRow: number, map: SourceMap): Row[] {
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
    const { argKind, flow } = code.version.opcodes[opcode];
    const meaning =
      jumpTarget === null
        ? argrepr.replace(/^<code object (.*?) at 0x.*/s, "<code $1>")
        : `${argrepr.startsWith("from") ? "from" : "to"} ${jumpTarget}`;
    rows.push({
      owner,
      text: opname,
      offset,
      line: lineNumber ?? undefined,
      startsLine,
      argument: meaning.length > MAX_ARGUMENT ? `${meaning.slice(0, MAX_ARGUMENT)}…` : meaning || String(arg ?? ""),
      argKind,
      depth: fact?.depth,
      span: spanOf(map, owner, offset),
      isFinal: flow === "goto" || flow === "exit" || undefined,
      target: rowAt.get(jumpTarget),
      handler: rowAt.get(fact?.handler),
      problem: problem ?? undefined,
    });
  }
  return rows.reverse();
}

/** Decompiled source has lines of its own, so the rows get those, and keep the bytecode's as `originalLine`. */
function renumbered(rows: readonly Row[], map: SourceMap): Row[] {
  const lines = linesOf(map);
  // An instruction with no text of its own has that of the next. At the end of a line, that lies on another line.
  const isBorrowed = new Array<boolean>(rows.length).fill(false);
  for (let at = rows.length - 2; at >= 0; at--) {
    const [{ span, line }, next] = [rows[at], rows[at + 1]];
    const isSame = span?.from === next.span?.from && span?.to === next.span?.to;
    isBorrowed[at] = isSame && (line !== next.line || isBorrowed[at + 1]);
  }
  let last: number | undefined;
  return rows.map((row, at) => {
    const span = (at === 0 && isBorrowed[0] && row.owner > 0 && spanOf(map, row.owner, -1)) || row.span;
    const staysOnLine = isBorrowed[at] && rows[at - 1]?.line === row.line;
    const line = staysOnLine ? last : span && lines.lineAt(span.from);
    const startsLine = line !== undefined && line !== last;
    last = line;
    return { ...row, line, startsLine, originalLine: row.line };
  });
}

/** All the code of a module, parents first. `verdicts` are given where the text is decompiled. */
export function buildListing(module: CodeObject, map: SourceMap, verdicts?: Reading["functions"]): Listing {
  const { version } = module;
  const levels = new Map([[module, 0]]);
  const rows: Row[] = [];
  const functions: FunctionEntry[] = [];
  for (const [code, qualname] of qualifiedNames(module)) {
    const level = levels.get(code) as number;
    for (const child of code.children) levels.set(child, level + 1);
    const { verdict, reason } = verdicts?.[functions.length] ?? {};
    const owner = functions.push({ name: code.name, qualname, level, row: rows.length, verdict, reason }) - 1;
    rows.push({ owner, text: qualname });
    const own = instructionRows(code, owner, rows.length, map);
    for (const row of verdicts ? renumbered(own, map) : own) rows.push(row);
  }
  const real = version.opcodes.filter(({ isReal }) => isReal);
  const explanations = Object.fromEntries(real.map(({ name }) => [name, explainOpcode(version, name)]));
  return { python: version.name, rows, functions, explanations };
}

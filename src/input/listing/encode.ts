// The instructions of a listing as the bytes and tables of one version.
import { type ExceptionEntry, encodeExceptionTable } from "../../code/exception-table.js";
import { encodePositions } from "../../code/lines.js";
import { atLine, type PositionRange } from "../../code/position.js";
import type { Opcode } from "../../versions/opcode.js";
import type { Version } from "../../versions/version.js";
import { InputError } from "../errors.js";
import type { Row, Section } from "./text.js";

/** A listing that is not what some version would print. `place` is the line of the text. */
export class Misfit extends InputError {
  readonly place: number;

  constructor(place: number, reason: string) {
    super("damaged", `line ${place}: ${reason}`);
    this.place = place;
  }
}

/** A row that is no `EXTENDED_ARG`, with its opcode. */
export interface Step {
  readonly row: Row;
  readonly opcode: Opcode;
  readonly arg: number;
}

export interface Encoded {
  readonly steps: readonly Step[];
  readonly code: Uint8Array;
  readonly exceptiontable: Uint8Array;
  readonly lineStarts: readonly { readonly offset: number; readonly line: number | null }[];
}

function opcodeOf({ opname, arg, place }: Row, version: Version): Opcode {
  const opcode = opname.startsWith("<") ? version.opcodes[Number(opname.slice(1, -1))] : version.opcode(opname);
  if (opcode?.name !== opname || opcode.code > 255)
    throw new Misfit(place, `Python ${version} has no opcode ${opname}`);
  if (opcode.hasArg !== (arg !== undefined))
    throw new Misfit(place, `${opname} takes ${opcode.hasArg ? "an" : "no"} argument in Python ${version}`);
  return opcode;
}

function exceptionTable(
  { handlers }: Section,
  version: Version,
  labels: ReadonlyMap<string, number>,
  size: number,
): Uint8Array {
  const entries = handlers.map(({ place, places, depth, lasti }): ExceptionEntry => {
    if (!version.hasExceptionTable || places[0].startsWith("L") !== version.features.namesLabels)
      throw new Misfit(place, `Python ${version} prints no such exception table`);
    // A label at the end of the code stands before no instruction.
    const [start, end, target] = places.map((it) => (it.startsWith("L") ? (labels.get(it) ?? size) : Number(it)));
    const entry = { start, end: version.features.namesLabels ? end : end + 2, target, depth, lasti };
    if (start > entry.end || Math.max(end, target, depth) > size || (start | end | target) & 1)
      throw new Misfit(place, "this handler does not fit the code");
    return entry;
  });
  return encodeExceptionTable(entries);
}

/** Throws a `Misfit` where the opcodes or their offsets are not those of the version. */
export function encodeSection(section: Section, version: Version): Encoded {
  const { rows } = section;
  const isNumbered = rows.every(({ numbers }) => numbers.length > 0);
  const hasOffsets = isNumbered && (!version.features.namesLabels || rows.some(({ numbers }) => numbers.length > 1));
  const bytes: number[] = [];
  const steps: Step[] = [];
  const labels = new Map<string, number>();
  const lineStarts: Encoded["lineStarts"][number][] = [];
  for (const row of rows) {
    const opcode = opcodeOf(row, version);
    const offset = bytes.length;
    if (hasOffsets && row.numbers.at(-1) !== offset) {
      const reason = "this offset does not follow from the instructions before it";
      throw new Misfit(row.place, `${reason}, so some are missing; paste the listing whole`);
    }
    if (row.numbers.length > Number(hasOffsets)) lineStarts.push({ offset, line: row.numbers[0] });
    if (row.label) labels.set(row.label, offset);
    const arg = row.arg ?? 0;
    bytes.push(opcode.code);
    if (version.hasWordcode) bytes.push(arg & 0xff);
    else if (opcode.hasArg) bytes.push(arg & 0xff, (arg >> 8) & 0xff);
    while (bytes.length < offset + opcode.size) bytes.push(0);
    if (opcode.name !== "EXTENDED_ARG") steps.push({ row, opcode, arg });
  }
  const exceptiontable = exceptionTable(section, version, labels, bytes.length);
  return { steps, code: Uint8Array.from(bytes), exceptiontable, lineStarts };
}

export function encodeLines({ lineStarts, code }: Encoded, version: Version, firstLine: number): Uint8Array {
  // From 3.13 the line 0 of an empty module is not shown.
  if (lineStarts.length === 0 && version.features.showsMissingLines)
    return encodePositions([{ start: 0, end: code.length, position: atLine(0) }], version, firstLine);
  const unmarked = { offset: 0, line: lineStarts.length > 0 && version.features.copiesBlocks ? null : firstLine };
  const starts = lineStarts[0]?.offset === 0 ? lineStarts : [unmarked, ...lineStarts];
  const ranges = starts.map(
    ({ offset, line }, at): PositionRange => ({
      start: offset,
      end: starts[at + 1]?.offset ?? code.length,
      position: line === null ? null : atLine(line | 0),
    }),
  );
  return encodePositions(ranges, version, firstLine);
}

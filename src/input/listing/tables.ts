// The tables of a code object, as far as its instructions show them. An entry that none refers to stays a hole.
import { InputText, ListingError } from "../../formats/errors.js";
import { readLiteral } from "../../formats/pyasm/literals.js";
import { Scanner } from "../../formats/pyasm/scanner.js";
import type { PyValue } from "../../marshal/values.js";
import type { Version } from "../../versions/version.js";
import { Misfit, type Step } from "./encode.js";
import { parseCodeReference, type Row } from "./text.js";

export type Sparse<Item> = (Item | undefined)[];

export interface Tables {
  readonly consts: Sparse<PyValue>;
  /** The `repr` of each constant that is a code object, by its index. */
  readonly nested: Map<number, string>;
  readonly names: Sparse<string>;
  readonly locals: Sparse<string>;
  /** Cells and then free variables. From 3.11 this is `locals`. */
  readonly cells: Sparse<string>;
  /** Whether a call has keywords that the listing does not name. */
  hidesKeywords: boolean;
}

/** A table has at most so many entries that no instruction uses, which bounds what a made-up index can cost. */
const MOST_HOLES = 4096;
const NAME_NOTE = /^NULL(\|self)? \+ | \+ (NULL(\|self)?|lazy|eager)$/;

const PART = String.raw`(?:[\d.]+(?:e[+-]\d+)?|inf|nan)`;
const STRING_OR_COMPLEX = new RegExp(
  String.raw`'[^'\\]*(?:\\.[^'\\]*)*'|"[^"\\]*(?:\\.[^"\\]*)*"|\((-?${PART})([+-]${PART})j\)|(?<![\w.])(-?${PART})j`,
  "g",
);

/** The `repr` of a complex number gives its two parts. Read as a sum, it would lose the sign of a zero. */
function withComplexCalls(text: string): string {
  if (!/[\dfn]j/.test(text) || /^[bu]?['"]/.test(text)) return text;
  const asFloat = (part: string): string => (/^[+-]?\d+$/.test(part) ? `${part}.0` : part);
  return text.replace(STRING_OR_COMPLEX, (all, real = "0", imag, alone) =>
    (imag ?? alone) ? `complex(${asFloat(real)}, ${asFloat(imag ?? alone)})` : all,
  );
}

function constantOf(text: string, { place }: Row, version: Version): PyValue {
  try {
    const scanner = new Scanner(new InputText(withComplexCalls(text), undefined));
    const value = readLiteral(scanner, version);
    scanner.endLine();
    return value;
  } catch (error) {
    if (!(error instanceof ListingError)) throw error;
    throw new Misfit(place, `this is no constant of Python ${version}: ${error.reason}`);
  }
}

export function readTables(steps: readonly Step[], version: Version): Tables {
  const locals: Sparse<string> = [];
  const cells = version.hasLocalsPlus ? locals : [];
  const tables: Tables = { consts: [], nested: new Map(), names: [], locals, cells, hidesKeywords: false };
  for (const { row, opcode, arg } of steps) {
    const { detail, place } = row;
    const index = arg >> opcode.flagBits;
    if (!/^(const|name|local|localPair|free)$/.test(opcode.argKind)) continue;
    if (index < 0 || index > steps.length + MOST_HOLES) throw new Misfit(place, `the index ${index} is out of range`);
    if (opcode.name === "KW_NAMES" && detail === undefined) {
      if (tables.consts[index] !== undefined) continue;
      tables.consts[index] = [`unknown_keyword_${index}`];
      tables.hidesKeywords = true;
    } else if (opcode.argKind === "name" && (detail !== undefined || opcode.name === "IMPORT_NAME")) {
      tables.names[index] = detail?.replace(NAME_NOTE, "") ?? "";
    } else if (detail === undefined) {
      throw new Misfit(place, `${opcode.name} lacks its value in brackets, so the listing is not one of a code object`);
    } else if (opcode.argKind === "localPair") [locals[arg >> 4], locals[arg & 15]] = detail.split(", ");
    else if (opcode.argKind !== "const") (opcode.argKind === "free" ? cells : locals)[index] = detail;
    else if (parseCodeReference(detail)) tables.nested.set(index, detail.replace(/\xa0 ?/g, " "));
    else if (tables.consts[index] === undefined || tables.hidesKeywords)
      tables.consts[index] = constantOf(detail, row, version);
  }
  return tables;
}

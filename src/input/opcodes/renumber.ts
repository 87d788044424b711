// Gives the instructions of a file the numbers that a standard interpreter uses.
import { FormatError } from "../../errors.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { identifyMagic } from "../../versions/magic.js";
import type { Opcode } from "../../versions/opcode.js";
import type { Version } from "../../versions/version.js";
import { inWords } from "../../words.js";
import { BY_LIKELIHOOD, codeOffsets, readAs } from "../detect.js";
import { InputError } from "../errors.js";
import { endsLikeMagic } from "../names.js";
import type { OpcodeTable } from "./table.js";

export interface Renumbered {
  readonly bytes: Uint8Array;
  readonly version: Version;
  readonly notes: readonly string[];
}

/** The code in a file, whatever its instructions are. With no header to go by, its version is one that has all `opnames`. */
export function readUnchecked(
  bytes: Uint8Array,
  given: Version | undefined,
  opnames: readonly string[],
): CodeObject | undefined {
  const stated = endsLikeMagic(bytes) ? identifyMagic(bytes[0] | (bytes[1] << 8))?.version : undefined;
  const fitting = BY_LIKELIHOOD.filter((version) => opnames.every((name) => version.opcode(name)));
  for (const version of [...(given ? [given] : []), ...(stated ? [stated] : []), ...fitting]) {
    for (const offset of codeOffsets(bytes)) {
      const reading = readAs(bytes, offset, version);
      if (!(reading instanceof FormatError)) return reading.code;
    }
  }
  return undefined;
}

/** By its number in the file, the opcode that each stands for. A table of a few swaps leaves the others as they are. */
function opcodesByNumber(table: OpcodeTable, version: Version): (Opcode | undefined)[] {
  const listed = Object.keys(table).flatMap((name) => version.opcode(name) ?? []);
  const numbers = new Set(Object.values(table));
  const isFewSwaps =
    listed.length < version.table.opcodes.length / 4 &&
    listed.every(({ code }) => numbers.has(code) && table[version.opcodes[code].name] !== code);
  const opcodes: (Opcode | undefined)[] = isFewSwaps
    ? version.opcodes.map((opcode) => (opcode.isReal ? opcode : undefined))
    : [];
  for (const opcode of listed) if (opcode.code < 256) opcodes[table[opcode.name]] = opcode;
  return opcodes;
}

/** A number that no standard opcode has, and that takes as much room as the unknown one is likely to. */
function placeholderFor(number: number, version: Version): Opcode {
  const free = version.opcodes.filter(({ name, code }) => name.startsWith("<") && code < 256);
  const hasArg = number >= version.table.haveArgument;
  return (
    free.find(({ code }) => code === number) ??
    free.findLast((opcode) => version.hasWordcode || opcode.hasArg === hasArg) ??
    free[0]
  );
}

/** `undefined` where the bytes are not bytecode. An opcode that the table lacks becomes an invalid one. */
export function withStandardOpcodes(
  given: Uint8Array,
  table: OpcodeTable,
  python: Version | undefined,
): Renumbered | undefined {
  const bytes = Uint8Array.from(given);
  const module = readUnchecked(bytes, python, Object.keys(table));
  if (!module) return undefined;
  const { version } = module;
  const opcodes = opcodesByNumber(table, version);
  if (!opcodes.some(Boolean)) throw new InputError("unsupported", `the table has no opcode of Python ${version}`);
  const unknown = new Set<number>();
  // The reader copies nothing, so the instructions of each code object are a view of `bytes`.
  const views = new Map(Array.from(new Set(module.walk()), ({ code }) => [code.byteOffset, code]));
  for (const code of views.values()) {
    let followsUnknown = false;
    for (let at = 0; at < code.length; ) {
      const known: Opcode | undefined = opcodes[code[at]];
      // How many caches an unknown opcode has cannot be told.
      const isCache: boolean =
        followsUnknown && version.opcode("CACHE") !== undefined && code[at] === 0 && code[at + 1] === 0;
      if (!known && !isCache) unknown.add(code[at]);
      const opcode = isCache ? version.opcodes[0] : (known ?? placeholderFor(code[at], version));
      code[at] = opcode.code;
      if (opcode.caches > 0) code.fill(0, at + 2, at + opcode.size);
      followsUnknown = !known || isCache;
      at += opcode.size;
    }
  }
  const listed = [...unknown]
    .sort((left, right) => left - right)
    .map((number) => {
      const { name, code } = placeholderFor(number, version);
      return code === number ? `${number}` : `${number} (shown as ${name})`;
    });
  const notes =
    unknown.size > 0
      ? [`unknown opcode${unknown.size > 1 ? "s" : ""}, which the table lacks: ${inWords(listed, "and")}`]
      : [];
  return { bytes, version, notes };
}

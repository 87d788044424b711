// The numbers that a modified interpreter gives to the opcodes, from JSON or from its own opcode module.
import { expectArgument } from "../../arguments.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { decodeName } from "../../marshal/text.js";
import { isTuple } from "../../marshal/values.js";
import { allVersions, getVersion, type VersionLike } from "../../versions/version.js";
import { InputError } from "../errors.js";
import { decodeFileText } from "../text.js";
import { readUnchecked } from "./renumber.js";

/** The number of each opcode, by its name: what `opcode.opmap` is in the interpreter that runs the code. */
export type OpcodeTable = Readonly<Record<string, number>>;

type Pair = readonly [name: string, number: number];

/** `def_op('POP_TOP', 1)`, an item of a dict, and `#define POP_TOP 1`. */
const DEFINITIONS =
  /(?:^[ \t]*\w+_op\(\s*["']([\w+]+)["']\s*,|["']([\w+]+)["']\s*:|^[ \t]*#\s*define\s+([\w+]+)\s)\s*([-+]?[\w.]+)/gim;
const NOT_A_TABLE =
  "it holds no table of opcodes; give JSON of names to numbers, or the program's opcode.py or opcode.pyc (from 3.13, _opcode_metadata)";

let knownNames: ReadonlySet<string> | undefined;

function isOpname(name: unknown): name is string {
  knownNames ??= new Set(allVersions.flatMap(({ table }) => table.opcodes.map((row) => row.name)));
  return knownNames.has(name as string);
}

/** C cannot spell `SLICE+1`. */
const respelled = (name: string): string =>
  name.replace(/(?<=^(?:STORE_|DELETE_)?SLICE)_?(\d)?$/, (_, digit = 0) => `+${digit}`);

const notWhole = (name: string, place = ""): InputError =>
  new InputError("damaged", `${place}the number of "${name}" is not a whole number; correct it, or remove the entry`);

function pairsInJson(text: string): Pair[] | undefined {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    return undefined;
  }
  const entries = Object.entries(Object((json as { opmap?: unknown } | null)?.opmap ?? json));
  return entries.map(([key, value]): Pair => {
    const [name, number] = typeof value === "string" && /^\d+$/.test(key) ? [value, Number(key)] : [key, value];
    if (isOpname(name) && (!Number.isInteger(number) || (number as number) < 0)) throw notWhole(name);
    return [name, number as number];
  });
}

function commonest(opcodes: Iterable<number>): number | undefined {
  const counts = new Map<number, number>();
  for (const opcode of opcodes) counts.set(opcode, (counts.get(opcode) ?? 0) + 1);
  return [...counts].sort((left, right) => right[1] - left[1])[0]?.[0];
}

/** The module is itself renumbered, so this goes by the arguments: a name is loaded, and then its number. */
function pairsInCode({ code, consts: stored, version }: CodeObject): Pair[] {
  const consts = stored.map((value) => (value instanceof Uint8Array ? decodeName(value) : value));
  // Where instructions differ in size, any byte may start one.
  const [step, stride] = version.hasWordcode ? [2, 1] : [1, 3];
  const words = Array.from({ length: code.length / step }, (_, at) => ({
    opcode: code[at * step],
    arg: code[at * step + 1] + (version.hasWordcode ? 0 : code[at + 2] << 8),
  }));
  // No other opcode meets as many different names.
  const met = new Map(
    words.filter(({ arg }) => isOpname(consts[arg])).map(({ opcode, arg }) => [(arg << 8) | opcode, opcode]),
  );
  const loadConst = commonest(met.values());
  // From the constant 256 on, loads start again at 0, behind an EXTENDED_ARG.
  const wraps = words.findIndex(
    ({ opcode, arg }, at) => opcode === loadConst && arg === 0 && at > 256 && words[at - 1].arg === 1,
  );
  const prefix = version.hasWordcode && consts.length > 256 ? words[wraps - 1]?.opcode : undefined;
  const loads = words.flatMap(({ opcode, arg }, at) => {
    const index = at > 0 && words[at - 1].opcode === prefix ? (words[at - 1].arg << 8) + arg : arg;
    return opcode === prefix ? [] : [{ arg, value: opcode === loadConst ? consts[index] : undefined }];
  });
  const numberAt = (place: number): number | undefined => {
    const { value, arg } = loads[place] ?? {};
    return typeof value === "bigint"
      ? Number(value)
      : value === undefined && version.has("LOAD_SMALL_INT")
        ? arg
        : undefined;
  };
  return loads.flatMap(({ value }, place) => {
    // The end of a long dict has its values first, and then a tuple of its keys.
    const keys = isTuple(value) && version.has("BUILD_CONST_KEY_MAP") ? value : [];
    const pairs = isOpname(value)
      ? [[value, numberAt(place + stride)]]
      : keys.map((key, at) => [key, numberAt(place - keys.length + at)]);
    return pairs.filter((pair): pair is [string, number] => isOpname(pair[0]) && pair[1] !== undefined);
  });
}

/** Other tables in the same file may give a name something else, so a value is wrong only if the name gets no number. */
function pairsInDefinitions(text: string): Pair[] {
  const found = Array.from(text.matchAll(DEFINITIONS), ({ 1: call, 2: key, 3: macro, 4: value, 0: whole, index }) => ({
    name: call ?? key ?? macro,
    number: /^(0x[\da-f]+|\d+)$/i.test(value) ? Number(value) : undefined,
    end: index + whole.length,
  }));
  const pairs = found.flatMap(({ name, number }): Pair[] => (number === undefined ? [] : [[name, number]]));
  const numbered = new Set(pairs.map(([name]) => name));
  const bad = found.find(({ name }) => isOpname(name) && !numbered.has(name));
  if (bad) throw notWhole(bad.name, `in line ${text.slice(0, bad.end).split(/\r\n?|\n/).length}, `);
  return pairs;
}

function pairsInText(bytes: Uint8Array): Pair[] {
  const text = decodeFileText(bytes)?.text ?? "";
  const pairs = pairsInJson(text) ?? pairsInDefinitions(text);
  const isInC = pairs.some(([name]) => name === "SLICE");
  return pairs
    .map(([name, number]): Pair => [isInC ? respelled(name) : name, number])
    .filter(([name]) => isOpname(name));
}

/**
 * Reads JSON of names to numbers, or the `opcode.py`, `opcode.pyc` or `opcode.h` of a modified interpreter, which it
 * never runs. `python` is the version of an `opcode.pyc` whose header does not tell. Throws an `InputError` for any
 * other file.
 */
export function readOpcodeTable(bytes: Uint8Array, python?: VersionLike): OpcodeTable {
  expectArgument("readOpcodeTable", bytes, "bytes");
  const code = bytes.includes(0)
    ? readUnchecked(bytes, python === undefined ? undefined : getVersion(python), [])
    : undefined;
  const pairs = (code ? pairsInCode(code) : pairsInText(bytes)).filter(([, number]) => number < 256);
  const table = Object.fromEntries(pairs.toReversed());
  if (pairs.length === 0) throw new InputError("unrecognized", NOT_A_TABLE);
  const names = new Map<number, string>();
  for (const [name, number] of Object.entries(table).reverse()) {
    if (names.has(number))
      throw new InputError("damaged", `it gives the number ${number} to both ${names.get(number)} and ${name}`);
    names.set(number, name);
  }
  return Object.fromEntries([...names].map(([number, name]) => [name, number]));
}

import { notAValue } from "../../marshal/equality.js";
import { reprFloat } from "../../marshal/repr.js";
import { MAX_DEPTH } from "../../marshal/tags.js";
import { decodeLatin1, encodeLatin1 } from "../../marshal/text.js";
import {
  ELLIPSIS,
  floatFromBits,
  isShareable,
  isTuple,
  kindOf,
  type PyFloat,
  type PyValue,
  STOP_ITERATION,
} from "../../marshal/values.js";
import { writeMarshal } from "../../marshal/writer.js";
import type { Version } from "../../versions/version.js";
import { toBase64, unmarshalCode } from "../bytes.js";
import { excerpt, suggestion } from "../errors.js";
import { quoteText } from "../pyasm/strings.js";
import { SHAREABLE, sharedAs } from "../shared.js";
import type { Fields } from "./fields.js";
import type { ConstantData, NumberData } from "./types.js";

const LONE_SURROGATE = /\p{Surrogate}/u;
const SPECIAL_FLOATS: Readonly<Record<string, number>> = { inf: Infinity, "-inf": -Infinity, nan: Number.NaN };
const TAGS = "int float string bytes str long real type frozenset set list slice dict frozendict shared marshal".split(
  " ",
);

function floatData(value: PyFloat): NumberData {
  if (typeof value !== "number") return { float: `nan(0x${value.bits.toString(16)})` };
  return Number.isFinite(value) && !Number.isInteger(value) ? value : { float: reprFloat(value) };
}

export function constantData(value: PyValue, version: Version): ConstantData {
  switch (typeof value) {
    case "boolean":
      return value;
    case "string":
      return LONE_SURROGATE.test(value) ? { string: quoteText(value, version) } : value;
    case "bigint":
      return Number.isSafeInteger(Number(value)) ? Number(value) : { int: String(value) };
    case "number":
      return floatData(value);
  }
  if (value === null) return null;
  if (value instanceof Uint8Array)
    return version.features.strIsBytes ? { str: decodeLatin1(value) } : { bytes: toBase64(value) };
  const data = (item: PyValue): ConstantData => constantData(item, version);
  if (isTuple(value)) return value.map(data);
  if (isShareable(value) && value.shared) {
    const { shared, ...plain } = value;
    return { shared: [shared, data(plain)] };
  }
  switch (value.kind) {
    case "long":
      return version.features.hasLongType ? { long: String(value.value) } : data(value.value);
    case "nan":
      return floatData(value);
    case "complex":
      return { real: floatData(value.real), imag: floatData(value.imag) };
    case "codepoints":
      return { string: quoteText(value, version) };
    case "list":
      return { list: value.items.map(data) };
    case "set":
      return { set: value.items.map(data) };
    case "frozenset":
      return { frozenset: value.items.map(data) };
    case "dict":
      return { dict: value.entries.map((entry) => entry.map(data)) };
    case "frozendict":
      return { frozendict: value.entries.map((entry) => entry.map(data)) };
    case "slice":
      return { slice: [value.start, value.stop, value.step].map(data) };
    case "Ellipsis":
      return { type: "ellipsis" };
    case "StopIteration":
      return { type: "StopIteration" };
    case "code":
      return { marshal: toBase64(writeMarshal(value, version)) };
    default:
      throw notAValue(value);
  }
}

function readInteger(fields: Fields, key: string): bigint {
  const text = fields.string(key);
  return /^-?\d+$/.test(text) ? BigInt(text) : fields.wrong(key, "a whole number, in a string");
}

function readFloat(fields: Fields): PyFloat {
  const text = fields.string("float");
  if (Object.hasOwn(SPECIAL_FLOATS, text)) return SPECIAL_FLOATS[text];
  if (/^-?\d+(\.\d+)?(e[+-]?\d+)?$/i.test(text)) return Number(text);
  const value = /^nan\(0x[7f]ff[\da-f]{13}\)$/.test(text) ? floatFromBits(BigInt(text.slice(4, -1))) : 0;
  return typeof value !== "number" || Number.isNaN(value) ? value : fields.wrong("float", "a number, inf, -inf or nan");
}

function readPart(fields: Fields, key: string, version: Version, depth: number): PyFloat {
  const part = fields.has(key) ? readConstant(fields.values[key], fields, version, depth) : undefined;
  if (typeof part === "bigint") return Number(part);
  return typeof part === "number" || kindOf(part) === "nan" ? (part as PyFloat) : fields.wrong(key, "a number");
}

/** A loop, as callbacks would run out of stack before the limit of nesting. */
function readItems(items: readonly unknown[], parent: Fields, version: Version, depth: number): PyValue[] {
  const values: PyValue[] = [];
  for (let at = 0; at < items.length; at++) values.push(readConstant(items[at], parent, version, depth));
  return values;
}

function readTagged(fields: Fields, version: Version, depth: number): PyValue {
  const [first = ""] = Object.keys(fields.values);
  const tag = first === "imag" ? "real" : first;
  if (!TAGS.includes(tag)) fields.fail(`unknown key ${excerpt(tag)} in a constant${suggestion(tag, TAGS)}`);
  fields.only(tag === "real" ? ["real", "imag"] : [tag]);
  if (!fields.has(tag)) fields.wrong(tag, "a value other than null");
  const value = fields.values[tag];
  switch (tag) {
    case "int":
      return readInteger(fields, tag);
    case "long":
      return version.features.hasLongType ? { kind: tag, value: readInteger(fields, tag) } : readInteger(fields, tag);
    case "float":
      return readFloat(fields);
    case "string":
      return fields.taggedText();
    case "bytes":
      return fields.bytes(tag) as Uint8Array;
    case "str":
      return /[^\0-\xff]/.test(fields.string(tag))
        ? fields.wrong(tag, "Latin-1 text")
        : encodeLatin1(fields.string(tag));
    case "real":
      return {
        kind: "complex",
        real: readPart(fields, "real", version, depth),
        imag: readPart(fields, "imag", version, depth),
      };
    case "type":
      if (value === "ellipsis") return ELLIPSIS;
      return value === "StopIteration" ? STOP_ITERATION : fields.wrong(tag, '"ellipsis" or "StopIteration"');
    case "frozenset":
    case "set":
    case "list":
      return { kind: tag, items: readItems(fields.array(tag), fields, version, depth) };
    case "dict":
    case "frozendict": {
      const entries: [PyValue, PyValue][] = [];
      for (const entry of fields.array(tag)) {
        if (!Array.isArray(entry) || entry.length !== 2) fields.wrong(tag, "pairs of a key and a value");
        entries.push([readConstant(entry[0], fields, version, depth), readConstant(entry[1], fields, version, depth)]);
      }
      return { kind: tag, entries };
    }
    case "shared": {
      const [number, plain, ...more] = readItems(fields.array(tag), fields, version, depth);
      return (more.length === 0 && sharedAs(number, plain)) || fields.wrong(tag, `a number from 1 and ${SHAREABLE}`);
    }
    case "slice": {
      if (fields.array(tag).length !== 3) fields.wrong(tag, "three constants");
      const [start, stop, step] = readItems(fields.array(tag), fields, version, depth);
      return { kind: tag, start, stop, step };
    }
    default: {
      const code = unmarshalCode(fields.bytes(tag) as Uint8Array, version);
      return typeof code === "string" ? fields.fail(code) : code;
    }
  }
}

/** `parent` is the nearest object around the value. */
export function readConstant(value: unknown, parent: Fields, version: Version, depth = 0): PyValue {
  if (depth > MAX_DEPTH) parent.fail(`constants nest more than ${MAX_DEPTH} deep, which is the limit`);
  if (value === null || typeof value === "boolean" || typeof value === "bigint") return value;
  if (typeof value === "string") return value;
  if (typeof value === "number") return Number.isSafeInteger(value) && !Object.is(value, -0) ? BigInt(value) : value;
  if (Array.isArray(value)) return readItems(value, parent, version, depth + 1);
  return readTagged(parent.child(value, "a constant"), version, depth + 1);
}

// Constants as Python writes them, with a form for each value that Python has no exact literal for.
import { notAValue } from "../../marshal/equality.js";
import { repr, reprFloat } from "../../marshal/repr.js";
import { MAX_DEPTH } from "../../marshal/tags.js";
import {
  ELLIPSIS,
  fitsMachineInt,
  floatFromBits,
  isShareable,
  isTuple,
  kindOf,
  type PyComplex,
  type PyFloat,
  type PyMapping,
  type PyTagged,
  type PyValue,
  STOP_ITERATION,
} from "../../marshal/values.js";
import { writeMarshal } from "../../marshal/writer.js";
import type { Version } from "../../versions/version.js";
import { unmarshalCode } from "../bytes.js";
import { SHAREABLE, sharedAs } from "../shared.js";
import type { Scanner } from "./scanner.js";
import { readString } from "./strings.js";

const NUMBER = /0[xob][\da-f_]+l?|(?:\d[\d_]*\.?[\d_]*|\.\d[\d_]*)(?:e[+-]?\d+)?[jl]?|(?:inf|nan)\b/iy;
const NAN_BITS = /0x[\da-f]{16}/iy;
const SIGN_BIT = 1n << 63n;
const NAMED: ReadonlyMap<string, PyValue> = new Map<string, PyValue>([
  ["None", null],
  ["True", true],
  ["False", false],
  ["Ellipsis", ELLIPSIS],
  ["StopIteration", STOP_ITERATION],
]);
const CALLS: Readonly<Record<string, string>> = {
  float: "float('inf')",
  complex: "complex(1.0, 2.0)",
  slice: "slice(start, stop, step)",
  set: "set()",
  frozenset: "frozenset({1, 2})",
  frozendict: "frozendict({'a': 1})",
  shared: `shared(1, [2, 3]), with a number from 1 and ${SHAREABLE}`,
  marshal: "marshal(b'…')",
};

const printFloat = (value: PyFloat): string =>
  typeof value === "number" ? reprFloat(value) : `nan(0x${value.bits.toString(16)})`;

function printComplex(value: PyComplex, version: Version): string {
  const { real, imag } = value;
  const isPlain = Object.is(real, 0) && typeof imag === "number" && imag > 0 && Number.isFinite(imag);
  return isPlain ? repr(value, version) : `complex(${printFloat(real)}, ${printFloat(imag)})`;
}

export function printLiteral(value: PyValue, version: Version): string {
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return repr(value, version);
  const print = (item: PyValue): string => printLiteral(item, version);
  if (isShareable(value) && value.shared) {
    const { shared, ...plain } = value;
    return `shared(${shared}, ${print(plain)})`;
  }
  if (isTuple(value)) return `(${value.map(print).join(", ")}${value.length === 1 ? "," : ""})`;
  switch (value.kind) {
    case "long":
    case "codepoints":
      return repr(value, version);
    case "nan":
      return printFloat(value);
    case "complex":
      return printComplex(value, version);
    case "list":
      return `[${value.items.map(print).join(", ")}]`;
    case "set":
    case "frozenset": {
      if (value.items.length === 0) return `${value.kind}()`;
      const braces = `{${value.items.map(print).join(", ")}}`;
      return value.kind === "set" ? braces : `frozenset(${braces})`;
    }
    case "dict":
    case "frozendict": {
      const braces = `{${value.entries.map(([key, item]) => `${print(key)}: ${print(item)}`).join(", ")}}`;
      return value.kind === "dict" ? braces : `frozendict(${braces})`;
    }
    case "slice":
      return `slice(${[value.start, value.stop, value.step].map(print).join(", ")})`;
    case "Ellipsis":
    case "StopIteration":
      return value.kind;
    case "code":
      return `marshal(${repr(writeMarshal(value, version), version)})`;
    default:
      throw notAValue(value);
  }
}

function isKind<Kind extends PyTagged["kind"]>(value: unknown, kind: Kind): value is PyTagged & { kind: Kind } {
  return kindOf(value) === kind;
}

function asFloat(value: PyValue | undefined): PyFloat | undefined {
  if (typeof value === "bigint") return Number(value);
  return typeof value === "number" || isKind(value, "nan") ? value : undefined;
}

function readInteger(scanner: Scanner, token: string, sign: bigint, version: Version, start: number): PyValue {
  const isLong = token.endsWith("l");
  const digits = isLong ? token.slice(0, -1) : token;
  if (!/^(0x[\da-f]+|0o[0-7]+|0b[01]+|0+|[1-9]\d*)$/.test(digits)) {
    scanner.fail("this number is malformed; octal is written 0o17", start);
  }
  if (isLong && !version.features.hasLongType)
    scanner.fail(`Python ${version} has no long type; leave out the L`, start);
  const value = sign * BigInt(digits);
  return version.features.hasLongType && (isLong || !fitsMachineInt(value)) ? { kind: "long", value } : value;
}

function readNan(scanner: Scanner, isNegative: boolean): PyFloat {
  if (!scanner.take("(")) return isNegative ? floatFromBits(0x7ff8000000000000n | SIGN_BIT) : Number.NaN;
  const start = scanner.at;
  const bits = BigInt(scanner.match(NAN_BITS) ?? scanner.expected("the 64 bits of a NaN, as in 0xfff8000000000000"));
  const value = floatFromBits(isNegative ? bits ^ SIGN_BIT : bits);
  if (typeof value === "number" && !Number.isNaN(value)) scanner.fail("these bits are not a NaN", start);
  scanner.expect(")");
  return value;
}

function readNumber(scanner: Scanner, version: Version): PyValue | undefined {
  const start = scanner.at;
  const isNegative = scanner.take("-");
  const hasSign = isNegative || scanner.take("+");
  const token = scanner.match(NUMBER)?.toLowerCase().replaceAll("_", "");
  if (token === undefined) return hasSign ? scanner.expected("a number") : undefined;
  const sign = isNegative ? -1 : 1;
  if (token === "nan") return readNan(scanner, isNegative);
  if (token === "inf") return sign * Number.POSITIVE_INFINITY;
  if (token.endsWith("j")) return { kind: "complex", real: sign * 0, imag: sign * Number(token.slice(0, -1)) };
  if (/^0[xob]|l$/.test(token) || !/[.e]/.test(token)) return readInteger(scanner, token, BigInt(sign), version, start);
  return sign * Number(token);
}

/** A number, or the sum of a real and an imaginary one. */
function readSum(scanner: Scanner, version: Version): PyValue | undefined {
  const first = readNumber(scanner, version);
  const real = asFloat(first);
  const { at, text } = scanner;
  if (typeof real !== "number" || (text[at] !== "+" && text[at] !== "-")) return first;
  const second = readNumber(scanner, version);
  if (!isKind(second, "complex")) return scanner.fail("only an imaginary number can be added to a number", at);
  return { kind: "complex", real: real + (second.real as number), imag: 0 + (second.imag as number) };
}

function readItems(scanner: Scanner, version: Version, closing: string, items: PyValue[] = []): PyValue[] {
  let isDone = items.length > 0 ? scanner.closesAfterItem(closing) : scanner.close(closing);
  for (; !isDone; isDone = scanner.closesAfterItem(closing)) items.push(readLiteral(scanner, version));
  return items;
}

function readParentheses(scanner: Scanner, version: Version): PyValue {
  scanner.open("(");
  if (scanner.close(")")) return [];
  const first = readLiteral(scanner, version);
  return scanner.close(")") ? first : readItems(scanner, version, ")", [first]);
}

function readBraces(scanner: Scanner, version: Version): PyValue {
  scanner.open("{");
  const entries: PyMapping["entries"][number][] = [];
  for (let isDone = scanner.close("}"); !isDone; isDone = scanner.closesAfterItem("}")) {
    const key = readLiteral(scanner, version);
    if (entries.length > 0) scanner.expect(":");
    else if (!scanner.take(":")) return { kind: "set", items: readItems(scanner, version, "}", [key]) };
    entries.push([key, readLiteral(scanner, version)]);
  }
  return { kind: "dict", entries };
}

const SPECIAL_FLOATS: Readonly<Record<string, number>> = { inf: Infinity, "-inf": -Infinity, nan: Number.NaN };

function called(name: string, args: readonly PyValue[]): PyValue | undefined {
  const [first, second, third] = args;
  if (name === "slice") return args.length === 3 ? { kind: name, start: first, stop: second, step: third } : undefined;
  if (name === "complex") {
    const [real, imag] = [asFloat(first), asFloat(second)];
    return args.length === 2 && real !== undefined && imag !== undefined ? { kind: name, real, imag } : undefined;
  }
  if (name === "shared") return args.length === 2 ? sharedAs(first, second) : undefined;
  if (args.length > 1) return undefined;
  if (name === "float") {
    const text = first instanceof Uint8Array ? new TextDecoder().decode(first) : first;
    return typeof text === "string" && Object.hasOwn(SPECIAL_FLOATS, text) ? SPECIAL_FLOATS[text] : asFloat(first);
  }
  if (name === "frozendict") {
    if (first === undefined) return { kind: name, entries: [] };
    return isKind(first, "dict") ? { kind: name, entries: first.entries } : undefined;
  }
  if (name !== "set" && name !== "frozenset") return undefined;
  if (first === undefined || isTuple(first)) return { kind: name, items: first ?? [] };
  return isKind(first, "set") || isKind(first, "list") ? { kind: name, items: first.items } : undefined;
}

function readNamed(scanner: Scanner, version: Version): PyValue {
  const start = scanner.at;
  const name = scanner.word() ?? scanner.expected("a constant");
  if (NAMED.has(name)) return NAMED.get(name) as PyValue;
  if (name === "code") scanner.fail("nested code cannot be part of another constant", start);
  if (!Object.hasOwn(CALLS, name)) {
    const short = name.slice(0, 40);
    scanner.fail(`${short} is not a constant; write '${short}' for a string, or code ${short} for nested code`, start);
  }
  scanner.open("(");
  const args = readItems(scanner, version, ")");
  if (name === "marshal" && args.length === 1 && args[0] instanceof Uint8Array) {
    const code = unmarshalCode(args[0], version);
    return typeof code === "string" ? scanner.fail(code, start) : code;
  }
  return called(name, args) ?? scanner.fail(`write this constant as in ${CALLS[name]}`, start);
}

export function readLiteral(scanner: Scanner, version: Version): PyValue {
  // `frozenset({…})` takes two brackets for one of marshal's levels.
  if (scanner.brackets > 2 * MAX_DEPTH)
    scanner.fail(`brackets nest more than ${2 * MAX_DEPTH} deep, which is the limit`);
  switch (scanner.text[scanner.at]) {
    case "(":
      return readParentheses(scanner, version);
    case "[":
      scanner.open("[");
      return { kind: "list", items: readItems(scanner, version, "]") };
    case "{":
      return readBraces(scanner, version);
  }
  if (scanner.take("...")) return ELLIPSIS;
  return readString(scanner, version.features.strIsBytes) ?? readSum(scanner, version) ?? readNamed(scanner, version);
}

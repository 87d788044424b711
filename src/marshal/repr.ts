import { CodeError } from "../errors.js";
import { isPrintable } from "../versions/printable.js";
import { getVersion, type Version, type VersionLike } from "../versions/version.js";
import { notAValue } from "./equality.js";
import { MAX_DEPTH, TOO_DEEP } from "./tags.js";
import { codePointsOf, decodeLatin1 } from "./text.js";
import { fitsMachineInt, isTuple, type PyCodePoints, type PyComplex, type PyFloat, type PyValue } from "./values.js";

/** As C's `%.17g`, which rounds a tie to the even digit where JavaScript rounds it up. */
function withDigits(value: number, digits: number): string {
  const tie = new RegExp(`^(-?\\d\\.\\d{${digits - 2}}[02468])50*(e.*)`).exec(value.toExponential(100));
  const [mantissa, power] = (tie ? tie[1] + tie[2] : value.toExponential(digits - 1)).split("e");
  const exponent = Number(power);
  const trimmed = (text: string): string => text.replace(/\.?0*$/, "");
  if (exponent < -4 || exponent >= digits) return `${trimmed(mantissa)}e${power.replace(/^(.)(\d)$/, "$10$2")}`;
  const all = "0".repeat(Math.max(0, -exponent)) + mantissa.replace(/\D/g, "");
  const point = Math.max(0, exponent) + 1;
  return `${value < 0 ? "-" : ""}${all.slice(0, point)}${trimmed(`.${all.slice(point)}`)}`;
}

/** A float as the parts of a complex number show it: with no `.0` after a whole number. */
function shortestFloat(value: PyFloat, digits = 0): string {
  if (typeof value !== "number" || Number.isNaN(value)) return "nan";
  if (value === 0) return Object.is(value, -0) ? "-0" : "0";
  if (!Number.isFinite(value)) return value < 0 ? "-inf" : "inf";
  if (digits > 0) return withDigits(value, digits);
  const size = Math.abs(value);
  if (size >= 1e-4 && size < 1e16) return String(value);
  return value.toExponential().replace(/e([+-])(\d)$/, "e$10$2");
}

export function reprFloat(value: PyFloat, digits = 0): string {
  const text = shortestFloat(value, digits);
  return /^-?\d+$/.test(text) ? `${text}.0` : text;
}

function reprComplex({ real, imag }: PyComplex, digits: number): string {
  const imaginary = `${shortestFloat(imag, digits)}j`;
  if (Object.is(real, 0)) return imaginary;
  return `(${shortestFloat(real, digits)}${imaginary.startsWith("-") ? "" : "+"}${imaginary})`;
}

const SHORT_ESCAPES: Readonly<Record<number, string>> = { 9: "\\t", 10: "\\n", 13: "\\r", 39: "\\'", 92: "\\\\" };
const NOT_PLAIN = /[^ -~]/;
const NEEDS_CARE = /[^ -&(-[\]-~]/;
const NEEDS_MORE_THAN_LINES = /[^\n -&(-[\]-~]/;
const TO_ESCAPE_IN = { "'": /[^ -&(-[\]-~]/gu, '"': /[^ -[\]-~]/gu };

/** The escape that Python writes for a character. */
export function escapeCodePoint(point: number): string {
  if (point in SHORT_ESCAPES) return SHORT_ESCAPES[point];
  const [letter, width] = point < 0x100 ? ["x", 2] : point < 0x10000 ? ["u", 4] : ["U", 8];
  return `\\${letter}${point.toString(16).padStart(width, "0")}`;
}

/** Control characters, lone surrogates, line separators, and the marks that reorder text. */
const UNSAFE = /[\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029]/gu;

/** Makes text from an input safe to show, with Python's escapes for what could steer a terminal or fake a line. */
export function escapeControls(text: string): string {
  if (!NOT_PLAIN.test(text)) return text;
  return text.replace(UNSAFE, (character) => escapeCodePoint(character.charCodeAt(0)));
}

/** With no version, only ASCII is left as it is. */
function escapeText(text: string, quote: "'" | '"', version: Version | undefined): string {
  return text.replace(TO_ESCAPE_IN[quote], (character) => {
    const point = character.codePointAt(0) as number;
    return point > 0x7f && version && isPrintable(point, version) ? character : escapeCodePoint(point);
  });
}

function quoted(text: string | PyCodePoints, version?: Version): string {
  if (typeof text === "string" && !NEEDS_CARE.test(text)) return `'${text}'`;
  // The commonest case after that: a docstring, with only line ends to escape.
  if (typeof text === "string" && !NEEDS_MORE_THAN_LINES.test(text)) return `'${text.replaceAll("\n", "\\n")}'`;
  const parts = typeof text === "string" ? [text] : codePointsOf(text).map((point) => String.fromCodePoint(point));
  const holds = (character: string): boolean => parts.some((part) => part.includes(character));
  const quote = holds("'") && !holds('"') ? '"' : "'";
  return quote + parts.map((part) => escapeText(part, quote, version)).join("") + quote;
}

/** Turns the escapes of `quoted` for single bytes into octal ones. */
function inOctal(text: string): string {
  const octal = (byte: number): string => `\\${byte.toString(8).padStart(3, "0")}`;
  return text.replace(/\\(?:x(..)|([tnr])|.)/g, (whole, hex, letter) =>
    hex ? octal(Number.parseInt(hex, 16)) : letter ? octal({ t: 9, n: 10, r: 13 }[letter as "t"]) : whole,
  );
}

function reprBytes(bytes: Uint8Array, { features }: Version): string {
  const text = quoted(decodeLatin1(bytes));
  return features.escapesInOctal ? inOctal(text) : features.strIsBytes ? text : `b${text}`;
}

function reprText(text: string | PyCodePoints, version: Version): string {
  return version.features.strIsBytes
    ? `u${version.features.escapesInOctal ? inOctal(quoted(text)) : quoted(text)}`
    : quoted(text, version);
}

function reprAll(items: readonly PyValue[], version: Version, depth: number, separator = ", "): string {
  if (depth >= MAX_DEPTH) throw new CodeError(TOO_DEEP);
  let text = "";
  for (let index = 0; index < items.length; index++) {
    text += (index > 0 ? separator : "") + reprIn(items[index], version, depth + 1);
  }
  return text;
}

function reprIn(value: PyValue, version: Version, depth: number): string {
  switch (typeof value) {
    case "string":
      return reprText(value, version);
    case "bigint":
      return version.features.hasLongType && !fitsMachineInt(value) ? `${value}L` : String(value);
    case "number":
      return reprFloat(value, version.features.floatDigits);
    case "boolean":
      return value ? "True" : "False";
  }
  if (value === null) return "None";
  if (isTuple(value)) return `(${reprAll(value, version, depth)}${value.length === 1 ? "," : ""})`;
  if (value instanceof Uint8Array) return reprBytes(value, version);
  switch (value?.kind) {
    case "code":
      return value.toString();
    case "long":
      return version.features.hasLongType ? `${value.value}L` : String(value.value);
    case "nan":
      return reprFloat(value);
    case "complex":
      return reprComplex(value, version.features.floatDigits);
    case "codepoints":
      return reprText(value, version);
    case "list":
      return `[${reprAll(value.items, version, depth)}]`;
    case "set":
    case "frozenset": {
      const items = reprAll(value.items, version, depth);
      if (version.features.hasClassicRepr) return `${value.kind}([${items}])`;
      if (value.items.length === 0) return `${value.kind}()`;
      return value.kind === "set" ? `{${items}}` : `frozenset({${items}})`;
    }
    case "dict":
    case "frozendict": {
      const entries = value.entries.map((entry) => reprAll(entry, version, depth, ": "));
      const braces = `{${entries.join(", ")}}`;
      return value.kind === "dict" ? braces : `frozendict(${entries.length > 0 ? braces : ""})`;
    }
    case "slice":
      return `slice(${reprAll([value.start, value.stop, value.step], version, depth)})`;
    case "handle":
      return `<${value.typeName} object>`;
    case "Ellipsis":
      return "Ellipsis";
    case "StopIteration":
      return version.features.hasClassicRepr ? "<type 'exceptions.StopIteration'>" : "<class 'StopIteration'>";
    default:
      throw notAValue(value);
  }
}

/** Python's `repr(value)` on that version. Sets list their members in the stored order. */
export function repr(value: PyValue, version: VersionLike): string {
  return reprIn(value, getVersion(version), 0);
}

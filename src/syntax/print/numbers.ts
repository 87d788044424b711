// Numbers, as literals or as the arithmetic that the compiler folds into them.
import { reprFloat } from "../../marshal/repr.js";
import { floatBits, type PyComplex, type PyFloat, type PyLong } from "../../marshal/values.js";
import type { PrintContext } from "./context.js";
import { Level } from "./precedence.js";
import { floatSpellings, integerSpellings } from "./spellings.js";

export type NumberValue = bigint | PyLong | PyFloat | PyComplex;

export type NumberText = readonly [text: string, level: number];

/** From here on Python may refuse to read a decimal literal. */
const TOO_LONG_FOR_DECIMAL = 10n ** 600n;
const LONGEST_SPELLING = 80;
const INFINITY = "1e999";

const isNegative = (value: PyFloat): boolean => floatBits(value) >> 63n === 1n;
const isNan = (value: PyFloat): boolean => typeof value !== "number" || Number.isNaN(value);

/** With `isMask`, it is an operand of `&`, `|` or `^`. `width` is that of the original, or NaN. */
function printInteger(
  value: bigint,
  suffix: string,
  isMask: boolean,
  width: number,
  context: PrintContext,
): NumberText {
  if (value < 0n && context.features.signsDecimalsOnly) return [`${value}${suffix}`, Level.FACTOR];
  const size = value < 0n ? -value : value;
  const isRound = size >= 0xffffffn && ((size & (size + 1n)) === 0n || (size & (size - 1n)) === 0n);
  const isHex = isRound || (isMask && size >= 127n) || size >= TOO_LONG_FOR_DECIMAL;
  const usual = isHex ? `0x${size.toString(16).toUpperCase()}` : String(size);
  const room = width - Number(value < 0n);
  const others =
    usual.length === room || !(room < LONGEST_SPELLING) || size >= TOO_LONG_FOR_DECIMAL
      ? []
      : [String(size), ...integerSpellings(size, isMask)];
  const digits = (others.find(({ length }) => length === room) ?? usual) + suffix;
  if (digits.includes("<<")) return value < 0n ? [`-${usual}`, Level.FACTOR] : [digits, Level.SHIFT];
  return value < 0n ? [`-${digits}`, Level.FACTOR] : [digits, Level.ATOM];
}

function magnitude(value: number): string {
  return Number.isFinite(value) ? reprFloat(Math.abs(value)).replace(/e\+?(-?)0?/, "e$1") : INFINITY;
}

/** The NaN that arithmetic makes has its sign bit set on x86, where most files were compiled. */
function printNan(value: PyFloat, suffix: string): NumberText {
  const difference = `${INFINITY}${suffix} - ${INFINITY}${suffix}`;
  return isNegative(value) ? [difference, Level.SUM] : [`-(${difference})`, Level.FACTOR];
}

function printFloat(value: PyFloat, width = Number.NaN): NumberText {
  if (isNan(value)) return printNan(value, "");
  const usual = magnitude(value as number);
  const room = width - Number(isNegative(value));
  const others = room > 0 && Number.isFinite(value) ? floatSpellings(Math.abs(value as number), usual) : [];
  const text = [usual, ...others].find(({ length }) => length === room) ?? usual;
  return isNegative(value) ? [`-${text}`, Level.FACTOR] : [text, Level.ATOM];
}

/** Each zero has a sign, and `-1j`, `0 - 1j` and `-(0 - 1j)` differ in them. */
function printComplex(real: PyFloat, imag: PyFloat, context: PrintContext): NumberText {
  const { negatesLiterals, keepsRealOperandsReal } = context.features;
  const whole = (text: string): string => text.replace(/(?<=[1-9]\d*|^0)\.0$/, "");
  if (isNan(imag)) {
    const [text, level] = isNan(real) ? [`${INFINITY}j * 0`, Level.TERM] : printNan(imag, "j");
    return real === 0 || isNan(real) ? [text, level] : [`${printFloat(real)[0]} + (${text})`, Level.SUM];
  }
  const imaginary = `${whole(magnitude(imag as number))}j`;
  const sum = (left: PyFloat, sign: string): string => `${whole(printFloat(left)[0])} ${sign} ${imaginary}`;
  const isDown = isNegative(imag);
  if (Object.is(real, 0)) {
    if (!isDown) return [imaginary, Level.ATOM];
    if (negatesLiterals) return [`-${imaginary}`, Level.FACTOR];
  } else if (Object.is(real, -0)) {
    if (isDown) return [negatesLiterals ? `-(${imaginary})` : `-${imaginary}`, Level.FACTOR];
    if (imag === 0 && !keepsRealOperandsReal) return [sum(real, "-"), Level.SUM];
    return [`-(${sum(0, "-")})`, Level.FACTOR];
  }
  if (Object.is(imag, -0) && !keepsRealOperandsReal && typeof real === "number")
    return [`-(${sum(-real, real === 0 ? "-" : "+")})`, Level.FACTOR];
  return [sum(real, isDown ? "-" : "+"), Level.SUM];
}

export function printNumber(value: NumberValue, context: PrintContext, isMask: boolean, width: number): NumberText {
  if (typeof value === "bigint") return printInteger(value, "", isMask, width, context);
  if (typeof value === "number" || value.kind === "nan") return printFloat(value, width);
  if (value.kind === "complex") return printComplex(value.real, value.imag, context);
  return printInteger(value.value, context.features.hasLongType ? "L" : "", isMask, width, context);
}

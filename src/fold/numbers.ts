import { fitsMachineInt, kindOf, type PyComplex, type PyValue } from "../marshal/values.js";
import type { Version } from "../versions/version.js";
import { indexOf, integerOf, LIMITS } from "./operands.js";

const LOWEST_MACHINE_INT = -(2n ** 63n);

const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);
const bitLength = (value: bigint): number => (value === 0n ? 0 : magnitude(value).toString(2).length);
const isNegative = (value: number): boolean => value < 0 || Object.is(value, -0);
const unlessNaN = (value: number | undefined): number | undefined => (Number.isNaN(value) ? undefined : value);

/** Gives the result its type: on 2.7, arithmetic with a `long` makes a `long`. */
function integerResult(value: bigint, operands: readonly PyValue[], version: Version): PyValue | undefined {
  if (bitLength(value) > LIMITS.integerBits) return undefined;
  if (!version.features.hasLongType || !fitsMachineInt(value)) return value;
  const isLong = (operand: PyValue): boolean =>
    kindOf(operand) === "long" || !fitsMachineInt(integerOf(operand) as bigint);
  if (operands.some(isLong)) return { kind: "long", value };
  // Whether this one overflows into a `long` depends on the way that it is reached.
  return value === LOWEST_MACHINE_INT || operands.includes(LOWEST_MACHINE_INT) ? undefined : value;
}

function floorModulo(left: bigint, right: bigint): bigint {
  const rest = left % right;
  return rest !== 0n && rest < 0n !== right < 0n ? rest + right : rest;
}

function integerOperation(operator: string, left: bigint, right: bigint): bigint | undefined {
  const count = right >= 0n ? indexOf(right) : undefined;
  switch (operator) {
    case "+":
      return left + right;
    case "-":
      return left - right;
    case "*":
      return left * right;
    case "&":
      return left & right;
    case "|":
      return left | right;
    case "^":
      return left ^ right;
    case "//":
      return right === 0n ? undefined : (left - floorModulo(left, right)) / right;
    case "%":
      return right === 0n ? undefined : floorModulo(left, right);
    case ">>":
      return count === undefined ? undefined : left >> right;
    case "<<":
      return count === undefined || count > LIMITS.integerBits ? undefined : left << right;
    case "**":
      return count === undefined || (bitLength(left) - 1) * count > LIMITS.integerBits ? undefined : left ** right;
    default:
      return undefined;
  }
}

/** Rounded once, as Python does it, rather than once for each operand and again for the quotient. */
function divideIntegers(left: bigint, right: bigint): number | undefined {
  const scale = 64 + bitLength(right) - bitLength(left);
  if (right === 0n || Math.abs(scale) > 900) return undefined;
  const dividend = magnitude(left) << BigInt(Math.max(scale, 0));
  const divisor = magnitude(right) << BigInt(Math.max(-scale, 0));
  // The lowest bit records a remainder, which decides what would otherwise be a tie.
  const quotient = Number((dividend / divisor) | BigInt(dividend % divisor !== 0n));
  const unit = Number(1n << BigInt(Math.abs(scale)));
  const size = scale > 0 ? quotient / unit : quotient * unit;
  return left < 0n !== right < 0n ? -size : size;
}

function floatDivmod(left: number, right: number): [quotient: number, rest: number] {
  let rest = left % right;
  let quotient = (left - rest) / right;
  if (rest === 0) rest = right < 0 ? -0 : 0;
  else if (rest < 0 !== right < 0) [rest, quotient] = [rest + right, quotient - 1];
  if (quotient === 0) return [isNegative(left / right) ? -0 : 0, rest];
  const floor = Math.floor(quotient);
  return [quotient - floor > 0.5 ? floor + 1 : floor, rest];
}

/** C libraries round `pow` differently, so only powers that need no rounding have a result. */
function exactPower(base: number, exponent: number): number | undefined {
  if (!Number.isSafeInteger(base) || base === 0 || !Number.isInteger(exponent) || Math.abs(exponent) > 1000) {
    return undefined;
  }
  const power = BigInt(base) ** BigInt(Math.abs(exponent));
  const rounded = Number(power);
  if (bitLength(power) > 1000 || BigInt(rounded) !== power) return undefined;
  if (exponent >= 0) return rounded;
  return (magnitude(power) & (magnitude(power) - 1n)) === 0n ? 1 / rounded : undefined;
}

function floatOperation(operator: string, left: number, right: number): number | undefined {
  switch (operator) {
    case "+":
      return left + right;
    case "-":
      return left - right;
    case "*":
      return left * right;
    case "/":
      return right === 0 ? undefined : left / right;
    case "//":
    case "%":
      return right === 0 ? undefined : floatDivmod(left, right)[operator === "%" ? 1 : 0];
    case "**":
      return exactPower(left, right);
    default:
      return undefined;
  }
}

/** A real number as a float, unless converting it would overflow. */
function floatOf(value: PyValue): number | undefined {
  if (typeof value === "number") return value;
  const converted = Number(integerOf(value));
  return Number.isFinite(converted) ? converted : undefined;
}

/** The parts of a complex number or of a real one, whose imaginary part is `missing`. */
function partsOf(value: PyValue, missing: number): [number, number] | undefined {
  if (kindOf(value) === "complex") return [(value as PyComplex).real as number, (value as PyComplex).imag as number];
  const real = floatOf(value);
  return real === undefined ? undefined : [real, missing];
}

/** Sums and differences alone: a C compiler may fuse the steps of a product. */
function complexOperation(operator: string, left: PyValue, right: PyValue, version: Version): PyValue | undefined {
  if (operator !== "+" && operator !== "-") return undefined;
  // These zeros leave the sign of the other imaginary part alone.
  const keepsSign = version.features.keepsRealOperandsReal;
  const first = partsOf(left, keepsSign ? -0 : 0);
  const second = partsOf(right, keepsSign && operator === "+" ? -0 : 0);
  if (!first || !second) return undefined;
  const [real, imag] = [0, 1].map((part) => unlessNaN(floatOperation(operator, first[part], second[part])));
  return real === undefined || imag === undefined ? undefined : { kind: "complex", real, imag };
}

export function numberOperation(
  operator: string,
  left: PyValue,
  right: PyValue,
  version: Version,
): PyValue | undefined {
  if (kindOf(left) === "complex" || kindOf(right) === "complex")
    return complexOperation(operator, left, right, version);
  const [first, second] = [integerOf(left), integerOf(right)];
  if (first !== undefined && second !== undefined && (operator !== "**" || second >= 0n)) {
    if (operator === "/") return divideIntegers(first, second);
    const result = integerOperation(operator, first, second);
    if (result === undefined) return undefined;
    const isLogical = typeof left === "boolean" && typeof right === "boolean" && /[&|^]/.test(operator);
    return isLogical ? result === 1n : integerResult(result, [left, right], version);
  }
  const [x, y] = [floatOf(left), floatOf(right)];
  return x === undefined || y === undefined ? undefined : unlessNaN(floatOperation(operator, x, y));
}

export function signOperation(operator: "+" | "-" | "~", operand: PyValue, version: Version): PyValue | undefined {
  const integer = integerOf(operand);
  if (integer !== undefined) {
    // `~True` is deprecated.
    if (operator === "~" && typeof operand === "boolean") return undefined;
    return integerResult({ "+": integer, "-": -integer, "~": ~integer }[operator], [operand], version);
  }
  const parts = partsOf(operand, 0);
  if (!parts || operator === "~") return undefined;
  if (operator === "+") return operand;
  return typeof operand === "number" ? -operand : { kind: "complex", real: -parts[0], imag: -parts[1] };
}

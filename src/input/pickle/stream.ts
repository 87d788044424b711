// The arguments of pickle's opcodes.
import { FormatError } from "../../errors.js";
import { decodeLatin1, decodeText, textFromCodePoints } from "../../marshal/text.js";
import type { PyCodePoints } from "../../marshal/values.js";
import { viewOf } from "../bytes.js";

/** Turning more digits into a number takes more than linear time. */
const MOST_DIGITS = 100_000;

export class PickleStream {
  at = 0;
  readonly bytes: Uint8Array;

  constructor(bytes: Uint8Array) {
    this.bytes = bytes;
  }

  fail(reason: string): never {
    throw new FormatError("value", reason, { offset: this.at });
  }

  take(count: number): Uint8Array {
    if (!(count >= 0 && count <= this.bytes.length - this.at))
      throw new FormatError("truncated", "the pickle is cut short; get a fresh copy", { offset: this.at });
    this.at += count;
    return this.bytes.subarray(this.at - count, this.at);
  }

  /** Unsigned and little-endian. */
  number(size: number): number {
    return this.take(size).reduceRight((high, byte) => high * 256 + byte, 0);
  }

  /** The bytes that follow a length of `size` bytes. */
  counted(size: number): Uint8Array {
    return this.take(this.number(size));
  }

  line(): string {
    const line = this.take(this.bytes.indexOf(10, this.at) - this.at);
    this.at++;
    return decodeLatin1(line);
  }

  /** Two's complement, little-endian. */
  integer(bytes: Uint8Array): bigint {
    if (bytes.length > MOST_DIGITS) this.fail("an integer in the pickle is too long");
    const digits = Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).reverse();
    return BigInt.asIntN(8 * bytes.length, BigInt(`0x0${digits.join("")}`));
  }

  decimal(text: string): bigint {
    if (text.length > MOST_DIGITS || !/^-?\d+L?\r?$/.test(text)) this.fail("the pickle has a malformed number");
    return BigInt(text.replace(/L?\r?$/, ""));
  }

  float(): number {
    return viewOf(this.take(8)).getFloat64(0);
  }

  floatLine(): number {
    const text = this.line().trim();
    const value = Number(text.replace("inf", "Infinity"));
    return Number.isNaN(value) && !text.endsWith("nan") ? this.fail("the pickle has a malformed number") : value;
  }

  text(bytes: Uint8Array): string | PyCodePoints {
    return decodeText(bytes) ?? this.fail("the pickle has text that is not UTF-8");
  }

  /** A line in Python's `raw-unicode-escape`. */
  escapedText(): string | PyCodePoints {
    const points = Array.from(
      this.line().matchAll(/\\u([\da-fA-F]{4})|\\U(00(?:0[\da-fA-F]|10)[\da-fA-F]{4})|./gs),
      ([all, short, long]) => (all.length === 1 ? all.charCodeAt(0) : Number.parseInt(short ?? long, 16)),
    );
    return textFromCodePoints(points);
  }
}

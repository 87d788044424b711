// Bytes that were pasted as text: a literal, base64 or hex.
import { InputText, ListingError } from "../formats/errors.js";
import { Scanner } from "../formats/pyasm/scanner.js";
import { readString } from "../formats/pyasm/strings.js";
import { decodeLatin1 } from "../marshal/text.js";
import { concat } from "./bytes.js";
import { decodeBase64, decodeHex } from "./encodings.js";

export interface PastedValue {
  readonly bytes: Uint8Array;
  /** Such as `base64`. */
  readonly spelling: string;
}

/** The offset before the bytes, and the characters after them, as xxd and `hexdump -C` print a line. */
const DUMP_LINE = /^[\da-f]{7,8}(?:: ((?:[\da-f]{2,4} ?){1,16})| {2}((?:[\da-f]{2} {1,2}){1,16}) *\|.*|)(?: .*)?$/i;

/** One string, or several side by side, perhaps in brackets. */
function literalIn(text: string): Uint8Array | undefined {
  const inside =
    /^(?:bytearray|bytes)?\(/.test(text) && text.endsWith(")") ? text.slice(text.indexOf("(") + 1, -1) : text;
  if (!/^\s*b?['"]/i.test(inside)) return undefined;
  try {
    const scanner = new Scanner(new InputText(inside, undefined));
    const parts: Uint8Array[] = [];
    while (scanner.nextStatement()) {
      const part = readString(scanner, true);
      if (!(part instanceof Uint8Array)) return undefined;
      parts.push(part);
    }
    return concat(parts);
  } catch (error) {
    if (error instanceof ListingError) return undefined;
    throw error;
  }
}

function hexIn(text: string): Uint8Array | undefined {
  if (/^[\da-f]{7,8}(: | {2})/i.test(text)) {
    const lines = text.split("\n").map((line) => DUMP_LINE.exec(line.trim()));
    if (lines.every((line) => line !== null))
      return decodeHex(
        lines
          .map((line) => line[1] ?? line[2] ?? "")
          .join("")
          .replaceAll(" ", ""),
      );
  }
  return /^[\da-fx\\\s,:[\]{}]+$/i.test(text) ? decodeHex(text.replace(/0x|\\x|[\s,:[\]{}]/gi, "")) : undefined;
}

function numbersIn(text: string): Uint8Array | undefined {
  if (!/^[[(][\d\s,]+[\])]$/.test(text)) return undefined;
  const numbers = (text.match(/\d+/g) ?? []).map(Number);
  return numbers.every((byte) => byte < 256) ? Uint8Array.from(numbers) : undefined;
}

function base64In(text: string): Uint8Array | undefined {
  // Copied out of JSON, it has its line ends as escapes.
  const digits = text.replaceAll("\\n", "");
  return /^[\w+/=\s-]+$/.test(digits) ? decodeBase64(digits, "-_") : undefined;
}

/** The ways to read a text as bytes, the likeliest first. Whether the bytes make sense is for the caller to say. */
export function* pastedValues(pasted: string): Generator<PastedValue> {
  const text = pasted.trim();
  const literal = literalIn(text);
  if (literal) yield { bytes: literal, spelling: "a bytes literal" };
  const inside = literal ? decodeLatin1(literal) : text;
  const spellings = [
    ["a list of numbers", numbersIn],
    ["hex", hexIn],
    ["base64", base64In],
    [
      "the inside of a bytes literal",
      () =>
        !literal && /\\x[\da-f]{2}/.test(text.slice(0, 12)) ? literalIn(`'''${text} '''`)?.subarray(0, -1) : undefined,
    ],
  ] as const;
  for (const [spelling, read] of spellings) {
    const bytes = read(inside);
    if (bytes?.length) yield { bytes, spelling };
  }
}

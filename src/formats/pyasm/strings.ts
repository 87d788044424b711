// Python's string literals, and names, which are quoted only where they must be.
import { repr } from "../../marshal/repr.js";
import { codePointsOf, encodeLatin1, encodeText, textFromCodePoints } from "../../marshal/text.js";
import type { PyCodePoints } from "../../marshal/values.js";
import { getVersion, type Version } from "../../versions/version.js";
import type { Scanner } from "./scanner.js";

const OPENING = /(?:[bu]r?|rb?)?(?:'''|"""|'|")/iy;
const SPECIAL = /['"\\\n]/g;
const ESCAPE = /\\(?:[0-7]{1,3}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/gs;
const SIMPLE_ESCAPES: Readonly<Record<string, number>> = { a: 7, b: 8, t: 9, n: 10, v: 11, f: 12, r: 13 };
const NOT_ASCII = /[^\0-\x7f]/;
// Reading takes any character beyond Latin-1's symbols but a blank or a quote, so it needs no table of Unicode.
const BARE_NAME = /(?:[\w.<>]|[^\0-\xa9\s\u2018-\u201f])+/y;
const PLAIN_NAME = /^[\w.<>\p{L}]+$/u;

/** The offset of the closing quote. */
export function findClosing(scanner: Scanner, from: number, quote: string): number {
  const { text } = scanner;
  SPECIAL.lastIndex = from;
  while (SPECIAL.test(text)) {
    const at = SPECIAL.lastIndex - 1;
    if (text[at] === "\\") SPECIAL.lastIndex++;
    else if (text.startsWith(quote, at)) return at;
    else if (text[at] === "\n" && quote.length === 1) break;
  }
  return scanner.fail(`this string has no closing ${quote}`);
}

/** The characters or bytes of a literal's inside, which starts at `start`. */
function decodeEscapes(scanner: Scanner, inside: string, start: number, isBytes: boolean): number[] {
  const points: number[] = [];
  const addPlain = (text: string): void => {
    for (const point of isBytes ? encodeText(text) : codePointsOf(text)) points.push(point);
  };
  let done = 0;
  for (const { 0: sequence, index } of inside.matchAll(ESCAPE)) {
    const letter = sequence[1];
    const isNumbered = letter === "x" || (!isBytes && (letter === "u" || letter === "U"));
    let point: number | undefined = SIMPLE_ESCAPES[letter];
    if (isNumbered) point = Number.parseInt(sequence.slice(2), 16);
    else if (letter >= "0" && letter <= "7") point = Number.parseInt(sequence.slice(1), 8);
    else if ("\\'\"".includes(letter)) point = letter.charCodeAt(0);
    else if (letter === "N" && !isBytes) scanner.fail("\\N{…} is not supported; write the character", start + index);
    // Python keeps an unknown escape as it stands.
    if (point === undefined && letter !== "\n") continue;
    if (point !== undefined && !(point <= (isBytes ? 0xff : 0x10ffff))) {
      scanner.fail(`the escape ${sequence} is incomplete or out of range`, start + index);
    }
    if (index > done) addPlain(inside.slice(done, index));
    if (point !== undefined) points.push(point);
    done = index + sequence.length;
  }
  addPlain(inside.slice(done));
  return points;
}

/** The string literal here, if there is one. In Python 2, one with no prefix is bytes. */
export function readString(scanner: Scanner, strIsBytes: boolean): string | PyCodePoints | Uint8Array | undefined {
  OPENING.lastIndex = scanner.at;
  if (!OPENING.test(scanner.text)) return undefined;
  const start = OPENING.lastIndex;
  const opening = scanner.text.slice(scanner.at, start).toLowerCase();
  const quote = opening.slice(opening.indexOf(opening[opening.length - 1]));
  const end = findClosing(scanner, start, quote);
  const inside = scanner.text.slice(start, end);
  const isBytes = opening.includes("b") || (strIsBytes && !opening.includes("u"));
  if (isBytes && !strIsBytes && NOT_ASCII.test(inside)) scanner.fail("bytes can hold only ASCII characters; use \\x");
  scanner.moveTo(end + quote.length);
  if (opening.includes("r") || !inside.includes("\\")) {
    if (!isBytes) return inside;
    return NOT_ASCII.test(inside) ? encodeText(inside) : encodeLatin1(inside);
  }
  const points = decodeEscapes(scanner, inside, start, isBytes);
  return isBytes ? Uint8Array.from(points) : textFromCodePoints(points);
}

export function readName(scanner: Scanner, what: string): string {
  const start = scanner.at;
  const name = readString(scanner, false) ?? scanner.match(BARE_NAME) ?? scanner.expected(what);
  if (typeof name === "string") return name;
  return scanner.fail(`${what} cannot be bytes, nor hold two surrogates that would make a pair`, start);
}

/** Text as a literal of Python 3, whatever the version. */
export function quoteText(text: string | PyCodePoints, version: Version): string {
  return repr(text, version.features.strIsBytes ? getVersion("3.6") : version);
}

export function printName(name: string, version: Version): string {
  return PLAIN_NAME.test(name) ? name : quoteText(name, version);
}

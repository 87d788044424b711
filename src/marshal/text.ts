import type { PyCodePoints } from "./values.js";

const strictUtf8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
const utf8 = new TextEncoder();
const LONE_SURROGATE = /\p{Surrogate}/u;
const CHUNK = 4096;

const isHighSurrogate = (point: number): boolean => point >= 0xd800 && point < 0xdc00;
const isLowSurrogate = (point: number): boolean => point >= 0xdc00 && point < 0xe000;

/** One character per byte. */
export function decodeLatin1(bytes: Uint8Array): string {
  // Where Node.js is there, its copy is many times faster. TextDecoder's "latin1" is really Windows-1252.
  if (typeof Buffer === "function") return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
  let text = "";
  for (let at = 0; at < bytes.length; at += CHUNK) text += String.fromCharCode(...bytes.subarray(at, at + CHUNK));
  return text;
}

export function encodeLatin1(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

export function codePointsOf(text: string | PyCodePoints): readonly number[] {
  return typeof text === "string" ? Array.from(text, (character) => character.codePointAt(0) as number) : text.points;
}

/** A plain string wherever one can hold these code points. */
export function textFromCodePoints(points: readonly number[]): string | PyCodePoints {
  if (points.some((point, at) => isHighSurrogate(point) && isLowSurrogate(points[at + 1]))) {
    return { kind: "codepoints", points };
  }
  let text = "";
  for (let at = 0; at < points.length; at += CHUNK) text += String.fromCodePoint(...points.slice(at, at + CHUNK));
  return text;
}

const SMALLEST_OF_LENGTH = [0, 0, 0x80, 0x800, 0x10000];

function sequenceLength(lead: number): number {
  return lead < 0x80 ? 1 : lead < 0xc0 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf8 ? 4 : 0;
}

/** The code point of the UTF-8 sequence at `at`, surrogates included, or -1 where it is malformed. */
function codePointAt(bytes: Uint8Array, at: number): number {
  const length = sequenceLength(bytes[at]);
  if (length === 1) return bytes[at];
  if (length === 0 || at + length > bytes.length) return -1;
  let point = bytes[at] & (0x7f >> length);
  for (let next = at + 1; next < at + length; next++) {
    if ((bytes[next] & 0xc0) !== 0x80) return -1;
    point = (point << 6) | (bytes[next] & 0x3f);
  }
  return point >= SMALLEST_OF_LENGTH[length] && point <= 0x10ffff ? point : -1;
}

function decodeStrictly(bytes: Uint8Array): string | undefined {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    return undefined;
  }
}

/** UTF-8 with Python's `surrogatepass`, as marshal stores text; `undefined` where the bytes are malformed. */
export function decodeText(bytes: Uint8Array): string | PyCodePoints | undefined {
  const text = decodeStrictly(bytes);
  if (text !== undefined) return text;
  const points: number[] = [];
  for (let at = 0; at < bytes.length; at += sequenceLength(bytes[at])) {
    const point = codePointAt(bytes, at);
    if (point < 0) return undefined;
    points.push(point);
  }
  return textFromCodePoints(points);
}

function encodePoint(point: number): Iterable<number> {
  if (!isHighSurrogate(point) && !isLowSurrogate(point)) return utf8.encode(String.fromCodePoint(point));
  return [0xe0 | (point >> 12), 0x80 | ((point >> 6) & 0x3f), 0x80 | (point & 0x3f)];
}

export function encodeText(text: string | PyCodePoints): Uint8Array {
  if (typeof text === "string" && !LONE_SURROGATE.test(text)) return utf8.encode(text);
  return Uint8Array.from(codePointsOf(text).flatMap((point) => [...encodePoint(point)]));
}

/** A 2.7 name or path as a string: UTF-8 with Python's `surrogateescape`, so that no byte is lost. */
export function decodeName(bytes: Uint8Array): string {
  let name = "";
  for (let at = 0; at < bytes.length; ) {
    const point = codePointAt(bytes, at);
    const isValid = point >= 0 && !isHighSurrogate(point) && !isLowSurrogate(point);
    name += String.fromCodePoint(isValid ? point : 0xdc00 + bytes[at]);
    at += isValid ? sequenceLength(bytes[at]) : 1;
  }
  return name;
}

export function encodeName(name: string): Uint8Array {
  if (!LONE_SURROGATE.test(name)) return utf8.encode(name);
  const isEscape = (point: number): boolean => point >= 0xdc80 && point <= 0xdcff;
  return Uint8Array.from(
    codePointsOf(name).flatMap((point) => (isEscape(point) ? [point & 0xff] : [...encodePoint(point)])),
  );
}

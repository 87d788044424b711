// Encodings, compression and Python's codecs.
import { decodeLatin1, encodeLatin1 } from "../../marshal/text.js";
import { type Compression, decompressWithin } from "../compression/decompress.js";
import { decodeBase64, decodeHex } from "../encodings.js";
import { InputError } from "../errors.js";
import { MAX_MODULE_BYTES, tooLarge } from "../limits.js";
import { characterOf } from "./operators.js";
import { bytesOf, charactersOf, type Host, undecided, unfit, type Value } from "./values.js";

const ESCAPES: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
  "\n": "",
  "\\": "\\",
  "'": "'",
  '"': '"',
};

export function decodeWith(
  name: string,
  decode: (text: string) => Uint8Array | undefined,
  data: Value | undefined,
  host: Host,
): Uint8Array {
  host.step(name);
  host.budget.spend(50);
  return decode(charactersOf(data, host)) ?? undecided(`its ${name} is malformed`);
}

/** A bomb is an error of the whole input, where damage only stops the unwrapping. */
export function decompress(compression: Compression, data: Value | undefined, host: Host): Uint8Array {
  host.step(compression);
  host.budget.spend(2000);
  let content: Uint8Array | undefined;
  try {
    content = decompressWithin(bytesOf(data, host), compression, MAX_MODULE_BYTES);
  } catch (error) {
    if (error instanceof InputError && error.problem !== "limit")
      undecided(`its ${compression} data is damaged or encrypted`);
    throw error;
  }
  if (!content) throw tooLarge(MAX_MODULE_BYTES, "unpacked, a layer of it is");
  host.budget.unpacked.spend(content.length);
  return content;
}

function rot13(data: Value | undefined, host: Host): string {
  host.step("rot13");
  const bytes = /[^\0-\xff]/.test(charactersOf(data, host)) ? undefined : encodeLatin1(charactersOf(data, host));
  const turn = (code: number): number =>
    (code | 32) < 97 || (code | 32) > 122 ? code : code + ((code | 32) < 110 ? 13 : -13);
  return bytes
    ? decodeLatin1(bytes.map(turn))
    : charactersOf(data, host).replace(/[a-z]/gi, (letter) => String.fromCharCode(turn(letter.charCodeAt(0))));
}

function withoutEscapes(text: string, pattern: RegExp, host: Host): string {
  host.step("escapes");
  host.budget.spend(text.length / 4);
  return text.replace(pattern, (all, code: string) => {
    if (code.startsWith("N")) undecided("a named character is not evaluated");
    if (/^([0-7]|[xuU].)/.test(code))
      return characterOf(/^\d/.test(code) ? Number.parseInt(code, 8) : Number.parseInt(code.slice(1), 16));
    return ESCAPES[code] ?? all;
  });
}

function decodeStrictly(label: string, bytes: Uint8Array, ignoreBOM = true): string {
  try {
    return new TextDecoder(label, { fatal: true, ignoreBOM }).decode(bytes);
  } catch {
    return undecided(`its text is not ${label}`);
  }
}

function narrow(text: string, outside: RegExp, name: string): string {
  return outside.test(text) ? undecided(`its text is not ${name}`) : text;
}

function encodeUtf16(text: string, isLittleEndian: boolean): Uint8Array {
  const view = new DataView(new ArrayBuffer(2 * text.length));
  for (let at = 0; at < text.length; at++) view.setUint16(2 * at, text.charCodeAt(at), isLittleEndian);
  return new Uint8Array(view.buffer);
}

interface Codec {
  readonly names: RegExp;
  /** Whether it is between text and bytes. Python 3 offers the others only through `codecs`. */
  readonly isForText?: boolean;
  decode(data: Value | undefined, host: Host): Value;
  encode?(text: string, host: Host): Value;
}

const textCodec = (
  names: RegExp,
  decode: (bytes: Uint8Array, host: Host) => string,
  encode?: (text: string) => Uint8Array,
): Codec => ({
  names,
  isForText: true,
  decode: (data, host) =>
    decode(
      typeof data === "string" && names.test("unicodeescape") ? new TextEncoder().encode(data) : bytesOf(data, host),
      host,
    ),
  ...(encode && { encode }),
});

/** By their names without hyphens and underscores. */
const CODECS: readonly Codec[] = [
  textCodec(
    /^(utf8?|u8)$/,
    (bytes) => decodeStrictly("utf-8", bytes),
    (text) => new TextEncoder().encode(text),
  ),
  textCodec(
    /^(us)?ascii$/,
    (bytes) => narrow(decodeLatin1(bytes), /[^\0-\x7f]/, "ASCII"),
    (text) => encodeLatin1(narrow(text, /[^\0-\x7f]/, "ASCII")),
  ),
  textCodec(/^(latin1?|l1|iso88591|charmap)$/, decodeLatin1, (text) =>
    encodeLatin1(narrow(text, /[^\0-\xff]/, "Latin-1")),
  ),
  textCodec(
    /^(utf|u)16$/,
    (bytes) => decodeStrictly(bytes[0] === 0xfe && bytes[1] === 0xff ? "utf-16be" : "utf-16le", bytes, false),
    (text) => encodeUtf16(`\ufeff${text}`, true),
  ),
  textCodec(
    /^utf16le$/,
    (bytes) => decodeStrictly("utf-16le", bytes),
    (text) => encodeUtf16(text, true),
  ),
  textCodec(
    /^utf16be$/,
    (bytes) => decodeStrictly("utf-16be", bytes),
    (text) => encodeUtf16(text, false),
  ),
  textCodec(/^unicodeescape$/, (bytes, host) =>
    withoutEscapes(decodeLatin1(bytes), /\\([0-7]{1,3}|x[\da-fA-F]{2}|u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/gs, host),
  ),
  {
    names: /^stringescape$/,
    decode: (data, host) =>
      encodeLatin1(withoutEscapes(charactersOf(data, host), /\\([0-7]{1,3}|x[\da-fA-F]{2}|[^N])/g, host)),
  },
  { names: /^base64(codec)?$/, decode: (data, host) => decodeWith("base64", decodeBase64, data, host) },
  { names: /^hex(codec)?$/, decode: (data, host) => decodeWith("hex", decodeHex, data, host) },
  { names: /^(zlib(codec)?|zip)$/, decode: (data, host) => decompress("zlib", data, host) },
  { names: /^bz2(codec)?$/, decode: (data, host) => decompress("bzip2", data, host) },
  {
    names: /^rot13$/,
    decode: rot13,
    encode: (text, host) => (host.version.features.strIsBytes ? encodeLatin1(rot13(text, host)) : rot13(text, host)),
  },
];

/** `codecs.decode` and `codecs.encode`, or with `isMethod` the methods of strings. */
export function convert(
  direction: "decode" | "encode",
  data: Value | undefined,
  encoding: Value | undefined,
  isMethod: boolean,
  host: Host,
): Value {
  const { strIsBytes } = host.version.features;
  host.budget.spend(30);
  const name = encoding === undefined ? (strIsBytes ? "ascii" : "utf-8") : charactersOf(encoding, host);
  const codec = CODECS.find(({ names }) => names.test(name.toLowerCase().replace(/[-_ ]/g, "")));
  if (!codec?.[direction] || (isMethod && !strIsBytes && !codec.isForText))
    undecided(`the codec ${JSON.stringify(name.slice(0, 40))} is not evaluated`);
  if (!strIsBytes && (direction === "encode" || isMethod) && (typeof data === "string") !== (direction === "encode"))
    unfit(data, direction === "encode" ? "a str" : "bytes");
  const text = charactersOf(data, host);
  return direction === "decode" ? codec.decode(data, host) : (codec.encode?.(text, host) as Value);
}

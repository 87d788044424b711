// The pure functions of Python's library that wrappers use. Any other function is never evaluated.
import { hasSignature } from "../bytes.js";
import { type Compression, compressionOf } from "../compression/decompress.js";
import { decodeBase32, decodeBase64, decodeBase85, decodeHex } from "../encodings.js";
import { convert, decodeWith, decompress } from "./codecs.js";
import { binary, characterOf, lengthOf, plainText } from "./operators.js";
import {
  byteString,
  bytesFrom,
  bytesOf,
  charactersOf,
  dictOf,
  type Host,
  integerOf,
  intOf,
  is,
  isTuple,
  itemsOf,
  iteratorOf,
  listOf,
  nativeText,
  reference,
  truth,
  undecided,
  unfit,
  type Value,
} from "./values.js";

type Args = readonly (Value | undefined)[];

/** Its parameters, by which keywords are placed, and what it does. A last parameter of `*` takes any number. */
export type LibraryFunction = readonly [parameters: string, run: (args: Args, host: Host) => Value];

/** Importing these does nothing that a reader needs to know of. */
export const QUIET_MODULES =
  /^(base64|binascii|builtins|__builtin__|bz2|codecs|compression(\.\w+)?|functools|gzip|importlib|io|c?StringIO|itertools|lzma|marshal|new|operator|string|sys|types|zlib)$/;

const UPPER = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
export const CONSTANTS: Readonly<Record<string, bigint | string>> = {
  "zlib.MAX_WBITS": 15n,
  "lzma.FORMAT_AUTO": 0n,
  "lzma.FORMAT_XZ": 1n,
  "lzma.FORMAT_ALONE": 2n,
  "string.ascii_uppercase": UPPER,
  "string.ascii_lowercase": UPPER.toLowerCase(),
  "string.ascii_letters": UPPER.toLowerCase() + UPPER,
  "string.digits": "0123456789",
};

const decoder = (name: string, decode: (text: string) => Uint8Array | undefined, parameters = "s"): LibraryFunction => [
  parameters,
  ([data], host) => decodeWith(name, decode, data, host),
];
const unpacker = (compression: Compression): LibraryFunction => [
  "data",
  ([data], host) => decompress(compression, data, host),
];
const opener = (compression: Compression, parameters: string): LibraryFunction => [
  parameters,
  (args, host) => ({
    kind: "file",
    held: decompress(
      compression,
      args.find((arg) => is(arg, "file"))?.held ?? unfit(args[0], "a file in memory"),
      host,
    ),
  }),
];
const operator = (sign: string): LibraryFunction => [
  "a b",
  ([left = null, right = null], host) => binary(sign, left, right, host),
];
const lazily = (items: Value[], host: Host): Value =>
  host.version.features.strIsBytes ? listOf(items) : iteratorOf(items);
const BASE64 = decoder("base64", decodeBase64);
const HEX = decoder("hex", decodeHex);
const MEMORY_FILE: LibraryFunction = ["initial_bytes", ([data], host) => ({ kind: "file", held: bytesOf(data, host) })];

function zlibFormat(bits: Value | undefined, data?: Uint8Array): Compression {
  const window = bits === undefined ? 15 : integerOf(bits);
  if (window >= 32 && data) return hasSignature(data, "\x1f\x8b") ? "gzip" : "zlib";
  return window < 0 ? "deflate" : window > 15 ? "gzip" : "zlib";
}

function toInteger([value = 0n, base]: Args, host: Host): Value {
  if (typeof value === "bigint" || typeof value === "boolean") return BigInt(value);
  if (typeof value === "number" && Number.isFinite(value)) return BigInt(Math.trunc(value));
  const radix = base === undefined ? 10 : integerOf(base);
  const [, sign, digits] =
    /^([-+]?)(\w{1,4300})$/.exec(charactersOf(value, host).trim()) ?? undecided("a number is malformed");
  const bare = digits.replace(radix === 16 ? /^0x/i : radix === 8 ? /^0o/i : radix === 2 ? /^0b/i : /^$/, "");
  host.budget.spend(bare.length + bare.length ** 2 / 1000);
  const number = Array.from(bare, (digit) => Number.parseInt(digit, radix || 1)).reduce(
    (sum, digit) => (Number.isNaN(digit) ? undecided("a number is malformed") : sum * BigInt(radix) + BigInt(digit)),
    0n,
  );
  return sign === "-" ? -number : number;
}

function toBytes([value = new Uint8Array(0), encoding]: Args, host: Host): Uint8Array {
  if (encoding !== undefined) return bytesOf(convert("encode", value, encoding, true, host), host);
  if (value instanceof Uint8Array || is(value, "bytearray")) return bytesOf(value, host);
  if (typeof value === "bigint") return bytesOf(binary("*", byteString(0), value, host), host);
  host.step("character codes");
  return bytesFrom(itemsOf(value, host));
}

function toText([value = "", encoding]: Args, host: Host): Value {
  if (encoding !== undefined) return convert("decode", value, encoding, true, host);
  return host.version.features.strIsBytes && is(value, "bytearray")
    ? bytesOf(value, host)
    : nativeText(plainText(value, host), host);
}

function range(args: Args, host: Host): Value[] {
  const [start, stop, step = 1] = (args.length === 1 ? [0n, ...args] : args).map(integerOf);
  const length =
    step === 0 || stop === undefined
      ? undecided("a range is malformed")
      : Math.max(Math.ceil((stop - start) / step), 0);
  host.budget.allocate(8 * length, 128 * length);
  return Array.from({ length }, (_, at) => intOf(start + at * step));
}

function zip(sequences: Args, host: Host): Value[][] {
  const columns = sequences.map((each) => (is(each, "cycle") ? (each.held as Value[]) : itemsOf(each, host)));
  const length = Math.min(
    ...columns.map((column, at) =>
      is(sequences[at], "cycle") && column.length > 0 ? Number.POSITIVE_INFINITY : column.length,
    ),
  );
  if (!Number.isFinite(length)) undecided("a sequence never ends");
  host.budget.spend((3 + columns.length) * length);
  return Array.from({ length }, (_, at) => columns.map((column) => column[at % column.length]));
}

/** The result of a call that has to be known for the work to go on. */
function sure(value: Value): Value {
  return is(value, "unknown") ? unfit(value, "a value") : value;
}

function codeOf(value: Value | undefined): bigint {
  if (value instanceof Uint8Array) return value.length === 1 ? intOf(value[0]) : undecided("ord is not given one byte");
  if (typeof value !== "string") return unfit(value, "a character");
  const point = value.codePointAt(0) ?? -1;
  return value.length === (point > 0xffff ? 2 : 1) ? intOf(point) : undecided("ord is not given one character");
}

function translation([from, to]: Args, host: Host): Value {
  if (typeof from === "string" && typeof to === "string")
    return dictOf(
      zip([from, to], host).map((pair) => pair.map((character) => codeOf(character))),
      host,
    );
  const table = Uint8Array.from({ length: 256 }, (_, byte) => byte);
  const fresh = bytesOf(to, host);
  host.budget.spend(fresh.length);
  for (const [at, byte] of bytesOf(from, host).entries()) table[byte] = fresh[at];
  return table;
}

const character = (isByte: (host: Host) => boolean): LibraryFunction => [
  "i",
  ([code], host) => {
    host.step("character codes");
    return isByte(host) ? byteString(integerOf(code)) : characterOf(integerOf(code));
  },
];

const FROM_HEX = decoder("hex", (text) => decodeHex(text.replace(/\s+/g, "")));
const bytearray = (bytes: Uint8Array, host: Host): Value => {
  host.budget.spend(bytes.length);
  return { kind: "bytearray", items: Array.from(bytes, intOf) };
};
const REDUCE: LibraryFunction = [
  "function sequence initial",
  ([callee = null, sequence, initial], host) => {
    const items = [...(initial === undefined ? [] : [initial]), ...itemsOf(sequence, host)];
    return items.length > 0
      ? items.reduce((sum, item) => sure(host.call(callee, [sum, item])))
      : undecided("a sequence is empty");
  },
];
const ZIP: LibraryFunction = ["*", (args, host) => lazily(zip(args, host), host)];
const MAP: LibraryFunction = [
  "*",
  ([callee = null, ...sequences], host) =>
    lazily(
      sequences.length === 1
        ? itemsOf(sequences[0], host).map((item) => sure(host.call(callee, [item])))
        : zip(sequences, host).map((row) => sure(host.call(callee, row))),
      host,
    ),
];

export const LIBRARY: Readonly<Record<string, LibraryFunction>> = {
  "base64.b64decode": [
    "s altchars validate",
    ([data, chars], host) =>
      decodeWith("base64", (text) => decodeBase64(text, chars ? charactersOf(chars, host) : undefined), data, host),
  ],
  "base64.standard_b64decode": BASE64,
  "base64.decodebytes": BASE64,
  "base64.decodestring": BASE64,
  "base64.urlsafe_b64decode": decoder("base64", (text) => decodeBase64(text, "-_")),
  "base64.b32decode": decoder("base32", decodeBase32, "s casefold"),
  "base64.b32hexdecode": decoder("base32", (text) => decodeBase32(text, true), "s casefold"),
  "base64.b16decode": decoder("base16", decodeHex, "s casefold"),
  "base64.b85decode": decoder("base85", (text) => decodeBase85(text, "b85"), "b"),
  "base64.a85decode": decoder("Ascii85", (text) => decodeBase85(text, "a85"), "b adobe"),
  "base64.z85decode": decoder("Z85", (text) => decodeBase85(text, "z85")),
  "binascii.a2b_base64": BASE64,
  "binascii.a2b_hex": HEX,
  "binascii.unhexlify": HEX,
  "codecs.decode": ["obj encoding errors", ([data, encoding], host) => convert("decode", data, encoding, false, host)],
  "codecs.encode": ["obj encoding errors", ([data, encoding], host) => convert("encode", data, encoding, false, host)],

  "zlib.decompress": [
    "data wbits bufsize",
    ([data, bits], host) => decompress(zlibFormat(bits, bytesOf(data, host)), data, host),
  ],
  "zlib.decompressobj": ["wbits", ([bits]) => ({ kind: "decompressor", held: zlibFormat(bits) })],
  "gzip.decompress": unpacker("gzip"),
  "gzip.GzipFile": opener("gzip", "filename mode compresslevel fileobj"),
  "gzip.open": opener("gzip", "filename mode"),
  "bz2.decompress": unpacker("bzip2"),
  "bz2.BZ2Decompressor": ["", () => ({ kind: "decompressor", held: "bzip2" })],
  "lzma.decompress": [
    "data format",
    ([data], host) => decompress(compressionOf(bytesOf(data, host)) === "xz" ? "xz" : "lzma", data, host),
  ],
  "lzma.LZMADecompressor": ["", () => ({ kind: "decompressor", held: "xz" })],
  "zstd.decompress": unpacker("zstd"),
  "io.BytesIO": MEMORY_FILE,
  "StringIO.StringIO": MEMORY_FILE,
  "cStringIO.StringIO": MEMORY_FILE,

  "builtins.chr": character(({ version }) => version.features.strIsBytes),
  "builtins.unichr": character(() => false),
  "builtins.ord": ["c", ([value]) => codeOf(value)],
  "builtins.len": ["obj", ([value = null], host) => intOf(lengthOf(value, host))],
  "builtins.int": ["x base", toInteger],
  "builtins.str": ["object encoding errors", toText],
  "builtins.bytes": [
    "source encoding errors",
    (args, host) => (host.version.features.strIsBytes ? toText : toBytes)(args, host),
  ],
  "builtins.bytearray": ["source encoding errors", (args, host) => bytearray(toBytes(args, host), host)],
  "builtins.bytes.fromhex": FROM_HEX,
  "builtins.bytearray.fromhex": ["s", (args, host) => bytearray(FROM_HEX[1](args, host) as Uint8Array, host)],
  "builtins.str.maketrans": ["x y", translation],
  "builtins.bytes.maketrans": ["frm to", translation],
  "string.maketrans": ["frm to", translation],
  "builtins.list": ["iterable", ([items = []], host) => listOf([...itemsOf(items, host)])],
  "builtins.tuple": ["iterable", ([items = []], host) => [...itemsOf(items, host)]],
  "builtins.dict": [
    "iterable",
    ([pairs = []], host) =>
      dictOf(
        is(pairs, "dict")
          ? unfit(pairs, "pairs")
          : itemsOf(pairs, host).map((pair) => (isTuple(pair) && pair.length === 2 ? pair : unfit(pair, "a pair"))),
        host,
      ),
  ],
  "builtins.range": [
    "*",
    (args, host) => (host.version.features.strIsBytes ? listOf(range(args, host)) : range(args, host)),
  ],
  "builtins.xrange": ["*", range],
  "builtins.reversed": [
    "sequence",
    ([items], host) => {
      host.step("reversal");
      return iteratorOf(itemsOf(items, host).toReversed());
    },
  ],
  "builtins.enumerate": [
    "iterable start",
    ([items, start = 0n], host) => {
      const all = itemsOf(items, host);
      host.budget.spend(5 * all.length);
      return iteratorOf(all.map((item, at) => [intOf(at + integerOf(start)), item]));
    },
  ],
  "builtins.filter": [
    "function iterable",
    ([test = null, items], host) =>
      iteratorOf(
        itemsOf(items, host).filter(
          (item) => truth(test === null ? item : host.call(test, [item])) ?? undecided("a test cannot be worked out"),
        ),
      ),
  ],
  "builtins.sum": [
    "iterable start",
    ([items, start = 0n], host) =>
      itemsOf(items, host).reduce((sum: Value, item) => binary("+", sum, item, host), start),
  ],
  "builtins.map": MAP,
  "itertools.imap": MAP,
  "builtins.zip": ZIP,
  "itertools.izip": ZIP,
  "itertools.cycle": ["iterable", ([items], host) => ({ kind: "cycle", held: [...itemsOf(items, host)] })],
  "builtins.reduce": REDUCE,
  "functools.reduce": REDUCE,
  "operator.xor": operator("^"),
  "operator.add": operator("+"),
  "operator.sub": operator("-"),
  "builtins.type": [
    "object",
    ([value]) =>
      is(value, "closure")
        ? reference("types.FunctionType")
        : is(value, "payload") ||
            (is(value, "method") && is(value.self, "closure") && /^(__code__|func_code)$/.test(value.name))
          ? reference("types.CodeType")
          : unfit(value, "a function or code"),
  ],
};

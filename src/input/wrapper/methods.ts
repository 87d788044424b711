// The methods of strings, bytes, lists and the few other objects that decoders use.
import { encodeLatin1 } from "../../marshal/text.js";
import type { Compression } from "../compression/decompress.js";
import { decodeHex } from "../encodings.js";
import { convert, decompress } from "./codecs.js";
import { characterOf, compare, plainText, subscript } from "./operators.js";
import {
  bytesFrom,
  bytesOf,
  charactersOf,
  describe,
  type Host,
  integerOf,
  intOf,
  is,
  isTuple,
  itemsOf,
  keyOf,
  listOf,
  type Mutable,
  undecided,
  unfit,
  type Value,
} from "./values.js";

type Args = readonly (Value | undefined)[];
/** Works on the characters of text or of bytes. A string or strings that it gives get the type of the object. */
type StringMethod = (self: string, args: Args, host: Host) => string | string[] | bigint | boolean;

const SPACES = " \t\n\r\v\f";

const stripping =
  (left: boolean, right: boolean): StringMethod =>
  (self, [chars], host) => {
    const unwanted = chars === undefined || chars === null ? SPACES : charactersOf(chars, host);
    let [start, end] = [0, self.length];
    while (left && start < end && unwanted.includes(self[start])) start++;
    while (right && start < end && unwanted.includes(self[end - 1])) end--;
    return self.slice(start, end);
  };

function joined(parts: readonly string[], separator: string, { budget }: Host): string {
  budget.allocate(parts.reduce((size, part) => size + part.length + separator.length, 0));
  return parts.join(separator);
}

function pieces(self: string, separator: string | RegExp, { budget }: Host): string[] {
  const parts = self.split(separator, 2 ** 21);
  budget.spend(4 * parts.length);
  return parts.length < 2 ** 21 ? parts : undecided("a string has too many parts");
}

const nonEmpty = (value: Value | undefined, host: Host): string =>
  charactersOf(value, host) || undecided("a separator is empty");
const flipCase = (letter: string): string => String.fromCharCode(letter.charCodeAt(0) ^ 32);
const inAscii = (self: string): string =>
  /[^\0-\x7f]/.test(self) ? undecided("the case of text outside ASCII is not evaluated") : self;

/** Each with the most arguments that it is known for. */
const STRING_METHODS: Readonly<Record<string, readonly [most: number, StringMethod]>> = {
  strip: [1, stripping(true, true)],
  lstrip: [1, stripping(true, false)],
  rstrip: [1, stripping(false, true)],
  lower: [0, (self) => inAscii(self).toLowerCase()],
  upper: [0, (self) => inAscii(self).toUpperCase()],
  swapcase: [0, (self) => inAscii(self).replace(/[a-z]/gi, flipCase)],
  isalpha: [0, (self) => /^[a-z]+$/i.test(inAscii(self))],
  isupper: [0, (self) => /[A-Z]/.test(inAscii(self)) && !/[a-z]/.test(self)],
  islower: [0, (self) => /[a-z]/.test(inAscii(self)) && !/[A-Z]/.test(self)],
  replace: [
    2,
    (self, [old, fresh], host) => joined(pieces(self, nonEmpty(old, host), host), charactersOf(fresh, host), host),
  ],
  split: [
    1,
    (self, [separator], host) =>
      separator === undefined || separator === null
        ? pieces(self, /[ \t-\r]+/, host).filter(Boolean)
        : pieces(self, nonEmpty(separator, host), host),
  ],
  splitlines: [0, (self, _, host) => (self === "" ? [] : pieces(self.replace(/(\r\n?|\n)$/, ""), /\r\n?|\n/, host))],
  format: [Number.POSITIVE_INFINITY, format],
};

function format(self: string, args: Args, host: Host): string {
  let next = 0;
  const parts = pieces(self, /(\{\{|\}\}|\{[^{}]*\})/, host).map((part, at) => {
    if (at % 2 === 0 || !/^\{[^{]*$/.test(part)) return at % 2 === 0 ? part : part[0];
    return /^\{\d*\}$/.test(part)
      ? plainText(args[part === "{}" ? next++ : Number(part.slice(1, -1))], host)
      : undecided(`the format ${part.slice(0, 20)} is not evaluated`);
  });
  return joined(parts, "", host);
}

function join(self: Value, items: Value | undefined, host: Host): Value {
  const parts = itemsOf(items, host);
  const isText =
    typeof self === "string" || (host.version.features.strIsBytes && parts.some((part) => typeof part === "string"));
  const texts = parts.map((part) => {
    if (!host.version.features.strIsBytes && (typeof part === "string") !== isText) unfit(part, describe(self));
    return part instanceof Uint8Array && part.length === 1 ? String.fromCharCode(part[0]) : charactersOf(part, host);
  });
  const text = joined(texts, charactersOf(self, host), host);
  return isText ? text : encodeLatin1(text);
}

function translate(self: Value, table: Value | undefined, host: Host): Value {
  host.step("substitution");
  if (typeof self !== "string") {
    const bytes = bytesOf(table, host);
    host.budget.allocate(bytesOf(self, host).length);
    return bytes.length === 256
      ? bytesOf(self, host).map((byte) => bytes[byte])
      : undecided("a table is not 256 bytes long");
  }
  if (!is(table, "dict") || table.isSpoilt) return unfit(table, "a dict");
  const parts = (itemsOf(self, host) as string[]).map((character) => {
    const [, fresh] = table.entries.get(String(character.codePointAt(0))) ?? [null, character];
    return fresh === null ? "" : typeof fresh === "string" ? fresh : characterOf(integerOf(fresh));
  });
  return joined(parts, "", host);
}

function indexIn(self: Value, item: Value, host: Host): bigint {
  const isText = typeof self === "string" || (self instanceof Uint8Array && typeof item !== "bigint");
  if (!isText) return BigInt(itemsOf(self, host).findIndex((each) => compare("==", each, item, host)));
  const text = charactersOf(self, host);
  const at = text.indexOf(charactersOf(item, host));
  return BigInt(at <= 0 || !/[\ud800-\udfff]/.test(text) ? at : Array.from(text.slice(0, at)).length);
}

function toBytes(self: bigint, [length = 1n, order = "big"]: Args, host: Host): Uint8Array {
  host.step("an integer");
  host.budget.allocate(2 * integerOf(length));
  const bytes = self < 0n ? undefined : decodeHex(self.toString(16).padStart(2 * integerOf(length), "0"));
  if (bytes?.length !== integerOf(length)) return undecided("an integer does not fit its bytes");
  return order === "little" ? bytes.reverse() : bytes;
}

/** The changes in place. Each gives `None`. */
function change(
  self: Mutable & { kind: "list" | "bytearray" },
  name: string,
  [first = null]: Args,
  host: Host,
): boolean {
  if (name !== "append" && name !== "extend" && name !== "reverse") return false;
  host.touch(self);
  if (name === "reverse") {
    host.step("reversal");
    self.items = itemsOf(self, host).toReversed();
    return true;
  }
  const isBytes = self.kind === "bytearray";
  const added =
    name === "append"
      ? [first]
      : isBytes && first instanceof Uint8Array
        ? Array.from(first, intOf)
        : [...itemsOf(first, host)];
  if (isBytes) bytesFrom(added);
  host.budget.spend(added.length);
  for (const item of added) self.items.push(item);
  return true;
}

function stringMethod(self: Value, name: string, args: Args, host: Host): Value | undefined {
  const [first, second] = args;
  if ((name === "decode" || name === "encode") && args.length <= 2) return convert(name, self, first, true, host);
  if (name === "join") return join(self, first, host);
  if (name === "translate" && second === undefined) return translate(self, first, host);
  const [most, method] = Object.hasOwn(STRING_METHODS, name) ? STRING_METHODS[name] : [-1];
  if (!method || args.length > most) return undefined;
  const result = method(charactersOf(self, host), args, host);
  const typed = (text: string): Value => (typeof self === "string" ? text : encodeLatin1(text));
  return Array.isArray(result) ? listOf(result.map(typed)) : typeof result === "string" ? typed(result) : result;
}

function ownMethod(self: Value, name: string, args: Args, host: Host): Value | undefined {
  const [first, second = null] = args;
  const isString = typeof self === "string" || self instanceof Uint8Array || is(self, "bytearray");
  if (is(self, "list", "bytearray") && change(self, name, args, host)) return null;
  if (
    (name === "index" || (name === "find" && isString)) &&
    args.length === 1 &&
    (isString || isTuple(self) || is(self, "list"))
  ) {
    const at = indexIn(self, first as Value, host);
    return at < 0n && name === "index" ? undecided("an item is missing") : at;
  }
  if (isString) return stringMethod(self, name, args, host);
  if (typeof self === "bigint" && name === "to_bytes") return toBytes(self, args, host);
  if (typeof self === "bigint" && name === "bit_length")
    return BigInt(self === 0n ? 0 : (self < 0n ? -self : self).toString(2).length);
  if (is(self, "file") && (name === "read" || name === "getvalue") && args.length === 0) return self.held;
  if (is(self, "decompressor") && name === "decompress") return decompress(self.held as Compression, first, host);
  if (is(self, "decompressor") && name === "flush") return new Uint8Array(0);
  if (!is(self, "dict")) return undefined;
  const keys = name === "get" && !self.isSpoilt ? [] : itemsOf(self, host);
  if (name === "get")
    return self.entries.has(keyOf(first ?? null, host)) ? subscript(self, first ?? null, host) : second;
  if (name === "keys") return listOf([...keys]);
  return name === "items" || name === "values"
    ? listOf(Array.from(self.entries.values(), (entry) => (name === "items" ? entry : entry[1])))
    : undefined;
}

export function callMethod(self: Value, name: string, args: Args, host: Host): Value {
  host.budget.spend(name === "append" ? 1 : 10);
  const result = ownMethod(self, name, args, host);
  return result === undefined ? undecided(`the method ${name} of ${describe(self)} is not evaluated`) : result;
}

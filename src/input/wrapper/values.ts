// The values of the evaluator, and the limits on making them.
import { truthOf } from "../../fold/index.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { decodeLatin1, encodeLatin1 } from "../../marshal/text.js";
import type { Arguments, Expr } from "../../syntax/ast.js";
import type { Version } from "../../versions/version.js";
import { Allowance, MAX_MODULE_BYTES, MAX_TEXT_BYTES } from "../limits.js";
import type { Statement } from "./parse.js";
import type { Scope } from "./scope.js";

export type Scalar = null | boolean | bigint | number | string | Uint8Array;

export type Value = Scalar | readonly Value[] | Tagged;

type Tagged = Mutable | Reference | Method | Closure | Payload | Holder | Unknown;

/** An iterator is worked out at once, and emptied when it is read. */
export type Mutable = { isSpoilt?: boolean } & (
  | { readonly kind: "list" | "bytearray" | "iterator"; items: Value[] }
  | { readonly kind: "dict"; readonly entries: Map<string, readonly [key: Value, value: Value]> }
);

/** A module or something in one, such as `zlib.decompress` or `builtins.chr`. It is never imported. */
export interface Reference {
  readonly kind: "reference";
  readonly path: string;
}

export interface Method {
  readonly kind: "method";
  readonly self: Value;
  readonly name: string;
}

export interface Closure {
  readonly kind: "closure";
  readonly args: Arguments;
  readonly defaults: ReadonlyMap<string, Value>;
  readonly body: Expr | readonly Statement[];
  readonly scope: Scope;
}

/** A code object, or the source that `compile` would make one of. */
export interface Payload {
  readonly kind: "payload";
  readonly content: CodeObject | string;
}

/** An object that is known by its type and one value: a `BytesIO`, a `cycle`, a function made from code. */
export interface Holder {
  readonly kind: "file" | "cycle" | "decompressor" | "function" | "namespace";
  readonly held: Value;
  /** For `globals()`, and the globals of a function. */
  readonly scope?: Scope;
}

/** What could be known only by running the program. */
export interface Unknown {
  readonly kind: "unknown";
  /** What is missing, in words that can follow "because". */
  readonly reason: string;
}

/** Thrown where an operation has no sure result. Its statement is then shown as it stands. */
export class Undecided extends Error {}

/** Thrown when the evaluator has done all the work that it may. */
export class OutOfSteps extends Error {}

export function undecided(reason: string): never {
  throw new Undecided(reason);
}

export function is<Kind extends Tagged["kind"]>(
  value: Value | undefined,
  ...kinds: Kind[]
): value is Tagged & { kind: Kind } {
  return typeof value === "object" && value !== null && kinds.includes((value as Tagged).kind as Kind);
}

export const isTuple = (value: Value | undefined): value is readonly Value[] => Array.isArray(value);
export const isScalar = (value: Value): value is Scalar =>
  typeof value !== "object" || value === null || value instanceof Uint8Array;
export const reference = (path: string): Reference => ({ kind: "reference", path });
export const listOf = (items: Value[]): Value => ({ kind: "list", items });
export const iteratorOf = (items: Value[]): Value => ({ kind: "iterator", items });

const SMALL_INTS = Array.from({ length: 256 }, (_, at) => BigInt(at));
/** Shared, so that a list of bytes takes little memory. */
export const intOf = (value: number): bigint => SMALL_INTS[value] ?? BigInt(value);

const MOST_STEPS = 20_000_000;
const BYTES_PER_STEP = 64;
const STEPS_FOR_GUESSES = 50_000;
const STEPS_PER_DATUM = 100;

/** What the evaluation of one input shares, over all its layers. Time is counted in steps, so the result never varies. */
export class Budget {
  readonly unpacked = new Allowance(MAX_TEXT_BYTES, "unwrapped, it is");
  #steps = 0;
  /** How many branches that may not be taken enclose the evaluation, and the steps that are left for such. */
  #guesses = 0;
  #stepsForGuesses = STEPS_FOR_GUESSES;

  /** An ordinary program is mostly such branches, and is not worth many steps. */
  get isTiredOfGuessing(): boolean {
    return this.#guesses > 0 && this.#stepsForGuesses < 0;
  }

  /** Decoding takes steps in proportion to the data. */
  allowFor(dataSize: number): void {
    this.#stepsForGuesses += STEPS_PER_DATUM * dataSize;
  }

  guessing(work: () => void): void {
    this.#guesses++;
    try {
      work();
    } finally {
      this.#guesses--;
    }
  }

  spend(steps: number): void {
    if (this.#guesses > 0) this.#stepsForGuesses -= steps;
    this.#steps += steps;
    if (this.#steps > MOST_STEPS) throw new OutOfSteps(`it takes more than ${MOST_STEPS} steps, which is the limit`);
  }

  /** For a string of `size` bytes, of which `copied` are new. */
  allocate(size: number, copied = size): void {
    if (size > MAX_MODULE_BYTES)
      undecided(`a value is larger than ${MAX_MODULE_BYTES / 2 ** 20} MiB, which is the limit`);
    this.spend(copied / BYTES_PER_STEP);
  }
}

/** What operations need of the evaluator. */
export interface Host {
  readonly budget: Budget;
  /** Whose rules hold, such as whether `str` is bytes. */
  readonly version: Version;
  /** Records a way in which the payload was disguised. */
  step(name: string): void;
  call(callee: Value, args: readonly Value[]): Value;
  /** Before a value is changed in place. */
  touch(value: Mutable): void;
}

export function describe(value: Value): string {
  if (is(value, "reference")) return value.path.replace(/^builtins\./, "");
  if (isScalar(value))
    return value === null
      ? "None"
      : value instanceof Uint8Array
        ? "bytes"
        : ({ string: "a str", bigint: "an int" }[typeof value as "string"] ?? "a number");
  return isTuple(value) ? "a tuple" : `a ${value.kind}`;
}

/** Fails for a value of the wrong type, or with the reason why the value is unknown. */
export function unfit(value: Value | undefined, wanted: string): never {
  if (value === undefined) return undecided("an argument is missing");
  if (is(value, "reference")) return undecided(`it needs the value of ${describe(value)}`);
  return undecided(is(value, "unknown") ? value.reason : `${describe(value)} stands where ${wanted} is needed`);
}

export function integerOf(value: Value | undefined): number {
  return typeof value === "bigint" || typeof value === "boolean" ? Number(value) : unfit(value, "an int");
}

export function bytesFrom(items: readonly Value[]): Uint8Array {
  return Uint8Array.from(items, (item) => {
    const byte = integerOf(item);
    return byte >= 0 && byte < 256 ? byte : undecided("a byte is out of range");
  });
}

/** Python 2 encodes ASCII text where bytes are needed. */
export function bytesOf(value: Value | undefined, host: Host): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (typeof value === "string" && host.version.features.strIsBytes && !/[^\0-\x7f]/.test(value))
    return encodeLatin1(value);
  return is(value, "bytearray") ? bytesFrom(itemsOf(value, host)) : unfit(value, "bytes");
}

/** Text as it is, and bytes as one character each. */
export function charactersOf(value: Value | undefined, host: Host): string {
  const text = typeof value === "string" ? value : decodeLatin1(bytesOf(value, host));
  host.budget.allocate(text.length);
  return text;
}

/** The version's own `str`. */
export const nativeText = (text: string, { version }: Host): Value =>
  version.features.strIsBytes ? encodeLatin1(text) : text;

export function itemsOf(value: Value | undefined, host: Host): readonly Value[] {
  if (is(value, "list", "bytearray", "iterator", "dict") && value.isSpoilt)
    undecided(`other code may have changed ${describe(value)}`);
  const { length } = (is(value, "list", "bytearray", "iterator") ? value.items : (value ?? {})) as { length?: number };
  host.budget.spend(length ?? 1);
  if (isTuple(value)) return value;
  if (typeof value === "string") return Array.from(value);
  if (value instanceof Uint8Array) {
    if (!host.version.features.strIsBytes) return Array.from(value, intOf);
    return Array.from(value, byteString);
  }
  if (is(value, "dict")) return Array.from(value.entries.values(), ([key]) => key);
  if (is(value, "list", "bytearray")) return value.items;
  if (!is(value, "iterator")) return unfit(value, "a sequence");
  host.touch(value);
  return value.items.splice(0);
}

const BYTE_STRINGS = Array.from({ length: 256 }, (_, byte) => Uint8Array.of(byte));
export const byteString = (byte: number): Uint8Array => BYTE_STRINGS[byte] ?? undecided("a byte is out of range");

/** `undefined` where it cannot be known. */
export function truth(value: Value): boolean | undefined {
  if (isScalar(value)) return truthOf(value);
  if (isTuple(value)) return value.length > 0;
  if (is(value, "list", "bytearray")) return value.isSpoilt ? undefined : value.items.length > 0;
  return is(value, "closure", "payload") ? true : undefined;
}

export function keyOf(value: Value, host: Host): string {
  if (typeof value === "bigint" || value === null) return String(value);
  const isText = typeof value === "string" || host.version.features.strIsBytes;
  return typeof value === "string" || value instanceof Uint8Array
    ? `${isText ? "s" : "b"}${charactersOf(value, host)}`
    : unfit(value, "a key");
}

export function dictOf(pairs: readonly (readonly Value[])[], host: Host): Value {
  host.budget.spend(8 * pairs.length);
  return { kind: "dict", entries: new Map(pairs.map(([key, value]) => [keyOf(key, host), [key, value]])) };
}

// Python objects as a file stores them, described and never made. They may be shared, and may refer to themselves.
import type { CodeObject } from "../../marshal/code-object.js";
import { decodeName } from "../../marshal/text.js";
import type { PyCodePoints, PyComplex, PyLong, PyNaN, PySingleton } from "../../marshal/values.js";
import type { Version } from "../../versions/version.js";

export type Atom =
  null | boolean | bigint | number | string | Uint8Array | PyLong | PyNaN | PyComplex | PyCodePoints | PySingleton;

export type Stored = Atom | readonly Stored[] | Node;

export type Node = Collection | Dict | Imported | Call | RawCode | Cell | StoredFunction | StoredClass;

export type Entry = readonly [key: Stored, value: Stored];

export interface Collection {
  readonly kind: "list" | "set" | "frozenset";
  readonly items: Stored[];
}

export interface Dict {
  readonly kind: "dict";
  readonly entries: Entry[];
}

/** A module, or with a `name` something in it. */
export interface Imported {
  readonly kind: "imported";
  readonly module: string;
  readonly name: string | undefined;
}

/** What a call would give, and what would then be put in it. */
export interface Call {
  readonly kind: "call";
  readonly callee: Stored;
  readonly args: readonly Stored[];
  readonly keywords: readonly Entry[];
  readonly items: Stored[];
  readonly entries: Entry[];
  readonly states: Stored[];
}

/** Code of a version that is not known yet: the arguments of `types.CodeType`, marshal data, or ready. */
export interface RawCode {
  readonly kind: "rawCode";
  readonly form: readonly Stored[] | Uint8Array | CodeObject;
}

export interface Cell {
  readonly kind: "cell";
  value: Stored | undefined;
}

export interface StoredFunction {
  readonly kind: "function";
  readonly code: RawCode;
  /** Functions of one module may share it. */
  readonly globals: Dict;
  cells: readonly Cell[];
  /** `__defaults__`, `__name__` and the like, and what its `__dict__` holds. */
  readonly attributes: Map<string, Stored>;
  /** Where it was found, for a comment. */
  readonly origin?: string;
}

export interface StoredClass {
  readonly kind: "class";
  readonly name: string;
  readonly bases: readonly Stored[];
  readonly metaclass: Stored | undefined;
  readonly members: Map<string, Stored>;
}

/** All that one file stores. */
export interface Store {
  readonly version: Version;
  readonly codes: ReadonlyMap<RawCode, CodeObject>;
  /** What loading it gives. */
  readonly roots: readonly Stored[];
  /** The calls that loading it makes, in order, whether or not their results are kept. */
  readonly calls: readonly Call[];
}

export function is<Kind extends Node["kind"]>(
  value: Stored | undefined,
  ...kinds: Kind[]
): value is Node & { kind: Kind } {
  return kinds.includes((value as { kind: Kind } | null | undefined)?.kind as Kind);
}

export const isSequence = (value: Stored | undefined): value is readonly Stored[] => Array.isArray(value);

export const isAtom = (value: Stored): value is Atom =>
  !isSequence(value) &&
  !is(value, "list", "set", "frozenset", "dict", "imported", "call", "rawCode", "cell", "function", "class");

/** About how many characters it takes to write an atom. */
export function sizeOf(atom: Atom): number {
  if (typeof atom === "string" || atom instanceof Uint8Array) return atom.length;
  if (typeof atom === "bigint") return BigInt.asIntN(64, atom) === atom ? 1 : atom.toString(16).length;
  if (typeof atom !== "object" || atom === null) return 1;
  return atom.kind === "long" ? sizeOf(atom.value) : atom.kind === "codepoints" ? atom.points.length : 1;
}

/** A name, which Python 2 stores as bytes. */
export const textOf = (value: Stored | undefined): string | undefined =>
  value instanceof Uint8Array ? decodeName(value) : typeof value === "string" ? value : undefined;

export const itemsOf = (value: Stored | undefined): readonly Stored[] | undefined =>
  isSequence(value) ? value : is(value, "list", "set", "frozenset") ? value.items : undefined;

/** The entries of a dict that have names for keys. */
export function namedEntries(value: Stored | undefined): Map<string, Stored> {
  const named = new Map<string, Stored>();
  for (const [key, item] of is(value, "dict") ? value.entries : []) {
    const name = textOf(key);
    if (name !== undefined) named.set(name, item);
  }
  return named;
}

export const imported = (module: string, name?: string): Imported => ({ kind: "imported", module, name });
export const builtin = (name: string): Imported => imported("builtins", name);

export function callOf(callee: Stored, args: readonly Stored[], keywords: readonly Entry[] = []): Call {
  return { kind: "call", callee, args, keywords, items: [], entries: [], states: [] };
}

export const attributeOf = (owner: Stored, name: string): Call => callOf(builtin("getattr"), [owner, name]);

export function functionOf(code: RawCode, globals: Dict = { kind: "dict", entries: [] }): StoredFunction {
  return { kind: "function", code, globals, cells: [], attributes: new Map() };
}

/** What has to exist before the value can be made. A function's globals are not among that. */
export function partsOf(value: Stored): readonly Stored[] {
  if (isSequence(value)) return value;
  if (is(value, "list", "set", "frozenset")) return value.items;
  if (is(value, "dict")) return value.entries.flat(1);
  if (is(value, "cell")) return value.value === undefined ? [] : [value.value];
  if (is(value, "function")) return [...value.cells, ...value.attributes.values()];
  if (is(value, "class")) return [...value.bases, value.metaclass ?? null, ...value.members.values()];
  if (!is(value, "call")) return [];
  const { callee, args, keywords, items, entries, states } = value;
  return [callee, ...args, ...keywords.flat(1), ...items, ...entries.flat(1), ...states];
}

// What a store holds, what is shared in it, and the names that its objects get in one module.
import { InstructionCursor } from "../../code/decode.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { keywordsOf } from "../../versions/keywords.js";
import {
  type Call,
  type Dict,
  functionOf,
  is,
  isAtom,
  namedEntries,
  partsOf,
  type RawCode,
  type Store,
  type Stored,
  type StoredFunction,
  textOf,
} from "./objects.js";

const NAME = /^[\p{XID_Start}_]\p{XID_Continue}*$/u;
/** The importing module has its own. */
const OWN_GLOBALS = /^__(name|builtins|package|doc|loader|spec)__$/;

/** One that is written once, however often it is used. */
const isLongString = (value: Stored): boolean =>
  (typeof value === "string" || value instanceof Uint8Array) && value.length > 1000;

function globalNamesOf(root: CodeObject): Set<string> {
  const names = new Set<string>();
  for (const code of new Set(root.walk())) {
    for (const cursor = new InstructionCursor(code.code, code.version); cursor.next(); ) {
      const { name, flagBits } = cursor.opcode;
      if (/_GLOBALS?$|^LOAD_NAME$/.test(name)) names.add(code.names[cursor.arg >> flagBits]);
    }
  }
  return names;
}

export class Survey {
  readonly store: Store;
  /** In the order in which they are met from the roots. */
  readonly functions: StoredFunction[] = [];
  /** The calls whose results nothing keeps. */
  readonly dropped: Call[] = [];
  /** What each global of the module stands for. */
  readonly globals = new Map<string, Stored>();
  readonly #references = new Map<Stored, number>();
  readonly #names = new Map<Stored, string>();
  readonly #taken = new Set<string>();
  /** The last number that was added to each name. */
  readonly #suffixes = new Map<string, number>();
  readonly #used = new Map<StoredFunction, Map<string, Stored>>();
  readonly #namespaces = new Map<Dict, Map<string, Stored>>();
  readonly #holders = new Map<RawCode, StoredFunction>();

  constructor(store: Store) {
    this.store = store;
    for (const root of store.roots) this.#count(root);
    for (const call of store.calls.toReversed()) {
      if (this.#references.has(call)) continue;
      this.dropped.push(call);
      this.#count(call);
    }
    this.dropped.reverse();
    for (const each of this.functions) {
      for (const [name, value] of this.globalsOf(each)) {
        if (this.globals.has(name)) continue;
        this.globals.set(name, value);
        if (!isAtom(value) && !this.#names.has(value) && this.isName(name)) this.#names.set(value, name);
      }
    }
    // The outermost objects get the plainest names.
    for (const root of store.roots) this.nameOf(root);
  }

  readonly codeOf = ({ code }: StoredFunction): CodeObject => this.store.codes.get(code) as CodeObject;

  /** The global that a value is bound to, which is chosen when it is first asked for. */
  readonly nameOf = (value: Stored): string => {
    const name = this.#names.get(value) ?? this.freshName(this.ownName(value));
    if (!isAtom(value)) this.#names.set(value, name);
    return name;
  };

  hasName(value: Stored): boolean {
    return this.#names.has(value);
  }

  isShared(value: Stored): boolean {
    return (this.#references.get(value) ?? 0) > 1;
  }

  isName(text: string): boolean {
    const { version } = this.store;
    return (version.features.hasUnicodeNames ? NAME : /^[A-Za-z_]\w*$/).test(text) && !keywordsOf(version).has(text);
  }

  /** Whether some code reads the global, or the module binds it. */
  isTaken(name: string): boolean {
    return this.#taken.has(name);
  }

  freshName(given: string): string {
    // Inside a class, Python would mangle a name that starts with two underscores.
    const wish = given.replace(/^__+/, "_");
    const plain = wish.replace(/[^\w]/g, "_").replace(/^(?=\d|$)/, "_");
    const base = this.isName(wish) ? wish : this.isName(plain) ? plain : `${plain}_`;
    let [name, suffix] = [base, this.#suffixes.get(base) ?? 1];
    while (this.#taken.has(name)) name = `${base}_${++suffix}`;
    this.#suffixes.set(base, suffix);
    this.#taken.add(name);
    return name;
  }

  ownName(value: Stored): string {
    if (is(value, "class")) return value.name;
    if (!is(value, "function")) return this.store.roots.includes(value) ? "value" : "_shared";
    const name = textOf(value.attributes.get("__name__")) ?? this.codeOf(value).name;
    return name.startsWith("<") ? "function" : name;
  }

  /** The stored globals that a function's code uses. */
  globalsOf(stored: StoredFunction): ReadonlyMap<string, Stored> {
    return this.#used.get(stored) ?? new Map();
  }

  /** A function to stand for code that is stored alone. */
  holderOf(code: RawCode): StoredFunction {
    if (!this.#holders.has(code)) this.#holders.set(code, functionOf(code));
    return this.#holders.get(code) as StoredFunction;
  }

  #count(root: Stored): void {
    const pending = [root];
    for (let value = pending.pop(); value !== undefined; value = pending.pop()) {
      if (isAtom(value) && !isLongString(value)) continue;
      const count = (this.#references.get(value) ?? 0) + 1;
      this.#references.set(value, count);
      if (count > 1) continue;
      if (is(value, "function")) for (const used of [...this.#meet(value).values()].reverse()) pending.push(used);
      if (is(value, "rawCode") && this.store.codes.get(value)?.name !== "<module>") pending.push(this.holderOf(value));
      for (const part of partsOf(value).toReversed()) pending.push(part);
    }
  }

  #meet(stored: StoredFunction): Map<string, Stored> {
    const namespace = this.#namespaces.get(stored.globals) ?? namedEntries(stored.globals);
    const used = new Map<string, Stored>();
    for (const name of globalNamesOf(this.codeOf(stored))) {
      this.#taken.add(name);
      if (namespace.has(name) && !OWN_GLOBALS.test(name)) used.set(name, namespace.get(name) as Stored);
    }
    this.#namespaces.set(stored.globals, namespace);
    this.#used.set(stored, used);
    this.functions.push(stored);
    return used;
  }
}

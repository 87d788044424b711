// What the imports and calls of a pickle mean.
import { ELLIPSIS } from "../../marshal/values.js";
import { InputError } from "../errors.js";
import {
  attributeOf,
  builtin,
  type Call,
  callOf,
  type Dict,
  type Entry,
  type Imported,
  imported,
  is,
  isSequence,
  namedEntries,
  type RawCode,
  type Stored,
  type StoredClass,
} from "../stored/objects.js";
import { knownCall } from "./known-calls.js";
import type { PickleStream } from "./stream.js";

/** Each opcode, and each item that a call copies, takes memory many times its size in the file. */
const MOST_STEPS = 1_500_000;
const MOST_NESTED = 20;

const BUILTINS = /^(__builtin__|exceptions)$/;
/** Protocols below 3 write the names that things had in Python 2. */
const IN_PYTHON3: ReadonlyMap<string, string> = new Map(
  Object.entries({
    "builtins.unicode": "builtins.str",
    "builtins.long": "builtins.int",
    "builtins.xrange": "builtins.range",
    "builtins.unichr": "builtins.chr",
    "builtins.reduce": "functools.reduce",
    "builtins.intern": "sys.intern",
    "itertools.izip": "builtins.zip",
    "itertools.imap": "builtins.map",
    "itertools.ifilter": "builtins.filter",
    "itertools.ifilterfalse": "itertools.filterfalse",
    "itertools.izip_longest": "itertools.zip_longest",
    "UserDict.IterableUserDict": "collections.UserDict",
    "UserList.UserList": "collections.UserList",
    "UserString.UserString": "collections.UserString",
    ConfigParser: "configparser",
    Queue: "queue",
    commands: "subprocess",
    httplib: "http.client",
    thread: "_thread",
    urllib2: "urllib.request",
    urlparse: "urllib.parse",
  }),
);

export class Loader {
  /** Each `module.name` that the pickle asks for. */
  readonly imports = new Set<string>();
  readonly calls = new Set<Call>();
  readonly codes: RawCode[] = [];
  /** The globals of the script that wrote it, as far as it holds them. */
  readonly session: Dict = { kind: "dict", entries: [] };
  /** Whether some function only names the module whose globals it has. */
  namesGlobals = false;
  /** Whether it has a `str` of Python 2, which only Python 2 writes. */
  hasOldStrings = false;
  readonly #run: (stream: PickleStream, loader: Loader) => Stored;
  readonly #main = new Map<string, Stored>();
  #steps = 0;
  #depth = 0;

  constructor(run: (stream: PickleStream, loader: Loader) => Stored) {
    this.#run = run;
  }

  spend(steps: number): void {
    this.#steps += steps;
    if (this.#steps > MOST_STEPS)
      throw new InputError("limit", `the pickle has more than ${MOST_STEPS} parts, which is the limit`);
  }

  /** Reads a pickle, which may be inside another. */
  nested(stream: PickleStream): Stored {
    if (++this.#depth > MOST_NESTED)
      throw new InputError("limit", `pickles nest more than ${MOST_NESTED} deep, which is the limit`);
    const value = this.#run(stream, this);
    this.#depth--;
    return value;
  }

  module(name: string): Stored {
    this.imports.add(name);
    return imported(name === "__builtin__" ? "builtins" : name);
  }

  /** What it takes from the script that wrote it, and does not hold. */
  get absent(): string[] {
    return [...this.#main].flatMap(([name, value]) => (is(value, "imported") ? name : []));
  }

  global(given: string, name: string): Stored {
    this.imports.add(`${given}.${name}`);
    const module = BUILTINS.test(given) ? "builtins" : given;
    if (module === "builtins" && name === "Ellipsis") return ELLIPSIS;
    const renamed = (key: string): string | undefined => (this.hasOldStrings ? undefined : IN_PYTHON3.get(key));
    const moved = renamed(`${module}.${name}`)?.split(".");
    if (module !== "__main__") return moved ? imported(moved[0], moved[1]) : imported(renamed(module) ?? module, name);
    if (!this.#main.has(name)) this.#main.set(name, imported(module, name));
    return this.#main.get(name) as Stored;
  }

  /** An old dill names a class of `__main__` wherever its own methods use it, even before it is whole. */
  define(made: StoredClass): StoredClass {
    const named = this.#main.get(made.name);
    const defined = is(named, "imported") ? Object.assign(named as object, made) : made;
    this.#main.set(made.name, defined);
    return defined;
  }

  globalsOf({ name }: Imported): Dict | undefined {
    this.namesGlobals = true;
    return name === "__main__" ? this.session : undefined;
  }

  code(form: RawCode["form"]): RawCode {
    const code: RawCode = { kind: "rawCode", form };
    this.codes.push(code);
    return code;
  }

  /** The result, where the callee is one that makes functions, classes or plain values. Any other call is recorded. */
  call(callee: Stored, args: readonly Stored[], keywords: readonly Entry[] = []): Stored {
    this.spend(args.length);
    const known = keywords.length === 0 ? knownCall(callee, args, this) : undefined;
    if (known !== undefined) return known;
    const call = callOf(callee, args, keywords);
    this.calls.add(call);
    return call;
  }

  /** For a call that turns out to be a part of something known. */
  forget(value: Stored): void {
    this.calls.delete(value as Call);
  }

  named(value: Stored | undefined): Map<string, Stored> {
    this.spend(is(value, "dict") ? value.entries.length : 0);
    return namedEntries(value);
  }

  build(target: Stored, state: Stored): void {
    if (is(target, "call")) target.states.push(state);
    else if (is(target, "function", "class")) {
      const own = target.kind === "function" ? target.attributes : target.members;
      for (const part of isSequence(state) ? state : [state])
        for (const [key, value] of this.named(part)) own.set(key, value);
    } else if (
      is(target, "imported") &&
      target.module === "__main__" &&
      target.name === undefined &&
      is(state, "dict")
    ) {
      // dill's dump of a session.
      this.spend(state.entries.length);
      for (const entry of state.entries) this.session.entries.push(entry);
    } else this.call(attributeOf(this.call(builtin("vars"), [target]), "update"), [state]);
  }
}

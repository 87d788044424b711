// Statements and expressions that make the stored values again.
import { writeMarshal } from "../../marshal/writer.js";
import type { Expr, Keyword, Stmt } from "../../syntax/ast.js";
import type { Version } from "../../versions/version.js";
import { InputError } from "../errors.js";
import { MAX_MODULE_BYTES, tooLarge } from "../limits.js";
import { assign, attribute, call, discard, name, text } from "./nodes.js";
import {
  type Atom,
  type Call,
  type Collection,
  type Dict,
  type Entry,
  type Imported,
  imported,
  is,
  isAtom,
  isSequence,
  partsOf,
  type RawCode,
  type Stored,
  type StoredClass,
  type StoredFunction,
  sizeOf,
  textOf,
} from "./objects.js";
import { atomFor } from "./raw-code.js";
import { stateSetter } from "./state-setter.js";
import type { Survey } from "./survey.js";

/** Deeper values are bound to names on the way, since Python's parser takes only so many brackets. */
const MOST_BRACKETS = 40;
const MOST_DEPTH = 400;

export abstract class ValueWriter {
  readonly survey: Survey;
  readonly version: Version;
  readonly imports: Stmt[] = [];
  /** Definitions that stand above the body. */
  readonly helpers: Stmt[] = [];
  readonly body: Stmt[] = [];
  readonly written = new Set<Stored>();
  /** The values that are being made, and so cannot be referred to yet. */
  readonly #open = new Set<Stored>();
  readonly #bound = new Map<Stored, Expr>();
  readonly #importedNames = new Map<string, Expr>();
  #postponed: (() => void)[] = [];
  #depth = 0;
  #size = 0;
  #setState: string | undefined;

  constructor(survey: Survey) {
    this.survey = survey;
    this.version = survey.store.version;
  }

  protected abstract define(value: StoredFunction | StoredClass): Expr;

  /** An expression for a value. The statements that it needs are added to the body first. */
  express(value: Stored): Expr {
    const known = this.#bound.get(value);
    if (known) return known;
    if (isAtom(value)) return this.#constant(value);
    this.written.add(value);
    if (this.#open.has(value))
      throw new InputError("unsupported", "an object in it is needed to make itself, which no source can say");
    if (++this.#depth > MOST_DEPTH)
      throw new InputError("limit", `its objects nest more than ${MOST_DEPTH} deep, which is the limit`);
    const made = this.#make(value);
    this.#depth--;
    return made;
  }

  /** Binds a global to a value, unless it has that name already. */
  bind(global: string, value: Stored): void {
    const made = is(value, "imported") ? this.#import(value, global) : this.express(value);
    if (made.kind === "Name" && made.id === global) return;
    const target: Expr = this.survey.isName(global)
      ? name(global)
      : { kind: "Subscript", value: call(name("globals")), slice: text(global, this.version) };
    this.body.push(assign(target, made));
  }

  /** Whether a value needs one that is still being made. */
  isBlocked(value: Stored): boolean {
    const seen = new Set(this.#open.size > 0 ? [value] : []);
    for (const each of seen) {
      if (this.#open.has(each)) return true;
      if (!this.#bound.has(each)) for (const part of partsOf(each)) if (!isAtom(part)) seen.add(part);
    }
    return false;
  }

  /** Does the work once nothing is being made. */
  postpone(work: () => void): void {
    this.#postponed.push(work);
  }

  /** Does it now, unless it needs a value that is being made. */
  whenReady(needed: Stored, work: () => void): void {
    if (this.isBlocked(needed)) this.postpone(work);
    else work();
  }

  finishPostponed(): void {
    for (const work of this.#postponed) work();
    this.#postponed = [];
  }

  protected whileMaking<Result>(value: Stored, make: () => Result): Result {
    this.#open.add(value);
    const result = make();
    this.#open.delete(value);
    return result;
  }

  protected remember(value: Stored, made: Expr): Expr {
    this.#bound.set(value, made);
    return made;
  }

  protected setAttribute(owner: Expr, key: string, value: Expr): Stmt {
    if (this.survey.isName(key)) return assign(attribute(owner, key), value);
    return discard(call(this.#builtin("setattr"), [owner, text(key, this.version), value]));
  }

  #constant(value: Atom): Expr {
    this.#size += sizeOf(value);
    if (this.#size > MAX_MODULE_BYTES) throw tooLarge(MAX_MODULE_BYTES, "as source, its data is");
    const constant: Expr = { kind: "Constant", value: atomFor(value, this.version) };
    if (!this.survey.isShared(value)) return constant;
    const id = name(this.survey.freshName("_shared"));
    this.body.push(assign(id, constant));
    return this.remember(value, id);
  }

  #make(value: Exclude<Stored, null>): Expr {
    if (is(value, "function", "class")) return this.define(value);
    if (is(value, "imported")) return this.#import(value, undefined);
    if (is(value, "rawCode")) return this.#code(value);
    if (is(value, "call")) return this.#result(value);
    if (is(value, "list", "set", "dict")) return this.#container(value);
    const parts = this.whileMaking(value, () => partsOf(value).map((part) => this.express(part)));
    if (is(value, "cell"))
      return this.#named(value, call(this.#import(imported("types", "CellType"), undefined), parts));
    if (!isSequence(value))
      return this.#named(value, call(this.#builtin("frozenset"), [{ kind: "List", elts: parts }]));
    const tuple: Expr = { kind: "Tuple", elts: parts };
    return value.length <= 8 && value.every(isAtom) && !this.survey.hasName(value) ? tuple : this.#named(value, tuple);
  }

  /** Binds it to a name where it is used twice, is a global, or lies deep. */
  #named(value: Stored, made: Expr, isForced = false): Expr {
    const { survey } = this;
    if (!isForced && !survey.isShared(value) && !survey.hasName(value) && this.#depth % MOST_BRACKETS !== 0)
      return made;
    this.body.push(assign(name(survey.nameOf(value)), made));
    return this.remember(value, name(survey.nameOf(value)));
  }

  #display(value: Collection | Dict, isEmpty: boolean): Expr {
    const parts = isEmpty ? [] : partsOf(value).map((part) => this.express(part));
    if (value.kind === "dict")
      return {
        kind: "Dict",
        keys: parts.filter((_, at) => at % 2 === 0),
        values: parts.filter((_, at) => at % 2 === 1),
      };
    if (value.kind === "list") return { kind: "List", elts: parts };
    return parts.length > 0 ? { kind: "Set", elts: parts } : call(this.#builtin("set"));
  }

  #needsItself(value: Stored): boolean {
    return this.survey.isShared(value) && this.whileMaking(value, () => this.isBlocked(partsOf(value)));
  }

  #container(value: Collection | Dict): Expr {
    if (!this.isBlocked(partsOf(value)) && !this.#needsItself(value))
      return this.#named(
        value,
        this.whileMaking(value, () => this.#display(value, false)),
      );
    const empty = this.#named(value, this.#display(value, true), true);
    const fill = attribute(empty, value.kind === "list" ? "extend" : "update");
    this.whenReady(partsOf(value), () => this.body.push(discard(call(fill, [this.#display(value, false)]))));
    return empty;
  }

  #keywords(entries: readonly Entry[]): Keyword[] {
    const isPlain = entries.every(([key]) => this.survey.isName(textOf(key) ?? ""));
    if (!isPlain) return [{ arg: null, value: this.express({ kind: "dict", entries: [...entries] }) }];
    return entries.map(([key, value]) => ({ arg: textOf(key) as string, value: this.express(value) }));
  }

  #callExpression({ callee, args, keywords }: Call): Expr {
    const known = is(callee, "imported") && args.length === 2 ? `${callee.module}.${callee.name}` : "";
    const key = textOf(args[1]) ?? "";
    if (known === "builtins.getattr" && this.survey.isName(key)) return attribute(this.express(args[0]), key);
    if (/^_?operator\.getitem$/.test(known))
      return { kind: "Subscript", value: this.express(args[0]), slice: this.express(args[1]) };
    return call(
      this.express(callee),
      args.map((arg) => this.express(arg)),
      this.#keywords(keywords),
    );
  }

  #result(value: Call): Expr {
    const { items, entries, states } = value;
    const isFilled = items.length + entries.length + states.length > 0;
    const made = this.#named(
      value,
      this.whileMaking(value, () => this.#callExpression(value)),
      isFilled,
    );
    const add = (func: Expr, ...args: Expr[]): void => void this.body.push(discard(call(func, args)));
    if (!isFilled) return made;
    this.whenReady([items, entries.flat(1), states], () => {
      if (items.length > 0)
        add(attribute(made, "extend"), { kind: "List", elts: items.map((item) => this.express(item)) });
      for (const [key, item] of entries)
        this.body.push(assign({ kind: "Subscript", value: made, slice: this.express(key) }, this.express(item)));
      for (const state of states) add(this.#stateSetter(), made, this.express(state));
    });
    return made;
  }

  #stateSetter(): Expr {
    if (this.#setState === undefined) {
      this.#setState = this.survey.freshName("_set_state");
      this.helpers.push(stateSetter(this.#setState, this.version));
    }
    return name(this.#setState);
  }

  #code(value: RawCode): Expr {
    const code = this.survey.store.codes.get(value);
    if (code?.name !== "<module>") return attribute(this.express(this.survey.holderOf(value)), "__code__");
    const loads = attribute(this.#import(imported("marshal"), undefined), "loads");
    return this.#named(value, call(loads, [{ kind: "Constant", value: writeMarshal(code, this.version) }]));
  }

  #builtin(id: string): Expr {
    return this.#import(imported("builtins", id), undefined);
  }

  /** `wish` is the global that the code knows it by. */
  #import({ module, name: path }: Imported, wish: string | undefined): Expr {
    const { survey, version } = this;
    const [first, ...rest] = path?.split(".") ?? [];
    const within = (owner: Expr, keys: readonly string[]): Expr =>
      keys.reduce(
        (value, key) =>
          survey.isName(key) ? attribute(value, key) : call(name("getattr"), [value, text(key, version)]),
        owner,
      );
    if (module === "builtins" && first !== undefined && survey.isName(first)) {
      const shadow = survey.globals.get(first);
      const isPlain =
        shadow === undefined || (is(shadow, "imported") && shadow.module === module && shadow.name === first);
      if (isPlain) return within(name(first), rest);
    }
    const spelled = module === "builtins" && version.features.strIsBytes ? "__builtin__" : module;
    const parts = spelled.split(".");
    if (!parts.every((part) => survey.isName(part)) || (first !== undefined && !survey.isName(first))) {
      const found = call(this.#import(imported("importlib", "import_module"), undefined), [text(spelled, version)]);
      return within(found, path?.split(".") ?? []);
    }
    const key = `${spelled}:${first ?? ""}`;
    const wished = wish !== undefined && rest.length === 0 && survey.isName(wish) ? wish : undefined;
    if (wished !== undefined || !this.#importedNames.has(key)) {
      const own = first ?? (parts.at(-1) as string);
      const holder = survey.globals.get(own);
      const isOwn = is(holder, "imported") && holder.module === module && holder.name === first;
      const id = wished ?? (isOwn ? own : survey.freshName(own));
      const known = this.#importedNames.get(key);
      if (known?.kind !== "Name" || known.id !== id) this.#addImport(spelled, first, id);
      this.#importedNames.set(key, name(id));
    }
    return within(this.#importedNames.get(key) as Expr, rest);
  }

  #addImport(module: string, member: string | undefined, id: string): void {
    const names = [{ name: member ?? module, asname: (member ?? module) === id ? null : id }];
    this.imports.push(
      member === undefined
        ? { kind: "Import", names, isLazy: false }
        : { kind: "ImportFrom", module, names, level: 0, isLazy: false },
    );
  }
}

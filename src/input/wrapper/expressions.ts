// Evaluates expressions on constants. Whatever would need the program to run gives an `Unknown`, and marks its statement.
import { foldUnary } from "../../fold/index.js";
import type { Arguments, Comprehension, Expr, ExprOf } from "../../syntax/ast.js";
import { parametersOf } from "../../syntax/walk.js";
import type { Version } from "../../versions/version.js";
import { CONSTANTS, LIBRARY, type LibraryFunction, QUIET_MODULES } from "./library.js";
import { callMethod } from "./methods.js";
import { binary, compare, folded, plainText, positionIn, slice, subscript } from "./operators.js";
import type { Statement } from "./parse.js";
import { Scope, type Trace } from "./scope.js";
import { looksEncoded } from "./suspect.js";
import {
  type Budget,
  bytesFrom,
  type Closure,
  charactersOf,
  describe,
  dictOf,
  type Host,
  is,
  isScalar,
  isTuple,
  itemsOf,
  iteratorOf,
  keyOf,
  listOf,
  type Mutable,
  nativeText,
  reference,
  truth,
  Undecided,
  type Unknown,
  undecided,
  unfit,
  type Value,
} from "./values.js";

export type Keywords = ReadonlyMap<string, Value>;

const NO_KEYWORDS: Keywords = new Map();
const MOST_CALLS = 60;
/** Other names of the same things. */
const ALIASES = /^(?:__builtins?__|builtins\.__builtins__)(?=\.|$)|^compression\.|\.__call__$/;
const STRING_TYPES = /^builtins\.(?:str|bytes|bytearray|int)\.(\w+)$/;

export abstract class Evaluator implements Host {
  readonly budget: Budget;
  abstract version: Version;
  /** Of the statement that is being evaluated. */
  abstract trace: Trace;
  /** The values that were changed in place since the last branch that may not be taken. */
  protected touched = new Set<Mutable>();
  /** The statements that last changed each. */
  readonly #changers = new WeakMap<Mutable, Trace>();
  /** The functions of the library that the program has put others in the place of. */
  readonly #replaced = new Set<string>();
  /** Whether each long literal looks encoded. */
  readonly #literals = new WeakMap<object, boolean>();
  #calls = 0;

  constructor(budget: Budget) {
    this.budget = budget;
  }

  /** Evaluates the body of a function, and gives what it returns. */
  protected abstract runBody(body: readonly Statement[], scope: Scope): Value;
  /** `exec`, `marshal.loads` and the like. Gives `undefined` for any other callee. */
  protected abstract callSink(
    callee: Value,
    args: readonly Value[],
    keywords: Keywords,
    scope: Scope,
  ): Value | undefined;

  step(name: string): void {
    this.trace.steps.add(name);
  }

  touch(value: Mutable): void {
    this.touched.add(value);
    this.#changers.set(value, this.trace);
    this.trace.changesInPlace = true;
  }

  unknown(reason: string): Unknown {
    this.budget.spend(20);
    this.trace.hasEffects = true;
    return { kind: "unknown", reason };
  }

  /** Code that is not evaluated got hold of these values. */
  spoil(values: readonly (Value | undefined)[]): void {
    for (const value of values) if (is(value, "list", "bytearray", "iterator", "dict")) value.isSpoilt = true;
  }

  attempt(work: () => Value): Value {
    try {
      return work();
    } catch (error) {
      if (error instanceof Undecided) return this.unknown(error.message);
      throw error;
    }
  }

  evaluate(node: Expr, scope: Scope): Value {
    this.budget.spend(1);
    try {
      return this.#evaluate(node, scope);
    } catch (error) {
      if (error instanceof Undecided) return this.unknown(error.message);
      throw error;
    }
  }

  load(name: string, scope: Scope): Value {
    const binding = scope.find(name);
    if (!binding) return this.reach(`builtins.${name}`);
    const { value, origin } = binding;
    this.trace.sources.add(origin);
    if (is(value, "list", "bytearray", "iterator", "dict")) {
      this.trace.sources.add(this.#changers.get(value) ?? origin);
      this.trace.mutables.add(name);
    }
    return is(value, "unknown") ? this.unknown(value.reason) : value;
  }

  /** What a dotted name stands for. */
  reach(spelled: string): Value {
    const path = spelled.replace(ALIASES, (found) =>
      found.startsWith("compression") || found.startsWith(".") ? "" : "builtins",
    );
    if (!Object.hasOwn(CONSTANTS, path)) return reference(path);
    const value = CONSTANTS[path];
    return typeof value === "string" ? nativeText(value, this) : value;
  }

  importModule(name: string): Value {
    if (!QUIET_MODULES.test(name)) this.trace.hasEffects = true;
    return this.reach(name);
  }

  assign(target: Expr, value: Value, scope: Scope): void {
    if (target.kind === "Name") {
      scope.set(target.id, value, this.trace);
      return;
    }
    if (target.kind === "Tuple" || target.kind === "List") {
      const items = this.attempt(() => itemsOf(value, this));
      const fits =
        isTuple(items) && items.length === target.elts.length && target.elts.every(({ kind }) => kind !== "Starred");
      for (const [at, each] of target.elts.entries())
        this.assign(
          each.kind === "Starred" ? each.value : each,
          fits ? items[at] : is(items, "unknown") ? items : this.unknown("a sequence does not fit its targets"),
          scope,
        );
      return;
    }
    const owner =
      target.kind === "Subscript" || target.kind === "Attribute" ? this.evaluate(target.value, scope) : null;
    const stored = this.attempt(() =>
      target.kind === "Subscript"
        ? this.#store(owner, this.evaluate(target.slice, scope), value)
        : undecided("an attribute is set"),
    );
    if (!is(stored, "unknown")) return;
    this.spoil([owner, value]);
    if (is(owner, "reference") && target.kind === "Attribute") this.#replaced.add(`${owner.path}.${target.attr}`);
  }

  #store(owner: Value, key: Value, value: Value): Value {
    if (is(owner, "namespace") && owner.scope) owner.scope.set(charactersOf(key, this), value, this.trace);
    else if (is(owner, "dict")) owner.entries.set(keyOf(key, this), [key, value]);
    else if (!is(owner, "list", "bytearray")) return unfit(owner, "a list");
    else if (owner.kind === "list" || bytesFrom([value])) owner.items[positionIn(owner.items.length, key)] = value;
    if (!is(owner, "namespace")) this.touch(owner);
    return null;
  }

  closure(args: Arguments, body: Closure["body"], scope: Scope): Closure {
    const defaults = new Map<string, Value>();
    for (const { name, default: value, annotation } of parametersOf(args)) {
      if (annotation) this.evaluate(annotation, scope);
      if (value) defaults.set(name, this.evaluate(value, scope));
    }
    return { kind: "closure", args, defaults, body, scope };
  }

  call(callee: Value, args: readonly Value[], keywords = NO_KEYWORDS, scope = new Scope()): Value {
    this.budget.spend(1);
    const result = this.attempt(() => this.#call(callee, args, keywords, scope));
    if (is(result, "unknown") && !is(callee, "closure"))
      this.spoil([...args, ...keywords.values(), is(callee, "method") ? callee.self : null]);
    return result;
  }

  #call(callee: Value, args: readonly Value[], keywords: Keywords, scope: Scope): Value {
    if (is(callee, "closure")) return this.#callClosure(callee, args, keywords);
    if (is(callee, "reference") && this.#replaced.has(callee.path)) return undecided(`it replaces ${describe(callee)}`);
    const library = is(callee, "reference") && Object.hasOwn(LIBRARY, callee.path) ? LIBRARY[callee.path] : undefined;
    if (library) return this.#callLibrary(library, args, keywords);
    if (is(callee, "method")) {
      const named = [...keywords].filter(([name]) => /^(encoding|errors|sep|length|byteorder)$/.test(name));
      if (named.length < keywords.size || (named[0]?.[0] === "errors" && named.length > 1))
        return undecided(`the keywords of ${callee.name} are not evaluated`);
      const isOnlyErrors = args.length === 0 && named[0]?.[0] === "errors";
      return callMethod(
        callee.self,
        callee.name,
        isOnlyErrors ? [] : [...args, ...named.map(([, value]) => value)],
        this,
      );
    }
    const result = this.callSink(callee, args, keywords, scope);
    if (result !== undefined) return result;
    if (!is(callee, "reference")) return unfit(callee, "a function");
    const method = STRING_TYPES.exec(callee.path)?.[1];
    if (method !== undefined && args.length > 0)
      return this.#call({ kind: "method", self: args[0], name: method }, args.slice(1), keywords, scope);
    const reflected = this.#reflect(callee.path, args, keywords, scope);
    return reflected === undefined
      ? undecided(`it needs the result of ${describe(callee)}(), which only running it would give`)
      : reflected;
  }

  #reflect(
    path: string,
    [first, second, ...rest]: readonly (Value | undefined)[],
    keywords: Keywords,
    scope: Scope,
  ): Value | undefined {
    if (path === "builtins.getattr" && first !== undefined) return this.#attribute(first, charactersOf(second, this));
    if (path === "importlib.import_module") return this.importModule(charactersOf(first, this));
    if (path === "builtins.__import__" || path === "importlib.__import__") {
      const name = charactersOf(first, this);
      const module = this.importModule(name);
      return truth(rest[1] ?? keywords.get("fromlist") ?? null) ? module : this.reach(name.split(".")[0]);
    }
    if (path === "builtins.vars" && first !== undefined) return this.#attribute(first, "__dict__");
    if (!/^builtins\.(globals|locals|vars)$/.test(path)) return undefined;
    return { kind: "namespace", held: null, scope: path.endsWith("globals") ? scope.module : scope };
  }

  #callLibrary([parameters, run]: LibraryFunction, args: readonly Value[], keywords: Keywords): Value {
    if (keywords.size === 0 && (args.length <= 1 || parameters === "*")) return run(args, this);
    const names = parameters.split(" ");
    const placed: (Value | undefined)[] = [...args];
    for (const [name, value] of keywords) placed[names.includes(name) ? names.indexOf(name) : names.length] = value;
    return placed.length > names.length
      ? undecided("a function is given arguments that are not evaluated")
      : run(placed, this);
  }

  #callClosure(
    { args: signature, defaults, body, scope: outer }: Closure,
    args: readonly Value[],
    keywords: Keywords,
  ): Value {
    const { positional, keywordOnly, vararg, kwarg } = signature;
    const scope = new Scope(outer);
    const named = [...positional, ...keywordOnly];
    const isKnown = (keyword: string): boolean =>
      named.slice(args.length).some(({ name }) => name === keyword) || keywordOnly.some(({ name }) => name === keyword);
    if ((args.length > positional.length && !vararg) || ![...keywords.keys()].every(isKnown))
      undecided("a call does not fit its function");
    for (const [at, { name }] of named.entries()) {
      const value =
        at < Math.min(args.length, positional.length)
          ? args[at]
          : keywords.has(name)
            ? keywords.get(name)
            : defaults.get(name);
      scope.set(name, value === undefined ? this.unknown(`it needs the argument ${name}`) : value, this.trace);
    }
    if (vararg) scope.set(vararg.name, args.slice(positional.length), this.trace);
    if (kwarg) scope.set(kwarg.name, dictOf([], this), this.trace);
    if (this.#calls >= MOST_CALLS) undecided(`calls nest more than ${MOST_CALLS} deep`);
    if (this.budget.isTiredOfGuessing) undecided("it lies in a branch that may not be taken, and takes too long");
    this.#calls++;
    try {
      return Array.isArray(body) ? this.runBody(body, scope) : this.evaluate(body as Expr, scope);
    } finally {
      this.#calls--;
    }
  }

  /** Code that a layer runs starts with no calls around it. */
  protected afresh<Result>(work: () => Result): Result {
    const calls = this.#calls;
    this.#calls = 0;
    try {
      return work();
    } finally {
      this.#calls = calls;
    }
  }

  #attribute(owner: Value, name: string): Value {
    if (is(owner, "unknown")) return owner;
    if (!is(owner, "reference")) return name === "__call__" ? owner : { kind: "method", self: owner, name };
    return name === "__dict__" ? { kind: "namespace", held: owner } : this.reach(`${owner.path}.${name}`);
  }

  #subscript({ value, slice: key }: ExprOf<"Subscript">, scope: Scope): Value {
    const owner = this.evaluate(value, scope);
    if (key.kind === "Slice")
      return slice(
        owner,
        [key.lower, key.upper, key.step].map((bound) => bound && this.evaluate(bound, scope)),
        this,
      );
    const index = this.evaluate(key, scope);
    if (is(owner, "namespace"))
      return owner.scope
        ? this.load(charactersOf(index, this), owner.scope)
        : this.#attribute(owner.held, charactersOf(index, this));
    if (is(owner, "reference") && owner.path === "sys.modules") return this.importModule(charactersOf(index, this));
    // In a module that is imported, `__builtins__` is a dict.
    if (is(owner, "reference") && owner.path === "builtins") return this.#attribute(owner, charactersOf(index, this));
    return subscript(owner, index, this);
  }

  #items(nodes: readonly Expr[], scope: Scope): Value[] {
    const items: Value[] = [];
    for (const node of nodes) {
      if (node.kind !== "Starred") items.push(this.evaluate(node, scope));
      else for (const item of itemsOf(this.evaluate(node.value, scope), this)) items.push(item);
    }
    this.#noteData(nodes, items);
    return items;
  }

  #noteData(literal: object, value: unknown): void {
    if (((value as { length?: number } | null)?.length ?? 0) < 16) return;
    if (!this.#literals.has(literal)) {
      this.#literals.set(literal, looksEncoded(value));
      if (looksEncoded(value)) this.budget.allowFor((value as string).length);
    }
    this.trace.hasData ||= this.#literals.get(literal) as boolean;
  }

  #test(node: Expr, scope: Scope): boolean {
    const value = this.evaluate(node, scope);
    return truth(value) ?? unfit(value, "a truth value");
  }

  #comprehend(generators: readonly Comprehension[], outer: Scope, make: (scope: Scope) => Value): Value[] {
    const scope = new Scope(outer);
    const results: Value[] = [];
    const loop = (level: number): void => {
      const { target, iter, ifs } = generators[level];
      for (const item of itemsOf(this.evaluate(iter, scope), this)) {
        this.assign(target, item, scope);
        if (!ifs.every((test) => this.#test(test, scope))) continue;
        if (level + 1 < generators.length) loop(level + 1);
        else if (is(results[results.push(make(scope)) - 1], "unknown")) unfit(results.at(-1), "a value");
      }
    };
    loop(0);
    return results;
  }

  /** A long sum leans to the left, and would overflow the stack. */
  #chain(node: ExprOf<"BinOp">, scope: Scope): Value {
    const links = [node];
    for (let { left } = node; left.kind === "BinOp"; left = left.left) links.push(left);
    let value = this.evaluate(links[links.length - 1].left, scope);
    for (const { op, right } of links.reverse()) {
      const [left, other] = [value, this.evaluate(right, scope)];
      value = is(left, "unknown")
        ? left
        : is(other, "unknown")
          ? other
          : this.attempt(() => binary(op, left, other, this));
    }
    return value;
  }

  #evaluate(node: Expr, scope: Scope): Value {
    switch (node.kind) {
      case "Constant":
        this.#noteData(node, node.value);
        return node.value as Value;
      case "Name":
        return this.load(node.id, scope);
      case "NamedExpr":
        this.assign(node.target, this.evaluate(node.value, scope), scope);
        return this.load(node.target.id, scope);
      case "Attribute":
        return this.#attribute(this.evaluate(node.value, scope), node.attr);
      case "Subscript":
        return this.#subscript(node, scope);
      case "Call": {
        const callee = this.evaluate(node.func, scope);
        const args = this.#items(node.args, scope);
        const keywords =
          node.keywords.length > 0
            ? new Map(node.keywords.map(({ arg, value }) => [arg ?? "", this.evaluate(value, scope)]))
            : NO_KEYWORDS;
        return this.call(callee, args, keywords, scope);
      }
      case "BinOp":
        return this.#chain(node, scope);
      case "UnaryOp": {
        if (node.op === "not") return !this.#test(node.operand, scope);
        const operand = this.evaluate(node.operand, scope);
        return isScalar(operand)
          ? folded(foldUnary(node.op, operand, this.version), node.op)
          : unfit(operand, "a number");
      }
      case "Compare": {
        let left = this.evaluate(node.left, scope);
        return node.ops.every((op, at) => {
          const [before, right] = [left, this.evaluate(node.comparators[at], scope)];
          left = right;
          return compare(op, before, right, this);
        });
      }
      case "BoolOp":
        for (const [at, each] of node.values.entries()) {
          const value = this.evaluate(each, scope);
          if (at === node.values.length - 1 || truth(value) === (node.op === "or")) return value;
          if (truth(value) === undefined) return this.#maybe(value, node.values.slice(at + 1), scope);
        }
        return null;
      case "IfExp": {
        const test = this.evaluate(node.test, scope);
        if (truth(test) === undefined) return this.#maybe(test, [node.body, node.orelse], scope);
        return this.evaluate(truth(test) ? node.body : node.orelse, scope);
      }
      case "Lambda":
        return this.closure(node.args, node.body, scope);
      case "Tuple":
        return this.#items(node.elts, scope);
      case "List":
        return listOf(this.#items(node.elts, scope));
      case "Dict":
        return dictOf(
          node.keys.map((key, at) => this.#items([key as Expr, node.values[at]], scope)),
          this,
        );
      case "ListComp":
      case "GeneratorExp":
        return (node.kind === "ListComp" ? listOf : iteratorOf)(
          this.#comprehend(node.generators, scope, (inner) => this.evaluate(node.elt, inner)),
        );
      case "DictComp":
        return dictOf(
          this.#comprehend(node.generators, scope, (inner) =>
            this.#items([node.key as Expr, node.value], inner),
          ) as Value[][],
          this,
        );
      case "JoinedStr":
        return this.#items(node.values, scope).reduce(
          (text: Value, part) => binary("+", text, plainText(part, this), this),
          "",
        );
      case "FormattedValue":
        return this.evaluate(node.value, scope);
      default:
        return undecided(`a ${node.kind} expression is not evaluated`);
    }
  }

  /** Evaluates what may or may not run, for the code that it would make. */
  #maybe(test: Value, nodes: readonly Expr[], scope: Scope): Value {
    for (const node of nodes) this.evaluate(node, new Scope(scope));
    return unfit(test, "a truth value");
  }
}

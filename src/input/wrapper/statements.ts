// Evaluates statements. A branch that may or may not be taken is evaluated too, and what it changes becomes unknown.
import { Evaluator } from "./expressions.js";
import { LIBRARY } from "./library.js";
import { callMethod } from "./methods.js";
import { binary } from "./operators.js";
import type { Clause, Form, Statement } from "./parse.js";
import { type Layer, Scope, Trace } from "./scope.js";
import { type Closure, is, isTuple, itemsOf, truth, type Value } from "./values.js";

/** How a statement ended, if not by going on. */
type Exit = "break" | "continue" | { readonly returned: Value } | undefined;

/** A function, with the statement that defined it. */
export type Defined = readonly [Closure, Statement, Trace];

export abstract class Interpreter extends Evaluator {
  /** The functions that nothing has called yet, by their bodies. */
  protected readonly uncalled = new Map<Closure["body"], Defined>();
  /** Whose own statements are being evaluated, or `undefined` inside a function or a class. */
  protected layer: Layer | undefined;
  /** The value of the last expression statement, for `eval`. */
  protected lastValue: Value = null;
  /** Whether the running function may have returned already. */
  #mayHaveLeft = false;

  protected runBody(body: readonly Statement[], scope: Scope): Value {
    const [layer, mayHaveLeft] = [this.layer, this.#mayHaveLeft];
    [this.layer, this.#mayHaveLeft] = [undefined, false];
    this.uncalled.delete(body);
    try {
      const exit = this.runBlock(body, scope);
      if (this.#mayHaveLeft) return this.unknown("a function returns what depends on a test that cannot be worked out");
      return typeof exit === "object" ? exit.returned : null;
    } finally {
      [this.layer, this.#mayHaveLeft] = [layer, mayHaveLeft];
    }
  }

  protected runBlock(body: readonly Statement[], scope: Scope): Exit {
    for (const [at, statement] of body.entries()) {
      const isDecorated = body[at - 1]?.clauses[0].keyword === "@";
      const exit = this.layer
        ? this.#traced(statement, scope, this.layer, isDecorated)
        : this.#run(statement, scope, isDecorated);
      if (exit) return exit;
    }
    return undefined;
  }

  /** Makes variables unknown, because code that is not evaluated may bind them. */
  protected forget(names: Iterable<string>, scope: Scope): void {
    for (const name of names)
      scope.set(name, this.unknown(`it needs the value of ${name}, which only running it would give`), this.trace);
    this.trace.hasEffects = true;
  }

  #traced(statement: Statement, scope: Scope, layer: Layer, isDecorated: boolean): Exit {
    const outer = this.trace;
    const trace = layer.traces.get(statement) ?? new Trace(layer);
    layer.traces.set(statement, trace);
    trace.runs++;
    this.trace = trace;
    const siteCount = trace.sites.length;
    try {
      return this.#run(statement, scope, isDecorated);
    } finally {
      this.trace = outer;
      if (outer.layer === layer) outer.include(trace, siteCount);
    }
  }

  /** Evaluates blocks of which any or none may run. */
  #perhaps(bodies: readonly (readonly Statement[] | undefined)[], scope: Scope, keepsKnown = false): void {
    const [before, touched] = [scope.variables, this.touched];
    const merged = new Map(before);
    const disputed = new Set<string>();
    this.touched = new Set();
    for (const body of bodies) {
      this.budget.spend(before.size);
      scope.variables = new Map(before);
      this.budget.guessing(() => {
        if (this.runBlock(body ?? [], scope) && !keepsKnown) this.#mayHaveLeft = true;
      });
      for (const [name, binding] of scope.variables) {
        if (binding === before.get(name)) continue;
        if (!merged.has(name)) merged.set(name, binding);
        else if (!keepsKnown) disputed.add(name);
      }
    }
    scope.variables = merged;
    this.spoil([...this.touched]);
    this.touched = touched;
    this.forget(disputed, scope);
  }

  #branch(clauses: readonly Clause[], scope: Scope): Exit {
    for (const [at, { form, body = [] }] of clauses.entries()) {
      const isTaken =
        form.kind === "else" ||
        ((form.kind === "if" || form.kind === "elif") && truth(this.evaluate(form.value, scope)));
      if (isTaken === undefined || form.kind === "opaque")
        return void this.#perhaps(
          clauses.slice(at).map((each) => each.body),
          scope,
        );
      if (isTaken) return this.runBlock(body, scope);
    }
    return undefined;
  }

  /** Goes round only while every round is known. `advance` gives `undefined` where it cannot tell whether there is another. */
  #loop({ clauses, names }: Statement, scope: Scope, advance: () => boolean | undefined): Exit {
    const hadLeft = this.#mayHaveLeft;
    for (let goesOn = advance(); goesOn !== false; goesOn = advance()) {
      const { trace } = this;
      const hadEffects = trace.hasEffects;
      trace.hasEffects = false;
      const exit = goesOn ? this.runBlock(clauses[0].body ?? [], scope) : undefined;
      const isUnsure = trace.hasEffects || this.budget.isTiredOfGuessing;
      const isLost = goesOn === undefined || (isUnsure && exit !== "break" && typeof exit !== "object");
      trace.hasEffects ||= hadEffects;
      if (isLost) {
        this.forget(names.binds, scope);
        this.spoil([...names.reads].map((name) => scope.find(name)?.value));
        if (goesOn === undefined)
          this.#perhaps(
            clauses.map(({ body }) => body),
            scope,
          );
        return undefined;
      }
      this.#mayHaveLeft = hadLeft;
      if (exit && exit !== "continue") return exit === "break" ? undefined : exit;
    }
    return this.runBlock(clauses[1]?.body ?? [], scope);
  }

  #forEach(statement: Statement, { target, value }: Form & { kind: "for" }, scope: Scope): Exit {
    const items = this.attempt(() => itemsOf(this.evaluate(value, scope), this));
    let at = 0;
    return this.#loop(statement, scope, () => {
      if (!isTuple(items)) return undefined;
      if (at < items.length) this.assign(target, items[at], scope);
      return at++ < items.length;
    });
  }

  /** The body is taken to succeed. Its handlers are searched for code, and the statement is always shown. */
  #try(clauses: readonly Clause[], scope: Scope): Exit {
    const bodiesOf = (...keywords: string[]): (readonly Statement[])[] =>
      clauses.filter(({ keyword }) => keywords.includes(keyword)).map(({ body = [] }) => body);
    const exit = this.runBlock(bodiesOf("try", "else").flat(), scope);
    this.#perhaps(bodiesOf("except"), scope, true);
    return this.runBlock(bodiesOf("finally").flat(), scope) ?? exit;
  }

  #import({ modules, bound }: Form & { kind: "import" }, scope: Scope): void {
    for (const module of modules) this.importModule(module);
    for (const [name, path] of bound) {
      if (name !== "*") scope.set(name, this.reach(path), this.trace);
      const members =
        name === "*" ? [...Object.keys(LIBRARY), "marshal.loads", "types.CodeType", "types.FunctionType"] : [];
      for (const member of members)
        if (member.startsWith(`${path}.`)) scope.set(member.slice(path.length + 1), this.reach(member), this.trace);
    }
  }

  #update({ target, op, value }: Form & { kind: "update" }, scope: Scope): void {
    const [left, right] = [this.evaluate(target, scope), this.evaluate(value, scope)];
    const result = this.attempt(() => {
      if (op !== "+" || !is(left, "list", "bytearray")) return binary(op, left, right, this);
      callMethod(left, "extend", [right], this);
      return left;
    });
    if (is(result, "unknown")) this.spoil([left]);
    this.assign(target, result, scope);
  }

  #run(statement: Statement, scope: Scope, isDecorated: boolean): Exit {
    const { clauses, names } = statement;
    const [{ form, body = [] }] = clauses;
    this.budget.spend(1);
    switch (form.kind) {
      case "pass":
        return undefined;
      case "break":
      case "continue":
        return form.kind;
      case "return":
        return { returned: this.evaluate(form.value, scope) };
      case "expression":
        this.lastValue = this.evaluate(form.value, scope);
        return undefined;
      case "assign": {
        const value = this.evaluate(form.value, scope);
        for (const target of form.targets) this.assign(target, value, scope);
        return undefined;
      }
      case "update":
        return void this.#update(form, scope);
      case "import":
        return void this.#import(form, scope);
      case "global":
        for (const name of form.names) scope.declared.add(name);
        return undefined;
      case "delete":
        for (const name of form.names) this.load(name, scope);
        for (const name of form.names) if (!scope.variables.delete(name)) this.forget([name], scope);
        return undefined;
      case "if":
        return this.#branch(clauses, scope);
      case "for":
        return this.#forEach(statement, form, scope);
      case "while":
        return this.#loop(statement, scope, () => truth(this.evaluate(form.value, scope)));
      case "try":
        return this.#try(clauses, scope);
      case "with": {
        const value = this.evaluate(form.value, scope);
        const entered = is(value, "file", "unknown") ? value : this.unknown("a context manager is not evaluated");
        if (form.target) this.assign(form.target, entered, scope);
        return this.runBlock(body, scope);
      }
      case "def": {
        const closure = this.closure(form.args, body, scope);
        this.uncalled.set(body, [closure, statement, this.trace]);
        return void (isDecorated ? this.forget([form.name], scope) : scope.set(form.name, closure, this.trace));
      }
      case "class":
        this.runBody(body, new Scope(scope));
        return void this.forget(names.binds, scope);
      default:
        this.spoil([...names.reads].map((name) => scope.find(name)?.value));
        this.forget(names.binds, scope);
        if (/^(return|yield|raise)$/.test(clauses[0].keyword)) this.#mayHaveLeft = true;
        if (/^(def|async)$/.test(clauses[0].keyword)) this.runBody(body, new Scope(scope));
        else
          this.#perhaps(
            clauses.map((clause) => clause.body),
            scope,
          );
        return undefined;
    }
  }
}

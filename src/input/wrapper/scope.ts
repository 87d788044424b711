// Variables, and what each statement was seen to do.
import type { CodeObject } from "../../marshal/code-object.js";
import type { Statement } from "./parse.js";
import type { Value } from "./values.js";

/** A text that the wrapper is, or that it runs. */
export interface Layer {
  /** For bytecode, its decompiled source. */
  readonly text: string;
  readonly code: CodeObject | undefined;
  /** None where the text is not Python that can be parsed. */
  readonly statements: readonly Statement[];
  /** For each statement outside functions that was evaluated. */
  readonly traces: Map<Statement, Trace>;
}

/** A place where a layer runs, or only makes, other code. */
export interface Site {
  readonly layer: Layer;
  /** How it was disguised. */
  readonly steps: readonly string[];
  /** Whether putting the code in the place of its statement does the same. */
  readonly isInline: boolean;
}

/** What one statement did, with the functions that it called. */
export class Trace {
  /** The statements that made the values which it used. */
  readonly sources = new Set<Trace>();
  readonly steps = new Set<string>();
  readonly sites: Site[] = [];
  /** The globals that it bound. */
  readonly changes = new Set<string>();
  /** The variables with lists and the like that it read, and whether it changed any such value. */
  readonly mutables = new Set<string>();
  changesInPlace = false;
  /** It did something that the evaluator does not know, so it has to be shown. */
  hasEffects = false;
  /** It used a literal that looks like encoded data. */
  hasData = false;
  runs = 0;
  /** Of the statement that holds it, or of the whole layer. */
  around: Trace | undefined;
  readonly layer: Layer;

  constructor(layer: Layer) {
    this.layer = layer;
  }

  /** Takes in what a statement inside it did, with the sites from `firstSite` on. */
  include(inner: Trace, firstSite: number): void {
    this.sources.add(inner);
    inner.around = this;
    for (const name of inner.changes) this.changes.add(name);
    for (const name of inner.mutables) this.mutables.add(name);
    for (let at = firstSite; at < inner.sites.length; at++) this.sites.push(inner.sites[at]);
    this.hasEffects ||= inner.hasEffects;
    this.changesInPlace ||= inner.changesInPlace;
  }

  /** Itself and the statements of its layer that it depends on, earliest first. */
  ancestry(): Trace[] {
    const all = new Set<Trace>([this]);
    for (const trace of all) for (const source of trace.sources) if (source.layer === this.layer) all.add(source);
    return [...all].reverse();
  }
}

export interface Binding {
  readonly value: Value;
  readonly origin: Trace;
}

export class Scope {
  variables = new Map<string, Binding>();
  /** The names that a `global` statement sends to the module. */
  readonly declared = new Set<string>();
  readonly parent: Scope | undefined;

  constructor(parent?: Scope) {
    this.parent = parent;
  }

  get module(): Scope {
    return this.parent?.module ?? this;
  }

  find(name: string): Binding | undefined {
    return this.declared.has(name)
      ? this.module.variables.get(name)
      : (this.variables.get(name) ?? this.parent?.find(name));
  }

  set(name: string, value: Value, origin: Trace): void {
    const scope = this.declared.has(name) ? this.module : this;
    scope.variables.set(name, { value, origin });
    if (!scope.parent) origin.changes.add(name);
  }
}

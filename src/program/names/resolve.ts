// What a name means: through scopes, imports, base classes, and assignments that leave no doubt.
import { isAttribute, type ModuleNames, type Scope, type Term, type Variable } from "./scope.js";

/** A module, or a dotted name that the program does not define, such as `builtins.len`. */
export interface Dotted {
  readonly kind: "dotted";
  readonly path: string;
}

export type Target = Variable | Dotted;

/** What attributes are looked up on. A class stands for its instances too. */
type Holder = Dotted | { readonly kind: "class" | "super"; readonly scope: Scope };

/** Longer chains of attributes, aliases or bases are given up. */
const MAX_DEPTH = 100;

const dotted = (path: string): Dotted => ({ kind: "dotted", path });

export const sameTarget = (a: Target, b: Target): boolean =>
  a === b || (a.kind === "dotted" && b.kind === "dotted" && a.path === b.path);

const isInBody = ({ bindings }: Variable): boolean => !bindings.every(isAttribute);

/** It keeps its answers, so a program that changes needs a new one. */
export class Resolver {
  private readonly moduleNamed: (name: string) => ModuleNames | undefined;
  private readonly followed = new Map<Variable, Target>();
  private readonly held = new Map<Variable, Holder | undefined>();
  private readonly lineages = new Map<Scope, readonly Scope[]>();
  private depth = 0;

  constructor(moduleNamed: (name: string) => ModuleNames | undefined) {
    this.moduleNamed = moduleNamed;
  }

  /** `undefined` where it cannot be told. */
  targetOf(term: Term | undefined): Target | undefined {
    if (!term || this.depth > MAX_DEPTH) return undefined;
    this.depth++;
    try {
      if (term.kind === "module") return dotted(term.name);
      if (term.kind === "variable") return this.lookUp(term.scope, term.name);
      const holder = term.kind === "attribute" ? this.holderOf(term.of) : undefined;
      return holder && term.kind === "attribute" ? this.member(holder, term.name) : undefined;
    } finally {
      this.depth--;
    }
  }

  private lookUp(scope: Scope, name: string): Target {
    const own = scope.variables.get(name);
    if (own && isInBody(own)) return this.follow(own);
    return this.global(scope.module, name) ?? dotted(`builtins.${name}`);
  }

  private global(start: ModuleNames, name: string): Target | undefined {
    const modules = new Set([start]);
    for (const { scopes, stars } of modules) {
      const variable = scopes[0].variables.get(name);
      if (variable) return this.follow(variable);
      for (const star of stars.toReversed()) {
        const module = this.moduleNamed(star);
        if (module) modules.add(module);
      }
    }
    return undefined;
  }

  /** An imported name is what it imports, unless the scope also defines it. */
  private follow(variable: Variable): Target {
    const known = this.followed.get(variable);
    if (known) return known;
    this.followed.set(variable, variable);
    const { bindings, scope, name } = variable;
    if (bindings.some(({ kind }) => kind === "function" || kind === "class" || kind === "parameter")) return variable;
    const imported = bindings.flatMap(({ kind, value }) => (kind === "import" && this.targetOf(value)) || []);
    let target = imported.find(({ kind }) => kind === "variable") ?? imported[0] ?? variable;
    // `from . import tax` in a package's `__init__` leads back to itself, and means the submodule.
    if (imported.includes(variable)) target = dotted(`${scope.module.given.name}.${name}`);
    this.followed.set(variable, target);
    return target;
  }

  private holderOf(term: Term | undefined): Holder | undefined {
    if (!term || this.depth > MAX_DEPTH) return undefined;
    switch (term.kind) {
      case "definition":
      case "self":
        return term.scope.kind === "class" ? { kind: "class", scope: term.scope } : undefined;
      case "super":
        return { kind: "super", scope: term.scope };
      case "call": {
        this.depth++;
        const callee = this.holderOf(term.of);
        this.depth--;
        // Calling a class gives an instance, but calling an instance gives anything.
        if (callee?.kind === "class") return this.namesClass(term.of) ? callee : undefined;
        return callee?.kind === "dotted" ? dotted(`${callee.path}()`) : undefined;
      }
      default: {
        const target = this.targetOf(term);
        return target?.kind === "variable" ? this.heldBy(target) : target;
      }
    }
  }

  private namesClass(term: Term): boolean {
    const target = this.targetOf(term);
    return target?.kind === "variable" && target.bindings.some(({ kind, text }) => kind === "class" || text === "cls");
  }

  /** Known only where all of its bindings agree. */
  private heldBy(variable: Variable): Holder | undefined {
    if (this.held.has(variable)) return this.held.get(variable);
    this.held.set(variable, undefined);
    this.depth++;
    const [first, ...others] = variable.bindings.map(({ value }) => this.holderOf(value));
    this.depth--;
    const identity = (holder: Holder | undefined): unknown => (holder?.kind === "dotted" ? holder.path : holder?.scope);
    const holder = others.every((other) => identity(other) === identity(first)) ? first : undefined;
    this.held.set(variable, holder);
    return holder;
  }

  private member(holder: Holder, name: string): Target | undefined {
    if (holder.kind === "dotted") {
      const module = this.moduleNamed(holder.path);
      return (module && this.global(module, name)) ?? dotted(`${holder.path}.${name}`);
    }
    let onSelf: Variable | undefined;
    for (const each of this.lineage(holder.scope).slice(holder.kind === "super" ? 1 : 0)) {
      const variable = each.variables.get(name);
      if (variable && isInBody(variable)) return this.follow(variable);
      // Classes that each set `self.x` share one attribute, which counts as the base's.
      onSelf = variable ?? onSelf;
    }
    return onSelf;
  }

  /** The class and its bases. A base comes after all the classes that derive from it, as in Python. */
  private lineage(scope: Scope): readonly Scope[] {
    const known = this.lineages.get(scope);
    if (known || this.depth > MAX_DEPTH) return known ?? [scope];
    this.lineages.set(scope, [scope]);
    this.depth++;
    const inherited = scope.bases.flatMap((base) => {
      const holder = this.holderOf(base);
      return holder?.kind === "class" ? this.lineage(holder.scope) : [];
    });
    this.depth--;
    const lineage = [scope, ...[...new Set(inherited.reverse())].reverse()];
    this.lineages.set(scope, lineage);
    return lineage;
  }
}

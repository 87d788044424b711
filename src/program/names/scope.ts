// The index's own form of a module: scopes, their variables, and each place that names something.
import type { CodeObject } from "../../marshal/code-object.js";
import type { IndexedModule, MentionKind } from "./model.js";

/** An expression, as far as it tells what a name means. */
export type Term =
  // In a class body, the variable if the body binds it, and otherwise the global.
  | { readonly kind: "variable"; readonly scope: Scope; readonly name: string }
  | { readonly kind: "module"; readonly name: string }
  | { readonly kind: "attribute"; readonly of: Term | undefined; readonly name: string }
  | { readonly kind: "call"; readonly of: Term }
  // The function or class itself; the first parameter of a method; `super()` in one.
  | { readonly kind: "definition" | "self" | "super"; readonly scope: Scope };

export interface Site {
  readonly kind: MentionKind;
  readonly text: string;
  readonly path: string;
  readonly scope: Scope;
  readonly offset: number;
  /** What it names. */
  readonly term: Term | undefined;
  /** What it binds that name to. */
  readonly value: Term | undefined;
}

/** A name that a scope binds. A class also has the attributes that its methods set on `self`. */
export interface Variable {
  readonly kind: "variable";
  readonly scope: Scope;
  readonly name: string;
  readonly bindings: Site[];
}

export interface Scope {
  readonly kind: "module" | "class" | "function";
  readonly module: ModuleNames;
  readonly parent: Scope | undefined;
  readonly code: CodeObject;
  readonly qualname: string;
  readonly index: number;
  readonly variables: Map<string, Variable>;
  bases: readonly Term[];
  isStatic: boolean;
}

export interface ModuleNames {
  readonly given: IndexedModule;
  /** The module's own comes first. */
  readonly scopes: Scope[];
  /** By their `path`, so that a search tests each text once. */
  readonly sites: Map<string, Site[]>;
  /** The modules of its `from … import *`. */
  readonly stars: string[];
}

export const isAttribute = ({ text, path }: Site): boolean => text !== path;

export function* sitesOf({ sites }: ModuleNames): Generator<Site, void> {
  for (const group of sites.values()) yield* group;
}

// The definitions in one decompiled body, and what binds each name where. Places are offsets.
import { countBelow } from "../bisect.js";
import { readBody, readStatement } from "../decompile/body.js";
import { Paths } from "../graph/reaching.js";
import { type Decoded, decodeFlat } from "../ir/decode.js";
import { decodeReachable } from "../ir/decode-reachable.js";
import { CodeObject } from "../marshal/code-object.js";
import type { Expr, ExprOf, Stmt, StmtOf } from "../syntax/ast.js";
import { parametersOf, partsOf, type SyntaxNode, targetsOf, walk } from "../syntax/walk.js";
import { findStores, type Stores } from "./stores.js";

/** Where the body has run to its end. */
export const THE_END = Number.MAX_SAFE_INTEGER;

export type Bound =
  | { readonly kind: "definition"; readonly code: CodeObject }
  | { readonly kind: "expression"; readonly value: Expr; readonly place: number }
  | { readonly kind: "import"; readonly origin: string }
  | { readonly kind: "other" };

/** The `def`, `class` or `lambda` of a code object. */
export interface Header {
  readonly node: StmtOf<"FunctionDef" | "ClassDef"> | ExprOf<"Lambda">;
  /** A lambda in a comprehension has none: its names are not those of the body. */
  readonly place: number | undefined;
}

/** What a name holds at some place. */
export type Found =
  | { readonly state: "unbound" | "ambiguous" }
  // It is `perhaps` where the name may also be unbound, and `isStarred` where an `import *` may have run since.
  | { readonly state: "bound" | "perhaps"; readonly bound: Bound; readonly isStarred: boolean };

interface Bindings extends Stores {
  readonly decoded: Decoded;
  readonly paths: Paths;
}

const OTHER: Bound = { kind: "other" };
export const UNBOUND: Found = { state: "unbound" };
const AMBIGUOUS: Found = { state: "ambiguous" };

function findBindings(code: CodeObject, hasVariables: boolean): Bindings | undefined {
  for (const decoder of [decodeFlat, decodeReachable]) {
    let isSound = true;
    const decoded = decoder(code, () => {
      isSound = false;
    });
    if (isSound) return { ...findStores(code, decoded, hasVariables), decoded, paths: new Paths(decoded, code.flags) };
  }
  return undefined;
}

/** What a statement makes of a name that it stores at that offset. */
function boundBy(node: Stmt | undefined, name: string, store: number): Bound {
  switch (node?.kind) {
    case "FunctionDef":
    case "ClassDef":
      return { kind: "definition", code: node.code };
    case "Assign":
    case "AnnAssign": {
      const targets = node.kind === "Assign" ? node.targets : [node.target];
      // The last target that binds a name decides, and a tuple might.
      const last = targets.findLast((target) => (target.kind === "Name" ? target.id === name : "elts" in target));
      if (last?.kind !== "Name" || !node.value) return OTHER;
      // The value is worked out before the first target is stored.
      return { kind: "expression", value: node.value, place: store - (last.offset ?? 0) + (targets[0].offset ?? 0) };
    }
    case "Import": {
      const [{ name: module, asname }] = node.names;
      return { kind: "import", origin: asname === null ? module.split(".")[0] : module };
    }
    case "ImportFrom": {
      const alias = node.names.findLast((each) => name === (each.asname ?? each.name));
      const module = ".".repeat(node.level) + (node.module && `${node.module}.`);
      return alias ? { kind: "import", origin: module + alias.name } : OTHER;
    }
    default:
      return OTHER;
  }
}

const hasDefaults = (node: Header["node"]): boolean =>
  "args" in node && parametersOf(node.args).some((each) => each.default);

/** Compilers copy a `finally` body, and the last statement of a module or class. */
function isSame(one: Bound, other: Bound): boolean {
  if (one.kind === "definition") return other.kind === one.kind && other.code === one.code;
  if (one.kind === "import") return other.kind === one.kind && other.origin === one.origin;
  if (one.kind !== "expression" || other.kind !== one.kind) return false;
  const [first, second] = [one.value, other.value];
  return first.kind === "Constant" && second.kind === "Constant" && Object.is(first.value, second.value);
}

export class Outline {
  /** Why the body could not be decompiled, if it could not. */
  readonly problem: string | undefined;
  readonly #headers = new Map<CodeObject, Header | null>();
  readonly #code: CodeObject;
  readonly #bindings: Bindings | undefined;
  /** By the offset of a store, the statement that it belongs to. */
  readonly #statements = new Map<number | undefined, Stmt | undefined>();
  /** Such as `f.__doc__`, for each attribute of a variable that is assigned. */
  readonly #assignedAttributes = new Set<string>();
  #hasReadLoads = false;

  constructor(code: CodeObject, hasVariables: boolean) {
    this.#code = code;
    this.#bindings = findBindings(code, hasVariables);
    const body = readBody(code);
    if (body[0]?.kind === "Unrecovered") this.problem = body[0].reason;
    const own = new Set(code.children);
    const root: SyntaxNode = { kind: "Module", body, code };
    this.#readHeaders(root, (node) => (node.kind !== "Lambda" || own.has(node.code) ? node.offset : undefined));
    walk(root, (node) => {
      if (node.kind === "FunctionDef" || node.kind === "ClassDef") this.#statements.set(node.offset, node);
      if (node.kind !== "AnnAssign" || node.value)
        for (const target of targetsOf(node)) this.#note(target, node as Stmt);
    });
  }

  /** It is `null` for code that several lambdas with defaults share. */
  headerOf(child: CodeObject): Header | null | undefined {
    if (!this.#headers.has(child) && !this.#hasReadLoads && this.#bindings) {
      this.#hasReadLoads = true;
      const { decoded, paths } = this.#bindings;
      const known = new Set(this.#headers.keys());
      for (const [at, { argKind }] of decoded.opcodes.entries()) {
        const value = argKind === "const" && this.#code.consts[decoded.args[at]];
        const statement =
          value instanceof CodeObject && !known.has(value) && readStatement(this.#code, decoded, paths.joins, at);
        if (statement) this.#readHeaders(statement, () => decoded.offsets[at]);
      }
    }
    return this.#headers.get(child);
  }

  /** How many instructions bind or delete a name. */
  storeCount(name: string): number {
    return this.#bindings?.byName.get(name)?.length ?? 0;
  }

  find(name: string, place: number): Found {
    if (!this.#bindings) return AMBIGUOUS;
    const { decoded, paths, byName, starImports } = this.#bindings;
    const stores = byName.get(name);
    if (!stores) return UNBOUND;
    const reached = paths.reaching(countBelow(decoded.offsets, place), stores, starImports);
    if (!reached) return AMBIGUOUS;
    // No path leads to the end of a module that serves for ever, yet its functions can run.
    const stops = reached.stops.size > 0 ? [...reached.stops] : [-1, ...stores];
    const binding = stops.filter((at) => at >= 0 && !decoded.opcodes[at].name.startsWith("DELETE"));
    if (binding.length === 0) return UNBOUND;
    const [bound, ...others] = binding.map((at) => {
      const offset = decoded.offsets[at];
      if (!this.#statements.has(offset))
        this.#statements.set(offset, readStatement(this.#code, decoded, paths.joins, at));
      return boundBy(this.#statements.get(offset), name, offset);
    });
    if (others.some((other) => !isSame(bound, other))) return AMBIGUOUS;
    return { state: stops.length === binding.length ? "bound" : "perhaps", bound, isStarred: reached.passesMark };
  }

  /** Whether it may assign or delete that attribute of a variable. */
  assigns(name: string, attribute: string): boolean {
    if (!this.#code.names.includes(attribute)) return false;
    return this.problem !== undefined || this.#assignedAttributes.has(`${name}.${attribute}`);
  }

  #readHeaders(root: SyntaxNode, placeOf: (node: Header["node"]) => number | undefined): void {
    walk(root, (node) => {
      if (node.kind !== "Lambda" && node.kind !== "FunctionDef" && node.kind !== "ClassDef") return true;
      const earlier = node.kind === "Lambda" ? this.#headers.get(node.code) : undefined;
      const isShared = earlier === null || (earlier && [earlier.node, node].some(hasDefaults));
      this.#headers.set(node.code, isShared ? null : { node, place: placeOf(node) });
      for (const part of partsOf(node)) if (part !== node.body) this.#readHeaders(part, placeOf);
      return false;
    });
  }

  #note(target: Expr | null, statement: Stmt): void {
    if (target?.kind === "Name") this.#statements.set(target.offset, statement);
    else if (target?.kind === "Attribute" && target.value.kind === "Name")
      this.#assignedAttributes.add(`${target.value.id}.${target.attr}`);
    else if (target?.kind === "Starred") this.#note(target.value, statement);
    else if (target?.kind === "Tuple" || target?.kind === "List")
      for (const item of target.elts) this.#note(item, statement);
  }
}

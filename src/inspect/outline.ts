// What binds each name in one body, and where. A statement is read when it is asked for. Places are offsets.
import { countBelow } from "../bisect.js";
import { functionDefinition } from "../decompile/expressions/definitions.js";
import { isSameName } from "../decompile/expressions/stores.js";
import { constantOf } from "../decompile/expressions/values.js";
import type { BodyKind } from "../decompile/passes.js";
import { StraightRuns } from "../decompile/straight-runs.js";
import { findJoins, Paths } from "../graph/reaching.js";
import { type Decoded, decodeFlat } from "../ir/decode.js";
import { decodeReachable } from "../ir/decode-reachable.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Expr, Stmt } from "../syntax/ast.js";
import { findStores, nextStore, type Stores } from "./stores.js";
import { type DefiningNode, WholeBody } from "./whole-body.js";

/** Where the body has run to its end. */
export const THE_END = Number.MAX_SAFE_INTEGER;

export type Bound =
  | { readonly kind: "definition"; readonly code: CodeObject }
  | { readonly kind: "expression"; readonly value: Expr; readonly place: number }
  | { readonly kind: "import"; readonly origin: string }
  | { readonly kind: "other" };

/** The `def`, `class` or `lambda` of a code object. */
export interface Header {
  readonly node: DefiningNode;
  /** A lambda in a comprehension has none: its names are not those of the body. */
  readonly place: number | undefined;
}

/** What a name holds at some place. */
export type Found =
  | { readonly state: "unbound" | "ambiguous" }
  // It is `perhaps` where the name may also be unbound, and `isStarred` where an `import *` may have run since.
  | { readonly state: "bound" | "perhaps"; readonly bound: Bound; readonly isStarred: boolean };

interface Readers {
  readonly decoded: Decoded;
  readonly runs: StraightRuns;
  readonly paths: Paths;
}

const OTHER: Bound = { kind: "other" };
export const UNBOUND: Found = { state: "unbound" };
const AMBIGUOUS: Found = { state: "ambiguous" };

function decode(code: CodeObject): Decoded | undefined {
  for (const decoder of [decodeFlat, decodeReachable]) {
    let isSound = true;
    const decoded = decoder(code, () => {
      isSound = false;
    });
    if (isSound) return decoded;
  }
  return undefined;
}

/** What a statement makes of a name that it stores. */
function boundBy(node: Stmt | undefined, name: string): Bound {
  switch (node?.kind) {
    case "FunctionDef":
    case "ClassDef":
      return { kind: "definition", code: node.code };
    case "Assign":
    case "AnnAssign": {
      const targets = node.kind === "Assign" ? node.targets : [node.target];
      const place = targets[0].offset;
      // The last target that binds a name decides, and a tuple might.
      const last = targets.findLast((target) => (target.kind === "Name" ? target.id === name : "elts" in target));
      return last?.kind === "Name" && node.value && place !== undefined
        ? { kind: "expression", value: node.value, place }
        : OTHER;
    }
    case "Import": {
      const [{ name: module, asname }] = node.names;
      return { kind: "import", origin: asname === null ? module.split(".")[0] : module };
    }
    case "ImportFrom": {
      const alias = node.names.findLast((each) => isSameName(name, each.asname ?? each.name));
      const module = ".".repeat(node.level) + (node.module && `${node.module}.`);
      return alias ? { kind: "import", origin: module + alias.name } : OTHER;
    }
    default:
      return OTHER;
  }
}

/** Compilers copy a `finally` body, and the last statement of a module or class. */
function isSame(one: Bound, other: Bound): boolean {
  if (one.kind === "definition") return other.kind === one.kind && other.code === one.code;
  if (one.kind === "import") return other.kind === one.kind && other.origin === one.origin;
  if (one.kind !== "expression" || other.kind !== one.kind) return false;
  const value = constantOf(one.value);
  return value !== undefined && Object.is(value, constantOf(other.value));
}

export class Outline {
  readonly #code: CodeObject;
  readonly #kind: BodyKind;
  readonly #readers: Readers | undefined;
  #stores: Stores | undefined;
  #definedNames: Set<string> | undefined;
  #wholeBody: WholeBody | undefined;

  constructor(code: CodeObject, kind: BodyKind) {
    this.#code = code;
    this.#kind = kind;
    const decoded = decode(code);
    if (!decoded) return;
    const joins = findJoins(decoded);
    this.#readers = {
      decoded,
      runs: new StraightRuns(code, decoded, joins),
      paths: new Paths(decoded, code.flags, joins),
    };
  }

  get wholeBody(): WholeBody {
    this.#wholeBody ??= new WholeBody(this.#code, this.#kind);
    return this.#wholeBody;
  }

  /** `made` is the one place where the body's own instructions make the function object, or else -1. */
  headerOf(code: CodeObject, made: number): Header | undefined {
    const node = (made >= 0 && this.#readHeader(code, made)) || this.wholeBody.definitions.get(code);
    return node ? { node, place: code.name !== "<lambda>" ? node.offset : made >= 0 ? made : undefined } : undefined;
  }

  /** How many instructions bind or delete a name. */
  storeCount(name: string): number {
    return this.#storesOf(name).length;
  }

  /** An expression with jumps in it has no known value, so it is read only if its text is wanted. */
  find(name: string, place: number, wantsText = false): Found {
    if (!this.#readers) return AMBIGUOUS;
    const stores = this.#storesOf(name);
    if (stores.length === 0) return UNBOUND;
    const { decoded, paths } = this.#readers;
    const reached = paths.reaching(countBelow(decoded.offsets, place), stores, this.#stores?.starImports ?? []);
    if (!reached) return AMBIGUOUS;
    // No path leads to the end of a module that serves for ever, yet its functions can run.
    const stops = reached.stops.size > 0 ? [...reached.stops] : [-1, ...stores];
    const binding = stops.filter((at) => at >= 0 && !decoded.opcodes[at].name.startsWith("DELETE"));
    if (binding.length === 0) return UNBOUND;
    const bound = this.#boundAt(binding[0], name, wantsText && binding.length === 1);
    if (binding.slice(1).some((at) => !isSame(bound, this.#boundAt(at, name, false)))) return AMBIGUOUS;
    return { state: stops.length === binding.length ? "bound" : "perhaps", bound, isStarred: reached.passesMark };
  }

  /** Whether it may assign or delete that attribute of a variable. */
  assigns(name: string, attribute: string): boolean {
    if (!this.#code.names.includes(attribute)) return false;
    const { problem, assignedAttributes } = this.wholeBody;
    return problem !== undefined || assignedAttributes.has(`${name}.${attribute}`);
  }

  #readHeader(code: CodeObject, made: number): DefiningNode | undefined {
    if (!this.#readers) return undefined;
    const { decoded, runs } = this.#readers;
    const { offsets } = decoded;
    const at = countBelow(offsets, made);
    if (offsets[at] !== made) return undefined;
    if (code.name === "<lambda>") {
      const value = runs.valueAfter(at);
      return value?.kind === "$Function" && value.code === code ? functionDefinition(value) : undefined;
    }
    const store = nextStore(decoded, at);
    const node = store === undefined ? undefined : runs.statementAt(store);
    return (node?.kind === "FunctionDef" || node?.kind === "ClassDef") && node.code === code ? node : undefined;
  }

  #boundAt(store: number, name: string, wantsText: boolean): Bound {
    const { decoded, runs } = this.#readers as Readers;
    const statement = runs.statementAt(store);
    if (statement) return boundBy(statement, name);
    this.#definedNames ??= new Set(this.#code.children.map((child) => child.name));
    // A private name is stored under another.
    const isWanted = wantsText || this.#definedNames.has(name) || name.includes("__");
    return isWanted ? boundBy(this.wholeBody.statements.get(decoded.offsets[store]), name) : OTHER;
  }

  #storesOf(name: string): readonly number[] {
    const hasVariables = this.#kind !== "module" && this.#kind !== "class";
    this.#stores ??= this.#readers && findStores(this.#code, this.#readers.decoded, hasVariables);
    return this.#stores?.byName.get(name) ?? [];
  }
}

// One decompiled body as a list of what binds each name, and where. Nothing here knows what the values are.
import type { Alias, Expr, ExprOf, Stmt, StmtOf } from "../decompile/ast.js";
import { bodyOf } from "../decompile/build-tree.js";
import type { BodyKind } from "../decompile/passes.js";
import { mangle } from "../decompile/tidy/private-names.js";
import { blocksOf, forEachPart, type Node } from "../decompile/walk.js";
import type { CodeObject } from "../marshal/code-object.js";

/** A list of statements. It runs from its start, but a place outside it cannot tell whether it has. */
interface Block {
  /** The number of the first statement after it. */
  end: number;
  readonly isInLoop: boolean;
}

/** A statement, numbered in the order of the source. */
export interface Place {
  readonly at: number;
  readonly block: Block;
}

type Bound =
  | { readonly kind: "definition"; readonly code: CodeObject }
  | { readonly kind: "expression"; readonly value: Expr }
  | { readonly kind: "import"; readonly origin: string }
  | { readonly kind: "deleted" | "other" };

export interface Binding extends Place {
  readonly bound: Bound;
}

/** The `def`, `class` or `lambda` of a code object. */
export interface Header {
  readonly node: StmtOf<"FunctionDef" | "ClassDef"> | ExprOf<"Lambda">;
  readonly place: Place;
}

/** What a name holds at some place. */
export type Found =
  | { readonly state: "unbound" | "ambiguous" }
  // It is `perhaps` where the name's one binding may not have run.
  | { readonly state: "bound" | "perhaps"; readonly binding: Binding };

const OTHER: Bound = { kind: "other" };
const DELETED: Bound = { kind: "deleted" };
export const THE_END: Place = { at: Number.MAX_SAFE_INTEGER, block: { end: Infinity, isInLoop: false } };

function statementsIn(code: CodeObject, kind: BodyKind): Stmt[] {
  const body = bodyOf(code, kind);
  if (kind !== "module" || body[0]?.kind !== "Unrecovered") return body;
  // Code for `eval` has the name of a module.
  const expression = bodyOf(code, "expression");
  return expression[0]?.kind === "Unrecovered" ? body : expression;
}

export class Outline {
  /** Why the body could not be decompiled, if it could not. */
  readonly problem: string | undefined;
  readonly bindings = new Map<string, Binding[]>();
  /** `null` for code that several lambdas share. */
  readonly headers = new Map<CodeObject, Header | null>();
  /** The places of `from m import *`. */
  readonly starImports: number[] = [];
  /** Such as `f.__doc__`, for each attribute of a variable that is assigned. */
  readonly assignedAttributes = new Set<string>();
  readonly #className: string | undefined;
  /** 2.7's list comprehensions bind their variables in the code around them. */
  readonly #leaksTargets: boolean;
  #place: Place = THE_END;

  /** `className` is that of the innermost class, by which private names are mangled. */
  constructor(code: CodeObject, kind: BodyKind, className: string | undefined) {
    this.#className = className;
    this.#leaksTargets = code.version.isPython2;
    const body = statementsIn(code, kind);
    if (body[0]?.kind === "Unrecovered") this.problem = body[0].reason;
    else this.#read(body);
  }

  find(name: string, { at, block }: Place): Found {
    const all = this.bindings.get(name) ?? [];
    let index = all.length - 1;
    while (index >= 0 && all[index].at >= at) index--;
    if (this.problem !== undefined || (block.isInLoop && index < all.length - 1)) return { state: "ambiguous" };
    if (index < 0) return { state: "unbound" };
    const binding = all[index];
    const isDeleted = binding.bound === DELETED;
    if (at < binding.block.end) return isDeleted ? { state: "unbound" } : { state: "bound", binding };
    return index === 0 && !isDeleted ? { state: "perhaps", binding } : { state: "ambiguous" };
  }

  #read(body: readonly Stmt[]): void {
    const pending = [{ statements: body, next: 0, block: THE_END.block }];
    let count = 0;
    for (let open = pending.at(-1); open; open = pending.at(-1)) {
      const statement = open.statements[open.next++];
      if (!statement) {
        pending.pop();
        if (pending.length > 0) open.block.end = count;
        continue;
      }
      this.#place = { at: count++, block: open.block };
      this.#statement(statement);
      const isInLoop = open.block.isInLoop || statement.kind === "For" || statement.kind === "While";
      const blocks = statement.kind === "FunctionDef" || statement.kind === "ClassDef" ? [] : blocksOf(statement);
      for (const statements of blocks.reverse())
        pending.push({ statements, next: 0, block: { end: Infinity, isInLoop } });
    }
  }

  #bind(name: string, bound: Bound): void {
    const binding = { at: this.#place.at, block: this.#place.block, bound };
    const all = this.bindings.get(name);
    if (all) all.push(binding);
    else this.bindings.set(name, [binding]);
  }

  #target(target: Expr | null, bound: Bound): void {
    if (target?.kind === "Name") this.#bind(target.id, bound);
    else if (target?.kind === "Attribute" && target.value.kind === "Name")
      this.assignedAttributes.add(`${target.value.id}.${target.attr}`);
    else if (target?.kind === "Starred") this.#target(target.value, OTHER);
    else if (target?.kind === "Tuple" || target?.kind === "List")
      for (const item of target.elts) this.#target(item, bound === DELETED ? DELETED : OTHER);
  }

  #import({ name, asname }: Alias, from: string | undefined): void {
    const origin = from !== undefined ? from + name : asname === null ? name.split(".")[0] : name;
    if (name === "*") this.starImports.push(this.#place.at);
    else this.#bind(asname ?? mangle(name.split(".")[0], this.#className), { kind: "import", origin });
  }

  #statement(node: Stmt): void {
    this.#parts(node);
    switch (node.kind) {
      case "FunctionDef":
      case "ClassDef":
        this.headers.set(node.code, { node, place: this.#place });
        this.#bind(mangle(node.name, this.#className), { kind: "definition", code: node.code });
        break;
      case "Assign":
        for (const target of node.targets) this.#target(target, { kind: "expression", value: node.value });
        break;
      case "AnnAssign":
        if (node.value) this.#target(node.target, { kind: "expression", value: node.value });
        break;
      case "AugAssign":
      case "For":
        this.#target(node.target, OTHER);
        break;
      case "With":
        for (const { target } of node.items) this.#target(target, OTHER);
        break;
      case "Try":
        for (const { target } of node.handlers) this.#target(target, OTHER);
        break;
      case "Delete":
        for (const target of node.targets) this.#target(target, DELETED);
        break;
      case "TypeAlias":
        this.#bind(mangle(node.name, this.#className), OTHER);
        break;
      case "Import":
        for (const alias of node.names) this.#import(alias, undefined);
        break;
      case "ImportFrom":
        for (const alias of node.names)
          this.#import(alias, ".".repeat(node.level) + (node.module && `${node.module}.`));
        break;
    }
  }

  /** Finds the lambdas among a statement's expressions, and the names that its expressions and patterns bind. */
  #parts(statement: Stmt): void {
    const pending: Node[] = [];
    const add = (node: Node): void => void (node.kind !== "Constant" && node.kind !== "Name" && pending.push(node));
    forEachPart(statement, add);
    for (let node = pending.pop(); node; node = pending.pop()) {
      if (node.kind === "Lambda") {
        const { body, code } = node;
        this.headers.set(code, this.headers.has(code) ? null : { node, place: this.#place });
        forEachPart(node, (part) => part !== body && add(part));
        continue;
      }
      if (node.kind === "NamedExpr") this.#target(node.target, OTHER);
      else if ((node.kind === "MatchAs" || node.kind === "MatchStar") && node.name) this.#bind(node.name, OTHER);
      else if (node.kind === "MatchMapping" && node.rest) this.#bind(node.rest, OTHER);
      else if (node.kind === "ListComp" && node.code === null && this.#leaksTargets)
        for (const { target } of node.generators) this.#target(target, OTHER);
      forEachPart(node, add);
    }
  }
}

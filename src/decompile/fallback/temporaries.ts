// The variables that the fallback adds. They get their names last, once it is known which are left.
import type { Expr, Name, NameScope, Stmt } from "../../syntax/ast.js";
import { type SyntaxNode, walk } from "../../syntax/walk.js";
import type { Value } from "../expressions/values.js";
import type { BodyKind } from "../pipeline.js";

/** Until then their names begin with a mark that no compiler or obfuscator has a use for. */
const MARK = "\udfff\ud800 ";
/** That of a comprehension's variable, which is assigned many times. */
const VARIABLE_MARK = "\udfff\ud801 ";

export const isTemporary = (
  value: Value | SyntaxNode | null,
): value is Name & { readonly id: `${typeof MARK}${string}` } => value?.kind === "Name" && value.id.startsWith(MARK);

/** Visits every node of some statements. The bodies of their definitions are still empty. */
export function forEachNode(nodes: readonly (Stmt | Expr)[], visit: (node: SyntaxNode) => void): void {
  for (const node of nodes) walk(node, (each) => void visit(each));
}

/** How often each temporary is stored or read. */
export function countTemporaries(nodes: readonly (Stmt | Expr)[]): Map<string, number> {
  const counts = new Map<string, number>();
  forEachNode(nodes, (node) => isTemporary(node) && counts.set(node.id, (counts.get(node.id) ?? 0) + 1));
  return counts;
}

export class Temporaries {
  /** The names of functions and classes that are bound only to be stored elsewhere. */
  readonly borrowed = new Set<string>();
  private readonly kind: BodyKind;
  private readonly scope: NameScope;
  private count = 0;

  constructor(kind: BodyKind) {
    this.kind = kind;
    this.scope = kind === "module" || kind === "class" ? "name" : "fast";
  }

  fresh(role = "t"): Name {
    return { kind: "Name", id: `${MARK}${role} ${++this.count}`, scope: this.scope };
  }

  /** For a variable that hides another of its name. */
  variableLike(name: string): Name {
    return this.variable(`${VARIABLE_MARK}${/^\w+$/.test(name) ? name.replace(/^_+/, "") : "item"} ${++this.count}`);
  }

  variable(id: string): Name {
    return { kind: "Name", id, scope: this.scope };
  }

  /** Names the temporaries of a body. A module or class deletes them at its end, or they would be its attributes. */
  finish(body: Stmt[], isTaken: (name: string) => boolean): void {
    const names = new Map<string, string>();
    const counts = new Map<string, number>();
    const nameFor = (id: string): string => {
      if (!id.startsWith(MARK) && !id.startsWith(VARIABLE_MARK)) return id;
      const [role] = id.slice(MARK.length).split(" ");
      while (!names.has(id)) {
        const number = (counts.get(role) ?? 0) + 1;
        counts.set(role, number);
        // An enum makes no member of a name like `__t1__`.
        const name = this.kind === "class" ? `__${role}${number}__` : `_${role}${number}`;
        if (!isTaken(name) && ![...names.values()].includes(name)) names.set(id, name);
      }
      return names.get(id) as string;
    };
    forEachNode(body, (node) => {
      if (node.kind === "Name") node.id = nameFor(node.id);
      else if ("name" in node && node.name !== null) node.name = nameFor(node.name);
    });
    const added = (): Name[] => [...names.values(), ...this.borrowed].map((id) => this.variable(id));
    if (this.scope === "fast" || added().length === 0) return;
    body.push(
      { kind: "Assign", targets: added(), value: { kind: "Constant", value: null } },
      { kind: "Delete", targets: added() },
    );
  }
}

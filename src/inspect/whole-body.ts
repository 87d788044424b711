// What only decompiling a whole body tells: the statements that have jumps in them, and the attributes it assigns.

import { bodyOf } from "../decompile/build-tree.js";
import type { BodyKind } from "../decompile/passes.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Expr, ExprOf, Stmt, StmtOf } from "../syntax/ast.js";
import { forEachPart, type Node, targetsOf, walk } from "../syntax/walk.js";

export type DefiningNode = StmtOf<"FunctionDef" | "ClassDef"> | ExprOf<"Lambda">;

function statementsIn(code: CodeObject, kind: BodyKind): Stmt[] {
  const body = bodyOf(code, kind);
  if (kind !== "module" || body[0]?.kind !== "Unrecovered") return body;
  // Code for `eval` has the name of a module.
  const expression = bodyOf(code, "expression");
  return expression[0]?.kind === "Unrecovered" ? body : expression;
}

export class WholeBody {
  /** Why it could not be decompiled, if it could not. */
  readonly problem: string | undefined;
  /** `null` for code that several lambdas share. */
  readonly definitions = new Map<CodeObject, DefiningNode | null>();
  /** By the offset of a store, the definition or assignment that it belongs to. */
  readonly statements = new Map<number | undefined, Stmt>();
  /** Such as `f.__doc__`, for each attribute of a variable that is assigned. */
  readonly assignedAttributes = new Set<string>();

  constructor(code: CodeObject, kind: BodyKind) {
    const body = statementsIn(code, kind);
    if (body[0]?.kind === "Unrecovered") this.problem = body[0].reason;
    else for (const statement of body) this.#read(statement);
  }

  #read(root: Node): void {
    walk(root, (node) => {
      if (node.kind === "Lambda") {
        this.definitions.set(node.code, this.definitions.has(node.code) ? null : node);
        forEachPart(node, (part) => part !== node.body && this.#read(part));
        return false;
      }
      if (node.kind === "FunctionDef" || node.kind === "ClassDef") {
        this.definitions.set(node.code, node);
        this.statements.set(node.offset, node);
      }
      if (node.kind === "AnnAssign" && !node.value) return true;
      for (const target of targetsOf(node)) {
        if (target?.kind === "Name") this.statements.set(target.offset, node as Stmt);
        else this.#noteAttributes(target);
      }
      return true;
    });
  }

  #noteAttributes(target: Expr | null): void {
    if (target?.kind === "Attribute" && target.value.kind === "Name")
      this.assignedAttributes.add(`${target.value.id}.${target.attr}`);
    else if (target?.kind === "Starred") this.#noteAttributes(target.value);
    else if (target?.kind === "Tuple" || target?.kind === "List")
      for (const item of target.elts) this.#noteAttributes(item);
  }
}

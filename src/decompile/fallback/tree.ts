// Gives the fallback each body of a raw tree that has no ordinary reading.
import { InstructionCursor } from "../../code/decode.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { ClassDef, FunctionDef, Module, Stmt, Tree, Unrecovered } from "../../syntax/ast.js";
import { codeOf, isDefinition, isLone, partsOf, type SyntaxNode, walk } from "../../syntax/walk.js";
import { TreeBuilder } from "../build-tree.js";
import { functionDefinition, plainFunction } from "../expressions/definitions.js";
import { Unreadable } from "../failure.js";
import { unrecovered } from "../nested-code.js";
import { rewrite } from "./index.js";
import type { Surroundings } from "./spilling-machine.js";

type Scope = Module | FunctionDef | ClassDef;

/** A bug is reported, and not worked round. */
export const isBug = (reason: string): boolean => reason.startsWith("internal error");

function boundNames(code: CodeObject): readonly string[] {
  const names = [...code.localsplusnames];
  const cursor = new InstructionCursor(code.code, code.version);
  while (cursor.next()) if (/^STORE_(NAME|GLOBAL)$/.test(cursor.opcode.name)) names.push(code.names[cursor.arg]);
  return names;
}

export class Rewriter implements Surroundings {
  /** The code that the fallback has written, with why the ordinary reading would not do. */
  readonly rewritten = new Map<CodeObject, string>();
  /** The functions and classes that the source defines under another name. */
  readonly renamed = new Set<CodeObject>();
  private readonly builder = new TreeBuilder();
  readonly nested = this.builder.nested;
  /** The code to rewrite even if it has an ordinary reading, with the reasons. */
  private readonly rejected: ReadonlyMap<CodeObject, string>;
  private readonly rewritable = new Map<CodeObject, boolean>();
  private readonly observer: ((code: CodeObject, made: Stmt[] | Unreadable) => void) | undefined;
  private readonly bound: ReadonlySet<string>;
  private readonly mentioned: ReadonlySet<string>;

  constructor(root: CodeObject, rejected: ReadonlyMap<CodeObject, string>, observer?: Rewriter["observer"]) {
    this.observer = observer;
    const all = [...root.walk()];
    this.rejected = rejected;
    this.bound = new Set(all.flatMap(boundNames));
    this.mentioned = new Set(all.flatMap(({ names, localsplusnames }) => [...names, ...localsplusnames]));
  }

  binds(name: string): boolean {
    return this.bound.has(name);
  }

  mentions(name: string): boolean {
    return this.mentioned.has(name);
  }

  rename(code: CodeObject): void {
    this.renamed.add(code);
  }

  /** Why some nodes cannot stay as they are. The bodies of definitions among them do not count. */
  faultIn(nodes: readonly SyntaxNode[]): string | undefined {
    let fault: string | undefined;
    const visit = (node: SyntaxNode): boolean => {
      const code = codeOf(node);
      if (isDefinition(node)) for (const part of partsOf(node)) walk(part, visit);
      else if (node.kind !== "Unrecovered") fault ??= code && this.rejected.get(code);
      else if (fault === undefined && this.canRewrite(node)) fault = node.reason;
      return !isDefinition(node);
    };
    for (const node of nodes) walk(node, visit);
    return fault;
  }

  /** A body that lacks only a lambda is left as it is, unless the lambda can be had as a `def`. */
  private canRewrite({ code, reason }: Unrecovered): boolean {
    if (!this.rewritable.has(code)) {
      try {
        this.rewritable.set(code, !isBug(reason) && rewrite(this.nested.jobFor(code, "function"), this) !== undefined);
      } catch (error) {
        this.rewritable.set(code, isBug(unrecovered(code, error).reason));
      }
    }
    return this.rewritable.get(code) === true;
  }

  /** Changes the tree in place. */
  mend(tree: Tree): void {
    if (tree.kind === "Expression") return;
    if (isLone(tree) && tree.body[0].kind === "Expr" && this.faultIn(tree.body) !== undefined) {
      tree.body = this.builder.fill([functionDefinition(plainFunction(tree.code))]);
      this.rename(tree.code);
    }
    const scopes: Scope[] = [tree];
    for (const scope of scopes) {
      if (scope !== tree || !isLone(tree)) this.mendScope(scope);
      for (const statement of scope.body) walk(statement, (node) => !(isDefinition(node) && scopes.push(node)));
    }
  }

  private mendScope(scope: Scope): void {
    const { code } = scope;
    const [first] = scope.body;
    const isLost = first?.kind === "Unrecovered";
    const fault = isLost ? first.reason : (this.rejected.get(code) ?? this.faultIn(scope.body));
    if (fault === undefined || isBug(fault)) return;
    const kind = scope.kind === "Module" ? "module" : scope.kind === "ClassDef" ? "class" : "function";
    try {
      const body = rewrite(this.nested.jobFor(code, kind), this);
      this.observer?.(code, body);
      this.builder.fill(body);
      if (scope.kind === "Module") scope.body = body;
      else this.builder.define(scope, body);
      this.rewritten.set(code, fault);
    } catch (error) {
      if (error instanceof Unreadable) {
        error.pass = "fallback";
        this.observer?.(code, error);
      }
      const failure = unrecovered(code, error);
      if (isLost || this.rejected.has(code) || isBug(failure.reason)) scope.body = [failure];
    }
  }
}

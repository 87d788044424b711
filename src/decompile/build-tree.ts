// Decompiles a code object, and then the body of each function and class that it defines.
import { isComprehension, isModule } from "../code/kinds.js";
import { isClassBody } from "../code/qualified-names.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Expr, Stmt, StmtOf, Tree } from "../syntax/ast.js";
import { blocksOf } from "../syntax/walk.js";
import { functionDefinition, plainClass, plainFunction } from "./expressions/definitions.js";
import { isName } from "./expressions/values.js";
import { Unreadable } from "./failure.js";
import { NestedReader, soleExpression, takeTupleParameters } from "./nested-code.js";
import { type BodyKind, type Observer, statementsOf } from "./pipeline.js";

type Definition = StmtOf<"FunctionDef" | "ClassDef">;

/** What the compiler stores at the start of a class, in this order. */
const CLASS_PROLOGUE = ["__module__", "__qualname__", "__firstlineno__", "__type_params__"];

function dropPrologue(body: Stmt[], { code, typeParams }: StmtOf<"ClassDef">): void {
  const { storesClassQualname, storesClassModule } = code.version.features;
  for (const name of storesClassQualname ? CLASS_PROLOGUE : CLASS_PROLOGUE.slice(0, Number(storesClassModule))) {
    const [first] = body;
    if (first?.kind !== "Assign" || !isName(first.targets[0], name)) continue;
    const isGenerated =
      name === "__type_params__" ? isName(first.value, ".type_params") || typeParams.length > 0 : true;
    if (isGenerated) body.shift();
  }
}

export class TreeBuilder {
  readonly nested = new NestedReader();

  constructor(observer?: Observer) {
    this.nested.observer = observer;
  }

  body(code: CodeObject, kind: BodyKind): Stmt[] {
    try {
      return statementsOf(this.nested.jobFor(code, kind));
    } catch (error) {
      return [this.nested.giveUp(code, error)];
    }
  }

  /** The expression that code for `eval` returns, if it is such code. */
  expression(code: CodeObject): Expr | undefined {
    try {
      return soleExpression(statementsOf(this.nested.jobFor(code)));
    } catch (error) {
      if (error instanceof Unreadable) return undefined;
      throw error;
    }
  }

  lone(code: CodeObject): Stmt {
    if (code.name === "<lambda>") return { kind: "Expr", value: this.nested.lambda(plainFunction(code)) };
    if (isComprehension(code)) {
      return { kind: "Expr", value: this.nested.comprehension(code, { kind: "Name", id: "iterable", scope: "name" }) };
    }
    return isClassBody(code) ? plainClass(code) : functionDefinition(plainFunction(code));
  }

  /** Gives each definition in a body, at any depth, its own body. */
  fill(body: Stmt[]): Stmt[] {
    const pending = [body];
    for (let statements = pending.pop(); statements; statements = pending.pop()) {
      for (const statement of statements) {
        if (statement.kind === "FunctionDef" || statement.kind === "ClassDef") this.define(statement);
        for (const inner of blocksOf(statement)) pending.push(inner);
      }
    }
    return body;
  }

  define(definition: Definition, body?: Stmt[]): void {
    definition.body = body ?? this.body(definition.code, definition.kind === "ClassDef" ? "class" : "function");
    if (definition.kind === "ClassDef") dropPrologue(definition.body, definition);
    else takeTupleParameters(definition.args, definition.body);
  }

  tree(code: CodeObject): Tree {
    if (!isModule(code)) return { kind: "Module", code, body: this.fill([this.lone(code)]) };
    const body = this.body(code, "module");
    const expression = body[0]?.kind === "Unrecovered" ? this.expression(code) : undefined;
    return expression
      ? { kind: "Expression", code, body: expression }
      : { kind: "Module", code, body: this.fill(body) };
  }
}

/** The syntax tree of a module, a lone function or class, or code for `eval`, before tidying. */
export function buildTree(code: CodeObject, observer?: Observer): Tree {
  return new TreeBuilder(observer).tree(code);
}

/** The statements of one code object before tidying, with the bodies of its functions and classes left empty. */
export function bodyOf(code: CodeObject, kind: BodyKind): Stmt[] {
  return new TreeBuilder().body(code, kind);
}

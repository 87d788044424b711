// What the symbolic stack holds: expressions, and the half-made things that only a later instruction explains.
import type { CodeObject } from "../../marshal/code-object.js";
import { isTuple, type PyValue } from "../../marshal/values.js";
import type { Alias, BinaryOperator, Conversion, Expr, ExprOf, Stmt, StmtOf } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import type { Features } from "../../versions/features.js";
import type { Version } from "../../versions/version.js";
import type { Frame } from "../frames/node.js";
import type { Step } from "../steps/step.js";

/** A function object, before it is known to be a `def`, a class body or a comprehension. */
export interface FunctionValue {
  kind: "$Function";
  code: CodeObject;
  defaults: Expr[];
  keywordDefaults: ReadonlyMap<string, Expr>;
  annotations: ReadonlyMap<string, Expr>;
  offset: number;
}

/** A sequence that is being unpacked, into as many `$Item`s as it has targets. */
export interface Unpacking {
  readonly source: Value;
  readonly targets: Expr[];
  readonly lines: number[];
  readonly size: number;
  /** Up to 1.6, `[a, b] = x` is other bytecode than `a, b = x`. */
  readonly isList: boolean;
  missing: number;
}

export type Unfinished =
  | FunctionValue
  // `$Null` fills the slot for `self`, `$Held` is of no interest, and `$Saved` is a local that a comprehension hides.
  | { kind: "$Null" | "$Held" | "$BuildClass" }
  | { kind: "$Saved"; name: string }
  // What a frame begins with: the item of a `for`, the value of a `with`, the exception of a clause.
  | { kind: "$Incoming"; frame: Frame }
  | { kind: "$Item"; unpacking: Unpacking; index: number; isStarred: boolean }
  // A value that was copied and stored, and is stored again: `a.b = c = value`.
  // The last store `isDropped` if the optimiser has made it a pop.
  | { kind: "$Assigned"; targets: Expr[]; value: Expr; isDropped: boolean }
  | { kind: "$InPlace"; target: Expr; op: BinaryOperator; value: Expr }
  // Only a comprehension takes one, as no syntax gives an iterator as a value.
  | { kind: "$Iterator"; iterable: Expr }
  | { kind: "$Chain"; compare: ExprOf<"Compare">; whenFalse: Step | null }
  | { kind: "$Converted"; value: Expr; conversion: Conversion }
  | { kind: "$Definition"; statement: StmtOf<"FunctionDef" | "ClassDef" | "TypeAlias"> }
  | { kind: "$Module"; name: string; isSubmodule: boolean; isLazy: boolean }
  | { kind: "$From"; statement: StmtOf<"ImportFrom"> }
  | { kind: "$Member"; name: string; names: Alias[] }
  | { kind: "$Printing"; statement: StmtOf<"Print"> };

export type Value = Expr | Unfinished;

export const NULL: Value = { kind: "$Null" };
export const HELD: Value = { kind: "$Held" };

export function isExpr(value: Value): value is Expr {
  return value.kind[0] !== "$";
}

export function constantOf(node: Expr): PyValue | undefined {
  return node.kind === "Constant" ? node.value : undefined;
}

/** A tuple or a negative number is no literal to a compiler that folds it only later. */
export function isFoldedLate(value: PyValue | undefined, { foldsInFlowGraph }: Features): boolean {
  const isNegative = (typeof value === "bigint" || typeof value === "number") && value < 0;
  return foldsInFlowGraph && (isNegative || (value !== undefined && isTuple(value)));
}

/** What compiles to the value alone, but is not folded with what surrounds it. */
export function lateConstant(value: Expr, { features }: Version): Expr {
  const { offset } = value;
  return features.foldsTests
    ? { kind: "IfExp", test: constant(false), body: constant(null), orelse: value, offset }
    : { kind: "IfExp", test: constant(true), body: value, orelse: constant(null), offset };
}

export function isName(value: Value | null | undefined, id: string): boolean {
  return value?.kind === "Name" && value.id === id;
}

/** The items of a tuple, whether it was built or folded. */
export function itemsOf(value: Value): Expr[] | undefined {
  if (value.kind === "Tuple") return value.elts;
  if (value.kind !== "Constant" || !isTuple(value.value)) return undefined;
  return value.value.map((item) => ({ ...value, value: item }));
}

/** The text of a constant that holds a name: a string, or on 2.7 bytes. */
export function textOf(value: Value | null): string | undefined {
  if (value?.kind !== "Constant") return undefined;
  if (value.value instanceof Uint8Array) return Array.from(value.value, (byte) => String.fromCharCode(byte)).join("");
  return typeof value.value === "string" ? value.value : undefined;
}

/** The builtin that `assert` raises, which no name can stand for. */
export const ASSERTION_ERROR: Expr = { kind: "Name", id: "AssertionError", scope: "global" };

export function lastOf(statements: readonly Stmt[]): Stmt | undefined {
  return statements[statements.length - 1];
}

// The syntax tree, for every version. It follows Python's `ast` module, with `kind` for the class's name.
import type { CodeObject } from "../marshal/code-object.js";
import type { PyValue } from "../marshal/values.js";

/** Where a node came from, in the code object whose body holds it. */
export interface Origin {
  /** The offset of the instruction that completed it: the call of a `Call`, the store of an `Assign`. */
  offset?: number;
  /** The code that the offset is in, where the compiler moved an annotation or a type parameter to code of its own. */
  within?: CodeObject;
}

/** What a code object decompiles to. A lone function or class is a `Module` with one definition. */
export type Tree = Module | Expression;

export interface Module {
  kind: "Module";
  body: Stmt[];
  code: CodeObject;
}

/** Code that was compiled for `eval`. */
export interface Expression {
  kind: "Expression";
  body: Expr;
  code: CodeObject;
}

export type Stmt = Origin &
  (
    | FunctionDef
    | ClassDef
    | { kind: "Return"; value: Expr | null }
    | { kind: "Delete"; targets: Expr[] }
    // Where the value ends in an inlined comprehension, it can show whether that `startsBelow` the targets.
    | { kind: "Assign"; targets: Expr[]; value: Expr; startsBelow?: boolean }
    | { kind: "AugAssign"; target: Expr; op: BinaryOperator; value: Expr }
    // A `Name` that is not `simple` stands in brackets.
    | { kind: "AnnAssign"; target: Expr; annotation: Expr; value: Expr | null; simple: boolean }
    | { kind: "TypeAlias"; name: string; typeParams: TypeParam[]; value: Expr }
    | { kind: "For"; isAsync: boolean; target: Expr; iter: Expr; body: Stmt[]; orelse: Stmt[] }
    | { kind: "While"; test: Expr; body: Stmt[]; orelse: Stmt[] }
    | { kind: "If"; test: Expr; body: Stmt[]; orelse: Stmt[] }
    | { kind: "With"; isAsync: boolean; items: WithItem[]; body: Stmt[] }
    | { kind: "Match"; subject: Expr; cases: MatchCase[] }
    // 2.7 has `raise exc, inst, tback`, and no `cause`.
    | { kind: "Raise"; exc: Expr | null; cause: Expr | null; inst?: Expr; tback?: Expr }
    | { kind: "Try"; isStar: boolean; body: Stmt[]; handlers: ExceptHandler[]; orelse: Stmt[]; finalbody: Stmt[] }
    | { kind: "Assert"; test: Expr; msg: Expr | null }
    | { kind: "Import"; names: Alias[]; isLazy: boolean }
    // `module` is empty in `from . import x`, and the one name is `*` in `from m import *`.
    | { kind: "ImportFrom"; module: string; names: Alias[]; level: number; isLazy: boolean }
    | { kind: "Global"; names: string[] }
    | { kind: "Nonlocal"; names: string[] }
    | { kind: "Expr"; value: Expr }
    | { kind: "Pass" }
    | { kind: "Break" }
    | { kind: "Continue" }
    | { kind: "Print"; dest: Expr | null; values: Expr[]; newline: boolean }
    | { kind: "Exec"; body: Expr; globals: Expr | null; locals: Expr | null }
    | Unrecovered
  );

export type Expr = Origin &
  (
    | { kind: "BoolOp"; op: "and" | "or"; values: Expr[] }
    | { kind: "NamedExpr"; target: Name; value: Expr }
    | { kind: "BinOp"; left: Expr; op: BinaryOperator; right: Expr }
    | { kind: "UnaryOp"; op: UnaryOperator; operand: Expr }
    | { kind: "Lambda"; args: Arguments; body: Expr; code: CodeObject }
    | { kind: "IfExp"; test: Expr; body: Expr; orelse: Expr }
    // A null key is `**value`.
    | { kind: "Dict"; keys: (Expr | null)[]; values: Expr[] }
    | { kind: "Set"; elts: Expr[] }
    | { kind: "List"; elts: Expr[] }
    // A target has the `lines` of its items where they differ, as stores are reordered or dropped only within a line.
    | { kind: "Tuple"; elts: Expr[]; lines?: number[] }
    // `code` is null where the comprehension is inlined. From 3.15 `elt` can be `Starred`, and a null `key` is `**value`.
    | { kind: "ListComp" | "SetComp" | "GeneratorExp"; elt: Expr; generators: Comprehension[]; code: CodeObject | null }
    | { kind: "DictComp"; key: Expr | null; value: Expr; generators: Comprehension[]; code: CodeObject | null }
    | { kind: "Await"; value: Expr }
    | { kind: "Yield"; value: Expr | null }
    | { kind: "YieldFrom"; value: Expr }
    | { kind: "Compare"; left: Expr; ops: CompareOperator[]; comparators: Expr[] }
    | { kind: "Call"; func: Expr; args: Expr[]; keywords: Keyword[] }
    // The values are `Constant` text and `FormattedValue`s, or `Interpolation`s in a t-string.
    | { kind: "JoinedStr"; values: Expr[] }
    | { kind: "TemplateStr"; values: Expr[] }
    // `formatSpec` is a `JoinedStr`.
    | { kind: "FormattedValue"; value: Expr; conversion: Conversion; formatSpec: Expr | null }
    // `text` is the source of `value`, which the template keeps, and so must be printed as it is.
    | { kind: "Interpolation"; value: Expr; text: string; conversion: Conversion; formatSpec: Expr | null }
    // Any constant that the compiler folds: also negative numbers, tuples, frozensets, slices and NaN.
    | { kind: "Constant"; value: PyValue }
    | { kind: "Attribute"; value: Expr; attr: string }
    | { kind: "Subscript"; value: Expr; slice: Expr }
    | { kind: "Starred"; value: Expr }
    | Name
    // 2.7 compiles `x[a:b:]` apart from `x[a:b]`: the first has the constant None for its step.
    | { kind: "Slice"; lower: Expr | null; upper: Expr | null; step: Expr | null }
    // 2.7's backticks.
    | { kind: "Repr"; value: Expr }
    // An annotation that `from __future__ import annotations` kept as text. It comes from the input: trust it as such.
    | { kind: "AnnotationText"; text: string }
    | Unrecovered
  );

export type StmtOf<Kind extends Stmt["kind"]> = Stmt & { kind: Kind };
export type ExprOf<Kind extends Expr["kind"]> = Expr & { kind: Kind };

/** Stands for the whole body of a code object that could not be decompiled. */
export interface Unrecovered {
  kind: "Unrecovered";
  code: CodeObject;
  reason: string;
}

/** How the instruction reached a variable: by `…_FAST`, `…_DEREF`, `…_GLOBAL` or `…_NAME`. */
export type NameScope = "fast" | "deref" | "global" | "name";

export interface Name extends Origin {
  kind: "Name";
  id: string;
  scope: NameScope;
}

export interface FunctionDef {
  kind: "FunctionDef";
  isAsync: boolean;
  name: string;
  typeParams: TypeParam[];
  args: Arguments;
  returns: Expr | null;
  decorators: Expr[];
  body: Stmt[];
  code: CodeObject;
}

export interface ClassDef {
  kind: "ClassDef";
  name: string;
  typeParams: TypeParam[];
  bases: Expr[];
  keywords: Keyword[];
  decorators: Expr[];
  body: Stmt[];
  code: CodeObject;
}

/** Unlike in Python's `ast`, each parameter holds its own default. */
export interface Arguments {
  positionalOnly: Parameter[];
  positional: Parameter[];
  vararg: Parameter | null;
  keywordOnly: Parameter[];
  kwarg: Parameter | null;
}

export interface Parameter {
  name: string;
  annotation: Expr | null;
  default: Expr | null;
  /** 2.7's tuple parameter: a `Tuple` of names and tuples, which is written in place of the name. */
  unpacked?: Expr;
}

/** A null `arg` is `**value`. */
export interface Keyword {
  arg: string | null;
  value: Expr;
}

export interface Alias {
  name: string;
  asname: string | null;
}

export interface WithItem {
  context: Expr;
  target: Expr | null;
}

export interface Comprehension {
  isAsync: boolean;
  target: Expr;
  iter: Expr;
  ifs: Expr[];
}

export interface ExceptHandler extends Origin {
  type: Expr | null;
  /** A `Name`, or on 2.7 any target. */
  target: Expr | null;
  body: Stmt[];
}

export interface TypeParam {
  kind: "TypeVar" | "ParamSpec" | "TypeVarTuple";
  name: string;
  /** A `Tuple` stands for constraints. */
  bound: Expr | null;
  default: Expr | null;
}

export interface MatchCase {
  pattern: Pattern;
  guard: Expr | null;
  body: Stmt[];
}

export interface Spread {
  /** Its parts stand on lines of their own. That shows in the bytecode, as stores are reordered only within a line. */
  isSpread?: boolean;
}

export type Pattern =
  | { kind: "MatchValue"; value: Expr }
  | { kind: "MatchSingleton"; value: null | boolean }
  | ({ kind: "MatchSequence"; patterns: Pattern[] } & Spread)
  | ({ kind: "MatchMapping"; keys: Expr[]; patterns: Pattern[]; rest: string | null } & Spread)
  | ({ kind: "MatchClass"; cls: Expr; patterns: Pattern[]; kwdAttrs: string[]; kwdPatterns: Pattern[] } & Spread)
  | { kind: "MatchStar"; name: string | null }
  // With neither a pattern nor a name it is `_`.
  | { kind: "MatchAs"; pattern: Pattern | null; name: string | null }
  | { kind: "MatchOr"; patterns: Pattern[] };

export type BinaryOperator = "+" | "-" | "*" | "@" | "/" | "//" | "%" | "**" | "<<" | ">>" | "&" | "|" | "^";
export type UnaryOperator = "+" | "-" | "~" | "not";
export type CompareOperator = "<" | "<=" | "==" | "!=" | ">" | ">=" | "is" | "is not" | "in" | "not in";
export type Conversion = "s" | "r" | "a" | null;

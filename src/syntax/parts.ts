// The expressions and patterns that each kind of node holds directly, in the order of the source.
import type { Arguments, Comprehension, Keyword, Parameter, TypeParam } from "./ast.js";
import type { SyntaxNode } from "./walk.js";

type Kind = SyntaxNode["kind"];
type Part = SyntaxNode | null | undefined;
type Adder<Each extends Kind> = (node: SyntaxNode & { kind: Each }, into: SyntaxNode[]) => void;

export function parametersOf({ positionalOnly, positional, vararg, keywordOnly, kwarg }: Arguments): Parameter[] {
  const parameters = positionalOnly.concat(positional);
  if (vararg) parameters.push(vararg);
  for (const parameter of keywordOnly) parameters.push(parameter);
  if (kwarg) parameters.push(kwarg);
  return parameters;
}

function add(into: SyntaxNode[], first: Part, second?: Part, third?: Part): void {
  if (first) into.push(first);
  if (second) into.push(second);
  if (third) into.push(third);
}

function addAll(into: SyntaxNode[], parts: readonly SyntaxNode[]): void {
  for (let at = 0; at < parts.length; at++) into.push(parts[at]);
}

function addKeywords(into: SyntaxNode[], keywords: readonly Keyword[]): void {
  for (let at = 0; at < keywords.length; at++) into.push(keywords[at].value);
}

function addArguments(into: SyntaxNode[], args: Arguments): void {
  for (const parameter of parametersOf(args)) add(into, parameter.unpacked, parameter.annotation, parameter.default);
}

function addTypeParams(into: SyntaxNode[], typeParams: readonly TypeParam[]): void {
  for (const parameter of typeParams) add(into, parameter.bound, parameter.default);
}

function addGenerators(into: SyntaxNode[], generators: readonly Comprehension[]): void {
  for (const { iter, target, ifs } of generators) {
    add(into, iter, target);
    addAll(into, ifs);
  }
}

const value = (node: { value: Part }, into: SyntaxNode[]): void => add(into, node.value);
const test = (node: { test: Part }, into: SyntaxNode[]): void => add(into, node.test);
const assigned = (node: { target: Part; value: Part }, into: SyntaxNode[]): void => add(into, node.target, node.value);
const values = (node: { values: SyntaxNode[] }, into: SyntaxNode[]): void => addAll(into, node.values);
const elements = (node: { elts: SyntaxNode[] }, into: SyntaxNode[]): void => addAll(into, node.elts);
const patterns = (node: { patterns: SyntaxNode[] }, into: SyntaxNode[]): void => addAll(into, node.patterns);
const field: Adder<"FormattedValue" | "Interpolation"> = (node, into) => add(into, node.value, node.formatSpec);

const comprehension: Adder<"ListComp" | "SetComp" | "GeneratorExp"> = (node, into) => {
  addGenerators(into, node.generators);
  into.push(node.elt);
};

/** A table and no switch, which V8 would compile again for each kind of node that it meets for the first time. */
const ADDERS: { readonly [Each in Kind]?: Adder<Each> } = {
  Expression: (node, into) => add(into, node.body),
  FunctionDef(node, into) {
    addAll(into, node.decorators);
    addTypeParams(into, node.typeParams);
    addArguments(into, node.args);
    add(into, node.returns);
  },
  ClassDef(node, into) {
    addAll(into, node.decorators);
    addTypeParams(into, node.typeParams);
    addAll(into, node.bases);
    addKeywords(into, node.keywords);
  },
  TypeAlias(node, into) {
    addTypeParams(into, node.typeParams);
    into.push(node.value);
  },
  Return: value,
  Expr: value,
  Assign(node, into) {
    addAll(into, node.targets);
    into.push(node.value);
  },
  Delete: (node, into) => addAll(into, node.targets),
  AugAssign: assigned,
  AnnAssign: (node, into) => add(into, node.target, node.annotation, node.value),
  For: (node, into) => add(into, node.target, node.iter),
  While: test,
  If: test,
  With(node, into) {
    for (const { context, target } of node.items) add(into, context, target);
  },
  Match(node, into) {
    into.push(node.subject);
    for (const { pattern, guard } of node.cases) add(into, pattern, guard);
  },
  Raise(node, into) {
    add(into, node.exc, node.cause);
    add(into, node.inst, node.tback);
  },
  Try(node, into) {
    for (const { type, target } of node.handlers) add(into, type, target);
  },
  Assert: (node, into) => add(into, node.test, node.msg),
  Print(node, into) {
    add(into, node.dest);
    addAll(into, node.values);
  },
  Exec: (node, into) => add(into, node.body, node.globals, node.locals),

  Attribute: value,
  Await: value,
  Yield: value,
  YieldFrom: value,
  Starred: value,
  Repr: value,
  NamedExpr: assigned,
  Call(node, into) {
    into.push(node.func);
    addAll(into, node.args);
    addKeywords(into, node.keywords);
  },
  BoolOp: values,
  JoinedStr: values,
  TemplateStr: values,
  FormattedValue: field,
  Interpolation: field,
  BinOp: (node, into) => add(into, node.left, node.right),
  UnaryOp: (node, into) => add(into, node.operand),
  Compare(node, into) {
    into.push(node.left);
    addAll(into, node.comparators);
  },
  Lambda(node, into) {
    addArguments(into, node.args);
    into.push(node.body);
  },
  IfExp: (node, into) => add(into, node.test, node.body, node.orelse),
  Dict(node, into) {
    for (let at = 0; at < node.values.length; at++) add(into, node.keys[at], node.values[at]);
  },
  Set: elements,
  List: elements,
  Tuple: elements,
  ListComp: comprehension,
  SetComp: comprehension,
  GeneratorExp: comprehension,
  DictComp(node, into) {
    addGenerators(into, node.generators);
    add(into, node.key, node.value);
  },
  Subscript: (node, into) => add(into, node.value, node.slice),
  Slice: (node, into) => add(into, node.lower, node.upper, node.step),

  MatchValue: value,
  MatchSequence: patterns,
  MatchOr: patterns,
  MatchMapping(node, into) {
    addAll(into, node.keys);
    addAll(into, node.patterns);
  },
  MatchClass(node, into) {
    into.push(node.cls);
    addAll(into, node.patterns);
    addAll(into, node.kwdPatterns);
  },
  MatchAs: (node, into) => add(into, node.pattern),
};

const BY_KIND = new Map(Object.entries(ADDERS)) as Map<Kind, Adder<Kind>>;

/** Appends the parts of a node. Its statements are in `blocksOf`. */
export function addParts(node: SyntaxNode, into: SyntaxNode[], kind = node.kind): void {
  BY_KIND.get(kind)?.(node, into);
}

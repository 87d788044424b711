// Functions, classes, type parameters and aliases. Bodies are left empty, to be decompiled on their own.

import { CodeObject } from "../../marshal/code-object.js";
import type { Arguments, Expr, Keyword, Parameter, StmtOf, TypeParam } from "../../syntax/ast.js";
import { CodeFlag } from "../../versions/flags.js";
import { intendedFlags } from "../../versions/moved-flags.js";
import { fail } from "../failure.js";
import { signatureOf } from "../steps/older-code.js";
import { keepDisplay } from "../tidy/unfolded-operands.js";
import type { Machine, Operation, Operations } from "./machine.js";
import { type FunctionValue, HELD, isName, textOf, type Value } from "./values.js";

type Definition = StmtOf<"FunctionDef" | "ClassDef" | "TypeAlias">;

const NONE: ReadonlyMap<string, Expr> = new Map();

export function plainFunction(code: CodeObject, offset = 0): FunctionValue {
  return { kind: "$Function", code, defaults: [], keywordDefaults: NONE, annotations: NONE, offset };
}

export function argumentsOf({ code, defaults, keywordDefaults, annotations }: FunctionValue): Arguments {
  const { argcount, posonlyargcount, kwonlyargcount, varnames, flags, parameterCount } = signatureOf(code);
  const args: Arguments = { positionalOnly: [], positional: [], keywordOnly: [], vararg: null, kwarg: null };
  const firstDefault = argcount - defaults.length;
  const count = Math.min(parameterCount, varnames.length);
  for (let at = 0; at < count; at++) {
    const name = varnames[at];
    const value = at >= argcount ? keywordDefaults.get(name) : at >= firstDefault ? defaults[at - firstDefault] : null;
    const annotation = annotations.size > 0 ? annotations.get(name) : null;
    const parameter: Parameter = { name, annotation: annotation ?? null, default: value ?? null };
    if (at < posonlyargcount) args.positionalOnly.push(parameter);
    else if (at < argcount) args.positional.push(parameter);
    else if (at < argcount + kwonlyargcount) args.keywordOnly.push(parameter);
    else if (flags & CodeFlag.VARARGS && !args.vararg) args.vararg = parameter;
    else args.kwarg = parameter;
  }
  return args;
}

export function functionDefinition(made: FunctionValue): StmtOf<"FunctionDef"> {
  const { code, annotations } = made;
  return {
    kind: "FunctionDef",
    isAsync:
      (code.flags & (CodeFlag.COROUTINE | CodeFlag.ASYNC_GENERATOR)) !== 0 && code.version.features.hasCoroutines,
    name: code.name,
    typeParams: [],
    args: argumentsOf(made),
    returns: annotations.get("return") ?? null,
    decorators: [],
    body: [],
    code,
    offset: undefined,
  };
}

export function plainClass(code: CodeObject, bases: Expr[] = [], keywords: Keyword[] = []): StmtOf<"ClassDef"> {
  const { name } = code;
  return { kind: "ClassDef", name, typeParams: [], bases, keywords, decorators: [], body: [], code, offset: undefined };
}

export function classDefinition(machine: Machine, body: Value, bases: readonly Value[], keywords: Keyword[]): Value {
  if (body?.kind !== "$Function") return machine.fail("a class has no body");
  const given: Expr[] = [];
  for (const base of bases) if (!isName(base, ".generic_base")) given.push(machine.expr(base));
  return { kind: "$Definition", statement: plainClass(body.code, given, keywords) };
}

/** The `def`, `class` or `type` that made a value, if one did. */
export function definitionOf(machine: Machine, value: Value): Definition | undefined {
  if (value.kind === "$Definition") return value.statement;
  if (value.kind !== "$Function" || value.code.name === "<lambda>") return undefined;
  const { defaults, code } = value;
  return defaults.length > signatureOf(code).argcount
    ? machine.fail("a function has too many defaults")
    : functionDefinition(value);
}

/** Under `from __future__ import annotations` an annotation is kept as its text. */
export function annotationOf({ code }: Machine, value: Expr): Expr {
  const text = textOf(value);
  const isPostponed = text !== undefined && intendedFlags(code).includes("FUTURE_ANNOTATIONS");
  return isPostponed
    ? { kind: "AnnotationText", text, offset: value.offset, ...(value.within && { within: value.within }) }
    : value;
}

function namedValues(machine: Machine, value: Value): [string, Expr][] {
  if (value.kind === "Dict") return value.keys.map((key, at) => [machine.text(key), value.values[at]]);
  const items = machine.items(value);
  return items.flatMap((item, at) => (at % 2 ? [[machine.text(items[at - 1]), item] as [string, Expr]] : []));
}

const Attribute = { DEFAULTS: 1, KEYWORD_DEFAULTS: 2, ANNOTATIONS: 4, CLOSURE: 8, ANNOTATE: 16 } as const;

function setAttribute(machine: Machine, made: FunctionValue, attribute: number, value: Value): void {
  const mayBeFolded = attribute === Attribute.DEFAULTS || attribute === Attribute.ANNOTATIONS;
  if (mayBeFolded && value.kind === "Tuple" && machine.features.foldsInSyntaxTree) keepDisplay(value, machine.version);
  if (attribute === Attribute.DEFAULTS) made.defaults = machine.items(value);
  else if (attribute === Attribute.KEYWORD_DEFAULTS) made.keywordDefaults = new Map(namedValues(machine, value));
  else if (attribute !== Attribute.CLOSURE) {
    const annotations = attribute === Attribute.ANNOTATE ? resultOf(machine, value) : value;
    const named = namedValues(machine, annotations);
    made.annotations = new Map(named.map(([name, each]) => [name, annotationOf(machine, each)]));
  }
}

/** Up to 3.5 `counts` has those of the defaults, of the keyword defaults and of the annotations with their names. */
function setCountedParts(machine: Machine, made: FunctionValue, counts: number, values: Value[]): void {
  const { hasKeywordOnly, keywordDefaultsFirst } = machine.features;
  const take = (count: number): Expr[] => values.splice(0, count).map((value) => machine.expr(value));
  if (!keywordDefaultsFirst) made.defaults = take(hasKeywordOnly ? counts & 255 : counts);
  if (!hasKeywordOnly) return;
  setAttribute(machine, made, Attribute.KEYWORD_DEFAULTS, { kind: "Tuple", elts: take(2 * ((counts >> 8) & 255)) });
  if (keywordDefaultsFirst) made.defaults = take(counts & 255);
  const annotations = take(counts >> 16);
  const names = annotations.pop();
  if (names)
    setAttribute(machine, made, Attribute.ANNOTATIONS, {
      kind: "Dict",
      keys: machine.items(names),
      values: annotations,
    });
}

/** What a function gives that stands for one lazily evaluated expression. */
function resultOf(machine: Machine, value: Value): Expr {
  if (value.kind !== "$Function") return machine.fail("expected a function");
  return machine.expr(machine.nested.evaluate(value.code, []));
}

function typeParameter(kind: TypeParam["kind"], isBounded: boolean): Operation {
  return (machine) => {
    const bound = isBounded ? resultOf(machine, machine.pop()) : null;
    machine.typeParams.push({ kind, name: machine.text(machine.pop()), bound, default: null });
    machine.push(HELD);
  };
}

export const DEFINITIONS: Operations = {
  MAKE_FUNCTION(machine, { arg, pops, offset }) {
    const { countsDefaults, pushesQualname } = machine.features;
    const values = machine.popMany(pops);
    if (pushesQualname) values.pop();
    const loaded = values.pop();
    if (loaded?.kind !== "Constant" || !(loaded.value instanceof CodeObject))
      fail("a function has no code", { offset });
    const made = plainFunction(loaded.value, offset);
    if (countsDefaults) setCountedParts(machine, made, arg, values);
    else {
      for (let attribute = 1; values.length > 0; attribute *= 2) {
        if (arg & attribute) setAttribute(machine, made, attribute, values.shift() as Value);
      }
    }
    machine.push(made);
  },
  SET_FUNCTION_ATTRIBUTE(machine, { arg }) {
    const [value, made] = machine.popMany(2);
    setAttribute(machine, made.kind === "$Function" ? made : machine.fail("expected a function"), arg, value);
    machine.push(made);
  },
  LOAD_BUILD_CLASS: (machine) => machine.push({ kind: "$BuildClass" }),
  BUILD_CLASS(machine) {
    const [, bases, body] = machine.popMany(3);
    machine.push(classDefinition(machine, body, machine.items(bases), []));
  },

  INTRINSIC_TYPEVAR: typeParameter("TypeVar", false),
  INTRINSIC_TYPEVAR_WITH_BOUND: typeParameter("TypeVar", true),
  INTRINSIC_TYPEVAR_WITH_CONSTRAINTS: typeParameter("TypeVar", true),
  INTRINSIC_PARAMSPEC: typeParameter("ParamSpec", false),
  INTRINSIC_TYPEVARTUPLE: typeParameter("TypeVarTuple", false),
  INTRINSIC_SET_TYPEPARAM_DEFAULT(machine) {
    const parameter = machine.typeParams.at(-1) ?? machine.fail("a default has no type parameter");
    parameter.default = resultOf(machine, machine.pop());
  },
  INTRINSIC_SUBSCRIPT_GENERIC: (machine) => machine.replaceTop(HELD),
  INTRINSIC_SET_FUNCTION_TYPE_PARAMS(machine) {
    machine.pop();
  },
  INTRINSIC_TYPEALIAS(machine) {
    const [name, , body] = machine.items(machine.pop());
    if (body === undefined) machine.fail("a type alias has no value");
    machine.waitingBodies--;
    const statement: Definition = {
      kind: "TypeAlias",
      name: machine.text(name),
      typeParams: [],
      value: resultOf(machine, body),
    };
    machine.push({ kind: "$Definition", statement });
  },
};

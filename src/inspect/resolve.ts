// What the names in a default, a decorator or a list of bases stand for.

import type { PyValue } from "../marshal/values.js";
import type { Expr, Name } from "../syntax/ast.js";
import { builtinClasses } from "../versions/builtin-classes.js";
import type { Version } from "../versions/version.js";
import { literalValue, textOf } from "./expressions.js";
import { type Bound, THE_END, UNBOUND } from "./outline.js";
import type { Definition, ScopeInfo } from "./scopes.js";
import {
  isBuiltinClass,
  isConstant,
  isContainer,
  isUnknown,
  type StaticValue,
  tagOf,
  UNREADABLE,
  unknown,
} from "./values.js";

/** What a name can hold: a function or class of this module, or a value. */
export type Member = Definition | StaticValue;

/** A longer chain of names that are assigned from each other is not followed. */
const LONGEST_CHAIN = 50;
/** 2.7 looks these up as it does any name. */
const NAMED_CONSTANTS = new Map<string, PyValue>([
  ["None", null],
  ["True", true],
  ["False", false],
]);

const known = new WeakMap<Expr, Member>();

function fromOrigin(origin: string, text: string, version: Version): Member {
  const name = origin.replace(/^(builtins|__builtin__)\./, "");
  const isQualified = name !== origin || name.includes(".");
  return (isQualified ? builtinClasses(version).get(name) : undefined) ?? unknown(text, origin);
}

/** The value that a binding gives its name. */
export function boundValue(scope: ScopeInfo, name: string, bound: Bound, depth = 0): Member {
  if (bound.kind === "definition") return scope.childFor(bound.code) ?? UNREADABLE;
  if (bound.kind === "import") return fromOrigin(bound.origin, name, scope.code.version);
  if (bound.kind !== "expression" || depth > LONGEST_CHAIN) return UNREADABLE;
  if (!known.has(bound.value)) known.set(bound.value, evaluate(scope, bound.value, bound.place, depth + 1));
  return known.get(bound.value) as Member;
}

/** `isLate` where the name is read by a function, at a time when any of the module's bindings may hold. */
function lookUpGlobal(
  root: ScopeInfo,
  name: string,
  place: number,
  isLate: boolean,
  depth: number,
): Member | undefined {
  const { version } = root.code;
  if (root.kind !== "module" || root.reboundGlobals.has(name)) return undefined;
  const found = root.storedNames.has(name) ? root.outline.find(name, isLate ? THE_END : place) : undefined;
  if (found && (found.state === "ambiguous" || (isLate && root.outline.storeCount(name) > 1))) return undefined;
  if (!found || !("bound" in found)) {
    if (!version.features.hasConstantKeywords && NAMED_CONSTANTS.has(name)) return NAMED_CONSTANTS.get(name);
    return fromOrigin(`builtins.${name}`, name, version);
  }
  const value = boundValue(root, name, found.bound, depth);
  // Were a name that is perhaps bound not bound, the statement would fail, unless the name comes from elsewhere.
  const hasRival = found.isStarred || builtinClasses(version).has(name);
  if (found.state === "perhaps" && (hasRival || isConstant(value))) return undefined;
  if (isUnknown(value) || isBuiltinClass(value)) return value;
  return found.isStarred || (isConstant(value) && (isLate || root.bindsDynamically)) ? undefined : value;
}

function lookUp(start: ScopeInfo, { id, scope: reach }: Name, from: number, depth: number): Member | undefined {
  let [scope, place, isLate] = [start, from, false];
  const isVariable = reach === "fast" || reach === "deref";
  // In a module or class it is the variable of a comprehension, or of a function further out.
  if (isVariable && (scope.kind === "module" || scope.kind === "class")) return undefined;
  if (scope.parent && reach !== "global") {
    const found = scope.kind === "class" && !scope.storedNames.has(id) ? UNBOUND : scope.outline.find(id, place);
    if (found.state === "bound" && !scope.code.freevars.includes(id)) {
      const value = boundValue(scope, id, found.bound, depth);
      // An inner function can change a cell.
      return (found.isStarred || scope.code.cellvars.includes(id)) && isConstant(value) ? undefined : value;
    }
    if (found.state !== "unbound" || isVariable) return undefined;
  }
  for (; scope.parent; scope = scope.parent) {
    const outer = scope.kind === "class" ? scope.header?.place : undefined;
    if (outer !== undefined) place = outer;
    else isLate = true;
  }
  return lookUpGlobal(scope, id, place, isLate, depth);
}

function attributeOf(owner: Member | undefined, name: string, text: string, version: Version, depth: number): Member {
  if (isUnknown(owner) && owner.origin !== undefined) return fromOrigin(`${owner.origin}.${name}`, text, version);
  const found = tagOf(owner) === "class" ? (owner as ScopeInfo).outline.find(name, THE_END) : undefined;
  const value = found?.state === "bound" ? boundValue(owner as ScopeInfo, name, found.bound, depth) : undefined;
  // A metaclass may turn a constant into something else, as that of an enumeration does.
  return tagOf(value) === "class" ? (value as Member) : unknown(text);
}

/** What an expression in the body of `scope` gives at that place. With no place, no name is known. */
export function evaluate(scope: ScopeInfo, expression: Expr, place: number | undefined, depth = 0): Member {
  const { code } = scope;
  if (expression.kind === "Lambda") return scope.childFor(expression.code) ?? UNREADABLE;
  if (expression.kind === "Attribute" && depth <= LONGEST_CHAIN) {
    const { value, attr } = expression;
    const owner =
      value.kind === "Name" || value.kind === "Attribute" ? evaluate(scope, value, place, depth + 1) : undefined;
    return attributeOf(owner, attr, textOf(expression, code), code.version, depth + 1);
  }
  if (expression.kind === "Name") {
    const value = place === undefined ? undefined : lookUp(scope, expression, place, depth);
    if (isUnknown(value)) return unknown(expression.id, value.origin);
    // A list, set or dict may have been changed since it was named.
    return value === undefined || (isConstant(value) && isMutable(value)) ? unknown(expression.id) : value;
  }
  // Containers of named containers could double in size with each statement.
  const value = literalValue(expression, code, (name) => {
    const found = evaluate(scope, name, place, depth + 1);
    return isConstant(found) && !isContainer(found) ? found : undefined;
  });
  return value === undefined ? unknown(textOf(expression, code)) : value;
}

export function isMutable(value: PyValue): boolean {
  const pending = new Set([value]);
  for (const each of pending) {
    if (Array.isArray(each)) for (const item of each) pending.add(item);
    else if (isContainer(each)) return true;
  }
  return false;
}

/** As `evaluate`, but a function or class of this module counts as unknown. */
export function staticValue(scope: ScopeInfo, expression: Expr, place: number | undefined): StaticValue {
  const value = evaluate(scope, expression, place);
  const isValue = isConstant(value) || value.kind === "builtin" || (value.kind === "unknown" && value !== UNREADABLE);
  return isValue ? (value as StaticValue) : unknown(textOf(expression, scope.code));
}

/** Annotations may be evaluated at any later time, so only a literal has a known value. */
export function annotationValue({ code }: ScopeInfo, expression: Expr): StaticValue {
  const value = literalValue(expression, code, () => undefined);
  return value === undefined ? unknown(textOf(expression, code)) : value;
}

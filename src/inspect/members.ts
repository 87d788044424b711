import { expectArgument } from "../arguments.js";
import { getmro, metaclassOf } from "./classes.js";
import { THE_END } from "./outline.js";
import { boundValue, isMutable, type Member } from "./resolve.js";
import type { ClassInfo, ClassReference, ModuleInfo, ScopeInfo } from "./scopes.js";
import { isConstant, UNREADABLE } from "./values.js";

/** What the compiler stores for its own use, which is gone or under another name by the time anyone looks. */
const INTERNAL = /^(\.|__(classcell|classdictcell|qualname|annotate|annotate_func|conditional_annotations)__$)/;

/** What the body of a module or class leaves under a name, or `undefined` if nothing. */
export function ownMember(scope: ModuleInfo | ClassInfo, name: string): Member | undefined {
  const { outline } = scope;
  if (scope.kind === "module" && scope.reboundGlobals.has(name)) return UNREADABLE;
  if (isAssigned(scope, name)) return UNREADABLE;
  if (!scope.storedNames.has(name) || INTERNAL.test(name)) return undefined;
  const found = outline.find(name, THE_END);
  if (!("bound" in found)) return found.state === "unbound" ? undefined : UNREADABLE;
  if (found.isStarred) return UNREADABLE;
  const value = boundValue(scope, name, found.bound);
  if (!isConstant(value)) return value;
  // A metaclass or a decorator may turn a constant into something else, as those of enumerations and dataclasses do.
  const isTaken =
    scope.kind === "class" &&
    (/^__.*__$/.test(name) ? !scope.isKept : scope.decorators.length > 0 || metaclassOf(scope) === undefined);
  return isTaken || isMutable(value) ? UNREADABLE : value;
}

/** Whether the code around a definition assigns that attribute of it, as in `f.__doc__ = text`. */
export function isAssigned({ parent, name }: ScopeInfo, attribute: string): boolean {
  return parent?.outline.assigns(name, attribute) ?? false;
}

/** As `getattr` of a class, among the names that it and its known bases bind. */
export function classMember(type: ClassInfo, name: string): Member | undefined {
  // A built-in base can hide what comes after it.
  let isHidden = false;
  for (const owner of getmro(type)) {
    const member = owner.kind === "class" ? ownMember(owner, name) : undefined;
    if (member !== undefined) return isHidden ? UNREADABLE : member;
    if (name === "__doc__") return type.decorators.length > 0 ? UNREADABLE : null;
    // A class that defines equality alone cannot be hashed.
    if (
      name === "__hash__" &&
      owner.kind === "class" &&
      owner.storedNames.has("__eq__") &&
      type.code.version.features.equalityHidesHash
    )
      return isHidden ? UNREADABLE : null;
    isHidden ||= owner.kind !== "class" && !addsNothing(owner);
  }
  return undefined;
}

/**
 * As `inspect.getmembers`, for the names that the bodies of a module, or of a class and its known bases, bind.
 * With a predicate, it gives the members of which that is known to be true.
 */
export function getmembers(
  scope: ModuleInfo | ClassInfo,
  predicate?: (member: Member) => boolean | undefined,
): Map<string, Member> {
  expectArgument("getmembers", scope, "scope");
  const names =
    scope.kind === "module"
      ? [...scope.storedNames, ...scope.reboundGlobals]
      : getmro(scope).flatMap((owner) => (owner.kind === "class" ? [...owner.storedNames] : []));
  const members = new Map<string, Member>();
  for (const name of [...new Set(names)].sort()) {
    const member = scope.kind === "module" ? ownMember(scope, name) : classMember(scope, name);
    if (member !== undefined && (!predicate || predicate(member))) members.set(name, member);
  }
  return members;
}

/** Whether a base has no attribute that a class would want to define. */
export function addsNothing(type: ClassReference): boolean {
  return type.kind === "builtin" && /^(object|abc\.ABC|typing\.Generic)$/.test(type.name);
}

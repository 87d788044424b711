import { getmro } from "./classes.js";
import { THE_END } from "./outline.js";
import { boundValue, isMutable, type Member } from "./resolve.js";
import type { ClassInfo, ClassReference, ModuleInfo } from "./scopes.js";
import { isConstant, UNREADABLE, unknown } from "./values.js";

/** What the compiler stores for its own use, which is gone or under another name by the time anyone looks. */
const INTERNAL = /^(\.|__(classcell|classdictcell|qualname|annotate|annotate_func|conditional_annotations)__$)/;

/** What the body of a module or class leaves under a name, or `undefined` if nothing. */
export function ownMember(scope: ModuleInfo | ClassInfo, name: string): Member | undefined {
  const { outline } = scope;
  if (scope.kind === "module" && scope.reboundGlobals.has(name)) return UNREADABLE;
  if (!scope.storedNames.has(name) || INTERNAL.test(name)) return undefined;
  const found = outline.find(name, THE_END);
  if (!("binding" in found)) return found.state === "unbound" ? undefined : UNREADABLE;
  const value = boundValue(scope, name, found.binding);
  if (!isConstant(value)) return value;
  const isOverridden = outline.starImports.some((at) => at > found.binding.at);
  return isOverridden || isMutable(value) ? unknown(name) : value;
}

/**
 * As `inspect.getmembers`, for the names that the bodies of a module, or of a class and its known bases, bind.
 * With a predicate, it gives the members of which that is known to be true.
 */
export function getmembers(
  scope: ModuleInfo | ClassInfo,
  predicate?: (member: Member) => boolean | undefined,
): Map<string, Member> {
  const members = new Map<string, Member>();
  // A built-in base can hide what comes after it.
  let isHidden = false;
  for (const owner of scope.kind === "class" ? getmro(scope) : [scope]) {
    if (owner.kind === "builtin" || owner.kind === "unknown") isHidden ||= !addsNothing(owner);
    else {
      for (const name of [...owner.storedNames, ...(owner.kind === "module" ? owner.reboundGlobals : [])]) {
        const member = members.has(name) ? undefined : ownMember(owner, name);
        if (member !== undefined) members.set(name, isHidden ? UNREADABLE : member);
      }
    }
  }
  const wanted = [...members].filter(([, member]) => !predicate || predicate(member));
  return new Map(wanted.sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** Whether a base has no attribute that a class would want to define. */
export function addsNothing(type: ClassReference): boolean {
  return type.kind === "builtin" && /^(object|abc\.ABC|typing\.Generic)$/.test(type.name);
}

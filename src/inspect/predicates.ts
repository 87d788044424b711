// Python's `is…` predicates, of a member as `getattr` would give it. Each gives `undefined` where that is not known.
import { CodeObject } from "../marshal/code-object.js";
import { getmro, isCertain, metaclassOf } from "./classes.js";
import { addsNothing, getmembers } from "./members.js";
import type { Member } from "./resolve.js";
import { ClassInfo, FunctionInfo, type FunctionKind, ModuleInfo } from "./scopes.js";
import { isBuiltinClass, isUnknown } from "./values.js";

/** What the predicates take. */
export type Inspected = Member | ModuleInfo;

/** `answer`, unless the object is unknown or a decorator may have replaced it. */
function ifKnown(object: Inspected, answer: boolean): boolean | undefined {
  if (object instanceof ClassInfo) return object.isKept ? answer : undefined;
  return isUnknown(object) || (object instanceof FunctionInfo && object.role === "unknown") ? undefined : answer;
}

const isCallable = (object: Inspected): object is FunctionInfo =>
  object instanceof FunctionInfo && object.role !== "property";

/** On 2.7 a function in a class is an unbound method. */
const isBound = ({ role, parent, code }: FunctionInfo): boolean =>
  role === "classmethod" ||
  (code.version.features.hasUnboundMethods && parent?.kind === "class" && role !== "staticmethod");

const ofKind = (object: Inspected, kind: FunctionKind): boolean | undefined =>
  ifKnown(object, isCallable(object) && object.kind === kind);

/** Whether it is a module. */
export function ismodule(object: Inspected): boolean | undefined {
  return ifKnown(object, object instanceof ModuleInfo);
}

/** Whether it is a class. */
export function isclass(object: Inspected): boolean | undefined {
  return ifKnown(object, object instanceof ClassInfo || isBuiltinClass(object));
}

/** Whether it is a code object. */
export function iscode(object: Inspected): boolean | undefined {
  return ifKnown(object, object instanceof CodeObject);
}

/** Whether it is a function, as a plain or static method is too when it is taken from its class. */
export function isfunction(object: Inspected): boolean | undefined {
  return ifKnown(object, isCallable(object) && !isBound(object));
}

/** Whether it is a method when it is taken from its class: a class method, or on 2.7 a plain one too. */
export function ismethod(object: Inspected): boolean | undefined {
  return ifKnown(object, isCallable(object) && isBound(object));
}

/** Whether it is a function or a method. */
export function isroutine(object: Inspected): boolean | undefined {
  return ifKnown(object, isCallable(object));
}

/** Whether it is a property. */
export function isdatadescriptor(object: Inspected): boolean | undefined {
  return ifKnown(object, object instanceof FunctionInfo && object.role === "property");
}

/** Whether calling it gives a generator. */
export function isgeneratorfunction(object: Inspected): boolean | undefined {
  return ofKind(object, "generator");
}

/** Whether calling it gives a coroutine. */
export function iscoroutinefunction(object: Inspected): boolean | undefined {
  return ofKind(object, "coroutine");
}

/** Whether calling it gives an asynchronous generator. */
export function isasyncgenfunction(object: Inspected): boolean | undefined {
  return ofKind(object, "async generator");
}

/** Whether a member is marked as abstract. */
function isAbstractMember(member: Member): boolean | undefined {
  if (!(member instanceof FunctionInfo)) return member instanceof ClassInfo ? false : ifKnown(member, false);
  if (member.role === "unknown") return undefined;
  // A property is abstract if any of its functions is.
  const parts =
    member.role === "property" ? member.parent?.children.filter(({ name }) => name === member.name) : undefined;
  const isMarked = (part: FunctionInfo | ClassInfo): boolean =>
    part.decoratorOrigins.some((origin) => origin?.startsWith("abc.abstract"));
  if (isMarked(member)) return true;
  if (parts?.some(isMarked)) return undefined;
  return false;
}

/** Whether it is a class with abstract methods, which cannot be instantiated. */
export function isabstract(object: Inspected): boolean | undefined {
  if (!(object instanceof ClassInfo) || !object.isKept) return ifKnown(object, false);
  const metaclass = metaclassOf(object);
  if (metaclass !== "ABCMeta") return metaclass && false;
  const mro = getmro(object);
  // Only a class that has the metaclass hands its abstract methods down.
  const counts = (member: Member): boolean =>
    member instanceof FunctionInfo && member.parent instanceof ClassInfo && metaclassOf(member.parent) === "ABCMeta";
  const members = [...getmembers(object)].filter(([name]) => name !== "__module__").map(([, member]) => member);
  if (members.some((member) => isAbstractMember(member) && counts(member))) return true;
  const isWhole = isCertain(mro) && mro.every((base) => base instanceof ClassInfo || addsNothing(base));
  return isWhole && members.every((member) => isAbstractMember(member) === false) ? false : undefined;
}

// The order and the tree of classes, as far as their bases are known.
import { expectArgument } from "../arguments.js";
import { ClassInfo, type ClassReference } from "./scopes.js";
import { isBuiltinClass, isUnknown, UNREADABLE } from "./values.js";

const orders = new WeakMap<ClassReference, readonly ClassReference[]>();

const basesOf = (type: ClassReference): readonly ClassReference[] => (isUnknown(type) ? [] : type.bases);

/** Whether a method resolution order is known to its end. */
export const isCertain = (mro: readonly ClassReference[]): boolean => !isUnknown(mro.at(-1));

/** The C3 merge, or `undefined` where the orders contradict each other. */
function merge(lists: readonly (readonly ClassReference[])[]): ClassReference[] | undefined {
  const merged: ClassReference[] = [];
  for (let rest = lists; rest.length > 0; ) {
    const open = rest;
    const next = open.find(([head]) => open.every((list) => list.indexOf(head) <= 0))?.[0];
    if (!next) return undefined;
    merged.push(next);
    rest = open.map((list) => (list[0] === next ? list.slice(1) : list)).filter((list) => list.length > 0);
  }
  return merged;
}

function orderOf(type: ClassReference): readonly ClassReference[] {
  const bases = basesOf(type);
  const inherited = bases.map((base) => orders.get(base) as readonly ClassReference[]);
  if (inherited.length <= 1) return [type, ...(inherited[0] ?? [])];
  // A class that is not known may inherit from any other, and so hold back all but the first base.
  const known = isUnknown(bases[0]) ? [type, bases[0]] : [type, bases[0], UNREADABLE];
  if (!inherited.every(isCertain)) return known;
  const isClassic = inherited.every((order) => !isBuiltinClass(order.at(-1)));
  const merged = isClassic ? [...new Set(inherited.flat())] : merge([...inherited, bases]);
  return merged ? [type, ...merged] : known;
}

/** As `inspect.getmro`. Where the rest depends on a class that is not known, the last item is `Unknown`. */
export function getmro(type: ClassReference): readonly ClassReference[] {
  expectArgument("getmro", type, "class");
  const pending = [type];
  const entered = new Set<ClassReference>();
  for (let next = pending.at(-1); next; next = pending.at(-1)) {
    const missing = basesOf(next).filter((base) => !orders.has(base));
    if (missing.length > 0 && !entered.has(next)) {
      entered.add(next);
      pending.push(...missing);
      continue;
    }
    // Bases that lead back to the class have no order.
    if (!orders.has(next)) orders.set(next, missing.length > 0 ? [next, UNREADABLE] : orderOf(next));
    pending.pop();
  }
  return orders.get(type) as readonly ClassReference[];
}

/** The metaclass of a class, where it is one of the two whose work is known. */
export function metaclassOf(type: ClassInfo): "type" | "ABCMeta" | undefined {
  const ancestors = new Set<ClassReference>([type]);
  for (const each of ancestors) for (const base of basesOf(each)) ancestors.add(base);
  const names = [...ancestors].map((each) => {
    if (!(each instanceof ClassInfo)) return isUnknown(each) ? undefined : each.name === "abc.ABC" ? "ABCMeta" : "type";
    const { metaclass } = each;
    if (metaclass === undefined || (isBuiltinClass(metaclass) && metaclass.name === "type")) return "type";
    return isUnknown(metaclass) && metaclass.origin === "abc.ABCMeta" ? "ABCMeta" : undefined;
  });
  return names.includes(undefined) ? undefined : names.includes("ABCMeta") ? "ABCMeta" : "type";
}

/** A class with its bases, or after that the tree of the classes that derive from it. */
export type ClassTree = ({ readonly type: ClassReference; readonly bases: readonly ClassReference[] } | ClassTree)[];

const nameOf = (type: ClassReference): string => (isUnknown(type) ? type.text : type.name);

/**
 * As `inspect.getclasstree`, but sorted by name alone, since code does not hold the name of its module.
 * With `unique`, a class with several bases among `classes` is listed under the first only.
 */
export function getclasstree(classes: Iterable<ClassInfo>, unique = false): ClassTree {
  expectArgument("getclasstree", classes, "iterable");
  const given = new Set<ClassReference>(classes);
  for (const type of given) expectArgument("getclasstree", type, "class");
  const unknowns = new Map<string, ClassReference>();
  const derived = new Map<ClassReference, Set<ClassReference>>();
  for (const type of given) {
    for (let base of basesOf(type)) {
      if (isUnknown(base)) {
        const key = base.origin ?? base.text;
        base = unknowns.get(key) ?? base;
        unknowns.set(key, base);
      }
      derived.set(base, (derived.get(base) ?? new Set()).add(type));
      if (unique && given.has(base)) break;
    }
  }
  const treeOf = (types: Iterable<ClassReference>): ClassTree =>
    [...types]
      .sort((a, b) => Number(nameOf(a) > nameOf(b)) - Number(nameOf(a) < nameOf(b)))
      .flatMap((type): ClassTree => {
        const below = derived.get(type);
        return [{ type, bases: basesOf(type) }, ...(below ? [treeOf(below)] : [])];
      });
  const roots = [...given].filter((type) => basesOf(type).length === 0);
  return treeOf([...roots, ...[...derived.keys()].filter((base) => !given.has(base))]);
}

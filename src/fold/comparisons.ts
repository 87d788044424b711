import { isTuple, kindOf, type PyCollection, type PyComplex, type PyValue } from "../marshal/values.js";
import type { Version } from "../versions/version.js";
import { integerOf, sequenceOf } from "./operands.js";

/** JavaScript compares a bigint with a number exactly, as Python does. */
type Real = bigint | number;

const realOf = (value: PyValue): Real | undefined => (typeof value === "number" ? value : integerOf(value));
const orderOfReals = (left: Real, right: Real): number => (left < right ? -1 : left > right ? 1 : 0);

function partsOf(value: PyValue): Real[] | undefined {
  if (kindOf(value) === "complex") return [(value as PyComplex).real as number, (value as PyComplex).imag as number];
  const real = realOf(value);
  return real === undefined ? undefined : [real, 0];
}

/** The first place where two sequences differ, or the length of the shorter. */
function firstDifference(left: readonly PyValue[], right: readonly PyValue[]): number | undefined {
  let at = 0;
  for (; at < left.length && at < right.length; at++) {
    const same = equal(left[at], right[at]);
    if (same !== true) return same === false ? at : undefined;
  }
  return at;
}

export function equal(left: PyValue, right: PyValue): boolean | undefined {
  const [x, y] = [partsOf(left), partsOf(right)];
  if (x && y) return x.every((part, at) => orderOfReals(part, y[at]) === 0);
  const [first, second] = [sequenceOf(left), sequenceOf(right)];
  if (first && first.type === second?.type) {
    const at = firstDifference(first.items, second.items);
    return at === undefined ? undefined : at === first.items.length && at === second.items.length;
  }
  // Bytes beside text or an integer warn under `-b`, and 2.7 decodes them.
  const upsetsBytes = (value: PyValue): boolean => sequenceOf(value)?.type === "text" || integerOf(value) !== undefined;
  if ((first?.type === "bytes" && upsetsBytes(right)) || (second?.type === "bytes" && upsetsBytes(left)))
    return undefined;
  if (kindOf(left) === "frozenset" && kindOf(right) === "frozenset") return undefined;
  return identical(left, right) ?? false;
}

/** Negative, zero or positive. Values of unlike types have no order that can be relied on. */
export function order(left: PyValue, right: PyValue): number | undefined {
  const [x, y] = [realOf(left), realOf(right)];
  if (x !== undefined && y !== undefined) return orderOfReals(x, y);
  const [first, second] = [sequenceOf(left), sequenceOf(right)];
  if (!first || first.type !== second?.type) return undefined;
  const at = firstDifference(first.items, second.items);
  if (at === undefined) return undefined;
  const isPrefix = at === first.items.length || at === second.items.length;
  return isPrefix ? first.items.length - second.items.length : order(first.items[at], second.items[at]);
}

/** Only a singleton has an identity that the language promises. */
export function identical(left: PyValue, right: PyValue): boolean | undefined {
  if (kindOf(left) === "Ellipsis" || kindOf(right) === "Ellipsis") return kindOf(left) === kindOf(right);
  return [left, right].some((value) => value === null || typeof value === "boolean") ? left === right : undefined;
}

export function contains(container: PyValue, item: PyValue, version: Version): boolean | undefined {
  if (isTuple(container) || kindOf(container) === "frozenset") {
    const members = isTuple(container) ? container : (container as PyCollection).items;
    const matches = members.map((member) => equal(item, member));
    return matches.includes(undefined) ? undefined : matches.includes(true);
  }
  const [whole, part] = [sequenceOf(container), sequenceOf(item)];
  if (!whole) return undefined;
  const spelled = (items: readonly PyValue[]): string => `,${items.map((point) => `${point},`).join("")}`;
  if (whole.type === part?.type) return spelled(whole.items).includes(spelled(part.items));
  const byte = whole.type === "bytes" && !version.features.strIsBytes ? integerOf(item) : undefined;
  return byte !== undefined && byte >= 0n && byte < 256n ? whole.items.includes(Number(byte)) : undefined;
}

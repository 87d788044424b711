// A folded set has lost the order of its items, and people mostly write them sorted.
import { isTuple, kindOf, type PyCollection, type PyValue } from "../../marshal/values.js";
import type { SyntaxNode } from "../../syntax/walk.js";

function sorted<Item>(items: readonly Item[], valueOfItem: (item: Item) => PyValue | undefined): Item[] {
  const keys = items.map(valueOfItem);
  const isSortable =
    new Set(keys).size === keys.length &&
    keys.every((key) => typeof key === typeof keys[0] && /^(string|bigint)$/.test(typeof key));
  const keyOf = (item: Item): string => valueOfItem(item) as string;
  return isSortable ? items.toSorted((a, b) => Number(keyOf(a) > keyOf(b)) - Number(keyOf(a) < keyOf(b))) : [...items];
}

export function sortFoldedSet(node: SyntaxNode): void {
  if (node.kind === "Constant" && !isTuple(node.value) && kindOf(node.value) === "frozenset") {
    const set = node.value as PyCollection;
    node.value = { ...set, items: sorted(set.items, (item) => item) };
  } else if (node.kind === "Set" && node.elts.every(({ offset }) => offset === node.elts[0].offset))
    node.elts = sorted(node.elts, (item) => (item.kind === "Constant" ? item.value : undefined));
}

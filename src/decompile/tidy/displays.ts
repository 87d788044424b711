// Displays that the compiler changed: it folds sets, and makes a tuple of a list after `in`.
import { kindOf, type PyCollection, type PyValue } from "../../marshal/values.js";
import type { Expr } from "../../syntax/ast.js";
import { textWidth } from "../../syntax/print/index.js";
import type { SyntaxNode } from "../../syntax/walk.js";
import { itemsOf } from "../expressions/values.js";
import type { Lines } from "./lines.js";
import { widthOf } from "./spans.js";

function sorted<Item>(items: readonly Item[], valueOfItem: (item: Item) => PyValue | undefined): Item[] {
  const keys = items.map(valueOfItem);
  const isSortable =
    new Set(keys).size === keys.length &&
    keys.every((key) => typeof key === typeof keys[0] && /^(string|bigint)$/.test(typeof key));
  const keyOf = (item: Item): string => valueOfItem(item) as string;
  return isSortable ? items.toSorted((a, b) => Number(keyOf(a) > keyOf(b)) - Number(keyOf(a) < keyOf(b))) : [...items];
}

/** A folded set has lost the order of its items, and people mostly write them sorted. */
export function sortFoldedSet(node: SyntaxNode): void {
  if (node.kind === "Constant" && typeof node.value === "object" && kindOf(node.value) === "frozenset") {
    const set = node.value as PyCollection;
    node.value = { ...set, items: sorted(set.items, (item) => item) };
  } else if (node.kind === "Set" && node.elts.every(({ offset }) => offset === node.elts[0].offset))
    node.elts = sorted(node.elts, (item) => (item.kind === "Constant" ? item.value : undefined));
}

/** A tuple of one item needs a comma, so its width tells it from a list. Longer ones are alike. */
function asWritten(node: Expr, lines: Lines): Expr {
  const items = itemsOf(node);
  if (items?.length !== 1 || items[0].kind === "Starred") return node;
  const item = items[0];
  const own = node.kind === "Tuple" ? item : { ...item, offset: undefined };
  const width = node.kind === "Tuple" ? widthOf(lines.around([item])) : textWidth(own, lines.code);
  return widthOf(lines.at(node)) === width + "[]".length ? { kind: "List", elts: [own], offset: node.offset } : node;
}

export function restoreLists(node: SyntaxNode, lines: Lines): void {
  if (node.kind === "For" && !node.isAsync) node.iter = asWritten(node.iter, lines);
  else if (node.kind === "Compare" && node.ops.length === 1 && node.ops[0].endsWith("in"))
    node.comparators[0] = asWritten(node.comparators[0], lines);
}

import { h } from "../dom.js";

const PART_SIZE = 200;

/** Draws a long list a part at a time, and lays out only the parts in sight, so that the page stays responsive. */
export function appendInParts<Item>(
  parent: HTMLElement,
  items: readonly Item[],
  draw: (part: readonly Item[], start: number) => HTMLElement,
  start = 0,
): HTMLElement {
  const isLong = items.length > PART_SIZE;
  parent.append(h("div", { class: isLong ? "part" : undefined }, [draw(items.slice(start, start + PART_SIZE), start)]));
  if (start + PART_SIZE < items.length)
    setTimeout(() => parent.isConnected && appendInParts(parent, items, draw, start + PART_SIZE));
  return parent;
}

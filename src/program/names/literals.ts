import { asText } from "../../inspect/values.js";
import { decodeLatin1 } from "../../marshal/text.js";
import { isTuple, type PyValue } from "../../marshal/values.js";
import type { Version } from "../../versions/version.js";

function itemsOf(value: PyValue): readonly PyValue[] {
  if (isTuple(value)) return value;
  if (typeof value !== "object" || value === null) return [];
  return "items" in value ? value.items : "entries" in value && "kind" in value ? value.entries.flat() : [];
}

/** The strings and bytes in a constant, also inside its containers. Empty ones are left out. */
export function* literalsIn(constant: PyValue, version: Version): Generator<["string" | "bytes", string], void> {
  const pending = [constant];
  // Containers can share their parts, a billion times over.
  const seen = new Set<PyValue>();
  for (let value = pending.pop(); value !== undefined; value = pending.pop()) {
    if (seen.has(value)) continue;
    seen.add(value);
    const text = asText(value, version);
    if (text) yield ["string", text];
    else if (value instanceof Uint8Array && value.length > 0) yield ["bytes", decodeLatin1(value)];
    else for (const item of itemsOf(value).toReversed()) pending.push(item);
  }
}

import { CodeError } from "../errors.js";
import { valueKey } from "./equality.js";
import { MAX_DEPTH, TOO_DEEP } from "./tags.js";
import { isShareable, isTuple, type PyValue } from "./values.js";

/**
 * Gives two values the same key where they are to be one object when they are loaded: equal constants, which CPython's
 * compiler merges too, and otherwise what is one object here, or was marked as one.
 */
export function identityKeys(): (value: PyValue) => unknown {
  const partKeys = new Map<PyValue, string>();
  /** A number stands for each part that has parts, so that no key repeats those of all the levels below it. */
  const numbers = new Map<unknown, number>();

  function partKey(part: PyValue, depth: number): string {
    if (typeof part !== "object" || part === null) return valueKey(part);
    if (!partKeys.has(part)) {
      const key = keyOf(part, depth + 1);
      if (!numbers.has(key)) numbers.set(key, numbers.size);
      partKeys.set(part, `#${numbers.get(key)}`);
    }
    return partKeys.get(part) as string;
  }

  function keyOf(value: PyValue & object, depth: number): unknown {
    if (depth > MAX_DEPTH) throw new CodeError(TOO_DEEP);
    const joined = (kind: string, parts: readonly PyValue[]): string => {
      let key = `${kind}(`;
      for (const part of parts) key += `${partKey(part, depth)},`;
      return key;
    };
    if (isTuple(value)) return joined("", value);
    if (value instanceof Uint8Array) return valueKey(value);
    if (value.kind === "frozenset") return joined(value.kind, value.items);
    if (isShareable(value)) return value.shared ? `@${value.shared}${valueKey(value)}` : value;
    if (value.kind === "slice") return joined(value.kind, [value.start, value.stop, value.step]);
    return value.kind === "code" ? value : valueKey(value);
  }

  return (value) => (typeof value !== "object" || value === null ? valueKey(value) : keyOf(value, 0));
}

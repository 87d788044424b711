// The functions of Keras's Lambda layers, which a model's JSON holds as marshal data in base64.

import { isObject } from "../arguments.js";
import { encodeLatin1 } from "../marshal/text.js";
import type { Version } from "../versions/version.js";
import { inWords } from "../words.js";
import { decodeBase64 } from "./encodings.js";
import { InputError } from "./errors.js";
import { startsWithCode } from "./names.js";
import { functionOf, type Store, type Stored, type StoredFunction } from "./stored/objects.js";
import { resolveCodes } from "./stored/raw-code.js";

type Json = null | boolean | number | string | readonly Json[] | JsonObject;
type JsonObject = { readonly [key: string]: Json | undefined };

const MOST_DEPTH = 200;

/** Keras 2 and Keras 3 each have a way to mark a tuple. */
function itemsIn(value: Json | undefined): readonly Json[] | undefined {
  if (Array.isArray(value)) return value;
  if (!isObject(value) || value.class_name !== "__tuple__") return undefined;
  return itemsIn(value.items ?? (isObject(value.config) ? value.config.value : value.config));
}

function storedOf(value: Json, depth: number): Stored {
  if (depth > MOST_DEPTH)
    throw new InputError("limit", `its JSON nests more than ${MOST_DEPTH} deep, which is the limit`);
  if (typeof value === "number") return Number.isSafeInteger(value) ? BigInt(value) : value;
  if (typeof value !== "object" || value === null) return value;
  const items = itemsIn(value)?.map((item) => storedOf(item, depth + 1));
  if (items) return Array.isArray(value) ? { kind: "list", items } : items;
  return {
    kind: "dict",
    entries: Object.entries(value).map(([key, item]) => [key, storedOf(item as Json, depth + 1)]),
  };
}

/** Keras 1 wrote the bytes as characters. */
function marshalIn(text: Json | undefined): Uint8Array | undefined {
  if (typeof text !== "string" || !/^(4w|Yw|[c\xe3])/.test(text)) return undefined;
  return [encodeLatin1(text), decodeBase64(text)].find((bytes) => bytes && bytes.length > 32 && startsWithCode(bytes));
}

function functionIn(value: Json, layer: string, key: string): StoredFunction | undefined {
  const [text, defaults, closure] =
    itemsIn(value) ?? (isObject(value) ? [value.code, value.defaults, value.closure] : [value]);
  const form = marshalIn(text);
  if (!form) return undefined;
  const role = key === "function" ? "" : `${key} of `;
  const made = {
    ...functionOf({ kind: "rawCode", form }),
    origin: `${role}the layer ${JSON.stringify(layer)}`.replace(/^the/, "The"),
  };
  made.attributes.set("__name__", key === "function" ? layer : `${layer}_${key}`);
  made.attributes.set(
    "__defaults__",
    (itemsIn(defaults) ?? []).map((item) => storedOf(item, 0)),
  );
  made.cells = (itemsIn(closure) ?? []).map((item) => ({ kind: "cell", value: storedOf(item, 0) }));
  return made;
}

export const isKerasConfig = (json: unknown): boolean =>
  isObject(json as Json) && typeof (json as JsonObject).class_name === "string" && "config" in (json as JsonObject);

/** Throws an `InputError` for a model with no code in it. */
export function readKeras(json: unknown, python: Version | undefined): { store: Store; notes: string[] } {
  const found: { made: StoredFunction; layer: string }[] = [];
  const pending: [value: Json, layer: string, key: string][] = [[json as Json, "model", "function"]];
  for (let next = pending.pop(); next; next = pending.pop()) {
    const [value, outer, key] = next;
    const made = functionIn(value, outer, key);
    if (made) found.push({ made, layer: outer });
    else if (typeof value === "object" && value !== null) {
      const layer = isObject(value) && typeof value.name === "string" ? value.name : outer;
      const isWrapping = (inner: string): boolean => Array.isArray(value) || /^(config|value|items)$/.test(inner);
      for (const [inner, item] of Object.entries(value).reverse())
        pending.push([item as Json, layer, isWrapping(inner) ? key : inner]);
    }
  }
  if (found.length === 0)
    throw new InputError("missing", "it is a Keras model with no code in it: no Lambda layer holds a function");
  const roots = found.map(({ made }) => made);
  const { version, codes, note } = resolveCodes(
    roots.map(({ code }) => code),
    python,
  );
  const layers = [...new Set(found.map(({ layer }) => JSON.stringify(layer)))];
  const where = `read as a Keras model, with code in the layer${layers.length > 1 ? "s" : ""} ${inWords(layers, "and")}`;
  return { store: { version, codes, roots, calls: [] }, notes: [where, note] };
}

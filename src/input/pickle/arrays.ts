// joblib writes the data of a NumPy array into the stream, right after the object that describes it.
import { attributeOf, callOf, imported, is, itemsOf, namedEntries, type Stored, textOf } from "../stored/objects.js";
import type { Loader } from "./loader.js";
import type { PickleStream } from "./stream.js";

function isWrapper(target: Stored): boolean {
  const cls = is(target, "call") ? target.args[0] : undefined;
  return is(cls, "imported") && cls.module.endsWith("numpy_pickle") && cls.name === "NumpyArrayWrapper";
}

/** The bytes of one item, or `undefined` for items that are objects. */
function itemSize(dtype: Stored | undefined): number | undefined {
  if (!is(dtype, "call")) return Number.NaN;
  const code = textOf(dtype.args[0]) ?? "";
  const [, , , , , size, , flags] = itemsOf(dtype.states[0]) ?? [];
  if (code.startsWith("O") || (typeof flags === "bigint" && flags & 1n)) return undefined;
  return typeof size === "bigint" && size > 0n ? Number(size) : Number(code.slice(1));
}

/** The array, where `target` is joblib's description of one. */
export function readArray(target: Stored, state: Stored, stream: PickleStream, loader: Loader): Stored | undefined {
  if (!isWrapper(target)) return undefined;
  loader.forget(target);
  const fields = namedEntries(state);
  const [dtype = null, shape = [], order = "C"] = ["dtype", "shape", "order"].map((key) => fields.get(key));
  const size = itemSize(dtype);
  if (size === undefined) return loader.nested(stream);
  if (typeof fields.get("numpy_array_alignment_bytes") === "bigint") stream.counted(1);
  const count = (itemsOf(shape) ?? []).reduce(
    (product: number, length) => product * Number(typeof length === "bigint" ? length : Number.NaN),
    1,
  );
  const flat = callOf(imported("numpy", "frombuffer"), [stream.take(count * size), dtype]);
  return callOf(attributeOf(callOf(attributeOf(flat, "reshape"), [shape], [["order", order]]), "copy"), []);
}

// Files that carry code in a form of their own: pickles, Keras models, notebooks, disassemblies and pasted values.
import { PyckitError } from "../errors.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Version } from "../versions/version.js";
import { compressionOf, decompressWithin, isZlib } from "./compression/decompress.js";
import { isKerasConfig, readKeras } from "./keras.js";
import { MAX_MODULE_BYTES, tooLarge } from "./limits.js";
import { readListing } from "./listing/index.js";
import { COLOUR, isDisassembly } from "./listing/text.js";
import { SOURCE_NAME, startsLikeBytecode } from "./names.js";
import { isNotebook, readNotebook } from "./notebook.js";
import { type PastedValue, pastedValues } from "./pasted.js";
import { isPickleStart, readPickle } from "./pickle/index.js";
import type { Recognized } from "./recognize.js";
import { moduleSource } from "./stored/module.js";
import { functionOf, type RawCode, type Store } from "./stored/objects.js";
import { outlineOf } from "./stored/outline.js";
import { Survey } from "./stored/survey.js";

const sourceContent = (text: string, notes: readonly string[]): Recognized => ({
  kind: "source",
  text,
  bytes: new TextEncoder().encode(text),
  notes,
});

function fromStore({ store, notes }: { readonly store: Store; readonly notes: readonly string[] }): Recognized {
  const [root] = store.roots;
  const alone = store.roots.length === 1 && store.calls.length === 0 ? store.codes.get(root as RawCode) : undefined;
  if (alone) return { kind: "bytecode", pyc: { code: alone }, notes };
  const survey = new Survey(store);
  if (survey.functions.length === 0) return sourceContent(moduleSource(store, new Map()), notes);
  return { kind: "bytecode", pyc: { code: outlineOf(survey) }, store, notes };
}

function storeOf(functions: readonly CodeObject[]): Store {
  const codes = new Map(functions.map((code): [RawCode, CodeObject] => [{ kind: "rawCode", form: code }, code]));
  const roots = [...codes].map(([raw, { name }]) => (name === "<module>" ? raw : functionOf(raw)));
  return { version: functions[0].version, codes, roots, calls: [] };
}

export function asPickle(bytes: Uint8Array, name: string, python: Version | undefined): Recognized | undefined {
  const pickle = SOURCE_NAME.test(name) && !bytes.includes(0) ? undefined : readPickle(bytes, python);
  return pickle && fromStore(pickle);
}

function asListing(text: string, python: Version | undefined): Recognized {
  const { roots, notes } = readListing(text, python);
  if (roots.length > 1) return fromStore({ store: storeOf(roots), notes });
  return { kind: "bytecode", pyc: { code: roots[0] }, notes, isFromListing: true };
}

function asJson(text: string, python: Version | undefined): Recognized | undefined {
  if (!/^\s*\{/.test(text) || !/"(nbformat|class_name)"\s*:/.test(text)) return undefined;
  let json: unknown;
  try {
    // Python writes these numbers, which JSON lacks.
    json = JSON.parse(
      text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|(-?Infinity|NaN)/g, (all, number) => (number ? "null" : all)),
    );
  } catch {
    return undefined;
  }
  if (!isNotebook(json)) return isKerasConfig(json) ? fromStore(readKeras(json, python)) : undefined;
  const notebook = readNotebook(json);
  return sourceContent(notebook.text, notebook.notes);
}

/** A terminal's colours can be so many that the text passes for binary data. */
export function asColouredListing(bytes: Uint8Array, python: Version | undefined): Recognized | undefined {
  const text = bytes.includes(0) ? "" : new TextDecoder().decode(bytes).replace(COLOUR, "");
  return isDisassembly(text, true) ? asListing(text, python) : undefined;
}

/** A disassembly, a Keras model or a notebook. */
export function asOtherText(text: string, name: string, python: Version | undefined): Recognized | undefined {
  if (isDisassembly(text, !SOURCE_NAME.test(name) && !/\.pyasm$/i.test(name))) return asListing(text, python);
  return SOURCE_NAME.test(name) ? undefined : asJson(text, python);
}

function inflated(value: PastedValue): PastedValue {
  const compression = compressionOf(value.bytes) ?? (isZlib(value.bytes) ? "zlib" : undefined);
  if (!compression) return value;
  let bytes: Uint8Array | undefined;
  try {
    bytes = decompressWithin(value.bytes, compression, MAX_MODULE_BYTES);
  } catch (error) {
    if (error instanceof PyckitError) return value;
    throw error;
  }
  if (!bytes) throw tooLarge(MAX_MODULE_BYTES, "unpacked, it is");
  return { bytes, spelling: `${value.spelling} of ${compression} data` };
}

/** The bytecode or the pickle that a text spells out. */
export function pastedCode(text: string): PastedValue | undefined {
  for (const value of pastedValues(text)) {
    const plain = inflated(value);
    if (plain.bytes.length > 16 && (startsLikeBytecode(plain.bytes) || isPickleStart(plain.bytes))) return plain;
  }
  return undefined;
}

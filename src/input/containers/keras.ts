// A saved Keras model, of which only the JSON config can hold code. The weights are never read.
import { decodeLatin1 } from "../../marshal/text.js";
import { type ByteSource, sourceOf } from "../byte-source.js";
import { hasSignature } from "../bytes.js";
import { InputError } from "../errors.js";
import { MAX_MODULE_BYTES } from "../limits.js";
import type { Container } from "./container.js";
import { plainFile } from "./stored-file.js";
import { zipFiles } from "./zip.js";

const CONFIG_START = /\{"(class_name|module)": ?"/g;
const WINDOW = 2 ** 20;
const OVERLAP = 32;

/** The JSON object that starts at an offset, if it ends before the text does. */
function objectAt(source: ByteSource, start: number): { text?: string; end: number } {
  let [depth, isInString, isEscaped] = [0, false, false];
  for (let at = start; at < Math.min(source.size, start + MAX_MODULE_BYTES); ) {
    for (const byte of source.read(at, at + 4096)) {
      at++;
      if (byte === 0) return { end: at };
      if (isEscaped) isEscaped = false;
      else if (isInString && byte === 0x5c) isEscaped = true;
      else if (byte === 0x22) isInString = !isInString;
      else if (!isInString && byte === 0x7b) depth++;
      else if (!isInString && byte === 0x7d && --depth === 0)
        return { text: new TextDecoder().decode(source.read(start, at)), end: at };
    }
  }
  return { end: start + MAX_MODULE_BYTES };
}

/**
 * HDF5 keeps an attribute's text in one piece and never compresses it, so the configs are found by a search. A reader
 * of the format would have to hold the whole model in memory, and follow the pointers of an untrusted file.
 */
function configsIn(source: ByteSource): string[] {
  const configs: string[] = [];
  let [size, next] = [0, 0];
  for (let start = 0; start < source.size && size <= MAX_MODULE_BYTES; start += WINDOW) {
    for (const { index } of decodeLatin1(source.read(start, start + WINDOW + OVERLAP)).matchAll(CONFIG_START)) {
      if (start + index < next) continue;
      const { text, end } = objectAt(source, start + index);
      if (text !== undefined) configs.push(text);
      [size, next] = [size + (text?.length ?? 0), end];
    }
  }
  return configs;
}

/** Inside a program, a model is a data file. */
export const keras: Container = {
  format: "Keras",
  open({ head, source, isOutermost }) {
    if (!isOutermost) return undefined;
    if (hasSignature(head, "\x89HDF\r\n\x1a\n")) {
      const configs = configsIn(source);
      if (configs.length === 0)
        throw new InputError("missing", "it is an HDF5 file with no Keras model in it, and so with no code");
      const all = new TextEncoder().encode(`{"class_name": "Models", "config": [${configs.join(", ")}]}`);
      return { files: [{ ...plainFile("config.json", sourceOf(all)), role: "bytecode" }] };
    }
    const startsWell =
      hasSignature(head, "PK") &&
      ["metadata.json", "config.json", "model.weights"].some((name) => hasSignature(head, name, 30));
    const files = (startsWell && zipFiles(source)) || [];
    const config = files.find(({ name }) => name === "config.json");
    const isModel =
      config && files.every(({ name }) => /^(metadata\.json|config\.json|model\.weights\b.*|assets\/.*)$/.test(name));
    return isModel ? { files: [{ ...config, role: "bytecode" }] } : undefined;
  },
};

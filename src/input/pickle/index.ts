// The code in a pickle, which is read and never loaded.
import { FormatError, PyckitError } from "../../errors.js";
import { getVersion, type Version, versions } from "../../versions/version.js";
import { inWords } from "../../words.js";
import { compressionOf, decompressStart, decompressWithin, isZlib } from "../compression/decompress.js";
import { InputError } from "../errors.js";
import { MAX_TEXT_BYTES, tooLarge } from "../limits.js";
import { is, type Store, type Stored } from "../stored/objects.js";
import { resolveCodes } from "../stored/raw-code.js";
import { isPicklerPart } from "./known-calls.js";
import { Loader } from "./loader.js";
import { runPickle } from "./machine.js";
import { PickleStream } from "./stream.js";

export interface ReadPickle {
  readonly store: Store;
  readonly notes: readonly string[];
}

const RUNS_TEXT = /^(builtins|__builtin__)\.(exec|eval|compile)$/;

export const isPickleStart = (bytes: Uint8Array, at = 0): boolean =>
  bytes[at] === 0x80 && bytes[at + 1] >= 2 && bytes[at + 1] <= 5;

/** Protocols 0 and 1 have no signature. They start with a container or a global, and end in a dot. */
function mayBeOldPickle(bytes: Uint8Array): boolean {
  const end = bytes.findLastIndex((byte) => byte !== 10 && byte !== 13);
  return bytes[end] === 0x2e && "c(]})".includes(String.fromCharCode(bytes[0]));
}

/** joblib compresses the whole file. */
function unpacked(bytes: Uint8Array): Uint8Array {
  const compression = compressionOf(bytes) ?? (isZlib(bytes) && bytes[0] === 0x78 ? "zlib" : undefined);
  try {
    if (!compression || !isPickleStart(decompressStart(bytes, compression, 2))) return bytes;
  } catch (error) {
    if (error instanceof PyckitError) return bytes;
    throw error;
  }
  const content = decompressWithin(bytes, compression, MAX_TEXT_BYTES);
  if (!content) throw tooLarge(MAX_TEXT_BYTES, "unpacked, the pickle is");
  return content;
}

/** Gives `undefined` for bytes that are no pickle, and throws an `InputError` for a pickle with no code in it. */
export function readPickle(given: Uint8Array, python: Version | undefined): ReadPickle | undefined {
  const bytes = unpacked(given);
  if (!isPickleStart(bytes) && !mayBeOldPickle(bytes)) return undefined;
  const stream = new PickleStream(bytes);
  const loader = new Loader(runPickle);
  const roots: Stored[] = [];
  try {
    do roots.push(loader.nested(stream));
    while (isPickleStart(bytes, stream.at) || (!isPickleStart(bytes) && mayBeOldPickle(bytes.subarray(stream.at))));
  } catch (error) {
    if (!(error instanceof PyckitError) || (error instanceof InputError && error.problem === "limit")) throw error;
    if (!isPickleStart(bytes)) return undefined;
    const imports =
      loader.imports.size > 0 ? `; up to there it would import ${inWords([...loader.imports], "and", Infinity)}` : "";
    throw error instanceof FormatError ? new FormatError(error.problem, error.reason + imports, error) : error;
  }
  const imports = [...loader.imports];
  if (loader.codes.length === 0 && !imports.some((name) => RUNS_TEXT.test(name))) {
    const effect = imports.length > 0 ? `would import ${inWords(imports, "and", Infinity)}` : "imports nothing";
    throw new InputError(
      "missing",
      `it is a pickle with no code in it. Loading it ${effect}; python -m pickletools lists it all`,
    );
  }
  const { version, codes, note } =
    loader.codes.length > 0
      ? resolveCodes(loader.codes, python)
      : {
          version: python ?? (loader.hasOldStrings ? getVersion("2.7") : versions[versions.length - 1]),
          codes: new Map(),
          note: "it runs source",
        };
  const extra = bytes.subarray(stream.at).some((byte) => byte > 32)
    ? [`ignored ${bytes.length - stream.at} bytes after its end`]
    : [];
  const others = imports.filter((name) => !isPicklerPart(name) && !name.includes("__main__"));
  if (others.length > 0) extra.push(`loading it would import ${inWords(others, "and", Infinity)}`);
  if (loader.absent.length > 0)
    extra.push(`it only names ${inWords(loader.absent, "and")}, of the script that wrote it`);
  const isSession = loader.session.entries.length > 0;
  if (loader.namesGlobals && !isSession)
    extra.push("the globals of some functions are not in it: dill stores them only with recurse=True");
  const isScript = (root: Stored): boolean =>
    is(root, "imported") && root.module === "__main__" && root.name === undefined;
  const store = {
    version,
    codes,
    roots: isSession ? [...roots.filter((root) => !isScript(root)), loader.session] : roots,
    calls: [...loader.calls],
  };
  return { store, notes: ["read as a pickle, without loading it", note, ...extra] };
}

import { expectArgument } from "../arguments.js";
import type { Pyc } from "../code/pyc.js";
import { sourceHash } from "../code/source-hash.js";

/** A source file as it is now. */
export interface SourceState {
  readonly bytes: Uint8Array;
  /** When it was last changed, in seconds since 1970. */
  readonly mtime: number;
}

/**
 * What of the source is not as the header of a `.pyc` recorded it, or `undefined` if the file is up to date.
 * Python compiles a stale file again on import, unless its header is an `unchecked-hash`.
 */
export function staleness(
  pyc: Pick<Pyc, "header" | "version">,
  source: SourceState,
): "size" | "mtime" | "hash" | undefined {
  expectArgument("staleness", pyc, "header");
  expectArgument("staleness, as the source's bytes,", source?.bytes, "bytes");
  const [{ header, version }, { bytes, mtime }] = [pyc, source];
  if (header.kind !== "timestamp")
    return sourceHash(bytes, version).every((byte, at) => byte === header.hash[at]) ? undefined : "hash";
  if (header.sourceSize !== undefined && header.sourceSize !== bytes.length >>> 0) return "size";
  return header.mtime === Math.trunc(mtime) >>> 0 ? undefined : "mtime";
}

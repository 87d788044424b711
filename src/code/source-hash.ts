import siphash24 from "siphash/lib/siphash.js";
import siphash13 from "siphash/lib/siphash13.js";
import { expectArgument } from "../arguments.js";
import { CodeError } from "../errors.js";
import { ByteSink } from "../marshal/byte-sink.js";
import { getVersion, type VersionLike } from "../versions/version.js";
import { magicWord, type PycHeader } from "./pyc.js";

/** As `importlib.util.source_hash`: the eight bytes that a hash-based `.pyc` holds for this source. */
export function sourceHash(source: Uint8Array, version: VersionLike): Uint8Array {
  expectArgument("sourceHash", source, "bytes");
  const target = getVersion(version);
  if (target.sourceHash === null) throw new CodeError(`Python ${target} has no hash-based .pyc files`);
  const { h, l } = { siphash13, siphash24 }[target.sourceHash].hash([magicWord(target), 0, 0, 0], source);
  const out = new ByteSink(8);
  out.int32(l);
  out.int32(h);
  return out.take();
}

/** The header that ties a `.pyc` to this source by its hash. Python compares the two on import if `checked`. */
export function hashHeader(source: Uint8Array, version: VersionLike, checked = true): PycHeader {
  expectArgument("hashHeader", source, "bytes");
  return { kind: checked ? "checked-hash" : "unchecked-hash", hash: sourceHash(source, version) };
}

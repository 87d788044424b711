import type { ByteSource } from "../byte-source.js";
import { type Compression, decompressStart, decompressWithin } from "../compression/decompress.js";
import { UnpackedSource } from "../compression/unpacked-source.js";
import { InputError } from "../errors.js";
import { tooLarge } from "../limits.js";
import type { StoredFile } from "./container.js";

export const HEAD_SIZE = 32;

function headOrNothing(read: () => Uint8Array): Uint8Array {
  try {
    return read();
  } catch {
    return new Uint8Array(0);
  }
}

/** A file of a stated size. `locate` finds its data when that is needed, and may throw an `InputError`. */
export function packedFile(name: string, size: number, locate: () => [ByteSource, Compression]): StoredFile {
  return {
    name,
    size,
    head: () => headOrNothing(() => decompressStart(...locate(), HEAD_SIZE)),
    read(limit: number): Uint8Array {
      if (size > limit) throw tooLarge(limit);
      const content = decompressWithin(...locate(), size);
      if (content?.length === size) return content;
      throw new InputError(
        "damaged",
        "it does not have its stated size, so it is cut short or damaged; get a fresh copy",
      );
    },
    stream(): ByteSource {
      const [data, compression] = locate();
      return compression === "stored" ? data : new UnpackedSource(data, compression, size);
    },
  };
}

/** A file whose bytes are stored as they are. */
export const plainFile = (name: string, data: ByteSource): StoredFile =>
  packedFile(name, data.size, () => [data, "stored"]);

/** A file in an archive, as the reader of one format gives it. */
export interface StoredFile {
  /** As the archive has it, so not safe as a path. */
  readonly name: string;
  /** Unpacked, as far as the archive says. */
  readonly size: number;
  /** Set where the format itself says what the file is. */
  readonly role?: "bytecode" | "archive";
  /** The first few bytes or more, or none where they cannot be had. */
  head(): Uint8Array;
  /** Throws an `InputError` for a file that is damaged, encrypted or larger than `limit`. */
  read(limit: number): Uint8Array;
}

export function headOrNothing(read: () => Uint8Array): Uint8Array {
  try {
    return read();
  } catch {
    return new Uint8Array(0);
  }
}

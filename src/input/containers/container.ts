// The one interface of all that holds code inside it. To add a format, write a `Container` and list it in formats.ts.
import type { ByteSource } from "../byte-source.js";
import type { InputError } from "../errors.js";
import type { Allowance } from "../limits.js";

/** A file in a container, as the reader of one format gives it. */
export interface StoredFile {
  /** As the container has it, so not safe as a path. */
  readonly name: string;
  /** Unpacked, as far as the container says. */
  readonly size: number;
  /**
   * Set where the format itself says what the file is. Otherwise its name and its head decide. A `script` is bytecode
   * that runs at the start. A `link` is listed and never followed.
   */
  readonly role?: "bytecode" | "script" | "source" | "assembly" | "archive" | "link" | undefined;
  /** Lines for the user about this file, such as what was guessed. */
  readonly notes?: readonly string[] | undefined;
  /** Set where it is known before reading that it cannot be read. Files that fail for one cause share the error. */
  readonly refusal?: InputError | undefined;
  /** The first 32 bytes or more, or none where they cannot be had. */
  head(): Uint8Array;
  /** Throws an `InputError` for a file that is damaged, encrypted or larger than `limit`. */
  read(limit: number): Uint8Array;
  /** The same bytes, for an inner container that need not be held in memory. */
  stream?(): ByteSource;
}

export interface Contents {
  /** Where its files show it to be more than its format says, as an image is more than a tar. */
  readonly format?: string | undefined;
  readonly files: readonly StoredFile[];
  /** Lines for the user about the container as a whole. */
  readonly notes?: readonly string[] | undefined;
  /** For an executable whose program is not all in it: the path, from its folder, of a file among the rest. */
  readonly beside?: string | undefined;
  /** How the container says that its program is started. */
  readonly launch?: { readonly command: readonly string[]; readonly folder: string } | undefined;
}

/** What a format is shown. */
export interface Candidate {
  /** The file's name, where it has one. */
  readonly name: string | undefined;
  /** The first 512 bytes, which are enough for most formats to decline. */
  readonly head: Uint8Array;
  readonly source: ByteSource;
  /** Whether it is the input itself, and not a member. */
  readonly isOutermost: boolean;
  /** Shared by all the containers of one input. A format spends from it what it unpacks beyond the stated sizes. */
  readonly allowance: Allowance;
}

export interface Container {
  /** Its name, such as `zip` or `PyInstaller`. */
  readonly format: string;
  /** Gives `undefined` for a file of another format, and throws an `InputError` for a bad one of this format. */
  open(candidate: Candidate): Contents | undefined;
}

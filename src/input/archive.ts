import { expectArgument } from "../arguments.js";
import { sourceOf } from "./byte-source.js";
import { CODE_KINDS, type Member, openContainer } from "./containers/members.js";

/** A file of Python code in an archive. */
export interface ArchiveMember {
  /** Such as `pkg/m.pyc`, or `lib.zip/pkg/m.pyc` in an inner archive. It never leads out of a folder that it is joined to. */
  readonly name: string;
  /** What its name or first bytes suggest. `assembly` is `.pyasm` or `.json`. */
  readonly kind: "bytecode" | "source" | "assembly";
  /** In bytes. For a module in a PYZ archive it is the compressed size. */
  readonly size: number;
  /** Unpacks it. Throws a `PyckitError` where it is damaged, encrypted or too large. */
  read(): Uint8Array;
}

const isCode = (member: Member): member is Member & ArchiveMember => CODE_KINDS.includes(member.kind);

/**
 * The Python code in a zip, a tar, a Debian or conda package, a saved container image or a frozen program, and in the
 * archives inside it. Gives `undefined` where the bytes are no archive, and throws a `PyckitError` for a bad one.
 */
export function archiveMembers(bytes: Uint8Array): ArchiveMember[] | undefined {
  expectArgument("archiveMembers", bytes, "bytes");
  return openContainer(sourceOf(bytes))
    ?.members.filter(isCode)
    .map(({ name, kind, size, read }) => ({ name, kind, size, read }));
}

import { PyckitError } from "../errors.js";
import { hasSignature } from "./bytes.js";
import { InputError } from "./errors.js";
import { Allowance } from "./inflate.js";
import { MAX_ARCHIVE_DEPTH, MAX_INPUT_BYTES, MAX_MEMBERS, MAX_MODULE_BYTES, maxUnpacked } from "./limits.js";
import { safeRelativePath } from "./member-path.js";
import { ASSEMBLY_NAME, BYTECODE_NAME, SOURCE_NAME, startsLikeBytecode } from "./names.js";
import { executableFiles, pyzFiles } from "./pyinstaller.js";
import type { StoredFile } from "./stored-file.js";
import { zipFiles } from "./zip.js";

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

const ARCHIVE_NAME = /\.(zip|whl|egg|pyzw?|pex)$/i;

function storedFiles(bytes: Uint8Array, allowance: Allowance): StoredFile[] | undefined {
  // A .pyc file may well hold an archive as a constant.
  if (startsLikeBytecode(bytes)) return undefined;
  return (
    pyzFiles(bytes, allowance) ?? (hasSignature(bytes, "PK") ? undefined : executableFiles(bytes)) ?? zipFiles(bytes)
  );
}

function kindOf(file: StoredFile): ArchiveMember["kind"] | "archive" | undefined {
  if (file.role) return file.role;
  if (BYTECODE_NAME.test(file.name)) return "bytecode";
  if (SOURCE_NAME.test(file.name)) return "source";
  if (ASSEMBLY_NAME.test(file.name)) return "assembly";
  if (ARCHIVE_NAME.test(file.name)) return "archive";
  const head = file.head();
  if (hasSignature(head, "PK\x03\x04") || hasSignature(head, "PYZ\0")) return "archive";
  if (startsLikeBytecode(head)) return "bytecode";
  // A program that was zipped for download.
  const isProgram = /\.exe$/i.test(file.name) || (hasSignature(head, "\x7fELF") && !/\.so\b/.test(file.name));
  return isProgram ? "archive" : undefined;
}

class Collector {
  readonly members: ArchiveMember[] = [];
  readonly #allowance: Allowance;
  #seen = 0;

  constructor(allowance: Allowance) {
    this.#allowance = allowance;
  }

  addAll(files: readonly StoredFile[], prefix: string, depth: number): void {
    this.#seen += files.length;
    if (this.#seen > MAX_MEMBERS)
      throw new InputError("limit", `it has more than ${MAX_MEMBERS} members, which is the limit`);
    for (const file of files) {
      // macOS keeps the attributes of m.pyc in a file ._m.pyc.
      if (/[/\\]$|(^|\/)\._[^/]*$/.test(file.name)) continue;
      const name = prefix + safeRelativePath(file.name);
      const kind = kindOf(file);
      if (kind === "archive") this.#addInner(file, name, depth + 1);
      else if (kind) {
        if (file.size <= MAX_MODULE_BYTES) this.#allowance.spend(file.size);
        this.members.push({ name, kind, size: file.size, read: () => file.read(MAX_MODULE_BYTES) });
      }
    }
  }

  /** An inner archive that cannot be opened becomes a member that fails, and leaves the others readable. */
  #addInner(file: StoredFile, name: string, depth: number): void {
    if (depth > MAX_ARCHIVE_DEPTH) {
      throw new InputError("limit", `archives nest more than ${MAX_ARCHIVE_DEPTH} deep at ${name}, which is the limit`);
    }
    this.#allowance.spend(file.size);
    let files: StoredFile[] | undefined;
    try {
      files = storedFiles(file.read(MAX_INPUT_BYTES), this.#allowance);
    } catch (error) {
      if (!(error instanceof PyckitError)) throw error;
      const read = (): never => {
        throw error;
      };
      this.members.push({ name, kind: "bytecode", size: file.size, read });
    }
    this.addAll(files ?? [], `${name}/`, depth);
  }
}

/**
 * The Python code in a zip file (wheel, egg, zipapp), a PyInstaller executable or a PYZ archive, and in the archives
 * inside it. Gives `undefined` where the bytes are no archive, and throws a `PyckitError` for a bad one.
 */
export function archiveMembers(bytes: Uint8Array): ArchiveMember[] | undefined {
  const allowance = new Allowance(maxUnpacked(bytes.length));
  const files = storedFiles(bytes, allowance);
  if (!files) return undefined;
  const collector = new Collector(allowance);
  collector.addAll(files, "", 1);
  return collector.members;
}

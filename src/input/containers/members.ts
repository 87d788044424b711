// Opens a container and those inside it, within the limits, into one flat list.
import { PyckitError } from "../../errors.js";
import { type ByteSource, sourceOf } from "../byte-source.js";
import { hasSignature } from "../bytes.js";
import { InputError } from "../errors.js";
import {
  Allowance,
  MAX_ARCHIVE_DEPTH,
  MAX_HELD_BYTES,
  MAX_INPUT_BYTES,
  MAX_MEMBERS,
  MAX_MODULE_BYTES,
  maxUnpacked,
} from "../limits.js";
import { safeRelativePath } from "../member-path.js";
import { ASSEMBLY_NAME, BYTECODE_NAME, looksLikeContainer, SOURCE_NAME, startsLikeBytecode } from "../names.js";
import type { Contents, StoredFile } from "./container.js";
import { CONTAINERS } from "./formats.js";

/** A container that was opened. */
export interface Holder {
  readonly format: string;
  /** The member that it is, or `undefined` for the input itself. */
  readonly member: Member | undefined;
  readonly launch: Contents["launch"];
  readonly beside: Contents["beside"];
}

export interface Member {
  /** Such as `pkg/m.pyc`, or `lib.zip/pkg/m.pyc` in an inner container. It never leads out of a folder. */
  readonly name: string;
  /** The part of `name` that is inside its holder. */
  readonly path: string;
  /** `path` before it was made safe. */
  readonly storedName: string;
  readonly holder: Holder;
  /** An `archive` is followed by its own members. One that cannot be opened counts as `bytecode` that fails to read. */
  readonly kind: "bytecode" | "source" | "assembly" | "archive" | "link" | "data";
  /** Whether its holder runs it at the start. */
  readonly isScript: boolean;
  readonly size: number;
  readonly notes: readonly string[];
  readonly refusal: StoredFile["refusal"];
  /** For an archive that cannot be opened: why, and the way to its own bytes. */
  readonly unopened?: { readonly reason: string; read(): Uint8Array };
  head(): Uint8Array;
  /** Throws a `PyckitError` where it is damaged, encrypted or too large. */
  read(): Uint8Array;
}

export interface Opened {
  readonly format: string;
  /** In the order in which they are quickest to read. */
  readonly members: readonly Member[];
  readonly notes: readonly string[];
}

export const CODE_KINDS: readonly Member["kind"][] = ["bytecode", "source", "assembly"];

function kindOf(file: StoredFile): Member["kind"] {
  if (file.role) return file.role === "script" ? "bytecode" : file.role;
  if (BYTECODE_NAME.test(file.name)) return "bytecode";
  if (SOURCE_NAME.test(file.name)) return "source";
  if (ASSEMBLY_NAME.test(file.name)) return "assembly";
  const head = file.head();
  if (looksLikeContainer(file.name, head)) return "archive";
  return startsLikeBytecode(head) ? "bytecode" : "data";
}

class Collector implements Opened {
  format = "";
  readonly members: Member[] = [];
  readonly notes: string[] = [];
  readonly #allowance: Allowance;
  #seen = 0;

  constructor(inputSize: number) {
    this.#allowance = new Allowance(maxUnpacked(inputSize));
  }

  open(source: ByteSource, name: string | undefined, isOutermost = false): [format: string, Contents] | undefined {
    const head = source.read(0, 512);
    // A .pyc file may well hold an archive as a constant.
    if (startsLikeBytecode(head) && !hasSignature(head, "ustar", 257)) return undefined;
    for (const container of CONTAINERS) {
      const contents = container.open({ name, head, source, isOutermost, allowance: this.#allowance });
      if (contents) return [contents.format ?? container.format, contents];
    }
    return undefined;
  }

  addAll(
    format: string,
    { files, notes = [], launch, beside }: Contents,
    outer: Member | undefined,
    depth: number,
  ): this {
    this.format ||= format;
    this.#seen += files.length;
    if (this.#seen > MAX_MEMBERS) {
      throw new InputError("limit", `it has more than ${MAX_MEMBERS} members, which is the limit`);
    }
    for (const note of notes) this.notes.push(outer ? `${outer.name}: ${note}` : note);
    const holder: Holder = { format, member: outer, launch, beside };
    for (const file of files) {
      // macOS keeps the attributes of m.pyc in a file ._m.pyc.
      if (!/[/\\]$|(^|\/)\._[^/]*$/.test(file.name)) this.#add(file, holder, depth);
    }
    return this;
  }

  #add(file: StoredFile, holder: Holder, depth: number): void {
    const path = safeRelativePath(file.name);
    const kind = kindOf(file);
    const isModule = kind === "bytecode" || kind === "source";
    let isPaidFor = isModule || kind === "archive";
    const member: Member = {
      name: holder.member ? `${holder.member.name}/${path}` : path,
      path,
      storedName: file.name,
      holder,
      kind,
      isScript: file.role === "script",
      size: file.size,
      notes: file.notes ?? [],
      refusal: file.refusal,
      head: () => file.head(),
      read: () => {
        // Data counts only once it is read, which most commands never do.
        if (!isPaidFor) this.#allowance.spend(file.size);
        isPaidFor = true;
        return file.read(isModule ? MAX_MODULE_BYTES : MAX_INPUT_BYTES);
      },
    };
    if (isModule && file.size <= MAX_MODULE_BYTES) this.#allowance.spend(file.size);
    if (kind === "archive") this.#addInner(file, member, depth + 1);
    else this.members.push(member);
  }

  /** An inner container that cannot be opened becomes a member that fails, and leaves the others readable. */
  #addInner(file: StoredFile, member: Member, depth: number): void {
    if (depth > MAX_ARCHIVE_DEPTH) {
      const reason = `archives nest more than ${MAX_ARCHIVE_DEPTH} deep at ${member.name}`;
      throw new InputError("limit", `${reason}, which is the limit`);
    }
    this.#allowance.spend(file.size);
    let opened: [string, Contents] | undefined;
    try {
      const stream = file.stream?.();
      const isStreamed = stream && (!stream.isSequential || file.size > MAX_HELD_BYTES);
      opened = this.open(isStreamed ? stream : sourceOf(file.read(MAX_INPUT_BYTES)), member.path);
    } catch (error) {
      if (!(error instanceof PyckitError)) throw error;
      const read = (): never => {
        throw error;
      };
      this.members.push({ ...member, kind: "bytecode", read, unopened: { reason: error.message, read: member.read } });
      return;
    }
    const place = this.members.push(member);
    if (opened) this.addAll(...opened, member, depth);
    // One with no code is just data, and need not stay in memory.
    if (this.members.slice(place).some(({ kind }) => CODE_KINDS.includes(kind))) return;
    this.members.length = place;
    this.members[place - 1] = { ...member, kind: "data" };
  }
}

/** Gives `undefined` where the bytes are no container, and throws a `PyckitError` for a bad one. */
export function openContainer(source: ByteSource, name?: string): Opened | undefined {
  const collector = new Collector(source.size);
  const opened = collector.open(source, name, true);
  return opened && collector.addAll(...opened, undefined, 1);
}

/** The same for the files of a folder. */
export function openFolder(files: readonly StoredFile[]): Opened {
  return new Collector(files.reduce((sum, { size }) => sum + size, 0)).addAll("folder", { files }, undefined, 0);
}

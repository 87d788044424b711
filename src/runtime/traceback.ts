import { Frame, type FrameRecord, type SourceFiles } from "./frame.js";
import type { Answer, Link, RequestOptions } from "./link.js";
import { live } from "./wire.js";

/** @internal */
export interface EntryRecord extends FrameRecord {
  readonly isHidden: boolean;
}

/** A frame, at the place where the exception passed through it. */
export class TracebackEntry extends Frame {
  /** Its locals or globals have a true `__tracebackhide__`. */
  readonly isHidden: boolean;

  /** @internal */
  constructor(record: EntryRecord, answer: Answer<unknown>, files: SourceFiles) {
    super(record, answer, files);
    this.isHidden = record.isHidden;
  }
}

/** What `Traceback.cut` looks for. An entry must meet all that is given. */
export interface CutOptions {
  readonly path?: string | undefined;
  readonly name?: string | undefined;
  readonly line?: number | undefined;
  readonly firstLine?: number | undefined;
  /** A file or a folder that the entry is not in. */
  readonly excludePath?: string | undefined;
}

function isUnder(path: string, folder: string): boolean {
  const prefix = folder.replace(/[/\\]$/, "");
  return path.startsWith(prefix) && /^([/\\]|$)/.test(path.slice(prefix.length));
}

/** The entries of a traceback, outermost first. */
export class Traceback implements Iterable<TracebackEntry> {
  readonly entries: readonly TracebackEntry[];
  readonly #link: Link;

  /** @internal */
  constructor(entries: readonly TracebackEntry[], link: Link) {
    this.entries = entries;
    this.#link = link;
  }

  [Symbol.iterator](): Iterator<TracebackEntry> {
    return this.entries.values();
  }

  /** The last entry that is not hidden, or else the last. */
  get crashEntry(): TracebackEntry | undefined {
    return this.entries.findLast(({ isHidden }) => !isHidden) ?? this.entries.at(-1);
  }

  slice(start?: number, end?: number): Traceback {
    return new Traceback(this.entries.slice(start, end), this.#link);
  }

  /** From the first entry that matches; all of it where none does. */
  cut({ excludePath, ...wanted }: CutOptions): Traceback {
    const keys = (["path", "name", "line", "firstLine"] as const).filter((key) => wanted[key] !== undefined);
    const matches = (entry: TracebackEntry): boolean =>
      keys.every((key) => entry[key] === wanted[key]) && !(excludePath && isUnder(entry.path, excludePath));
    return this.slice(Math.max(0, this.entries.findIndex(matches)));
  }

  /** The entries that `keep` accepts: by default, those that are not hidden. */
  filter(keep: (entry: TracebackEntry) => boolean = ({ isHidden }) => !isHidden): Traceback {
    return new Traceback(this.entries.filter(keep), this.#link);
  }

  /** The index of the first entry that repeats an earlier one in code, line and variables, as `==` sees them. */
  async recursionIndex(options?: RequestOptions): Promise<number | undefined> {
    const args = [live(this.entries.map(({ handle }) => handle)), this.entries.map(({ line }) => line)];
    return (await this.#link.data<number | null>("frames.recursion_index", args, options)) ?? undefined;
  }
}

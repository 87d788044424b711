// What the engine's worker sends to the page: plain data, with all text from a file as strings.
import type { AlignedRow, DecompileVerdict, Mention, Reach, Requirement, Verdict } from "pyckit";

/** Places in an editor's text. */
export interface Span {
  readonly from: number;
  readonly to: number;
}

/** A line of the listing: an instruction, or with no `offset` the heading of a function. */
export interface Row {
  /** The function's place in the outline. */
  readonly owner: number;
  readonly text: string;
  readonly offset?: number;
  /** In the text beside the listing. */
  readonly line?: number;
  readonly startsLine?: boolean;
  /** Where that text is decompiled: the line that the bytecode records. */
  readonly originalLine?: number;
  /** Control does not go on to the next row. */
  readonly isFinal?: boolean;
  readonly argument?: string;
  readonly argKind?: string;
  /** Before it runs. */
  readonly depth?: number;
  readonly span?: Span;
  /** Rows. */
  readonly target?: number;
  readonly handler?: number;
  readonly problem?: string;
}

export interface FunctionEntry {
  readonly name: string;
  readonly qualname: string;
  readonly level: number;
  readonly row: number;
  readonly verdict?: DecompileVerdict;
  readonly reason?: string;
}

export interface Listing {
  readonly python: string;
  readonly rows: readonly Row[];
  readonly functions: readonly FunctionEntry[];
  /** By opcode name. */
  readonly explanations: Readonly<Record<string, string>>;
}

export interface Decompilation {
  readonly source: string;
  readonly verdict: DecompileVerdict;
  readonly isChecked: boolean;
  readonly checkedWith: string | undefined;
  readonly isCleaned: boolean;
  readonly listing: Listing;
}

/** A fault in a text. */
export interface Mark {
  readonly line: number;
  /** From 1. */
  readonly column: number;
  readonly message: string;
}

export type Compiled = { readonly listing: Listing } | { readonly mark: Mark };

export type Opened = { readonly notes: readonly string[] } & (
  | { readonly kind: "source"; readonly text: string }
  | { readonly kind: "bytecode"; readonly decompiled: Decompilation }
);

/** Whose code a module is, the user's own first. `unused` is one that `restore` passes over, such as an older cache. */
export const OWNERS = ["own", "library", "stdlib", "freezer", "unused"] as const;
export type Owner = (typeof OWNERS)[number];

export interface ModuleEntry {
  /** Its path in the archive. */
  readonly file: string;
  /** What it is imported as. */
  readonly name: string;
  readonly isPackage: boolean;
  readonly owner: Owner;
}

/** What `restore` knows of an archive. */
export interface Overview {
  readonly python: string | undefined;
  readonly freezer: string | undefined;
  /** Places among the modules. */
  readonly entryPoints: readonly number[];
  /** What starts the restored project. */
  readonly command: string | undefined;
  readonly requirements: readonly Requirement[];
  /** The program's own files that are no code. */
  readonly data: readonly { readonly file: string; readonly size: number }[];
  readonly notes: readonly string[];
}

/** What was opened: an archive or a file that hides code, which have an overview, or else one module. */
export interface Contents {
  readonly name: string;
  readonly modules: readonly ModuleEntry[];
  readonly overview: Overview | undefined;
  /** Whether it is an archive, and so can be restored and saved whole. */
  readonly isWhole: boolean;
}

/** `source` is a module that needs no decompiling. */
export type Outcome = DecompileVerdict | "source" | "unreadable";

export interface Progress {
  /** How many modules the index has seen. */
  readonly indexed: number;
  /** Modules that were found inside others since the last report. They take the next places. */
  readonly added: readonly ModuleEntry[];
  /** Those that are new since the last report, by the module's place. */
  readonly outcomes: readonly (readonly [module: number, outcome: Outcome])[];
}

/** Somewhere to go: a module, and in it a mention, a piece of its source or a function. */
export interface Place {
  readonly module: number;
  readonly mention?: Mention;
  readonly span?: Span;
  readonly chosen?: number;
}

/** A place in a module's own terms. */
export interface Located {
  readonly span: Span | undefined;
  readonly chosen: number | undefined;
  readonly offset: number | undefined;
}

/** A row of results. */
export interface Hit {
  readonly place: Place;
  /** In the module's source as the page shows it. It is unknown until the module is decompiled. */
  readonly line: number | undefined;
  readonly text: string;
  /** What to pick out in `text`. */
  readonly match: Span | undefined;
  readonly detail: string;
  /** Only the name of an attribute matches. */
  readonly isByName?: boolean;
}

export interface Query {
  readonly text: string;
  readonly scope: "source" | "names" | "strings";
  readonly isRegExp: boolean;
  readonly matchesCase: boolean;
}

/** A name: under the cursor, or in an instruction. */
export type Pointer = { readonly place: number } | { readonly owner: number; readonly offset: number };

/** The answer about a name. */
export interface Answer {
  /** In full, where that is known. */
  readonly name: string;
  readonly isKnown: boolean;
  /** The exact ones come first. */
  readonly hits: readonly Hit[];
}

export interface Reached extends Pick<Reach, "group" | "target"> {
  readonly hit: Hit;
  /** For an import, the module where the program has it. */
  readonly module: number | undefined;
}

/** The texts that the user changed in one module. */
export interface Edit {
  readonly module: number;
  readonly assembly?: string;
  readonly source?: { readonly text: string; readonly python: string; readonly optimize: number };
}

export interface SavedFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  readonly note: string;
}

export type Rival = { readonly source: string; readonly python: string; readonly optimize: number } | "optimised";

export interface ComparedFunction {
  readonly qualname: string;
  readonly verdict: Verdict;
  readonly reason: string | undefined;
  readonly rows: readonly AlignedRow[];
}

export type Compared =
  | { readonly verdict: Verdict; readonly functions: readonly ComparedFunction[]; readonly notes: readonly string[] }
  | { readonly mark: Mark };

export type Assembled = { readonly bytes: Uint8Array } | { readonly marks: readonly Mark[] };

/** `config.json`, which `pyckit ui` serves or writes. */
export interface Config {
  /** Versions with a Pyodide package under `pyodide/`. */
  readonly embedded: readonly string[];
  /** Versions that `api/compile` takes. */
  readonly native: readonly string[];
  readonly preferred: string;
  /** The name of the file at `api/file`. */
  readonly file?: string;
}

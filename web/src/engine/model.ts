// What the engine's worker sends to the page: plain data, with all text from a file as strings.
import type { AlignedRow, DecompileVerdict, Verdict } from "pyckit";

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
  /** Only where a line starts. */
  readonly line?: number;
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
  | { readonly kind: "archive"; readonly members: readonly string[] }
  | { readonly kind: "source"; readonly text: string }
  | { readonly kind: "bytecode"; readonly decompiled: Decompilation }
);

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

// The shapes that schema/code-1.schema.json describes. A key is left out where it has its default.

export const JSON_FORMAT_NAME = "pyckit-code";
export const JSON_FORMAT = 1;

/** A whole number is an int. A float that is whole or not finite is tagged, as `{ float: "1.0" }`. */
export type NumberData = number | { readonly float: string } | { readonly int: string };

/** A constant. An array is a tuple. */
export type ConstantData =
  | null
  | boolean
  | string
  | NumberData
  | readonly ConstantData[]
  | { readonly string: string }
  | { readonly bytes: string }
  | { readonly str: string }
  | { readonly long: string }
  | { readonly real: NumberData; readonly imag: NumberData }
  | { readonly type: "ellipsis" | "StopIteration" }
  | { readonly frozenset: readonly ConstantData[] }
  | { readonly set: readonly ConstantData[] }
  | { readonly list: readonly ConstantData[] }
  | { readonly slice: readonly ConstantData[] }
  | { readonly dict: readonly (readonly ConstantData[])[] }
  | { readonly frozendict: readonly (readonly ConstantData[])[] }
  /** A number and a container. Equal containers with the same number are one object. */
  | { readonly shared: readonly ConstantData[] }
  | { readonly marshal: string };

/** An entry of one of the code's tables. `_index_override` is its place, where first use does not decide that. */
export type EntryData = { readonly _index_override?: number } & (
  | { readonly name: string }
  | { readonly varname: string }
  | { readonly cellvar: string }
  | { readonly freevar: string }
  | { readonly constant: ConstantData | CodeData }
);

/** An instruction's argument. A `target` is the number of a block. */
export type ArgData =
  | number
  | EntryData
  | { readonly target: number; readonly relative?: boolean }
  | { readonly choice: string }
  | { readonly pair: readonly EntryData[] }
  | { readonly _arg: number };

/** An instruction, without its caches and `EXTENDED_ARG`s. */
export interface InstructionData {
  readonly name: string;
  readonly arg?: ArgData;
  readonly flags?: readonly string[];
  readonly _n_args_override?: number;
  readonly line_number?: number;
  readonly end_line_number?: number;
  readonly column?: number;
  readonly end_column?: number;
  readonly handler?: { readonly target: number; readonly depth: number; readonly lasti?: boolean };
  readonly _line_offsets_override?: readonly number[];
}

/** What makes code a function's. */
export interface FunctionData {
  readonly args?: {
    readonly positional_only?: readonly string[];
    readonly positional_or_keyword?: readonly string[];
    readonly var_positional?: string;
    readonly keyword_only?: readonly string[];
    readonly var_keyword?: string;
  };
  readonly docstring?: ConstantData;
  readonly type?: "GENERATOR" | "COROUTINE" | "ASYNC_GENERATOR";
}

/** A code object as plain data, in the shape of python-code-data. Keys that start with `_` are layout. */
export interface CodeData {
  readonly blocks: readonly (readonly InstructionData[])[];
  readonly filename: string;
  readonly first_line_number: number;
  readonly name: string;
  readonly qualname?: string;
  readonly stacksize: number;
  readonly type?: FunctionData;
  readonly freevars?: readonly string[];
  readonly future_annotations?: boolean;
  readonly extra_flags?: readonly string[];
  readonly absent_flags?: readonly string[];
  readonly exact_flags?: boolean;
  readonly _nested?: boolean;
  readonly _additional_line?: { readonly line: number; readonly additional_offsets?: readonly number[] };
  readonly _additional_args?: readonly EntryData[];
  readonly _repeated_variables?: boolean;
  readonly _nlocals?: number;
  readonly _line_table?: string;
  readonly _exception_table?: string;
  readonly _slot_kinds?: string;
}

/** Code with the format's version, the Python version and the rest of its `.pyc` file. */
export interface CodeEnvelope {
  readonly format: typeof JSON_FORMAT_NAME;
  readonly format_version: number;
  readonly python: string;
  /** The magic number, where it is not the release's own. */
  readonly magic?: number;
  readonly header?:
    | { readonly kind: "timestamp"; readonly mtime: number; readonly source_size?: number }
    | { readonly kind: "checked-hash" | "unchecked-hash"; readonly hash: string };
  readonly trailing?: string;
  readonly code: CodeData;
}

export type Writable<Data> = { -readonly [Key in keyof Data]: Data[Key] };

export const FUNCTION_TYPES = ["GENERATOR", "COROUTINE", "ASYNC_GENERATOR"] as const;

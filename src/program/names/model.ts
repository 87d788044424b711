import type { CodeObject } from "../../marshal/code-object.js";

/** A module to index. */
export interface IndexedModule {
  /** Tells it from all others, such as its path in an archive. */
  readonly file: string;
  /** What it is imported as, such as `shop.tax`. */
  readonly name: string;
  /** Whether it is an `__init__`, which relative imports depend on. */
  readonly isPackage?: boolean | undefined;
  readonly code: CodeObject;
}

/** `module`, `class` and `function` are definitions, and `keyword` is the name of an argument in a call. */
export type MentionKind =
  "module" | "class" | "function" | "parameter" | "import" | "write" | "read" | "keyword" | "string" | "bytes";

/** A name or a string, at one place in a program. */
export interface Mention {
  readonly kind: MentionKind;
  /** The name or the string. Bytes are read as Latin-1. */
  readonly text: string;
  /** The same, but for an attribute with the names before it, as in `os.path.join`, or else with a dot. */
  readonly path: string;
  readonly file: string;
  readonly module: string;
  /** The qualified name of the code that holds it. */
  readonly function: string;
  /** The place of that code in `qualifiedNames` of the module. */
  readonly functionIndex: number;
  /** -1 for what has no instruction: a module, a parameter, or a function's docstring. */
  readonly offset: number;
  /** In the original source, as the bytecode records it. */
  readonly line: number | null;
}

/** A definition or a usage. */
export interface Reference extends Mention {
  /** `name`: it is an attribute of something whose class is not known, so only its name is sure to be the same. */
  readonly match: "exact" | "name";
}

/** Something outside itself that a module reaches for. */
export interface Reach extends Mention {
  /** `code` is running or loading code, as `exec` and `pickle.loads` do. */
  readonly group: "import" | "code" | "process" | "network" | "file";
  /** The module, or the full name of what is used, whatever it was imported as. */
  readonly target: string;
}

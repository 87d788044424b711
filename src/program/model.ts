/** Whose a file is. `stdlib` takes in the interpreter, and `library` is a third party. */
export type Owner = "own" | "library" | "stdlib" | "freezer";

export interface ProgramFile {
  /** Its path in the restored project, such as `pkg/m.py`. It never leads out of a folder that it is joined to. */
  readonly file: string;
  /** Its name in the input, as `archiveMembers` gives it, such as `PYZ.pyz/pkg/m.pyc`. */
  readonly member: string;
  readonly owner: Owner;
  /** In bytes, as stored. */
  readonly size: number;
  /** Throws a `PyckitError` where it is damaged, encrypted or too large. */
  read(): Uint8Array;
}

export interface ProgramModule extends ProgramFile {
  /** As it is imported, such as `pkg.m`. */
  readonly name: string;
  readonly isPackage: boolean;
  readonly kind: "bytecode" | "source";
}

/** A third-party distribution. */
export interface Requirement {
  /** As pip knows it. Where `isGuessed`, it is only the name of the module. */
  readonly name: string;
  readonly version: string | undefined;
  readonly isGuessed: boolean;
  /** Its top-level modules. */
  readonly modules: readonly string[];
}

/** Files of the input that are not in the restored project. */
export interface LeftOut {
  /**
   * `superseded`: a better cache, or the source, is used. `duplicate`: another file has the same place. `system`: it
   * belongs to the operating system of an image. `link`: links are never followed.
   */
  readonly reason: Exclude<Owner, "own"> | "superseded" | "duplicate" | "system" | "link";
  readonly members: readonly string[];
}

export interface Launcher {
  readonly file: string;
  readonly source: string;
}

/** What the files of an input are, as far as can be told without decompiling. */
export interface Program {
  /** The version of most of its own bytecode. */
  readonly python: string | undefined;
  /** Such as `PyInstaller`. */
  readonly freezer: string | undefined;
  /** Paths in the restored project, the main one first. */
  readonly entryPoints: readonly string[];
  /** The arguments to Python that start the main one, in the restored folder. */
  readonly command: readonly string[] | undefined;
  /** One for each place. They and `data` are in the order that is quickest to read. */
  readonly modules: readonly ProgramModule[];
  /** Every other file that has a place, extension modules too. */
  readonly data: readonly ProgramFile[];
  /** Scripts for the entry points that the input names only as a function. */
  readonly launchers: readonly Launcher[];
  readonly requirements: readonly Requirement[];
  /** The members that are in neither `modules` nor `data`. */
  readonly leftOut: readonly LeftOut[];
  /** Lines for the user about what was assumed or looks wrong. */
  readonly notes: readonly string[];
}

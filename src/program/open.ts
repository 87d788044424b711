import { expectArgument } from "../arguments.js";
import { sourceOf } from "../input/byte-source.js";
import { openContainer, openFolder } from "../input/containers/members.js";
import { plainFile } from "../input/containers/stored-file.js";
import { InputError } from "../input/errors.js";
import { recognize } from "../input/recognize.js";
import type { Program } from "./model.js";
import { baseName } from "./paths.js";
import { describeProgram } from "./program.js";

/** The bytes of one file, or the files of a folder by their paths, with `/` between the parts. */
export type ProgramInput = Uint8Array | ReadonlyMap<string, Uint8Array>;

export interface ProgramOptions {
  /** The file's name, which a lone module needs for its own. */
  readonly name?: string | undefined;
}

/**
 * Works out what a frozen program, an archive, a folder or a single module is, without decompiling it. Throws a
 * `PyckitError` where the input cannot be opened.
 */
export function openProgram(input: ProgramInput, { name }: ProgramOptions = {}): Program {
  expectArgument("openProgram", input, "bytes", "map");
  if (!(input instanceof Uint8Array)) {
    return describeProgram(openFolder([...input].map(([path, bytes]) => plainFile(path, sourceOf(bytes)))));
  }
  const opened = openContainer(sourceOf(input), name);
  return opened ? describeProgram(opened) : loneModule(input, name);
}

export function loneModule(input: Uint8Array, name: string | undefined): Program {
  const found = recognize(input, { name });
  const stem = baseName(name ?? "").split(".")[0] || "main";
  if (found.kind === "bytecode") return openProgram(new Map([[`${stem}.pyc`, input]]));
  if (found.kind !== "source")
    throw new InputError("unsupported", "it is a listing, and no program; decompile reads it");
  // A note means that the source was taken out of something, such as a notebook.
  return openProgram(new Map([[`${stem}.py`, found.notes.length > 0 ? found.bytes : input]]));
}

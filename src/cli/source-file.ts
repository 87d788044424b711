import { sourcePathOf } from "../input/names.js";
import type { Input } from "./command.js";
import { readInputFile, statOf } from "./files.js";

export interface SourceFile {
  readonly path: string;
  readonly bytes: Uint8Array;
  /** Decoded when it is asked for, which may fail. */
  readonly text: string;
}

/** The `.py` file of a bytecode input: beside it or its `__pycache__`, or else where `co_filename` says. */
export async function findSourceFile({ path: own, module }: Input): Promise<SourceFile | undefined> {
  const places = [...(own === undefined ? [] : [sourcePathOf(own.replaceAll("\\", "/"))]), module.filename];
  // A name from the input must not reach out to a network share.
  const path = places.find((place) => /^(?![/\\]{2}).*\.pyw?$/.test(place) && statOf(place)?.isFile());
  if (path === undefined) return undefined;
  const { decodeFileText } = await import("../input/text.js");
  const bytes = readInputFile(path);
  return {
    path,
    bytes,
    get text(): string {
      return decodeFileText(bytes)?.text ?? "";
    },
  };
}

import type { Stats } from "node:fs";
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
export function locateSource({ path: own, module }: Input): { path: string; stats: Stats } | undefined {
  const places = own === undefined ? [module.filename] : [sourcePathOf(own.replaceAll("\\", "/")), module.filename];
  for (const path of places) {
    // A name from the input must not reach out to a network share.
    const stats = /^(?![/\\]{2}).*\.pyw?$/.test(path) ? statOf(path) : undefined;
    if (stats?.isFile()) return { path, stats };
  }
  return undefined;
}

export async function findSourceFile(input: Input): Promise<SourceFile | undefined> {
  const path = locateSource(input)?.path;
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

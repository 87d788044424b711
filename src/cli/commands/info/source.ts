import type { Input } from "../../command.js";
import { statOf } from "../../files.js";
import { findSourceFile } from "../../source-file.js";

export interface SourceStatus {
  readonly path: string;
  /** What has changed since it was compiled, if anything has. */
  readonly changed: "size" | "mtime" | "hash" | undefined;
}

/** Whether the source of a `.pyc` file is still what its header says. */
export async function sourceStatus(input: Input): Promise<SourceStatus | undefined> {
  const { header, module } = input;
  const file = header && (await findSourceFile(input));
  if (!header || !file) return undefined;
  const { staleness } = await import("../../../inspect/staleness.js");
  const mtime = (statOf(file.path)?.mtimeMs ?? 0) / 1000;
  return { path: file.path, changed: staleness({ header, version: module.version }, { bytes: file.bytes, mtime }) };
}

import { staleness } from "../../../inspect/staleness.js";
import type { Input } from "../../command.js";
import { readInputFile } from "../../files.js";
import { locateSource } from "../../source-file.js";

export interface SourceStatus {
  readonly path: string;
  /** What has changed since it was compiled, if anything has. */
  readonly changed: "size" | "mtime" | "hash" | undefined;
}

/** Whether the source of a `.pyc` file is still what its header says. */
export function sourceStatus(input: Input): SourceStatus | undefined {
  const { header, module } = input;
  const file = header && locateSource(input);
  if (!header || !file) return undefined;
  const { path, stats } = file;
  const mtime = stats.mtimeMs / 1000;
  return { path, changed: staleness({ header, version: module.version }, { bytes: readInputFile(path), mtime }) };
}

// Files and folders as the readers of containers take them.
import { closeSync, openSync, readSync } from "node:fs";
import type { ByteSource } from "../input/byte-source.js";
import { fileError } from "./errors.js";

/** The file is opened for each read, so that nothing needs closing. */
export function fileSource(path: string, size: number): ByteSource {
  function read(start: number, end: number): Uint8Array {
    const bytes = new Uint8Array(Math.max(0, Math.min(end, size) - start));
    let descriptor: number | undefined;
    try {
      descriptor = openSync(path, "r");
      return bytes.subarray(0, bytes.length && readSync(descriptor, bytes, 0, bytes.length, start));
    } catch (error) {
      throw fileError("read it", error);
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }
  return { size, read };
}

import {
  closeSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { MAX_INPUT_BYTES, tooLarge } from "../input/limits.js";
import { fileError } from "./errors.js";

/** What is at a path, following links, or `undefined` where that cannot be told. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

export function readInputFile(path: string): Uint8Array {
  if ((statOf(path)?.size ?? 0) > MAX_INPUT_BYTES) throw tooLarge();
  try {
    return readFileSync(path);
  } catch (error) {
    throw fileError("read it", error);
  }
}

/** Reads a pipe or a device, which may never end. */
export async function readStream(stream: AsyncIterable<Uint8Array>): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  try {
    for await (const chunk of stream) {
      size += chunk.length;
      if (size > MAX_INPUT_BYTES) break;
      chunks.push(chunk);
    }
  } catch (error) {
    throw fileError("read it", error);
  }
  if (size > MAX_INPUT_BYTES) throw tooLarge();
  return Buffer.concat(chunks);
}

/** Where a thread keeps a file until it is whole. The name is known, so that a dead thread's file can be removed. */
export const scratchPath = (path: string, thread: number): string =>
  join(dirname(path), `.pyckit-${process.pid}-${thread}.tmp`);

export function removeQuietly(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {
    // Whatever kept it from being written keeps it from being removed.
  }
}

/** The file that a path given by the user stands for, so that writing replaces it and not a link to it. */
export function followLinks(path: string): string {
  return statOf(path)?.isFile() ? realpathSync(path) : path;
}

/** Writes a file whole or not at all, making its folders. */
export function writeAtomically(path: string, data: string | Uint8Array, thread = 0): void {
  const scratch = scratchPath(path, thread);
  const existing = statOf(path);
  try {
    // A device or a pipe must not be replaced by a file.
    if (existing && !existing.isFile()) return void writeFileSync(path, data);
    const options = { flag: "wx", mode: existing?.mode };
    try {
      writeFileSync(scratch, data, options);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(scratch, data, options);
    }
    renameSync(scratch, path);
  } catch (error) {
    removeQuietly(scratch);
    throw fileError(`write ${path}`, error);
  }
}

/** The first bytes of a regular file, or none where it cannot be read. */
export function readHead(path: string): Uint8Array {
  const head = new Uint8Array(32);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    return head.subarray(0, readSync(descriptor, head));
  } catch {
    return head.subarray(0, 0);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

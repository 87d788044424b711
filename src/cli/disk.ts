// Files and folders as the readers of containers take them.
import { closeSync, lstatSync, openSync, readSync, realpathSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import type { ByteSource } from "../input/byte-source.js";
import { fileError } from "./errors.js";
import { statOf } from "./files.js";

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

/** What shows that a folder holds the rest of a cx_Freeze or py2app program, by its path from the executable. */
const COMPANIONS = [
  "lib/library.zip",
  "lib/library.dat",
  "lib/__startup__.pyc",
  "library.zip",
  "../Resources/__boot__.py",
];

/** The folder of a frozen program that is not all in its executable. `beside` is a file that the executable names. */
export function programFolder(executable: string, beside: string | undefined): string | undefined {
  const folder = dirname(lstatSync(executable).isSymbolicLink() ? realpathSync(executable) : executable);
  const isApplication = /Contents.MacOS$/.test(resolve(folder));
  const paths = beside === undefined ? COMPANIONS : [beside, ...(isApplication ? ["../Frameworks"] : [])];
  if (!paths.some((path) => statOf(join(folder, path)))) return undefined;
  return isApplication ? join(folder, "..", "..") : folder;
}

import { basename, resolve } from "node:path";
import { zipSync } from "fflate";
import { PyckitError } from "../../../errors.js";
import { MAX_INPUT_BYTES, tooLarge } from "../../../input/limits.js";
import { isMachineCode } from "../../../input/names.js";
import { aboutInput } from "../../errors.js";
import { readInputFile, statOf } from "../../files.js";
import { folderFiles, readProgram } from "../../program.js";
import type { Served } from "./server.js";

/** The page takes one file, so a folder goes to it as a zip file. */
function zipped(folder: string): Served["file"] {
  const name = basename(resolve(folder)) || "folder";
  const files = folderFiles(folder, undefined).filter(
    ({ role, name }) => role !== "link" && !/(^|\/)\.git\//.test(name),
  );
  if (files.reduce((sum, { size }) => sum + size, 0) > MAX_INPUT_BYTES) throw tooLarge();
  const entries = files.map((file) => [`${name}/${file.name}`, file.read(MAX_INPUT_BYTES)]);
  return { name, bytes: zipSync(Object.fromEntries(entries), { level: 0 }) };
}

/** An executable stands for its folder where the rest of the program lies there. */
export async function readGiven(path: string): Promise<Served["file"]> {
  try {
    if (statOf(path)?.isDirectory()) return zipped(path);
    const bytes = readInputFile(path);
    // The page says what is wrong with a file that cannot be used.
    const located = isMachineCode(bytes)
      ? await readProgram({ kind: "path", name: path }).catch(() => undefined)
      : undefined;
    return located?.pathOf ? zipped(located.pathOf("")) : { name: basename(path), bytes };
  } catch (error) {
    if (error instanceof PyckitError) error.message = aboutInput(path, error.message);
    throw error;
  }
}

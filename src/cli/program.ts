// Reads a whole program from the command line's input, for the commands that need more than its modules one by one.
import { createReadStream, type Dirent, readdirSync, type Stats } from "node:fs";
import { basename, join, resolve } from "node:path";
import { PyckitError } from "../errors.js";
import { type ByteSource, sourceOf } from "../input/byte-source.js";
import type { StoredFile } from "../input/containers/container.js";
import { openContainer, openFolder } from "../input/containers/members.js";
import { plainFile } from "../input/containers/stored-file.js";
import { MAX_INPUT_BYTES } from "../input/limits.js";
import { isMachineCode } from "../input/names.js";
import type { Program } from "../program/model.js";
import { loneModule } from "../program/open.js";
import { describeProgram } from "../program/program.js";
import type { InputSpec } from "./command.js";
import { fileSource, programFolder } from "./disk.js";
import { identityOf } from "./entry.js";
import { aboutInput, fileError, UsageError } from "./errors.js";
import { readStream, statOf } from "./files.js";

/** Every file under a folder, sorted by name. Links are listed and not followed. `skipped` is not entered. */
export function folderFiles(root: string, skipped: Stats | undefined, prefix = ""): StoredFile[] {
  let children: Dirent[];
  try {
    children = readdirSync(join(root, prefix), { withFileTypes: true });
  } catch (error) {
    throw fileError(`read ${join(root, prefix)}`, error);
  }
  return children
    .sort((a, b) => (a.name < b.name ? -1 : 1))
    .flatMap((child): StoredFile[] => {
      const name = prefix + child.name;
      const path = join(root, name);
      const stats = child.isSymbolicLink() ? undefined : statOf(path);
      if (!stats?.isDirectory()) {
        const file = plainFile(name, fileSource(path, stats?.size ?? 0));
        return [stats?.isFile() ? file : { ...file, role: "link" }];
      }
      return skipped && identityOf(stats) === identityOf(skipped) ? [] : folderFiles(root, skipped, `${name}/`);
    });
}

export interface LocatedProgram {
  readonly program: Program;
  /** Where a member is a file of its own, this gives its path. */
  pathOf?(member: string): string;
}

function fromFolder(folder: string, skipped: Stats | undefined): LocatedProgram {
  const files = folderFiles(folder, skipped);
  // A package keeps its name, which its modules import it by.
  const isPackage = files.some(({ name }) => /^(__pycache__\/)?__init__\.([^/]*\.)?py[co]?$/.test(name));
  const prefix = isPackage ? `${basename(resolve(folder).replace(/.__pycache__$/, ""))}/` : "";
  const program = describeProgram(openFolder(files.map((file) => ({ ...file, name: prefix + file.name }))));
  return { program, pathOf: (member) => join(folder, member.slice(prefix.length)) };
}

function fromFile(source: ByteSource, name: string | undefined, path?: string, skipped?: Stats): LocatedProgram {
  const opened = openContainer(source, name);
  const beside = opened?.members[0]?.holder.beside;
  const isPart = opened ? beside !== undefined : isMachineCode(source.read(0, 32));
  const folder = isPart && path !== undefined ? programFolder(path, beside) : undefined;
  // cx_Freeze keeps only some of its modules in the zip.
  const isLibrary = path !== undefined && /lib.library\.zip$/.test(resolve(path));
  if (isLibrary) return fromFolder(join(path, "..", ".."), skipped);
  if (folder !== undefined) return fromFolder(folder, skipped);
  return { program: opened ? describeProgram(opened) : loneModule(source.read(0, MAX_INPUT_BYTES), name) };
}

/** `output` is a folder that may lie inside the input, and is no part of it. */
export async function readProgram(spec: InputSpec, output?: string): Promise<LocatedProgram> {
  const { name } = spec;
  try {
    if (spec.kind === "snippet" || spec.kind === "module") throw new UsageError("give the path of a program");
    if (spec.kind === "bytes") return fromFile(sourceOf(spec.bytes), basename(name));
    const stats = spec.kind === "path" ? statOf(name) : undefined;
    const skipped = output === undefined ? undefined : statOf(output);
    if (stats?.isDirectory()) return fromFolder(name, skipped);
    if (stats?.isFile()) return fromFile(fileSource(name, stats.size), basename(name), name, skipped);
    return fromFile(
      sourceOf(await readStream(spec.kind === "path" ? createReadStream(name) : process.stdin)),
      undefined,
    );
  } catch (error) {
    if (error instanceof PyckitError) error.message = aboutInput(name, error.message);
    throw error;
  }
}

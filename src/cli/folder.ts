import { type Dirent, readdirSync, type Stats } from "node:fs";
import { join } from "node:path";
import { ASSEMBLY_NAME, BYTECODE_NAME, SOURCE_NAME, startsLikeBytecode } from "../input/names.js";
import type { FileCommand } from "./command.js";
import { type Entry, failing, fileEntry, identityOf } from "./entry.js";
import { fileError } from "./errors.js";
import { readHead, statOf } from "./files.js";

/**
 * The files under a folder that a command reads, sorted by name. Links are followed, but no folder is entered twice,
 * and `skipped` not at all. What cannot be read becomes an entry that fails.
 */
export function folderEntries(root: string, reads: FileCommand["reads"], skipped: Stats | undefined): Entry[] {
  const entries: Entry[] = [];
  const entered = new Set([statOf(root), skipped].flatMap((stats) => (stats ? [identityOf(stats)] : [])));
  // Links wait until the real folders are done, so that a file keeps its real path.
  const linked: (() => void)[] = [];

  function enter(path: string, relative: string, stats: Stats): void {
    if (entered.size < entered.add(identityOf(stats)).size) walk(path, `${relative}/`);
  }

  function add(child: Dirent, path: string, relative: string): void {
    const isNamed =
      (reads === "assembly" ? ASSEMBLY_NAME : BYTECODE_NAME).test(child.name) && !child.name.startsWith("._");
    if (child.isFile() && !isNamed && (reads === "assembly" || SOURCE_NAME.test(child.name))) return;
    const stats = statOf(path);
    if (stats?.isDirectory()) {
      if (child.isSymbolicLink()) linked.push(() => enter(path, relative, stats));
      else enter(path, relative, stats);
    } else if (
      stats ? stats.isFile() && (isNamed || (reads !== "assembly" && startsLikeBytecode(readHead(path)))) : isNamed
    ) {
      entries.push(fileEntry(path, relative, stats));
    }
  }

  function walk(folder: string, prefix: string): void {
    let children: Dirent[] = [];
    try {
      children = readdirSync(folder, { withFileTypes: true });
    } catch (error) {
      entries.push({
        name: folder,
        relative: `${prefix}_`,
        size: 0,
        ...failing(fileError("read the folder", error)),
      });
    }
    children.sort((a, b) => (a.name < b.name ? -1 : 1));
    for (const child of children) add(child, join(folder, child.name), prefix + child.name);
  }

  walk(root, "");
  for (const follow of linked) follow();
  return entries;
}

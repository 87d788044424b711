import { type Dirent, readdirSync, type Stats } from "node:fs";
import { join } from "node:path";
import {
  ASSEMBLY_NAME,
  BYTECODE_NAME,
  isMachineCode,
  looksLikeContainer,
  SOURCE_NAME,
  startsLikeBytecode,
} from "../input/names.js";
import type { FileCommand } from "./command.js";
import { type Entry, failing, fileEntry, identityOf } from "./entry.js";
import { fileError } from "./errors.js";
import { readHead, statOf } from "./files.js";

export interface FolderEntry extends Entry {
  /** `program` is an executable, or the zip in which a freezer keeps modules. */
  readonly kind: "wanted" | "program" | "archive" | "source";
}

const FREEZER_ARCHIVE = /^((base_)?library|python\d+|site-packages)\.zip$|\.exe$/i;

function kindOf(name: string, path: string, reads: FileCommand["reads"]): FolderEntry["kind"] | undefined {
  if (name.startsWith("._")) return undefined;
  if (reads === "assembly") return ASSEMBLY_NAME.test(name) ? "wanted" : undefined;
  if (BYTECODE_NAME.test(name)) return "wanted";
  if (SOURCE_NAME.test(name)) return "source";
  const head = statOf(path)?.isFile() ? readHead(path) : new Uint8Array(0);
  if (startsLikeBytecode(head)) return "wanted";
  if (!looksLikeContainer(name, head)) return undefined;
  return FREEZER_ARCHIVE.test(name) || isMachineCode(head) ? "program" : "archive";
}

/**
 * The files under a folder that may hold code, sorted by name. Links are followed, but no folder is entered twice,
 * and `skipped` not at all. What cannot be read becomes an entry that fails.
 */
export function folderEntries(root: string, reads: FileCommand["reads"], skipped: Stats | undefined): FolderEntry[] {
  const entries: FolderEntry[] = [];
  const entered = new Set([statOf(root), skipped].flatMap((stats) => (stats ? [identityOf(stats)] : [])));
  // Links wait until the real folders are done, so that a file keeps its real path.
  const linked: (() => void)[] = [];

  function enter(path: string, relative: string, stats: Stats): void {
    if (entered.size < entered.add(identityOf(stats)).size) walk(path, `${relative}/`);
  }

  function add(child: Dirent, path: string, relative: string): void {
    const kind = kindOf(child.name, path, reads);
    if (child.isFile() && !kind) return;
    const stats = statOf(path);
    if (stats?.isDirectory()) {
      if (child.isSymbolicLink()) linked.push(() => enter(path, relative, stats));
      else enter(path, relative, stats);
    } else if (kind && (stats ? stats.isFile() : kind === "wanted")) {
      entries.push({ ...fileEntry(path, relative, stats), kind });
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
        kind: "wanted",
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

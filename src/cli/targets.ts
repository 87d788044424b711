// Decides which file each input is written to.
import { join } from "node:path";
import { sourcePathOf } from "../input/names.js";
import { type Entry, failing, identityOf } from "./entry.js";
import { FileError, UsageError } from "./errors.js";
import { followLinks, statOf } from "./files.js";
import type { Settings } from "./job.js";

const KNOWN_EXTENSION = /(?<=[^/])\.(py[cow]?|pyasm|json)$/i;

/** The names that an input may get, best first. The later ones tell `m.pyc` from `m.pyo`. */
function* candidates(relative: string, extension: string): Generator<string> {
  const stem = relative.replace(KNOWN_EXTENSION, "");
  if (extension === ".py") {
    if (stem !== relative) yield sourcePathOf(`${stem}.pyc`);
    yield stem.replace(/(^|\/)__pycache__\/(?=[^/]+$)/, "$1") + extension;
  }
  yield stem + extension;
  yield relative + extension;
  for (let copy = 2; ; copy++) yield `${stem}.${copy}${extension}`;
}

/** Gives each entry its `target`. One that would replace something precious becomes an entry that fails. */
export function assignTargets(entries: readonly Entry[], { common, extension, isBatch }: Settings): readonly Entry[] {
  const { output, force } = common;
  if (output === undefined) return entries;
  if (output === "") throw new UsageError("-o needs a path");
  const existing = statOf(output);
  const isFolder = isBatch || existing?.isDirectory() || /[/\\]$/.test(output);
  if (isFolder && existing && !existing.isDirectory()) {
    throw new UsageError(`${output} is not a folder, and several inputs need one; give -o a folder`);
  }
  const inputs = new Set(entries.map((entry) => entry.identity));
  const foldsCase = process.platform === "win32" || process.platform === "darwin";
  const taken = new Set<string>();
  const freeName = (relative: string): string => {
    const names = candidates(relative, extension);
    for (;;) {
      const name: string = names.next().value;
      const key = foldsCase ? name.toLowerCase() : name;
      if (taken.size < taken.add(key).size) return name;
    }
  };
  // Of the files for one module, the one with its docstrings and asserts gets the plain name.
  const isOptimized = ({ relative }: Entry): number => Number(/\.opt-\d+\.pyc$/.test(relative));
  const byRank = isFolder ? entries.toSorted((a, b) => isOptimized(a) - isOptimized(b)) : [];
  const targets = new Map(byRank.map((entry) => [entry, join(output, freeName(entry.relative))]));
  return entries.map((entry) => {
    const target = targets.get(entry) ?? followLinks(output);
    const present = force || !existing ? undefined : statOf(target);
    const what = present && inputs.has(identityOf(present)) ? "is an input" : /\.py$/i.test(target) && "exists";
    if (!present?.isFile() || !what) return { ...entry, target };
    return { ...entry, ...failing(new FileError(`${target} ${what}; add --force to replace it`)) };
  });
}

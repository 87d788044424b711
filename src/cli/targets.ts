// Decides which file each input is written to.
import { join } from "node:path";
import { groupBy } from "../group.js";
import { bestFirst } from "../input/caches.js";
import { sourcePathOf } from "../input/names.js";
import { counted } from "../words.js";
import { type Entry, failing, identityOf } from "./entry.js";
import { FileError, UsageError } from "./errors.js";
import { followLinks, readHead, statOf } from "./files.js";
import type { Settings } from "./job.js";
import { safeName, warn } from "./terminal.js";

const MOST_NAMED = 10;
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

function contentOf(entry: Entry): Uint8Array {
  const spec = entry.open();
  return spec.kind === "bytes" ? spec.bytes : readHead(spec.name);
}

/** The entries that want one name, with the cache that deserves it first. */
function byModule(entries: readonly Entry[], extension: string): Entry[][] {
  const groups = groupBy(entries, ({ relative }) => candidates(relative, extension).next().value);
  return [...groups.values()].map((group) => {
    const caches = group.map((entry) => ({ entry, name: entry.relative, read: () => contentOf(entry) }));
    return bestFirst(caches).map(({ entry }) => entry);
  });
}

function nameOtherCaches(modules: readonly (readonly Entry[])[], targets: ReadonlyMap<Entry, string>): void {
  const lines = modules.flatMap(([best, ...others]) =>
    others.map((other) => `${other.name}: written to ${targets.get(other)}, since ${best.name} is the better cache`),
  );
  for (const line of lines.slice(0, MOST_NAMED)) warn(safeName(line));
  if (lines.length > MOST_NAMED) warn(`and so for ${counted(lines.length - MOST_NAMED, "more cache")}`);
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
  const modules = isFolder ? byModule(entries, extension) : [];
  const targets = new Map(modules.flat().map((entry) => [entry, join(output, freeName(entry.relative))]));
  if (extension === ".py" && !common.quiet) nameOtherCaches(modules, targets);
  return entries.map((entry) => {
    const target = targets.get(entry) ?? followLinks(output);
    const present = force || !existing ? undefined : statOf(target);
    const what = present && inputs.has(identityOf(present)) ? "is an input" : /\.py$/i.test(target) && "exists";
    if (!present?.isFile() || !what) return { ...entry, target };
    return { ...entry, ...failing(new FileError(`${target} ${what}; add --force to replace it`)) };
  });
}

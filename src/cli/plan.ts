// Turns the inputs of a command line into a flat list of files and archive members.
import { createReadStream } from "node:fs";
import { dirname, join, relative as relativePath, resolve, sep } from "node:path";
import { type ByteSource, sourceOf } from "../input/byte-source.js";
import type { Member, Opened } from "../input/containers/members.js";
import { InputError } from "../input/errors.js";
import { safeRelativePath } from "../input/member-path.js";
import { sourcePathOf, startsLikeBytecode } from "../input/names.js";
import type { FileCommand, FileOptions, InputSpec } from "./command.js";
import { fileSource } from "./disk.js";
import { type Entry, failing, fileEntry, identityOf } from "./entry.js";
import { aboutInput, describeError, FileError, UsageError } from "./errors.js";
import { readStream, statOf } from "./files.js";
import { folderEntries } from "./folder.js";

export interface Plan {
  readonly entries: readonly Entry[];
  /** False where the command line names exactly one thing. */
  readonly isBatch: boolean;
}

const SEARCHED_SIZE = 2 ** 20;

type Reads = FileCommand["reads"];

const readStandardInput = (): Promise<Uint8Array> => {
  if (process.stdin.isTTY) process.stderr.write("pyckit: reading from the keyboard; end with Ctrl-D\n");
  return readStream(process.stdin);
};

/** Whether a pattern names a member, its last parts, or a folder that it is in. `*` and `?` match as in `find -path`. */
function matcher(patterns: readonly string[]): (name: string) => boolean {
  const sources = patterns.map((pattern) =>
    safeRelativePath(pattern.replace(/\*+/g, "\ue000").replaceAll("?", "\ue001"))
      .replace(/[$()+.[\]^{}]/g, "\\$&")
      .replaceAll("\ue000", ".*")
      .replaceAll("\ue001", "."),
  );
  const expression = new RegExp(`(^|/)(${sources.join("|")})(\\.py[co]?$|/|$)`, "s");
  return (name) => expression.test(name);
}

function pickMembers(all: readonly Entry[], patterns: readonly string[] | undefined): Plan {
  if (!patterns) return { entries: all, isBatch: true };
  const matches = matcher(patterns);
  const exact = patterns.length === 1 ? all.filter(({ relative }) => relative === patterns[0]) : [];
  const entries = exact.length > 0 ? exact : all.filter(({ relative }) => matches(relative));
  if (entries.length === 0)
    throw new InputError("missing", `no member matches ${patterns.join(" or ")}; --list names them`);
  const isFile = entries.length === 1 && !/[*?]/.test(patterns[0]) && !entries[0].relative.includes(`${patterns[0]}/`);
  return { entries, isBatch: !isFile };
}

/** Of an archive, bytecode is read, and the source that has none. */
function wantedMembers(members: readonly Member[], reads: Reads): Member[] {
  if (reads === "assembly") return members.filter(({ kind }) => kind === "assembly");
  const compiled = new Set(members.filter(({ kind }) => kind === "bytecode").map(({ name }) => sourcePathOf(name)));
  return members.filter(({ kind, name }) => kind === "bytecode" || (kind === "source" && !compiled.has(name)));
}

/** Every archive holds a zero, so that most files never load the readers. A large file is not searched for one. */
async function opened(source: ByteSource, name: string): Promise<Opened | undefined> {
  if (startsLikeBytecode(source.read(0, 32))) return undefined;
  if (source.size <= SEARCHED_SIZE && !source.read(0, source.size).includes(0)) return undefined;
  return (await import("../input/containers/members.js")).openContainer(source, name);
}

/** `undefined` where the bytes are not an archive. `inner` is the rest of a path that leads into it. */
async function planArchive(
  archive: Entry,
  source: ByteSource,
  options: FileOptions,
  reads: Reads,
  inner?: string,
): Promise<Plan | undefined> {
  const members = (await opened(source, archive.name))?.members.filter(({ kind }) => kind !== "archive");
  if (!members) return undefined;
  const toEntry = ({ name: relative, size, read }: Member): Entry => {
    const name = `${archive.name}/${relative}`;
    return { name, relative, size, identity: archive.identity, open: () => ({ kind: "bytes", name, bytes: read() }) };
  };
  const patterns = inner === undefined ? options.member : [inner];
  const named = patterns?.length === 1 ? members.filter(({ name }) => name === patterns[0]) : [];
  const wanted = named.length > 0 ? named : wantedMembers(members, reads);
  if (wanted.length === 0) {
    throw new InputError(
      "missing",
      `the archive holds no ${reads === "assembly" ? ".pyasm or .json file" : "Python code"}`,
    );
  }
  return pickMembers(wanted.map(toEntry), patterns);
}

/** A path that does not exist may lead into an archive, as `app.zip/pkg/m.pyc` does. */
async function planInsideArchive(path: string, options: FileOptions, reads: Reads): Promise<Plan | undefined> {
  let outer = path;
  while (!statOf(outer) && outer !== dirname(outer)) outer = dirname(outer);
  const stats = statOf(outer);
  if (!stats?.isFile()) return undefined;
  const inner = safeRelativePath(relativePath(outer, path));
  return planArchive(fileEntry(outer, "", stats), fileSource(outer, stats.size), options, reads, inner);
}

async function planOne(spec: InputSpec, relative: string, options: FileOptions, reads: Reads): Promise<Plan> {
  const { name } = spec;
  const alone = (entry: Entry): Plan => ({ entries: [entry], isBatch: false });
  if (spec.kind !== "path" && spec.kind !== "stdin") return alone({ name, relative, size: 0, open: () => spec });
  const stats = spec.kind === "path" ? statOf(name) : undefined;
  const entry = fileEntry(name, relative, stats);
  if (spec.kind === "path" && !stats) return (await planInsideArchive(name, options, reads)) ?? alone(entry);
  if (stats?.isFile()) return (await planArchive(entry, fileSource(name, stats.size), options, reads)) ?? alone(entry);
  if (stats?.isDirectory()) {
    // What an earlier run wrote into the folder is not input.
    const output = options.output === undefined ? undefined : statOf(options.output);
    const entries = folderEntries(name, reads, output && identityOf(output) !== identityOf(stats) ? output : undefined);
    if (entries.length > 0) return pickMembers(entries, options.member);
    const wanted = reads === "assembly" ? ".pyasm or .json files" : "bytecode files; name source files one by one";
    throw new InputError("missing", `the folder holds no ${wanted}`);
  }
  // A pipe can be read only once.
  const bytes = await (stats ? readStream(createReadStream(name)) : readStandardInput());
  const piped: Entry = { name, relative, size: bytes.length, open: () => ({ kind: "bytes", name, bytes }) };
  return (await planArchive(piped, sourceOf(bytes), options, reads)) ?? alone(piped);
}

async function listedPaths(list: string): Promise<string[]> {
  const { decodeFileText } = await import("../input/text.js");
  try {
    const bytes = await (list === "-" ? readStandardInput() : readStream(createReadStream(list)));
    // As `find -print0` writes them.
    const paths = decodeFileText(bytes)?.text.split("\n") ?? new TextDecoder().decode(bytes).split("\0");
    return paths.filter((path) => path.trim() !== "");
  } catch (error) {
    throw new FileError(aboutInput(list, describeError(error)));
  }
}

function commonFolder(paths: readonly string[]): string {
  let common = dirname(resolve(paths[0] ?? "."));
  for (const path of paths) {
    while (!resolve(path).startsWith(join(common, sep)) && common !== dirname(common)) common = dirname(common);
  }
  return common;
}

/** What is wrong with one input stays with that input, as an entry that fails. */
export async function planInputs(specs: readonly InputSpec[], options: FileOptions, reads?: Reads): Promise<Plan> {
  if (specs.filter(({ kind }) => kind === "stdin").length + Number(options.filesFrom === "-") > 1) {
    throw new UsageError("standard input can be read only once");
  }
  const root = commonFolder(specs.filter(({ kind }) => kind === "path").map(({ name }) => name));
  const placed = specs.map((spec): [InputSpec, string] => [
    spec,
    spec.kind === "path" ? relativePath(root, resolve(spec.name)) : spec.name.replace(/[<>]/g, ""),
  ]);
  // A listed path keeps its place whatever else is listed, so that runs over parts of a list fill one tree.
  const listed = options.filesFrom === undefined ? [] : await listedPaths(options.filesFrom);
  for (const name of listed) placed.push([{ kind: "path", name }, name]);

  const isSeveral = placed.length !== 1 || options.filesFrom !== undefined;
  const entries: Entry[] = [];
  for (const [spec, place] of placed) {
    const relative = safeRelativePath(place);
    const plan = await planOne(spec, relative, options, reads).catch(
      (error): Plan => ({ entries: [{ name: spec.name, relative, size: 0, ...failing(error) }], isBatch: false }),
    );
    if (!isSeveral) return plan;
    for (const entry of plan.entries) {
      entries.push({ ...entry, relative: plan.isBatch ? `${relative}/${entry.relative}` : relative });
    }
  }
  return { entries, isBatch: true };
}

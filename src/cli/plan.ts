// Turns the inputs of a command line into a flat list of files and archive members.
import { createReadStream, type Stats } from "node:fs";
import { dirname, join, relative as relativePath, resolve, sep } from "node:path";
import { type ByteSource, sourceOf } from "../input/byte-source.js";
import type { Member, Opened } from "../input/containers/members.js";
import { InputError } from "../input/errors.js";
import { MAX_MODULE_BYTES } from "../input/limits.js";
import { safeRelativePath } from "../input/member-path.js";
import { isMachineCode, sourcePathOf, startsLikeBytecode } from "../input/names.js";
import { findVersion } from "../versions/version.js";
import type { FileCommand, FileOptions, InputSpec } from "./command.js";
import { fileSource, programFolder } from "./disk.js";
import { type Entry, failing, fileEntry, identityOf } from "./entry.js";
import { aboutInput, describeError, FileError, UsageError } from "./errors.js";
import { readStream, statOf } from "./files.js";
import { type FolderEntry, folderEntries } from "./folder.js";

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

/** A wrapper or a pickle is read as one file. Its layers or its functions are members only where some are asked for. */
async function openedToList(source: ByteSource, name: string, { python }: FileOptions): Promise<Opened | undefined> {
  if (source.size > MAX_MODULE_BYTES) return undefined;
  return (await import("../input/containers/hidden.js")).openHidden(
    source.read(0, source.size),
    name,
    findVersion(python ?? ""),
  );
}

/** Members that cannot be read for one cause become one entry that fails. */
function memberEntries(archive: Entry, members: readonly Member[], { list }: FileOptions): Entry[] {
  const refusals = new Set<unknown>();
  return members.flatMap(({ name: relative, size, read, refusal, holder }): Entry[] => {
    const { identity } = archive;
    const name = `${archive.name}/${relative}`;
    if (!refusal || list)
      return [{ name, relative, size, identity, open: () => ({ kind: "bytes", name, bytes: read() }) }];
    if (refusals.size === refusals.add(refusal).size) return [];
    const outer = holder.member ? `${archive.name}/${holder.member.name}` : archive.name;
    return [{ name: outer, relative, size, identity, ...failing(refusal) }];
  });
}

/** `inner` is the rest of a path that leads into the archive. */
function planArchive(
  archive: Entry,
  { members: all, format }: Opened,
  options: FileOptions,
  reads: Reads,
  inner?: string,
): Plan {
  const members = all.filter(({ kind }) => kind !== "archive" && kind !== "link");
  const patterns = inner === undefined ? options.member : [inner];
  const named = patterns?.length === 1 ? members.filter(({ name }) => name === patterns[0]) : [];
  const wanted = named.length > 0 ? named : wantedMembers(members, reads);
  // A model's one config stands for the model.
  if (format === "Keras" && !patterns) return { entries: memberEntries(archive, members, options), isBatch: false };
  if (wanted.length > 0)
    return pickMembers(memberEntries(archive, wanted, { list: options.list || !!patterns }), patterns);
  throw nothingIn("archive", reads, members.find(({ head }) => isMachineCode(head()))?.name);
}

function nothingIn(place: string, reads: Reads, machineCode: string | undefined): InputError {
  const words = `Python code, only machine code such as ${machineCode}. Cython and Nuitka leave no bytecode to read`;
  const what = reads === "assembly" ? ".pyasm or .json files" : machineCode === undefined ? "Python code" : words;
  return new InputError("missing", `the ${place} holds no ${what}`);
}

/** The code in the archives among the files of a folder, and the other files as they are. */
async function unpacked(files: readonly FolderEntry[], options: FileOptions): Promise<Entry[]> {
  const groups: Entry[][] = [];
  for (const file of files) {
    try {
      const isArchive = file.kind === "program" || file.kind === "archive";
      const contents = isArchive ? await opened(fileSource(file.name, file.size), file.name) : undefined;
      const members = memberEntries(file, wantedMembers(contents?.members ?? [], "bytecode"), options);
      groups.push(
        isArchive ? members.map((each) => ({ ...each, relative: `${file.relative}/${each.relative}` })) : [file],
      );
    } catch (error) {
      groups.push([{ ...file, ...failing(error) }]);
    }
  }
  return groups.flat();
}

/** A folder means its bytecode and its frozen programs. Where it has neither, it means its source and its archives. */
async function folderContent(folder: string, options: FileOptions, reads: Reads): Promise<Entry[]> {
  // What an earlier run wrote into the folder is not input.
  const output = options.output === undefined ? undefined : statOf(options.output);
  const isApart = output && identityOf(output) !== identityOf(statOf(folder) as Stats);
  const files = folderEntries(folder, reads, isApart ? output : undefined);
  for (const kinds of [
    ["wanted", "program"],
    ["source", "archive"],
  ]) {
    const entries = await unpacked(
      files.filter(({ kind }) => kinds.includes(kind)),
      options,
    );
    if (entries.length > 0) return entries;
  }
  throw nothingIn("folder", reads, files.find(({ kind }) => kind === "program")?.relative);
}

/** `undefined` where it is a file to read as it is. An executable stands for its folder where the rest lies there. */
async function planFile(file: Entry, options: FileOptions, reads: Reads): Promise<Plan | undefined> {
  const source = fileSource(file.name, file.size);
  const wantsMembers = options.list || options.member !== undefined;
  const contents =
    (await opened(source, file.name)) ?? (wantsMembers ? await openedToList(source, file.name, options) : undefined);
  const beside = contents?.members[0]?.holder.beside;
  const isPart = contents ? beside !== undefined : isMachineCode(source.read(0, 32));
  const folder = isPart ? programFolder(file.name, beside) : undefined;
  if (folder === undefined) return contents && planArchive(file, contents, options, reads);
  const own = `${safeRelativePath(relativePath(folder, file.name))}/`;
  const entries = (await folderContent(folder, options, reads)).map((entry) =>
    entry.relative.startsWith(own) ? { ...entry, relative: entry.relative.slice(own.length) } : entry,
  );
  return pickMembers(entries, options.member);
}

/** A path that does not exist may lead into an archive, as `app.zip/pkg/m.pyc` does. */
async function planInsideArchive(path: string, options: FileOptions, reads: Reads): Promise<Plan | undefined> {
  let outer = path;
  while (!statOf(outer) && outer !== dirname(outer)) outer = dirname(outer);
  const stats = statOf(outer);
  if (!stats?.isFile()) return undefined;
  const source = fileSource(outer, stats.size);
  const contents = (await opened(source, outer)) ?? (await openedToList(source, outer, options));
  const inner = safeRelativePath(relativePath(outer, path));
  return contents && planArchive(fileEntry(outer, "", stats), contents, options, reads, inner);
}

async function planOne(spec: InputSpec, relative: string, options: FileOptions, reads: Reads): Promise<Plan> {
  const { name } = spec;
  const alone = (entry: Entry): Plan => ({ entries: [entry], isBatch: false });
  if (spec.kind !== "path" && spec.kind !== "stdin") return alone({ name, relative, size: 0, open: () => spec });
  const stats = spec.kind === "path" ? statOf(name) : undefined;
  const entry = fileEntry(name, relative, stats);
  if (spec.kind === "path" && !stats) return (await planInsideArchive(name, options, reads)) ?? alone(entry);
  if (stats?.isFile()) return (await planFile(entry, options, reads)) ?? alone(entry);
  if (stats?.isDirectory()) return pickMembers(await folderContent(name, options, reads), options.member);
  // A pipe can be read only once.
  const bytes = await (stats ? readStream(createReadStream(name)) : readStandardInput());
  const piped: Entry = { name, relative, size: bytes.length, open: () => ({ kind: "bytes", name, bytes }) };
  const source = sourceOf(bytes);
  const contents =
    (await opened(source, name)) ??
    (options.list || options.member ? await openedToList(source, name, options) : undefined);
  return contents ? planArchive(piped, contents, options, reads) : alone(piped);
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

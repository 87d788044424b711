// Copies what is there to copy, and hands the bytecode to `decompile` as a batch.
import { chmodSync, lstatSync } from "node:fs";
import { basename, join } from "node:path";
import { PyckitError } from "../../../errors.js";
import { hasSignature } from "../../../input/bytes.js";
import { isMachineCode } from "../../../input/names.js";
import type { ProjectFile } from "../../../program/project.js";
import type { RestoreVerdict } from "../../../program/restore.js";
import { counted } from "../../../words.js";
import type { FileCommand } from "../../command.js";
import type { Context } from "../../context.js";
import { type Entry, identityOf } from "../../entry.js";
import { FileError, UsageError } from "../../errors.js";
import { runEntries } from "../../file-command.js";
import { statOf, writeAtomically } from "../../files.js";
import { type Job, type Outcome, runJob, type Settings } from "../../job.js";
import type { LocatedProgram } from "../../program.js";
import { safeName } from "../../terminal.js";
import decompile, { CHECKED_WITH } from "../decompile.js";
import type { RestoreFlags } from "../restore.js";

interface Places extends Pick<LocatedProgram, "pathOf"> {
  /** Of the input. */
  readonly name: string;
  readonly output: string;
}

interface Written {
  readonly verdicts: ReadonlyMap<ProjectFile, RestoreVerdict>;
  /** The release that gave each verdict. */
  readonly judges: ReadonlyMap<ProjectFile, string>;
  readonly status: number;
}

/** Restoring a folder into itself leaves what is already there. */
function isInPlace({ file, member, kind }: ProjectFile, { output, pathOf }: Places): boolean {
  const present = kind === "bytecode" ? undefined : statOf(join(output, file));
  const original = present && member !== undefined && pathOf && statOf(pathOf(member));
  return !!present && !!original && identityOf(present) === identityOf(original);
}

function isThere(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch {
    return false;
  }
}

/** Looks before anything is written, so that a refusal leaves the folder as it was. */
function checkTargets(files: readonly ProjectFile[], output: string, force = false): void {
  if (statOf(output)?.isDirectory() === false) throw new UsageError(`${output} is not a folder; give -o a folder`);
  const [first, ...others] = force ? [] : files.map(({ file }) => join(output, file)).filter(isThere);
  const more = others.length > 0 ? ` and ${counted(others.length, "other file")} exist` : " exists";
  if (first) throw new FileError(`${safeName(first)}${more}; choose another folder, or add --force to replace files`);
  if (process.platform !== "win32" && process.platform !== "darwin") return;
  const seen = new Set<string>();
  const twin = files.find(({ file }) => seen.size === seen.add(file.toLowerCase()).size);
  if (twin) throw new FileError(`${safeName(twin.file)} differs from another name only in case; restore it on Linux`);
}

/** Or why it cannot be read. */
function contentOf({ read }: ProjectFile): Uint8Array | string {
  try {
    return read();
  } catch (error) {
    if (error instanceof PyckitError) return error.message;
    throw error;
  }
}

function copy({ kind, file }: ProjectFile, content: Uint8Array, output: string): void {
  const target = join(output, file);
  writeAtomically(target, content);
  // The program may start it, and most archives have not kept its mode.
  const isRunnable = kind === "data" && (isMachineCode(content) || hasSignature(content, "#!"));
  if (isRunnable) chmodSync(target, (statOf(target)?.mode ?? 0o644) | 0o100);
}

export async function writeProject(
  files: readonly ProjectFile[],
  places: Places,
  { check, keepLines, python, jobs, quiet, force, opcodeTable }: RestoreFlags,
  context: Context,
): Promise<Written> {
  const { output } = places;
  const nameOf = ({ member }: ProjectFile): string =>
    member === basename(places.name) ? places.name : join(places.name, member ?? "");
  const wanted = files.filter((file) => !isInPlace(file, places));
  checkTargets(wanted, output, force);
  const verdicts = new Map<ProjectFile, RestoreVerdict>(files.map((file) => [file, "copied"]));
  const failures = new Map<string, ProjectFile[]>();
  const compiled: ProjectFile[] = [];
  for (const file of wanted) {
    const content = contentOf(file);
    if (typeof content === "string") {
      verdicts.set(file, "failed");
      if (!failures.get(content)?.push(file)) failures.set(content, [file]);
    } else if (file.kind === "bytecode") compiled.push(file);
    else copy(file, content, output);
  }
  for (const [reason, [first, ...others]] of failures) {
    const more = others.length > 0 ? ` and ${counted(others.length, "other file")}` : "";
    context.warn(`${safeName(nameOf(first))}${more}: ${reason}`);
  }

  for (const file of compiled) verdicts.set(file, "failed");
  const entries = compiled.map((file): Entry => {
    const name = nameOf(file);
    const open = (): Job["spec"] => ({ kind: "bytes", name, bytes: file.read() });
    return { name, relative: file.file, size: file.size, open, target: join(output, file.file) };
  });
  const common = { output, python, jobs, quiet, opcodeTable };
  const options = { ...common, check, keepLines };
  const settings: Settings = {
    commandName: "decompile",
    options,
    common,
    extension: ".py",
    isBatch: true,
    isTerminal: false,
    color: false,
  };
  const command = decompile as FileCommand;
  const runHere = (job: Job): Promise<Outcome> => runJob(job, command, settings, context, 0);
  const judges = new Map<ProjectFile, string>();
  const { status } = await runEntries(entries, command, settings, runHere, ({ tallies = {} }, index) => {
    const [verdict, judge] = Object.keys(tallies);
    if (judge) judges.set(compiled[index], judge.slice(CHECKED_WITH.length));
    if (verdict) verdicts.set(compiled[index], verdict as RestoreVerdict);
  });
  return { verdicts, judges, status: status || Number(failures.size > 0) };
}

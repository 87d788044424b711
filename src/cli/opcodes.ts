// `--opcodes` and `--save-opcodes`.
import { dirname } from "node:path";
import { PyckitError } from "../errors.js";
import { InputError } from "../input/errors.js";
import { sourcePathOf } from "../input/names.js";
import { OpcodeInference } from "../input/opcodes/infer.js";
import { readUnchecked } from "../input/opcodes/renumber.js";
import { type OpcodeTable, readOpcodeTable } from "../input/opcodes/table.js";
import type { CodeObject } from "../marshal/code-object.js";
import { ModuleNotFoundError } from "../runtime/errors.js";
import type { FoundModule, Runtime } from "../runtime/index.js";
import type { Version } from "../versions/version.js";
import { counted, inWords } from "../words.js";
import type { FileOptions, InputSpec } from "./command.js";
import type { Context } from "./context.js";
import type { Entry } from "./entry.js";
import { aboutInput, describeError, FileError, UsageError } from "./errors.js";
import { readInputFile, statOf, writeAtomically } from "./files.js";
import { namedVersion } from "./load.js";
import { planInputs } from "./plan.js";

const OPTIMIZATIONS = [0, 1, 2] as const;

/** A member of an archive is judged by all of that archive. Standard input cannot be read again. */
async function evidenceFor(
  specs: readonly InputSpec[],
  entries: readonly Entry[],
  { filesFrom }: FileOptions,
): Promise<readonly Entry[]> {
  if (filesFrom !== undefined || specs.some(({ kind, name }) => kind !== "path" || statOf(name)?.isFIFO()))
    return entries;
  const whole = specs.map(({ name }): InputSpec => {
    let outer = name;
    while (!statOf(outer) && outer !== dirname(outer)) outer = dirname(outer);
    return { kind: "path", name: statOf(outer)?.isFile() ? outer : name };
  });
  return (await planInputs(whole, {})).entries;
}

function moduleIn(entry: Entry, python: Version | undefined): CodeObject | undefined {
  try {
    const spec = entry.open();
    if (spec.kind !== "bytes" && spec.kind !== "path") return undefined;
    return readUnchecked(spec.kind === "bytes" ? spec.bytes : readInputFile(spec.name), python, []);
  } catch (error) {
    // The command itself reports the file.
    if (error instanceof PyckitError) return undefined;
    throw error;
  }
}

/** The library's module with the longest name that the end of a path spells. */
async function libraryModule(paths: readonly string[], runtime: Runtime): Promise<FoundModule | undefined> {
  for (const path of paths) {
    const parts = sourcePathOf(path.replaceAll("\\", "/").replace(/\.py$/, ".pyc"))
      .replace(/(\/__init__)?\.py$/, "")
      .split("/");
    for (let start = Math.max(parts.length - 5, 0); start < parts.length; start++) {
      try {
        const found = await runtime.findModule(parts.slice(start).join("."), { path: [] });
        if (found.kind === "source") return found;
      } catch (error) {
        if (!(error instanceof ModuleNotFoundError)) throw error;
      }
    }
  }
  return undefined;
}

async function infer(entries: readonly Entry[], options: FileOptions, context: Context): Promise<OpcodeTable> {
  const inference = new OpcodeInference();
  const python = await namedVersion(options, context);
  let [levels, runtime, count]: [readonly (0 | 1 | 2)[], Runtime | undefined, number] = [OPTIMIZATIONS, undefined, 0];
  for (const entry of entries) {
    const module = moduleIn(entry, python);
    if (!module || inference.knowsAll(module)) continue;
    runtime ??= await context.runtime(options.python ?? module.version.release.name);
    const found =
      module.version.release === runtime.version
        ? await libraryModule([entry.name, module.filename], runtime)
        : undefined;
    if (!found) continue;
    let best = 0;
    for (const optimize of levels) {
      const standard = await runtime.compile(found.bytes, { filename: found.path, optimize }).catch(() => undefined);
      const share = standard ? inference.add(module, standard) : 0;
      // The level that fitted last is likely to fit the next.
      if (share > best) [best, levels] = [share, [optimize, ...OPTIMIZATIONS.filter((level) => level !== optimize)]];
      if (share === 1) break;
    }
    if (best > 0) count++;
  }
  const { table } = inference;
  if (!runtime || count === 0) {
    const reason = "--opcodes infer found no module of the standard library in the input to compare with";
    throw new InputError("missing", `${reason}; give the whole program, or its opcode table with --opcodes FILE`);
  }
  const unseen = runtime.version.opcodes
    .filter(({ name, isReal }) => isReal && table[name] === undefined)
    .map(({ name }) => name);
  const rest = unseen.length > 0 ? `; never seen, and so unknown: ${inWords(unseen, "and", Infinity)}` : "";
  if (!options.quiet)
    context.warn(
      `inferred ${Object.keys(table).length} opcodes from ${counted(count, "module")} of Python ${runtime.release}${rest}`,
    );
  return table;
}

async function tableIn(path: string, options: FileOptions, context: Context): Promise<OpcodeTable> {
  try {
    // The path may lead into an archive.
    const spec = statOf(path) ? undefined : (await planInputs([{ kind: "path", name: path }], {})).entries[0].open();
    return readOpcodeTable(
      spec?.kind === "bytes" ? spec.bytes : readInputFile(path),
      await namedVersion(options, context),
    );
  } catch (error) {
    throw new FileError(aboutInput(path, describeError(error)));
  }
}

export async function opcodeTableFor(
  specs: readonly InputSpec[],
  entries: readonly Entry[],
  options: FileOptions,
  context: Context,
): Promise<OpcodeTable> {
  const { opcodes, saveOpcodes } = options;
  if (opcodes === undefined) throw new UsageError("--save-opcodes needs --opcodes");
  const table =
    opcodes === "infer"
      ? await infer(await evidenceFor(specs, entries, options), options, context)
      : await tableIn(opcodes, options, context);
  if (saveOpcodes === undefined) return table;
  if (statOf(saveOpcodes)?.isFile() && !/\.json$/i.test(saveOpcodes) && !options.force)
    throw new UsageError(`${saveOpcodes} exists and is no .json file; give --force to replace it`);
  writeAtomically(saveOpcodes, `${JSON.stringify(table, null, 2)}\n`, 0);
  return table;
}

// Which file is compared with which, and how each of a pair is compiled.
import { readdirSync } from "node:fs";
import { join, sep } from "node:path";
import { type Comparison, compare } from "../../../diff/compare.js";
import { InputError } from "../../../input/errors.js";
import { BYTECODE_NAME, SOURCE_NAME, sourcePathOf } from "../../../input/names.js";
import type { Input, InputOptions, InputSpec } from "../../command.js";
import type { Context } from "../../context.js";
import { type Entry, fileEntry } from "../../entry.js";
import { UsageError } from "../../errors.js";
import { statOf } from "../../files.js";
import type { Plan } from "../../plan.js";

/** One side is `undefined` where a folder lacks a file that the other has. */
export type Pair = readonly [Entry | undefined, Entry | undefined];

export interface Compared {
  readonly inputs: readonly [Input, Input];
  readonly comparison: Comparison;
  /** The level of `-O` at which a source turned out to match the bytecode, where none was given. */
  readonly optimize?: number;
  /** The release that compiled a source which faces bytecode. */
  readonly checkedWith: string | undefined;
}

/** A folder with no bytecode stands for its source files here, so that a build can be held against them. */
async function expand(spec: InputSpec, context: Context): Promise<Plan> {
  const plan = await context.expand(spec);
  if (plan.isBatch || spec.kind !== "path" || !statOf(spec.name)?.isDirectory()) return plan;
  const sources = readdirSync(spec.name, { recursive: true, encoding: "utf8" }).filter((path) =>
    SOURCE_NAME.test(path),
  );
  if (sources.length === 0) throw new InputError("missing", `${spec.name}: the folder holds no Python code`);
  const entries = sources.sort().map((path) => fileEntry(join(spec.name, path), path.replaceAll(sep, "/"), undefined));
  return { entries, isBatch: true };
}

const moduleOf = ({ relative }: Entry): string => (BYTECODE_NAME.test(relative) ? sourcePathOf(relative) : relative);

/** Files pair up by their path, or else by the path of the source that they stand for. */
function pairEntries(left: readonly Entry[], right: readonly Entry[]): Pair[] {
  const byPath = new Map(right.map((entry) => [entry.relative, entry]));
  const byModule = (entries: readonly Entry[]): Map<string, Entry> =>
    new Map(entries.map((entry) => [moduleOf(entry), entry]));
  const [leftModules, rightModules] = [byModule(left), byModule(right)];
  const pairs = left.map((entry): Pair => [entry, byPath.get(entry.relative) ?? rightModules.get(moduleOf(entry))]);
  const paired = new Set(pairs.map(([, partner]) => partner));
  const rest = right.filter((entry) => !paired.has(entry));
  return [...pairs, ...rest.map((entry): Pair => [leftModules.get(moduleOf(entry)), entry])];
}

export async function findPairs(
  specs: readonly InputSpec[],
  context: Context,
): Promise<{ pairs: Pair[]; isBatch: boolean }> {
  if (specs.length === 2 && specs.every(({ kind }) => kind === "stdin"))
    throw new UsageError("standard input can be read only once");
  const left = await expand(specs[0], context);
  const right = specs.length > 1 ? await expand(specs[1], context) : left;
  if (left.isBatch !== right.isBatch) throw new UsageError("a folder or an archive can be compared only with another");
  return {
    pairs: left.isBatch ? pairEntries(left.entries, right.entries) : [[left.entries[0], right.entries[0]]],
    isBatch: left.isBatch,
  };
}

const looksLikeSource = (spec: InputSpec): boolean =>
  spec.kind === "snippet" || spec.kind === "module" || SOURCE_NAME.test(spec.name);

/** Another release may refuse source that the first one compiled. */
function unlessRefused(error: unknown): undefined {
  if (error instanceof Error && error.name === "PythonSyntaxError") return undefined;
  throw error;
}

/** Source that faces bytecode is compiled as that was: on whichever release of its version and level of `-O` matches. */
export async function comparePair(
  entries: readonly [Entry, Entry],
  options: readonly [InputOptions, InputOptions],
  context: Context,
): Promise<Compared> {
  const open = (entry: Entry): InputSpec => {
    try {
      return entry.open();
    } catch (error) {
      if (error instanceof Error && !error.message.startsWith(entry.name))
        error.message = `${entry.name}: ${error.message}`;
      throw error;
    }
  };
  const specs = entries.map(open);
  const [first, second] = looksLikeSource(specs[0]) && !looksLikeSource(specs[1]) ? [1, 0] : [0, 1];
  const known = await context.load(specs[first], options[first]);
  const facesBytecode =
    known.kind !== "source" &&
    (looksLikeSource(specs[second]) || (specs[second].kind === "bytes" && !BYTECODE_NAME.test(specs[second].name)));
  const python = options[second].python ?? (facesBytecode ? known.module.version.name : undefined);
  const attempt = async (python: string | undefined, optimize: InputOptions["optimize"]): Promise<Compared> => {
    const other = await context.load(specs[second], { ...options[second], python, optimize });
    const inputs: [Input, Input] = first === 0 ? [known, other] : [other, known];
    return {
      inputs,
      comparison: compare(inputs[0].code, inputs[1].code, { ignoreNames: options[0].function !== options[1].function }),
      checkedWith: facesBytecode && other.kind === "source" ? (await context.runtime(python)).release : undefined,
    };
  };
  const given = options[second].optimize;
  const plain = await attempt(python, given);
  const { version } = known.module;
  if (!plain.checkedWith || plain.comparison.verdict !== "different") return plain;
  if (plain.inputs[second].module.version !== version) return plain;
  for await (const { release, path } of context.compilers(version, python)) {
    const isFirst = release === plain.checkedWith;
    for (const optimize of [given, ...(given === undefined ? ([1, 2] as const) : [])].slice(isFirst ? 1 : 0)) {
      const tried = await attempt(isFirst ? python : path, optimize).catch(unlessRefused);
      if (tried && tried.comparison.verdict !== "different") return optimize === given ? tried : { ...tried, optimize };
    }
  }
  return plain;
}

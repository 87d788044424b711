// What the suites share. Speeds are ratios of things measured in turn in one run, so that the machine cancels out.
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type Corpus, corpus } from "../scripts/corpus.js";
import { openRuntime } from "../src/runtime/index.js";

export const COMMAND = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));
export const USAGE_PROBE = fileURLToPath(new URL("usage-probe.cjs", import.meta.url));

export interface Figure {
  readonly name: string;
  readonly value: number;
  /** `x` for a ratio. */
  readonly unit: "x" | "ms" | "MB" | "%";
  readonly atMost?: number;
  readonly atLeast?: number;
  /** The measurements behind it. */
  readonly detail?: string;
}

/** The executables of other tools, where they were named. */
export interface Peers {
  readonly pycdas: string | undefined;
  readonly pycdc: string | undefined;
}

export interface Bench extends Peers {
  /** The standard library of the interpreter, which is 3.12 unless `--python` names another. */
  readonly library: Corpus;
  /** The executable of that interpreter. */
  readonly python: string;
  /** A new folder, which is removed at the end. */
  scratch(): string;
  /** The seconds that `dis.dis` takes to list the library into files, as a whole process. Measured once. */
  disSeconds(): number;
}

/** The default export of a file in suites/. */
export type Suite = (bench: Bench) => Figure[] | Promise<Figure[]>;

export const inMilliseconds = (seconds: number): string => `${(1000 * seconds).toFixed(seconds < 0.1 ? 1 : 0)} ms`;

export function secondsOf(work: () => unknown): number {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

/** The least time of several rounds: the others were disturbed, or still warming up. */
export const bestOf = (rounds: number, measure: () => number): number =>
  Math.min(...Array.from({ length: rounds }, measure));

export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The content of each `.pyc` file of a library. */
export const readAll = ({ files }: Corpus): Uint8Array[] => files.map(({ pyc }) => readFileSync(pyc));

/** Runs a script of bench/python/, and gives what it prints. */
export function runPython(python: string, script: string, ...args: string[]): string {
  const path = fileURLToPath(new URL(`python/${script}`, import.meta.url));
  return execFileSync(python, ["-B", path, ...args], { encoding: "utf8" });
}

/** Runs the built command as a whole process. Status 1 counts as a run only where `mayFind` is set. */
function runCommand(args: readonly string[], mayFind = false): { seconds: number; megabytes: number } {
  const start = performance.now();
  const { status, output } = spawnSync(process.execPath, ["--require", USAGE_PROBE, COMMAND, ...args], {
    stdio: ["ignore", "ignore", "pipe", "pipe"],
    maxBuffer: 2 ** 28,
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0 && !(mayFind && status === 1)) throw new Error(`pyckit ${args.join(" ")} failed:\n${output[2]}`);
  return { seconds, megabytes: JSON.parse(String(output[3])).megabytes };
}

/** The quickest of several runs of the command, each into a new folder, and the most memory that any took. */
export function runBatch(
  bench: Bench,
  args: readonly string[],
  rounds = 3,
  mayFind = false,
): ReturnType<typeof runCommand> & { folder: string } {
  const folders = Array.from({ length: rounds }, bench.scratch);
  const runs = folders.map((folder) => runCommand([...args, "-o", folder], mayFind));
  return {
    folder: folders[0],
    seconds: Math.min(...runs.map((run) => run.seconds)),
    megabytes: Math.max(...runs.map((run) => run.megabytes)),
  };
}

/** A new folder with that many copies of the library's bytecode. */
export function copiesOfLibrary({ library, scratch }: Bench, count: number): string {
  const folder = scratch();
  for (let copy = 0; copy < count; copy++) cpSync(library.pycFolder, join(folder, `${copy}`), { recursive: true });
  return folder;
}

export async function createBench(python: string, peers: Peers): Promise<Bench> {
  const runtime = await openRuntime(python);
  if (runtime.kind !== "native")
    throw new Error(`the benchmarks need a native Python ${python}; name another with --python`);
  const library = await corpus(runtime);
  await runtime.close();
  const root = mkdtempSync(join(tmpdir(), "pyckit-bench-"));
  process.on("exit", () => rmSync(root, { recursive: true, force: true }));
  const scratch = (): string => mkdtempSync(join(root, "run-"));
  let disSeconds: number | undefined;
  return {
    library,
    python: runtime.path,
    ...peers,
    scratch,
    disSeconds(): number {
      const args = [library.pycFolder, String(library.version.headerSize)];
      disSeconds ??= bestOf(2, () => secondsOf(() => runPython(runtime.path, "list_folder.py", ...args, scratch())));
      return disSeconds;
    },
  };
}

/** The library as it is shipped, and not as tsx compiles it, which adds a call to each closure that it makes. */
export const loadLibrary = (): Promise<typeof import("../src/index.js")> =>
  import(new URL("../dist/index.js", import.meta.url).href);

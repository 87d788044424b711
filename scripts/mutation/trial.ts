import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import fc from "fast-check";
import { type CodeObject, sameValue, verify, writeMarshal } from "../../src/index.js";
import { PythonSyntaxError, type Runtime } from "../../src/runtime/index.js";
import { mutate, type Random } from "./mutate.js";

export interface Trial {
  readonly mutants: number;
  /** How many were run. */
  readonly chosen: number;
  readonly timeouts: number;
  readonly crashes: readonly { readonly original: CodeObject; readonly mutant: CodeObject }[];
}

const HERE = fileURLToPath(new URL(".", import.meta.url));

function seeded(seed: number): Random {
  const [stream] = fc.sample(fc.infiniteStream(fc.noBias(fc.nat())), { seed, numRuns: 1 });
  return (bound) => (stream.next().value as number) % bound;
}

async function sampleFunctions(runtime: Runtime): Promise<Map<string, CodeObject[]>> {
  const functions = new Map<string, CodeObject[]>();
  for (const name of readdirSync(join(HERE, "samples")).sort()) {
    const path = join(HERE, "samples", name);
    try {
      const { children } = await runtime.compile(readFileSync(path), { filename: name });
      functions.set(
        path,
        children.filter((code) => code.name.startsWith("sample_")),
      );
    } catch (error) {
      if (!(error instanceof PythonSyntaxError)) throw error;
    }
  }
  return functions;
}

function runAll(python: string, sample: string, mutants: readonly CodeObject[]): string[] {
  if (mutants.length === 0) return [];
  const folder = mkdtempSync(join(tmpdir(), "pyckit-mutants-"));
  try {
    const { version } = mutants[0];
    const path = join(folder, "mutants");
    writeFileSync(
      path,
      writeMarshal(
        mutants.map((mutant) => writeMarshal(mutant, version)),
        version,
      ),
    );
    const outcomes = execFileSync(python, [join(HERE, "run.py"), sample, path], { cwd: folder, encoding: "utf8" })
      .trim()
      .split("\n");
    if (outcomes.length !== mutants.length) throw new Error(`ran ${outcomes.length} of ${mutants.length} mutants`);
    return outcomes;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Makes at least `count` mutants, and runs those that the verifier accepts, or as a control those that it refuses. */
export async function tryMutants(
  runtime: Runtime,
  python: string,
  count: number,
  seed: number,
  which: "accepted" | "refused",
): Promise<Trial> {
  const random = seeded(seed);
  const samples = await sampleFunctions(runtime);
  const each = Math.ceil(count / [...samples.values()].flat().length);
  const trial = { mutants: 0, chosen: 0, timeouts: 0, crashes: [] as Trial["crashes"][number][] };
  for (const [sample, functions] of samples) {
    const chosen: Trial["crashes"][number][] = [];
    for (const original of functions) {
      for (let made = 0; made < each; ) {
        const mutant = mutate(random, original);
        if (sameValue(mutant, original)) continue;
        made++;
        trial.mutants++;
        if ((verify(mutant).length === 0) === (which === "accepted")) chosen.push({ original, mutant });
      }
    }
    const outcomes = runAll(
      python,
      sample,
      chosen.map(({ mutant }) => mutant),
    );
    trial.chosen += chosen.length;
    trial.timeouts += outcomes.filter((outcome) => outcome === "timeout").length;
    trial.crashes.push(...chosen.filter((_, at) => outcomes[at] === "crash"));
  }
  return trial;
}

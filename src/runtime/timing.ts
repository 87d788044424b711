import { readFile } from "node:fs/promises";
import { expectArgument } from "../arguments.js";
import { compareTimes, type SpeedComparison } from "../diff/speed.js";
import type { CodeObject } from "../marshal/code-object.js";
import { encodeText } from "../marshal/text.js";
import type { PyValue } from "../marshal/values.js";
import { PythonError } from "./errors.js";
import type { Runtime } from "./runtime.js";

/** Something to time. */
export interface Timed {
  readonly runtime: Runtime;
  /** Source runs as the body of a function, as with `timeit`. A code object runs as a module does. */
  readonly statement: string | CodeObject;
  /** Source that runs first, and is not timed. */
  readonly setup?: string | undefined;
  /** Code that runs once before all else, to define what the statement uses. */
  readonly module?: CodeObject | undefined;
}

const HELPER = new URL("../../python/timing.py", import.meta.url);
const SAMPLE_SECONDS = 0.005;
/** What takes longer than this gets fewer samples. */
const SLOW_SECONDS = 0.1;

/** Makes a subject, and keeps it in `sys` between requests. It gives a function that calls its methods. */
async function prepare(
  { runtime, statement, setup = "pass", module }: Timed,
  name: string,
): Promise<(call: string) => Promise<number>> {
  const native = (text: string): PyValue => (runtime.version.features.strIsBytes ? encodeText(text) : text);
  const isSource = typeof statement === "string";
  const args = [
    native(isSource ? statement : "eval(_code, globals())"),
    native(setup),
    isSource ? null : statement,
    module ?? null,
  ];
  const place = `__import__("sys")._pyckit_timed_${name}`;
  const program = `${await readFile(HELPER, "utf8")}\n${place} = Subject(*arguments)\n`;
  const { exception, ...output } = await runtime.exec(program, { globals: { arguments: args }, filename: "<timing>" });
  if (exception) throw new PythonError(exception, output);
  return async (call: string): Promise<number> => (await runtime.eval(`${place}.${call}`, { globals: {} })) as number;
}

/**
 * Runs both with `timeit`, in turn, and compares their seconds per run. It takes about a second for quick code.
 * This runs the code, without a sandbox. Throws a `PythonError` if either raises.
 */
export async function compareSpeed(left: Timed, right: Timed): Promise<SpeedComparison> {
  for (const side of [left, right]) expectArgument("compareSpeed, as each side's runtime,", side?.runtime, "runtime");
  const subjects = [await prepare(left, "left"), await prepare(right, "right")];
  let longest = 0;
  for (const subject of subjects) longest = Math.max(longest, await subject(`calibrate(${SAMPLE_SECONDS})`));
  const [rounds, repeats] = longest > SLOW_SECONDS ? [9, 1] : [21, 3];
  const times: number[][] = [[], []];
  for (let round = 0; round < rounds; round++)
    for (const side of round % 2 === 0 ? [0, 1] : [1, 0]) times[side].push(await subjects[side](`sample(${repeats})`));
  return compareTimes(times[0], times[1]);
}

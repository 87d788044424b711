// `--time`.
import type { SpeedComparison } from "../../../diff/speed.js";
import { PythonError } from "../../../runtime/errors.js";
import { compareSpeed, type Timed } from "../../../runtime/timing.js";
import { verify } from "../../../verify/index.js";
import type { Input, InputOptions } from "../../command.js";
import type { Context } from "../../context.js";
import { UsageError } from "../../errors.js";

export interface TimeOptions {
  readonly setup?: readonly string[] | undefined;
  readonly args?: string | undefined;
}

export async function timeInputs(
  inputs: readonly Input[],
  sides: readonly InputOptions[],
  { setup: lines, args = "" }: TimeOptions,
  context: Context,
): Promise<SpeedComparison> {
  // Source runs as timeit's own statement, with fast locals, but only if both sides can.
  const areSnippets = inputs.every(({ source, path }) => source !== undefined && !path) && !sides[0].optimize;
  const timed: Timed[] = [];
  for (const [at, { name, kind, module, source, qualname }] of inputs.entries()) {
    const [problem] = kind === "source" ? [] : verify(module);
    if (problem) throw new UsageError(`${name} is not run, as it could crash Python: ${problem.message}`);
    if (qualname !== undefined && !/^[\p{XID_Continue}.]+$/u.test(qualname))
      throw new UsageError(`--time cannot call ${qualname}; name a function of the module or of a class`);
    const runtime = await context.runtime(
      kind === "source" && sides[at].python ? sides[at].python : module.version.name,
    );
    const setup = lines?.join("\n");
    if (qualname !== undefined) timed.push({ runtime, setup, module, statement: `${qualname}(${args})` });
    else timed.push({ runtime, setup, statement: areSnippets ? (source as string) : module });
  }
  try {
    return await compareSpeed(timed[0], timed[1]);
  } catch (error) {
    if (!(error instanceof PythonError)) throw error;
    const wayOut =
      inputs[0].qualname === undefined ? "define what it needs with --setup" : "give its arguments with --args";
    throw new UsageError(`the timed code raised ${error.message}; ${wayOut}`);
  }
}

function duration(seconds: number): string {
  const [unit, scale] =
    seconds < 1e-6 ? ["ns", 1e9] : seconds < 1e-3 ? ["us", 1e6] : seconds < 1 ? ["ms", 1e3] : ["s", 1];
  return `${Number((seconds * scale).toPrecision(3))} ${unit}`;
}

export function describeSpeed({ left, right, ratio, low, high, faster }: SpeedComparison): string {
  const times = `time: ${duration(left)} against ${duration(right)}`;
  const range = (from: number, to: number): string => `99% interval ${from.toFixed(2)} to ${to.toFixed(2)}`;
  if (faster === "left") return `${times}; the first is ${ratio.toFixed(2)} times as fast (${range(low, high)})`;
  if (faster === "right")
    return `${times}; the second is ${(1 / ratio).toFixed(2)} times as fast (${range(1 / high, 1 / low)})`;
  return `${times}; they can't be told apart (ratio ${ratio.toFixed(2)}, ${range(low, high)})`;
}

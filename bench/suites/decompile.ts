// Decompiling the library into a folder, as a whole process, and how time grows with the size of a function.
import { findPythons, openRuntime } from "../../src/runtime/index.js";
import { type Bench, bestOf, type Figure, inMilliseconds, loadLibrary, runBatch, secondsOf } from "../harness.js";

const branches = (count: number): string =>
  `def f(x):\n${Array.from({ length: count }, (_, at) => `    ${at ? "elif" : "if"} x == ${at}:\n        g(${at})\n`).join("")}`;

/** The time for five times as many `elif`s, over five: 1 where it is linear. */
async function growth(python: string, most: number): Promise<Figure> {
  const { CodeObject, decompile, readMarshal } = await loadLibrary();
  const runtime = await openRuntime(python);
  const seconds: number[] = [];
  for (const count of [most / 5, most]) {
    const code = readMarshal(await runtime.compileToMarshal(branches(count)), runtime.version.name).value;
    if (!(code instanceof CodeObject) || decompile(code).verdict === "partial")
      throw new Error("the chain of elifs was not recovered");
    seconds.push(bestOf(5, () => secondsOf(() => decompile(code))));
  }
  await runtime.close();
  const detail = `${inMilliseconds(seconds[1])} against ${inMilliseconds(seconds[0])}`;
  return {
    name: `decompile, time per elif at ${most} against ${most / 5}, on ${runtime.version}`,
    value: seconds[1] / seconds[0] / 5,
    unit: "x",
    atMost: 2,
    detail,
  };
}

export default async function suite(bench: Bench): Promise<Figure[]> {
  const { seconds, megabytes } = runBatch(bench, ["decompile", "--no-check", bench.library.pycFolder], 2, true);
  const detail = `${inMilliseconds(seconds)} against ${inMilliseconds(bench.disSeconds())}`;
  return [
    {
      name: "pyckit decompile --no-check, time against dis.dis",
      value: seconds / bench.disSeconds(),
      unit: "x",
      atMost: 2,
      detail,
    },
    { name: "pyckit decompile --no-check, peak memory", value: megabytes, unit: "MB", atMost: 600 },
    await growth(bench.python, 2500),
    // Newer parsers refuse so long a chain.
    ...((await findPythons()).some(({ version }) => version?.isPython2) ? [await growth("2.7", 5000)] : []),
  ];
}

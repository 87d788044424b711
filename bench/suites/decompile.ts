// Decompiling the library into a folder, as whole processes, beside pycdc where `--pycdc` names it.
import { spawnSync } from "node:child_process";
import { accessSync, constants, existsSync, mkdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { readPyc } from "../../src/code/pyc.js";
import { equivalent } from "../../src/diff/index.js";
import { openRuntime, PythonSyntaxError } from "../../src/runtime/index.js";
import { type Bench, copiesOfLibrary, type Figure, inMilliseconds, runBatch, secondsOf } from "../harness.js";

/** The percentage of the library whose source in a folder compiles to equivalent code. */
async function rightFiles({ library, python }: Bench, folder: string): Promise<number> {
  const runtime = await openRuntime(python);
  let count = 0;
  for (const { name, pyc } of library.files) {
    const path = join(folder, `${name}.py`);
    try {
      if (existsSync(path) && equivalent(readPyc(readFileSync(pyc)).code, await runtime.compile(readFileSync(path))))
        count++;
    } catch (error) {
      if (!(error instanceof PythonSyntaxError)) throw error;
    }
  }
  await runtime.close();
  return (100 * count) / library.files.length;
}

/** It takes one file at a time, and some make it crash or hang. A shell starts processes faster than Node.js does. */
function runPycdc(pycdc: string, bench: Bench): { seconds: number; folder: string } {
  const folder = bench.scratch();
  const paths = bench.library.files.flatMap(({ name, pyc }) => {
    const path = join(folder, `${name}.py`);
    mkdirSync(dirname(path), { recursive: true });
    return [pyc, path];
  });
  accessSync(pycdc, constants.X_OK);
  const loop = 'ulimit -t 5; ulimit -c 0; while [ $# -gt 0 ]; do "$0" "$1" -o "$2"; shift 2; done';
  return { seconds: secondsOf(() => spawnSync("sh", ["-c", loop, pycdc, ...paths], { stdio: "ignore" })), folder };
}

export default async function suite(bench: Bench): Promise<Figure[]> {
  const speed = async (name: string, { seconds, folder }: { seconds: number; folder: string }): Promise<Figure> => ({
    name: `${name}, speed against dis.dis`,
    value: bench.disSeconds() / seconds,
    unit: "x",
    detail: `${inMilliseconds(seconds)} against ${inMilliseconds(bench.disSeconds())}; ${(await rightFiles(bench, folder)).toFixed(1)}% of the files are right`,
  });
  const { pycFolder } = bench.library;
  const unchecked = runBatch(bench, ["decompile", "--no-check", pycFolder], 3, true);
  const checked = runBatch(bench, ["decompile", "--python", bench.python, pycFolder], 3, true);
  const many = runBatch(bench, ["decompile", "--no-check", copiesOfLibrary(bench, 10)], 1, true);
  return [
    { ...(await speed("decompile --no-check", unchecked)), atLeast: 3 },
    { ...(await speed("decompile", checked)), atLeast: 1.5 },
    ...(bench.pycdc ? [await speed("pycdc", runPycdc(bench.pycdc, bench))] : []),
    { name: "decompile --no-check, peak memory", value: unchecked.megabytes, unit: "MB", atMost: 236 },
    {
      name: "the same for ten libraries",
      value: many.megabytes,
      unit: "MB",
      atMost: 354,
      detail: `in ${inMilliseconds(many.seconds)}`,
    },
  ];
}

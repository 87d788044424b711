// Listing the library into a folder, as whole processes.
import { spawnSync } from "node:child_process";
import { join } from "node:path";
import { type Bench, type Figure, inMilliseconds, runBatch, secondsOf } from "../harness.js";

/** It takes one file at a time. */
function pycdasSeconds(pycdas: string, bench: Bench): number {
  const folder = bench.scratch();
  return secondsOf(() => {
    for (const [index, { pyc }] of bench.library.files.entries()) {
      const { error } = spawnSync(pycdas, [pyc, "-o", join(folder, `${index}.dis`)], { stdio: "ignore" });
      if (error) throw error;
    }
  });
}

export default function suite(bench: Bench): Figure[] {
  const { seconds, megabytes } = runBatch(bench, ["dis", bench.library.pycFolder], 5);
  const against = (rival: string, theirs: number): Figure => ({
    name: `pyckit dis, speed against ${rival}`,
    value: theirs / seconds,
    unit: "x",
    detail: `${inMilliseconds(seconds)} against ${inMilliseconds(theirs)}`,
  });
  return [
    { ...against("dis.dis", bench.disSeconds()), atLeast: 10 },
    ...(bench.pycdas ? [against("pycdas", pycdasSeconds(bench.pycdas, bench))] : []),
    { name: "pyckit dis, peak memory", value: megabytes, unit: "MB", atMost: 400 },
  ];
}

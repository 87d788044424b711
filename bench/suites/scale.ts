// Ten copies of the library against one, on one thread: only the larger batch would start workers, each with its heap.
import { type Bench, copiesOfLibrary, type Figure, inMilliseconds, runBatch } from "../harness.js";

const COPIES = 10;

export default function suite(bench: Bench): Figure[] {
  const { pycFolder, files } = bench.library;
  const copies = copiesOfLibrary(bench, COPIES);
  const one = runBatch(bench, ["dis", pycFolder, "--jobs", "1"]);
  const many = runBatch(bench, ["dis", copies, "--jobs", "1"], 1);
  const shared = runBatch(bench, ["dis", copies], 1);
  const [before, after] = [one.seconds / files.length, many.seconds / files.length / COPIES];
  const name = `pyckit dis of ${COPIES * files.length} files`;
  return [
    {
      name: `${name}, time per file`,
      value: after / before,
      unit: "x",
      atMost: 1.2,
      detail: `${inMilliseconds(after)} against ${inMilliseconds(before)}`,
    },
    {
      name: `${name}, peak memory`,
      value: many.megabytes / one.megabytes,
      unit: "x",
      atMost: 1.5,
      detail: `${many.megabytes.toFixed(0)} MB against ${one.megabytes.toFixed(0)} MB`,
    },
    { name: "the same with workers, peak memory", value: shared.megabytes, unit: "MB", atMost: 400 },
  ];
}

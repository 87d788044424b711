// `pyckit info` over the library against `pyckit dis`, as whole processes, in turn.
import { type Bench, type Figure, inMilliseconds, runCommand } from "../harness.js";

const ROUNDS = 7;

export default function suite(bench: Bench): Figure[] {
  const commands = ["dis", "info"];
  const rounds = Array.from({ length: ROUNDS }, () =>
    commands.map((command) => runCommand([command, bench.library.pycFolder, "-o", bench.scratch()])),
  );
  const figure = (name: string, measure: "seconds" | "cpuSeconds"): Figure => {
    const [dis, info] = commands.map((_, at) => Math.min(...rounds.map((round) => round[at][measure])));
    return { name, value: info / dis, unit: "x", detail: `${inMilliseconds(info)} against ${inMilliseconds(dis)}` };
  };
  return [
    { ...figure("pyckit info, time against pyckit dis", "seconds"), atMost: 1 },
    figure("pyckit info, CPU time against pyckit dis", "cpuSeconds"),
  ];
}

// `pyckit info` over the library against `pyckit dis`, as whole processes, in turn.
import { type Bench, type Figure, inMilliseconds, median, runBatch } from "../harness.js";

/** The two are close, so it takes many rounds to tell them apart. */
const ROUNDS = 31;

export default function suite(bench: Bench): Figure[] {
  const commands = ["dis", "info"];
  const rounds = Array.from({ length: ROUNDS }, () =>
    commands.map((command) => runBatch(bench, [command, bench.library.pycFolder], 1).seconds),
  );
  const [dis, info] = commands.map((_, at) => Math.min(...rounds.map((round) => round[at])));
  const against = (rival: string, value: number, theirs: number): Figure => ({
    name: `pyckit info, time against ${rival}`,
    value,
    unit: "x",
    detail: `at best ${inMilliseconds(info)} against ${inMilliseconds(theirs)}`,
  });
  const python = bench.disSeconds();
  // The runs of one round share the machine's load.
  const ratio = median(rounds.map(([theirs, ours]) => ours / theirs));
  return [{ ...against("pyckit dis", ratio, dis), atMost: 1 }, against("dis.dis", info / python, python)];
}

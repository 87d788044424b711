// `pyckit info` over the library against `pyckit dis`, as whole processes, in turn.
import { type Bench, type Figure, inMilliseconds, runBatch } from "../harness.js";

const ROUNDS = 5;

export default function suite(bench: Bench): Figure[] {
  const commands = ["dis", "info"];
  const rounds = Array.from({ length: ROUNDS }, () =>
    commands.map((command) => runBatch(bench, [command, bench.library.pycFolder], 1).seconds),
  );
  const [dis, info] = commands.map((_, at) => Math.min(...rounds.map((round) => round[at])));
  const against = (rival: string, theirs: number): Figure => ({
    name: `pyckit info, time against ${rival}`,
    value: info / theirs,
    unit: "x",
    detail: `${inMilliseconds(info)} against ${inMilliseconds(theirs)}`,
  });
  return [{ ...against("pyckit dis", dis), atMost: 1 }, against("dis.dis", bench.disSeconds())];
}

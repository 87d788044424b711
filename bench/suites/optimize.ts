// Optimising the library, verifying included, against lifting and assembling it.
import { type Bench, type Figure, inMilliseconds, loadLibrary, readAll, secondsOf } from "../harness.js";

const ROUNDS = 3;

export default async function suite(bench: Bench): Promise<Figure[]> {
  const { assemble, lift, optimize, readPyc } = await loadLibrary();
  const modules = readAll(bench.library).map((bytes) => readPyc(bytes).code);
  const tasks: ((code: (typeof modules)[number]) => unknown)[] = [
    (code) => assemble(lift(code)),
    (code) => optimize(code),
    (code) => optimize(code, { aggressive: true }),
  ];
  const rounds = Array.from({ length: ROUNDS }, () => tasks.map((task) => secondsOf(() => modules.forEach(task))));
  const [roundTrip, plain, aggressive] = tasks.map((_, at) => Math.min(...rounds.map((round) => round[at])));
  const against = (name: string, seconds: number): Figure => ({
    name: `${name}, time against lift and assemble`,
    value: seconds / roundTrip,
    unit: "x",
    detail: `${inMilliseconds(seconds)} against ${inMilliseconds(roundTrip)}`,
  });
  return [{ ...against("optimize", plain), atMost: 4 }, against("optimize --aggressive", aggressive)];
}

// Listing one small file, against a Node.js that does nothing.
import { execFileSync } from "node:child_process";
import { statSync } from "node:fs";
import { type Bench, COMMAND, type Figure, inMilliseconds, median, secondsOf } from "../harness.js";

const ROUNDS = 21;
const SMALL = 2000;

export default function suite({ library }: Bench): Figure[] {
  const distance = (path: string): number => Math.abs(statSync(path).size - SMALL);
  const [file] = library.files.map(({ pyc }) => pyc).sort((a, b) => distance(a) - distance(b));
  const run = (...args: string[]): number => secondsOf(() => execFileSync(process.execPath, args));
  const rounds = Array.from({ length: ROUNDS }, () => [run("-e", "0"), run(COMMAND, "dis", file)]);
  const [bare, ours] = [0, 1].map((side) => median(rounds.map((round) => round[side])));
  const detail = `${inMilliseconds(ours)} against ${inMilliseconds(bare)}, for ${statSync(file).size} bytes`;
  return [
    {
      name: "pyckit dis of one file, time over node -e 0",
      value: 1000 * (ours - bare),
      unit: "ms",
      atMost: 60,
      detail,
    },
  ];
}

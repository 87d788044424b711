// Reading every file of the library from memory, warm, against CPython's C code.
import {
  type Bench,
  bestOf,
  type Figure,
  inMilliseconds,
  loadLibrary,
  readAll,
  runPython,
  secondsOf,
} from "../harness.js";

const ROUNDS = 10;

export default async function suite({ library, python }: Bench): Promise<Figure[]> {
  const { readPyc } = await loadLibrary();
  const files = readAll(library);
  const readEach = (): void => {
    for (const bytes of files) readPyc(bytes);
  };
  let [ours, theirs] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
  for (let turn = 0; turn < 3; turn++) {
    const printed = runPython(python, "time_loads.py", library.pycFolder, `${library.version.headerSize}`, `${ROUNDS}`);
    theirs = Math.min(theirs, Number(printed));
    ours = Math.min(
      ours,
      bestOf(ROUNDS, () => secondsOf(readEach)),
    );
  }
  const detail = `${inMilliseconds(ours)} against ${inMilliseconds(theirs)}`;
  return [{ name: "readPyc, time against marshal.loads", value: ours / theirs, unit: "x", atMost: 1.5, detail }];
}

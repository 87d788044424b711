// Lifting, assembling and verifying, in process and warm. It uses 3.11, the newest that Debian's `bytecode` supports.
import { corpus } from "../../scripts/corpus.js";
import { type CodeObject, writePyc } from "../../src/index.js";
import { openRuntime } from "../../src/runtime/index.js";
import { bestOf, type Figure, inMilliseconds, loadLibrary, readAll, runPython, secondsOf } from "../harness.js";

const ROUNDS = 4;
/** Each is also measured at ten times its size. */
const SMALL_SIZES = [50, 500, 2000];
const SIZES = [...new Set(SMALL_SIZES.flatMap((size) => [size, 10 * size]))];

/** A function with that many branches, locals and handlers. */
function largeFunction(size: number): string {
  const part = (n: number): string => ` try:\n  if x == ${n}: v${n} = g(x, "${n}")\n except E${n}: return v${n}\n`;
  return `def f(x):\n${Array.from({ length: size }, (_, n) => part(n)).join("")}`;
}

export default async function suite(): Promise<Figure[]> {
  const { assemble, lift, readPyc, verify } = await loadLibrary();
  const runtime = await openRuntime("3.11");
  const library = await corpus(runtime);
  // Through bytes, since the shipped library has classes of its own.
  const compile = async (size: number): Promise<CodeObject> =>
    readPyc(writePyc(await runtime.compile(largeFunction(size)))).code;
  const functions: CodeObject[] = [];
  for (const size of SIZES) functions.push(await compile(size));
  await runtime.close();

  const modules = readAll(library).map((bytes) => readPyc(bytes).code);
  const timeOver = (codes: CodeObject[], work: (code: CodeObject) => unknown): number =>
    bestOf(ROUNDS, () => secondsOf(() => codes.forEach(work)));
  const roundTrip = timeOver(modules, (code) => assemble(lift(code)));
  const asEdited = timeOver(modules, (code) => assemble(lift(code), { exact: false, verify: false }));
  const verifying = timeOver(modules, verify);
  const everything = (code: CodeObject): unknown => assemble(lift(code), { exact: false });
  const times = functions.map((code, at) => {
    const copies = Math.ceil(5000 / SIZES[at]);
    return timeOver(new Array(copies).fill(code), everything) / copies;
  });

  const ratio = (name: string, over: number, under: number, bound: Partial<Figure>): Figure => {
    return {
      name,
      value: over / under,
      unit: "x",
      detail: `${inMilliseconds(over)} against ${inMilliseconds(under)}`,
      ...bound,
    };
  };
  const figures = [
    ratio("verify, time against the round trip", verifying, roundTrip, { atMost: 1 }),
    ...SMALL_SIZES.map((size) => {
      const [small, large] = [size, 10 * size].map((each) => times[SIZES.indexOf(each)]);
      return ratio(`a function of ${10 * size} try statements, against ${size}`, large, small, {});
    }),
  ];
  const [seconds, release, failures] =
    runtime.kind === "native" ? runPython(runtime.path, "time_round_trip.py", library.pycFolder).trim().split(" ") : [];
  if (!release) {
    console.log("  (no native 3.11 with the bytecode package to compare with)");
    return figures;
  }
  if (failures !== "0") console.log(`  (bytecode gave up on ${failures} code objects, which count in our time alone)`);
  return [
    ratio(`round trip, speed against bytecode ${release}`, Number(seconds), roundTrip, { atLeast: 10 }),
    ratio("the same with stack size and flags computed", Number(seconds), asEdited, { atLeast: 10 }),
    ...figures,
  ];
}

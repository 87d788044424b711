import { type Version, versions } from "./version.js";

/** Who wrote a `.pyc` file, by its magic number. */
export interface MagicInfo {
  readonly implementation: "CPython" | "PyPy" | "GraalPy" | "Jython";
  /** The language version, such as `"3.5"`. */
  readonly python: string;
  readonly isPrerelease: boolean;
  /** Set where pyckit reads that bytecode. */
  readonly version: Version | undefined;
}

/** Before 3.11: the version, the first number of its pre-releases, and the numbers of its releases. */
const NUMBERED_FREELY: readonly (readonly [python: string, first: number, ...releases: number[]])[] = [
  ["1.0", 39170, 39170],
  ["1.1 or 1.2", 39171, 39171],
  ["1.3", 11913, 11913],
  ["1.4", 5892, 5892],
  ["1.5", 20121, 20121],
  ["1.6", 50428, 50428, 50429],
  // Python 2 adds one under its -U option.
  ["2.0", 50823, 50823, 50824],
  ["2.1", 60202, 60202, 60203],
  ["2.2", 60717, 60717, 60718],
  ["2.3", 62011, 62011, 62012, 62021],
  ["2.4", 62041, 62061, 62062],
  ["2.5", 62071, 62131, 62132],
  ["2.6", 62151, 62161, 62162],
  ["2.7", 62171, 62211, 62212],
  ["3.0", 3000, 3131],
  ["3.1", 3140, 3151],
  ["3.2", 3160, 3180],
  ["3.3", 3190, 3230],
  ["3.4", 3250, 3310],
  ["3.5", 3320, 3350, 3351],
  ["3.6", 3360, 3379],
  ["3.7", 3390, 3394],
  ["3.8", 3400, 3413],
  ["3.9", 3420, 3425],
  ["3.10", 3430, 3439],
];

const OTHERS: Readonly<Record<number, readonly [MagicInfo["implementation"], string]>> = {
  62218: ["PyPy", "2.7"],
  3187: ["PyPy", "3.2"],
  1011: ["Jython", "2.7"],
  65226: ["Jython", "2.7"],
  21150: ["GraalPy", "3.8"],
  21260: ["GraalPy", "3.8"],
  21280: ["GraalPy", "3.10"],
  21290: ["GraalPy", "3.11 or later"],
};

/** PyPy 3 counts in steps of 16: the last number known for each version. */
const PYPY_3: readonly (readonly [last: number, python: string])[] = [
  [48, "3.2"],
  [64, "3.3"],
  [112, "3.5"],
  [192, "3.6"],
  [240, "3.7"],
  [256, "3.8"],
  [336, "3.9"],
  [384, "3.10"],
  [416, "3.11"],
  [1008, "3.11 or later"],
];

/** Names the interpreter behind a magic number, or gives `undefined` where none is known to use it. */
export function identifyMagic(magic: number): MagicInfo | undefined {
  const version = versions.find((each) => each.magic === magic);
  const cpython = (python: string, isPrerelease: boolean): MagicInfo => ({
    implementation: "CPython",
    python,
    isPrerelease,
    version,
  });
  if (version) return cpython(version.name, false);
  const pypy = magic > 0 && magic % 16 === 0 ? PYPY_3.find(([last]) => magic <= last) : undefined;
  const other = pypy ? (["PyPy", pypy[1]] as const) : OTHERS[magic];
  if (other) return { implementation: other[0], python: other[1], isPrerelease: false, version: undefined };
  for (const [python, first, ...releases] of NUMBERED_FREELY) {
    if (magic >= first && magic <= Math.max(...releases)) return cpython(python, !releases.includes(magic));
  }
  // From 3.11, Python 3.n starts at 2900 + 50n.
  if (magic < 3450 || magic >= 4500) return undefined;
  const python = `3.${Math.floor((magic - 2900) / 50)}`;
  return cpython(python, magic < (versions.find(({ name }) => name === python)?.magic ?? 0));
}

import { allVersions, buildOf, findVersion, type Version } from "./version.js";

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

/** The numbers before a release's own whose layout and opcodes it can read. CPython's sources list what each changed. */
const READABLE_BEFORE: Readonly<Record<string, readonly number[]>> = {
  "2.4": [62041, 62051],
  "2.5": [62092, 62101, 62111, 62121],
  "2.7": [62201],
  "3.3": [3220],
  "3.4": [3280, 3290, 3300],
  "3.5": [3340],
  "3.6": [3375, 3376, 3377, 3378],
  "3.7": [3393],
  "3.8": [3400, 3401, 3410, 3411, 3412],
  "3.10": [3438],
  "3.11": [3494],
  "3.13": [3570],
  "3.14": [3623, 3624, 3625, 3626],
  "pypy3.6": [160],
  "pypy3.7": [224],
  "pypy3.9": [320],
  "pypy3.11": [400],
};

function readerOf(name: string, magic: number, isRelease = false): Version | undefined {
  const version = findVersion(name);
  return version && (isRelease || READABLE_BEFORE[name]?.includes(magic)) ? buildOf(version, magic) : undefined;
}

/** Names the interpreter behind a magic number, or gives `undefined` where none is known to use it. */
export function identifyMagic(magic: number): MagicInfo | undefined {
  // 1.1 and 1.2 share a number.
  const version = allVersions.findLast((each) => each.magic === magic);
  if (version) {
    return {
      implementation: version.implementation,
      python: `${version.major}.${version.minor}`,
      isPrerelease: false,
      version,
    };
  }
  const pypy = magic > 0 && magic % 16 === 0 ? PYPY_3.find(([last]) => magic <= last)?.[1] : undefined;
  if (pypy)
    return { implementation: "PyPy", python: pypy, isPrerelease: false, version: readerOf(`pypy${pypy}`, magic) };
  const other = OTHERS[magic];
  if (other) return { implementation: other[0], python: other[1], isPrerelease: false, version: undefined };
  const cpython = (python: string, isPrerelease: boolean, isRelease = false): MagicInfo => ({
    implementation: "CPython",
    python,
    isPrerelease,
    version: readerOf(python, magic, isRelease),
  });
  for (const [python, first, ...releases] of NUMBERED_FREELY) {
    const isRelease = releases.includes(magic);
    if (magic >= first && magic <= Math.max(...releases)) return cpython(python, !isRelease, isRelease);
  }
  // From 3.11, Python 3.n starts at 2900 + 50n.
  if (magic < 3450 || magic >= 4500) return undefined;
  const python = `3.${Math.floor((magic - 2900) / 50)}`;
  return cpython(python, magic < (findVersion(python)?.magic ?? 0));
}

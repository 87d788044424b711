/** Who makes an interpreter. */
export type Implementation = "CPython" | "PyPy";

/** What a range is tested on. */
interface Release {
  readonly implementation: Implementation;
  readonly major: number;
  readonly minor: number;
}

/** Versions that have a feature, or a value for each range of versions. features.ts describes the notation. */
type Row = string | Readonly<Record<string, unknown>>;

type Widened<Value> = Value extends readonly string[] ? readonly string[] : Value;

/** What a table of features says of one version. */
export type Resolved<Rows> = {
  readonly [Name in keyof Rows]: Rows[Name] extends string ? boolean : Widened<Rows[Name][keyof Rows[Name]]>;
};

const RANGE = /(?:(cpython|pypy) ?)?(?:(\d+)\.(\d+))?(\.\.)?(?:(\d+)\.(\d+))?(?:, |$)/gy;

const parsed = new Map<string, readonly { implementation: string | undefined; first: number; last: number }[]>();

/** Whether a version is in any of the ranges, such as `"..2.7, pypy 3.5.."`. */
export function isIn(ranges: string, { implementation, major, minor }: Release): boolean {
  if (!parsed.has(ranges)) {
    const found = [...ranges.matchAll(RANGE)].filter(([text]) => text !== "");
    if (found.map(([text]) => text).join("") !== ranges) throw new Error(`"${ranges}" is not a range of versions`);
    parsed.set(
      ranges,
      found.map(([, implementation, major, minor, dots, lastMajor, lastMinor]) => {
        const first = major ? Number(major) * 100 + Number(minor) : 0;
        const last = lastMajor ? Number(lastMajor) * 100 + Number(lastMinor) : major && !dots ? first : Infinity;
        return { implementation, first, last };
      }),
    );
  }
  const rank = major * 100 + minor;
  const maker = implementation === "PyPy" ? "pypy" : "cpython";
  return !!parsed
    .get(ranges)
    ?.some((it) => rank >= it.first && rank <= it.last && (it.implementation ?? maker) === maker);
}

export function resolve<Rows extends Readonly<Record<string, Row>>>(
  rows: Rows,
  release: Release,
  overrides: Readonly<Record<string, unknown>> = {},
): Resolved<Rows> {
  const read = (row: Row): unknown =>
    typeof row === "string" ? isIn(row, release) : Object.entries(row).find(([ranges]) => isIn(ranges, release))?.[1];
  // A copy, because V8 keeps a large object that grew key by key in a slow dictionary.
  return {
    ...Object.fromEntries(Object.entries(rows).map(([name, row]) => [name, overrides[name] ?? read(row)])),
  } as Resolved<Rows>;
}

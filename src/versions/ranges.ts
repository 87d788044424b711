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

const RANGE =
  /^(?<maker>cpython|pypy)? ?(?:(?<major>\d+)\.(?<minor>\d+))?(?<dots>\.\.)?(?:(?<lastMajor>\d+)\.(?<lastMinor>\d+))?$/;

interface Range {
  readonly maker: Implementation | undefined;
  readonly first: number;
  readonly last: number;
}

const MAKERS: Readonly<Record<string, Implementation>> = { cpython: "CPython", pypy: "PyPy" };

const parsed = new Map<string, readonly Range[]>();

function parse(text: string): readonly Range[] {
  const ranges = text.split(", ").map((part): Range => {
    const found = RANGE.exec(part)?.groups;
    if (!found) throw new Error(`"${text}" is not a range of versions`);
    const { maker, major, minor, dots, lastMajor, lastMinor } = found;
    const first = major ? Number(major) * 100 + Number(minor) : 0;
    const last = lastMajor ? Number(lastMajor) * 100 + Number(lastMinor) : major && !dots ? first : Infinity;
    return { maker: MAKERS[maker], first, last };
  });
  parsed.set(text, ranges);
  return ranges;
}

/** Whether a version is in any of the ranges, such as `"..2.7, pypy 3.5.."`. */
export function isIn(text: string, { implementation, major, minor }: Release): boolean {
  const ranges = parsed.get(text) ?? parse(text);
  const rank = major * 100 + minor;
  for (let at = 0; at < ranges.length; at++) {
    const { maker = implementation, first, last } = ranges[at];
    if (rank >= first && rank <= last && maker === implementation) return true;
  }
  return false;
}

function readRow(row: Row, release: Release): unknown {
  if (typeof row === "string") return isIn(row, release);
  for (const ranges in row) if (isIn(ranges, release)) return row[ranges];
  return undefined;
}

export function resolve<Rows extends Readonly<Record<string, Row>>>(
  rows: Rows,
  release: Release,
  overrides: Readonly<Record<string, unknown>> = {},
): Resolved<Rows> {
  const values: Record<string, unknown> = Object.create(null);
  for (const name in rows) values[name] = overrides[name] ?? readRow(rows[name], release);
  // A copy, because V8 keeps a large object that grew key by key in a slow dictionary.
  return { ...values } as Resolved<Rows>;
}

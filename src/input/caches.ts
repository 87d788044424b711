// Which of several caches of one module to believe.
import { readPycHeader } from "../code/pyc.js";
import { PyckitError } from "../errors.js";

export interface Cache {
  readonly name: string;
  read(): Uint8Array;
}

/** The larger number wins, and the next one breaks a tie. A header with a hash has no time, and counts as the oldest. */
function merits({ name, read }: Cache): number[] {
  const optimization = Number(/\.opt-(\d)\.pyc$/.exec(name)?.[1] ?? /\.pyo$/i.test(name));
  const isRewritten = /-pytest[-.][^/]*$/i.test(name);
  try {
    const { header, version } = readPycHeader(read());
    const time = header.kind === "timestamp" ? header.mtime : 0;
    return [time, -optimization, -Number(isRewritten), version.major, version.minor];
  } catch (error) {
    if (!(error instanceof PyckitError)) throw error;
    return [-1, -optimization, 0, 0, 0];
  }
}

/** The one made from the newest source comes first. Of those from the same source, an unoptimised one does. */
export function bestFirst<Item extends Cache>(caches: readonly Item[]): readonly Item[] {
  if (caches.length < 2) return caches;
  return caches
    .map((cache) => ({ cache, merits: merits(cache) }))
    .sort((a, b) => b.merits.map((merit, index) => merit - a.merits[index]).find(Boolean) ?? 0)
    .map(({ cache }) => cache);
}

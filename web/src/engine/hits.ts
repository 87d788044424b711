// Rows of results, for the search, the strings and the usages.
import { type Mention, PyckitError } from "pyckit";
import { isLiteral, locateMention } from "./mentions.js";
import type { Hit, Query, Span } from "./model.js";
import { Lines, linesOf, type SourceMap } from "./source-map.js";

const PAGE_SIZE = 300;
const MAX_PREVIEW = 200;
/** How much of a long line stays before the match, so that a narrow list still shows it. */
const LEAD = 10;

const AROUND: Partial<Record<Mention["kind"], readonly [string, string]>> = {
  module: ["module ", ""],
  string: ['"', '"'],
  bytes: ['b"', '"'],
};

/** Results that are worked out a page at a time. */
export class Results {
  private readonly hits: Iterator<Hit>;

  constructor(hits: Iterable<Hit>) {
    this.hits = hits[Symbol.iterator]();
  }

  /** The next page, or `least` results if that is more. */
  more(least: number): { hits: Hit[]; isDone: boolean } {
    const hits: Hit[] = [];
    while (hits.length < Math.max(least, PAGE_SIZE)) {
      const { value, done } = this.hits.next();
      if (done) return { hits, isDone: true };
      hits.push(value);
    }
    return { hits, isDone: false };
  }
}

export function patternOf({ text, isRegExp, matchesCase }: Query): RegExp {
  try {
    return new RegExp(isRegExp ? text : text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), matchesCase ? "gm" : "gim");
  } catch (error) {
    throw new PyckitError(`That is not a regular expression: ${(error as Error).message.replace(/^.*: /s, "")}.`);
  }
}

/** The part of `text` within `whole` around a match. */
function preview(text: string, whole: Span, match: Span | undefined): Pick<Hit, "text" | "match"> {
  const isCut = match !== undefined && match.from - whole.from > LEAD + 4;
  const from = isCut ? match.from - LEAD : Math.min(whole.from, match?.from ?? whole.from);
  const to = Math.min(whole.to, from + MAX_PREVIEW);
  const shift = (isCut ? 1 : 0) - from;
  return {
    text: (isCut ? "…" : "") + text.slice(from, to),
    match: match && { from: match.from + shift, to: Math.min(match.to, to) + shift },
  };
}

/** One for each line that has a match. */
export function* sourceHits(module: number, source: string, pattern: RegExp): Generator<Hit, void> {
  let lines: Lines | undefined;
  let last = 0;
  for (const { index, 0: found } of source.matchAll(pattern)) {
    if (!found) continue;
    lines ??= new Lines(source);
    const span = { from: index, to: index + found.length };
    const line = lines.lineAt(index);
    if (line !== last) yield { place: { module, span }, line, detail: "", ...preview(source, lines.whole(line), span) };
    last = line;
  }
}

/** A name is shown in its line, once the module has source. `pattern` is picked out in a string. */
export function mentionHit(module: number, map: SourceMap | undefined, mention: Mention, pattern?: RegExp): Hit {
  const span = map && locateMention(map, mention);
  const line = map && span && linesOf(map).lineAt(span.from);
  const common = { place: { module, mention }, line, detail: mention.kind === "module" ? "" : mention.function };
  if (map && line && !isLiteral(mention) && mention.kind !== "module")
    return { ...common, ...preview(map.source, linesOf(map).whole(line), span) };
  const [before, after] = AROUND[mention.kind] ?? ["", ""];
  const text = before + mention.path + after;
  const [found] = pattern ? mention.path.matchAll(pattern) : [];
  const from = before.length + (found?.index ?? 0);
  const match = found?.[0] ? { from, to: from + found[0].length } : undefined;
  return { ...common, ...preview(text, { from: 0, to: text.length }, match) };
}

/** The compiler copies code, such as a `finally` body, and one row for each line is enough. */
export function* distinct(hits: Iterable<Hit>): Generator<Hit, void> {
  let module: number | undefined;
  const seen = new Set<string>();
  for (const hit of hits) {
    const { place, line, detail, isByName } = hit;
    if (place.module !== module) seen.clear();
    module = place.module;
    const key = `${line ?? `#${place.mention?.line}`} ${isByName} ${detail} ${place.mention?.text}`;
    if (seen.size < seen.add(key).size) yield hit;
  }
}

// Between the index, which knows a name by its instruction, and the text on the screen.
import type { Mention, NameIndex } from "pyckit";
import type { Span } from "./model.js";
import { linesOf, type SourceMap, spanOf } from "./source-map.js";

const NAME_CHARACTER = /[\p{ID_Continue}]/u;
/** How far from its instruction's text a name is looked for. */
const NEARBY = 2000;

export const isLiteral = ({ kind }: Mention): boolean => kind === "string" || kind === "bytes";

/** The source spells `_Class__name` as `__name`. */
const spellings = (name: string): string[] => [name, ...(/^_.*?[^_](__.*[^_]_?)$/s.exec(name)?.slice(1) ?? [])];

function placesOf(word: string, source: string, from: number, to: number): number[] {
  const places: number[] = [];
  const start = Math.max(0, from);
  const text = source.slice(start, to + word.length);
  for (let at = text.indexOf(word); word && at >= 0; at = text.indexOf(word, at + 1)) {
    const neighbours = (source[start + at - 1] ?? "") + (source[start + at + word.length] ?? "");
    if (!NAME_CHARACTER.test(neighbours)) places.push(start + at);
  }
  return places;
}

/** The name itself where it can be found, or else the text of its instruction. */
export function locateMention(map: SourceMap, mention: Mention): Span | undefined {
  const { source } = map;
  const anchor = spanOf(map, mention.functionIndex, mention.offset) ?? spanOf(map, mention.functionIndex, -1);
  if (!anchor || isLiteral(mention) || mention.kind === "module") return anchor;
  const isAttribute = mention.path !== mention.text;
  const fits = (place: number): boolean => mention.kind === "import" || isAttribute === (source[place - 1] === ".");
  for (const margin of [0, NEARBY]) {
    for (const word of spellings(mention.text)) {
      const places = placesOf(word, source, anchor.from - margin, anchor.to + margin - word.length).filter(fits);
      const distance = (place: number): number => Math.max(anchor.from - place, place - anchor.to);
      // An attribute's text starts with the object that it is taken from.
      const from = margin ? places.sort((a, b) => distance(a) - distance(b))[0] : places.at(isAttribute ? -1 : 0);
      if (from !== undefined) return { from, to: from + word.length };
    }
  }
  return anchor;
}

/** The name in a function's header, or the header where it has none. */
export function locateFunction(map: SourceMap, owner: number, name: string): Span | undefined {
  const header = spanOf(map, owner, -1);
  // A header can start with its decorators.
  const places = header && !name.startsWith("<") ? placesOf(name, map.source, header.from, header.to + NEARBY) : [];
  const from = places.find((place) => /\b(def|class)\s+$/.test(map.source.slice(Math.max(0, place - 12), place)));
  return from === undefined ? header : { from, to: from + name.length };
}

function wordAt(source: string, place: number): string {
  let [from, to] = [place, place];
  while (from > 0 && NAME_CHARACTER.test(source[from - 1])) from--;
  while (to < source.length && NAME_CHARACTER.test(source[to])) to++;
  return source.slice(from, to);
}

/** The name under the cursor. */
export function mentionAt(index: NameIndex, file: string, map: SourceMap, place: number): Mention | undefined {
  const word = wordAt(map.source, place);
  const lines = linesOf(map);
  // A declaration has no instruction, so it stands for the next mention.
  const isDeclaration = /^(global|nonlocal) /.test(map.source.slice(lines.whole(lines.lineAt(place)).from, place));
  let best: Mention | undefined;
  let least = Number.POSITIVE_INFINITY;
  for (const mention of word ? index.find(word, { files: [file] }) : []) {
    const isIt =
      spellings(mention.text).includes(word) || (mention.kind === "import" && mention.text.split(".").includes(word));
    const span = isIt && !isLiteral(mention) && mention.kind !== "module" && locateMention(map, mention);
    if (!span || (isDeclaration ? span.from < place : lines.lineAt(span.from) !== lines.lineAt(place))) continue;
    // Before 3.11 all mentions on a line are placed at its first.
    const distance = Math.max(0, span.from - place, place - span.to);
    if (distance < least) [best, least] = [mention, distance];
  }
  return best;
}

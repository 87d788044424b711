// Sets each node on the line that it had. A line that cannot be kept is given up, and those after it catch up.
import { firstWhere } from "../../bisect.js";
import { placeLineEnds } from "./line-ends.js";
import type { FinishedPage, LogicalLine, SourcePage } from "./page.js";
import { TokenWriter } from "./token-writer.js";
import { isPinned, lineEndsIn, type Token, tokensOf } from "./tokens.js";

interface Entry extends LogicalLine {
  readonly tokens: readonly Token[];
  /** The line that its first pinned node asks it to start on. */
  wanted: number | undefined;
  /** The last line that it can start on without pushing a later one off its line. */
  latest: number;
}

function wantedLine(tokens: readonly Token[]): number | undefined {
  let lineEnds = 0;
  for (const token of tokens) {
    if (isPinned(token)) return token.line - lineEnds;
    lineEnds += lineEndsIn(token);
  }
  return undefined;
}

/** No node can stand below one that follows it. Gives the lowest line that is left. */
function lowerToAscending(tokens: readonly Token[], limit: number): number {
  let lowest = limit;
  for (const token of tokens.toReversed()) if (isPinned(token)) token.line = lowest = Math.min(token.line, lowest);
  return lowest;
}

/** Keeps the longest run of entries whose lines ascend, and unpins the others. */
function unpinStrays(entries: readonly Entry[]): void {
  const lines = new Map<Entry, number>();
  const previous = new Map<Entry, Entry | undefined>();
  // The last entry of the best run of each length.
  const tails: Entry[] = [];
  for (const entry of entries) {
    const line = lowerToAscending(entry.tokens, Number.POSITIVE_INFINITY);
    if (!Number.isFinite(line)) continue;
    lines.set(entry, line);
    const length = firstWhere(tails.length, (at) => (lines.get(tails[at]) as number) > line);
    previous.set(entry, tails[length - 1]);
    tails[length] = entry;
  }
  for (let kept = tails.at(-1); kept; kept = previous.get(kept)) lines.delete(kept);
  for (const { tokens } of lines.keys()) for (const token of tokens) if ("line" in token) token.line = undefined;
}

export class PinnedPage implements SourcePage {
  private readonly entries: Entry[] = [];

  write(line: LogicalLine): void {
    this.entries.push({ ...line, tokens: tokensOf(line.doc), wanted: undefined, latest: 0 });
  }

  finish(lastComments: readonly string[]): FinishedPage {
    const { entries } = this;
    this.settleLines();
    const writer = new TokenWriter();
    const ranges: [number, number][] = [];
    const footnotes: string[] = [];
    let comments: string[] = [];
    let isInSuite = false;
    for (const [at, entry] of entries.entries()) {
      const { tokens, indent, latest, wanted, isSimple } = entry;
      const previous: Entry | undefined = entries[at - 1];
      const follows = isSimple && previous?.isSimple && previous.indent === indent;
      isInSuite = follows ? isInSuite : this.startsSuite(at, writer.line);
      if (isInSuite || (follows && latest <= writer.line)) writer.put(follows ? "; " : " ");
      else {
        if (comments.length > 0) writer.put(`  ${comments.join("  ")}`);
        comments = [];
        // A statement with no line stays with the one above it, and `else:` with the one below.
        const isDecorated = previous?.indent === indent && !previous.isSimple;
        const line = wanted ?? (isSimple || isDecorated || !Number.isFinite(latest) ? 0 : latest);
        writer.moveDown(Math.max(line - writer.line, previous ? 1 : 0), indent);
      }
      const first = writer.line;
      placeLineEnds(tokens, first, (entries[at + 1]?.latest ?? Number.POSITIVE_INFINITY) - 1);
      writer.write(tokens, indent);
      ranges.push([first, writer.line]);
      comments.push(...entry.comments.slice(0, 1));
      if (entry.comments.length > 1) for (const comment of ["", ...entry.comments]) footnotes.push(comment);
    }
    if (comments.length > 0) writer.put(`  ${comments.join("  ")}`);
    const lines = [...(entries.length > 0 ? [writer.text] : []), ...footnotes, ...lastComments];
    return { text: lines.map((line) => `${line}\n`).join(""), spans: writer.spans, ranges };
  }

  private settleLines(): void {
    unpinStrays(this.entries);
    let [lowest, latest] = [Number.POSITIVE_INFINITY, Number.POSITIVE_INFINITY];
    for (const entry of this.entries.toReversed()) {
      lowest = lowerToAscending(entry.tokens, lowest);
      entry.wanted = wantedLine(entry.tokens);
      entry.latest = latest = entry.wanted ?? latest - 1;
    }
  }

  /** Whether an entry begins a block that must stand on the line of its header, as in `if a: b; c`. */
  private startsSuite(first: number, line: number): boolean {
    const { entries } = this;
    const { indent } = entries[first];
    if (!(entries[first - 1]?.indent < indent)) return false;
    let end = first;
    while (entries[end]?.indent === indent && entries[end].isSimple) end++;
    return end > first && !(entries[end]?.indent >= indent) && entries[end - 1].latest <= line;
  }
}

// Puts line ends among the tokens of one logical line, so that each pinned node comes to stand on its line.
import { LINE_WIDTH } from "./page.js";
import { type Break, type Edge, type Group, isPinned, lineEndsIn, type Token } from "./tokens.js";

/** Brackets with no pinned node in them wrap, if there is room, from this width on. */
const WORTH_WRAPPING = LINE_WIDTH - 24;

/** The constants among arguments and defaults are folded too, but leave a trace if they change lines. */
const isLongDisplay = ({ doc }: Group): boolean => doc.wrapping !== "together" && doc.width > WORTH_WRAPPING;

/** Strings keep their own line ends as far as there is room. Gives the room that is left, which can be negative. */
function fitStrings(run: readonly Token[], room: number): number {
  let left = room;
  for (const token of run) {
    const count = lineEndsIn(token);
    if (count > Math.max(left, 0) && token.kind === "text" && token.onOneLine) token.text = token.onOneLine();
    else left -= count;
  }
  return left;
}

/** The break that the node after a run begins the line of, if nothing closes between them. */
function lastBreak(run: readonly Token[], { mark, takesBrackets }: Edge): Break | undefined {
  const last = run.findLast((token) => token.kind === "break" || lineEndsIn(token) > 0);
  if (last?.kind !== "break") return undefined;
  if (last.role !== "close") return last;
  // A node that can have no brackets of its own goes below with the one before it, as in `) -> int:`.
  return last.group && (last.group.breaks[0].lineEnds > 0 || (mark.isExpression && !takesBrackets)) ? last : undefined;
}

/** Gives its items a line each, or as few to a line as the room allows. Returns the line ends that it takes. */
function wrap({ breaks, isRigid, mustWrap }: Group, room: number): number {
  const items = breaks.length - 1;
  // The brackets get lines of their own, unless the first and the last item must keep theirs.
  const own = isRigid && !mustWrap ? 0 : 1;
  const rows = Math.min(items, room + 1 - 2 * own);
  if (rows < 1) return 0;
  for (let row = 1 - own; row < rows; row++) breaks[Math.floor((row * items) / rows)].lineEnds = 1;
  breaks[items].lineEnds = own;
  return rows - 1 + 2 * own;
}

/** Spends spare lines as a formatter would have. Gives those that are left. */
function spend(run: readonly Token[], spare: number): number {
  let left = spare;
  const opened = new Set<Group>();
  for (const token of run) {
    if (token.kind === "open") opened.add(token.group);
    if (token.kind !== "break" || token.role !== "close" || token.lineEnds > 0 || left <= 0) continue;
    if (token.group?.breaks[0].lineEnds && !opened.has(token.group)) [token.lineEnds, left] = [1, left - 1];
  }
  const closed = new Set(run.flatMap((token) => (token.kind === "close" ? [token.group] : [])));
  for (const group of opened)
    if (closed.has(group) && (group.mustWrap || isLongDisplay(group))) left -= wrap(group, left);
  return left;
}

/** Fills the run of tokens before a pinned edge with that many line ends. Gives how many it has then. */
function reach(run: readonly Token[], edge: Edge, wanted: number): number {
  const spare = fitStrings(run, wanted);
  if (spare <= 0) return wanted - spare;
  // A literal that is pinned by its end is moved by its start.
  const start = edge.kind === "end" ? run.findLastIndex((token) => "mark" in token && token.mark === edge.mark) : -1;
  const before = start < 0 ? run : run.slice(0, start);
  const place = lastBreak(before, edge) ?? (run[start] as Edge | undefined) ?? edge;
  const own = start < 0 ? undefined : run.slice(start).find((token) => token.kind === "open");
  const inside = own?.kind === "open" && isLongDisplay(own.group) ? wrap(own.group, spare) : 0;
  if (inside === spare) return wanted;
  place.lineEnds = 1;
  const left = spend(before, spare - inside - 1);
  place.lineEnds += left;
  return wanted;
}

/** The tokens start on line `first`, and may run on to line `last` after the last pinned edge. */
export function placeLineEnds(tokens: readonly Token[], first: number, last: number): void {
  let [line, from] = [first, 0];
  for (const [at, token] of tokens.entries()) {
    if (!isPinned(token)) continue;
    line += reach(tokens.slice(from, at), token, token.line - line);
    from = at + 1;
  }
  const rest = tokens.slice(from);
  spend(rest, fitStrings(rest, last - line));
}

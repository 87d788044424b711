// One entry of a traceback as lines of text, in pytest's layout.
import { leadingSpace } from "../source/logical-lines.js";
import type { Source } from "../source/source.js";
import type { TracebackEntry } from "./traceback.js";

/** The parts of a rendered traceback that a `paint` function is given. */
export type TracebackPart = "source" | "current" | "error" | "place" | "variable" | "note";

/** Lines to show for an entry that has no source. */
export interface StandIn {
  readonly source: Source;
  /** The number, in `source`, of the line that failed, where that is known. */
  readonly line: number | undefined;
  /** Says what the lines are, such as `decompiled`, unless they are the true source. */
  readonly label?: string | undefined;
}

type Shown = readonly (readonly [name: string, repr: string])[];

/** @internal */
export interface ShownVariables {
  readonly arguments: Shown;
  readonly locals: Shown;
  readonly moreLocals: number;
}

/** @internal */
export interface EntryView {
  readonly entry: TracebackEntry;
  readonly path: string;
  readonly standIn: StandIn | undefined;
  readonly variables: ShownVariables | undefined;
  /** Set on the last entry. */
  readonly exception: { readonly typeName: string; readonly summary: string } | undefined;
}

/** @internal */
export type Line = readonly [part: TracebackPart, text: string];

const BLANK: Line = ["source", ""];
const MARGIN = 4;

/** @internal */
export function errorLines(summary: string, indent = 0): Line[] {
  return summary.split("\n").map((line) => ["error", `E${" ".repeat(MARGIN - 1 + indent)}${line}`]);
}

/** Carets under the failing expression, where it is a part of one line. `shown` is that line, less some indent. */
function carets({ position, line, source }: TracebackEntry, shown: string): Line[] {
  const text = source?.line(line ?? 0);
  if (!text || !position || position.endLine !== line || position.column === null || position.endColumn === null)
    return [];
  const bytes = new TextEncoder().encode(text);
  const before = (column: number): string => new TextDecoder().decode(bytes.subarray(0, column));
  const [lead, through] = [before(position.column), before(position.endColumn)];
  const count = [...through].length - [...lead].length;
  if (count <= 0 || (lead.trim() === "" && through.length >= text.trimEnd().length)) return [];
  const gap = lead.slice(text.length - shown.length).replace(/[^\t]/gu, " ");
  return [["current", `${" ".repeat(MARGIN)}${gap}${"^".repeat(count)}`]];
}

/** From the start of the definition to the end of the failing statement; of a module, from its top-level statement. */
function excerpt(source: Source, line: number, isModule: boolean): Source {
  const end = (source.statementAt(line)?.lastLine ?? line) + 1 - source.firstLine;
  let start = isModule ? line : source.firstLine;
  for (; start > source.firstLine; start--) {
    const text = source.line(start) ?? "";
    const isTopLevel = /^[^\s#]/.test(text) && !/^(else|elif|except|finally)\b/.test(text);
    if (isTopLevel && source.statementAt(start)?.firstLine === start) break;
  }
  return source.slice(start - source.firstLine, end).deindent();
}

function sourceLines({ entry, standIn, exception }: EntryView, isShort: boolean): Line[] {
  const source = standIn?.source ?? entry.source;
  const line = standIn ? standIn.line : (entry.line ?? undefined);
  const lines: Line[] = standIn?.label ? [["note", `    # ${standIn.label}`]] : [];
  let indent = 0;
  if (!source || (line === undefined && isShort)) {
    lines.push(["current", isShort ? "    ???" : ">   ???"]);
  } else if (line === undefined) {
    for (const text of source.deindent().lines) lines.push(["source", `    ${text}`]);
  } else if (isShort) {
    const text = (source.line(line) ?? "").trimStart();
    lines.push(["current", `    ${text}`], ...(standIn ? [] : carets(entry, text)));
  } else {
    const shown = excerpt(source, line, entry.name === "<module>");
    for (const [index, text] of shown.lines.entries()) {
      if (index + shown.firstLine !== line) lines.push(["source", `    ${text}`]);
      else lines.push(["current", `>   ${text}`], ...(standIn ? [] : carets(entry, text)));
    }
    indent = leadingSpace(shown.statementAt(line)?.lines[0] ?? "").length;
  }
  return exception ? lines.concat(errorLines(exception.summary, indent)) : lines;
}

function argumentLines(shown: Shown, width: number): Line[] {
  const rows: string[] = [];
  for (const text of shown.map(([name, repr]) => `${name} = ${repr}`)) {
    const last = rows.at(-1);
    if (last !== undefined && last.length + text.length + 2 <= width) rows[rows.length - 1] += `, ${text}`;
    else rows.push(text);
  }
  return rows.length > 0 ? [...rows.map((row): Line => ["variable", row]), BLANK] : [];
}

function localLines(variables: ShownVariables | undefined, indent: string): Line[] {
  const lines = (variables?.locals ?? []).map(
    ([name, repr]): Line => ["variable", `${indent}${name.padEnd(10)} = ${repr}`],
  );
  return variables?.moreLocals ? [...lines, ["note", `${indent}and ${variables.moreLocals} more`]] : lines;
}

/** @internal */
export function shortEntry(view: EntryView): Line[] {
  const { entry, path, variables } = view;
  const place: Line = ["place", `${path}:${entry.line ?? "?"}: in ${entry.name}`];
  return [place, ...sourceLines(view, true), ...localLines(variables, " ".repeat(8))];
}

/** @internal */
export function longEntry(view: EntryView, width: number): Line[] {
  const { entry, path, variables, exception } = view;
  const locals = localLines(variables, "");
  // Where no `def` is shown, nothing else would name the code.
  const where = view.standIn || entry.source || entry.name === "<module>" ? "" : `in ${entry.name}`;
  return [
    ...argumentLines(variables?.arguments ?? [], width),
    ...sourceLines(view, false),
    ...(locals.length > 0 ? [BLANK, ...locals] : []),
    BLANK,
    ["place", `${path}:${entry.line ?? "?"}: ${[where, exception?.typeName].filter(Boolean).join(": ")}`],
  ];
}

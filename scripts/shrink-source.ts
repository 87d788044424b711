// Cuts a program down to a few lines that still show a fault.

const indentOf = (line: string): number => line.length - line.trimStart().length;
const CONTINUES = /^\s*(elif|else|except|finally)\b/;

/** The index after the lines that are indented under one. */
function endOfSuite(lines: readonly string[], at: number): number {
  let end = at + 1;
  while (end < lines.length && indentOf(lines[end]) > indentOf(lines[at])) end++;
  return end;
}

/** Programs without the statement or clause at a line, or with one of its bodies in its place. */
function* withoutStatement(lines: readonly string[], at: number): Generator<string[]> {
  const margin = lines[at].slice(0, indentOf(lines[at]));
  let end = endOfSuite(lines, at);
  if (CONTINUES.test(lines[at])) {
    yield lines.toSpliced(at, end - at);
    return;
  }
  while (end < lines.length && indentOf(lines[end]) === margin.length && CONTINUES.test(lines[end]))
    end = endOfSuite(lines, end);
  yield lines.toSpliced(at, end - at);
  if (lines[at].trim().length > "pass".length) yield lines.toSpliced(at, end - at, `${margin}g()`);
  for (let head = at; head < end - 1; head++) {
    const body = lines.slice(head + 1, endOfSuite(lines, head));
    if (body.length > 0)
      yield lines.toSpliced(at, end - at, ...body.map((line) => margin + line.slice(indentOf(body[0]))));
  }
}

/** Lines in which something in brackets, or an optional part, is simpler. */
function* simpler(line: string): Generator<string> {
  const opened: number[] = [];
  const groups: [start: number, end: number][] = [];
  for (const { 0: bracket, index } of line.matchAll(/[()[\]{}]/g)) {
    if ("([{".includes(bracket)) opened.push(index);
    else groups.unshift([opened.pop() ?? 0, index + 1]);
  }
  for (const [start, end] of groups) {
    const inner = groups.filter(([from, to]) => from > start && to < end).map((group) => line.slice(...group));
    for (const text of ["", "a", "()", ...inner]) yield line.slice(0, start) + text + line.slice(end);
  }
  for (const pattern of [
    / as \w+|async |\.p| if .*(?=:)/g,
    /, [^,:()[\]{}]+|[^,(\s]+, /g,
    / (and|or) \w+|\w+ (and|or) /g,
  ])
    for (const { 0: part, index } of line.matchAll(pattern))
      yield line.slice(0, index) + line.slice(index + part.length);
}

function* candidates(lines: readonly string[], at: number): Generator<string[]> {
  yield* withoutStatement(lines, at);
  for (const line of simpler(lines[at]))
    if (line.length < lines[at].length && !/^\s*\w+$/.test(line)) yield lines.with(at, line);
}

export async function shrinkSource(source: string, fails: (source: string) => Promise<boolean>): Promise<string> {
  let lines = source.trimEnd().split("\n");
  for (let before: string[] | undefined; before !== lines; ) {
    before = lines;
    for (let at = 0; at < lines.length; at++) {
      for (const candidate of candidates(lines, at)) {
        if (!(await fails(`${candidate.join("\n")}\n`))) continue;
        lines = candidate;
        at--;
        break;
      }
    }
  }
  return `${lines.join("\n")}\n`;
}

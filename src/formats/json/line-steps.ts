// Up to 3.9 the optimiser leaves steps in the line table for code that it removed. python-code-data records them on
// the instruction that they lead to, as `_line_offsets_override`, and after the last as `_additional_line`.
import { ByteSink } from "../../marshal/byte-sink.js";

/** The steps that the lines of the instructions do not account for. */
export interface ExtraSteps {
  /** By the number of the instruction; one more than the last stands for the end of the code. */
  readonly before: ReadonlyMap<number, readonly number[]>;
  /** The line at the end of the code, where the table has a step there. */
  readonly lastLine: number | undefined;
}

const MOST_BYTES = 255;
const [MOST_LINES, FEWEST_LINES] = [127, -128];

/** The table's steps by offset. Pairs that exist only because a byte cannot hold more are joined. */
function stepsByOffset(table: Uint8Array): Map<number, number[]> {
  const steps = new Map<number, number[]>();
  let offset = 0;
  let before = 0;
  for (let at = 0; at + 1 < table.length; at += 2) {
    const lines = (table[at + 1] << 24) >> 24;
    const continues =
      table[at] === 0 && ((before === MOST_LINES && lines > 0) || (before === FEWEST_LINES && lines < 0));
    offset += table[at];
    before = lines;
    if (table[at] === MOST_BYTES && lines === 0 && table[at + 2] > 0) continue;
    const here = steps.get(offset) ?? [];
    if (continues) here[here.length - 1] += lines;
    else here.push(lines);
    steps.set(offset, here);
  }
  return steps;
}

/** `starts` has the offset of each instruction, and last the size of the code. */
export function findExtraSteps(table: Uint8Array, starts: readonly number[], firstLine: number): ExtraSteps {
  const steps = stepsByOffset(table);
  const before = new Map<number, number[]>();
  let line = firstLine;
  for (let at = 0; at < starts.length; at++) {
    const here = steps.get(starts[at]);
    if (here === undefined) continue;
    for (const lines of here) line += lines;
    if (here[0] === 0) before.set(at, here);
    else if (here.length > 1) before.set(at, here.slice(1));
  }
  return { before, lastLine: steps.has(starts[starts.length - 1]) ? line : undefined };
}

/** The line table that python-code-data makes of the lines of the instructions and the extra steps. */
export function tableWithSteps(
  lines: readonly (number | undefined)[],
  starts: readonly number[],
  firstLine: number,
  extra: ExtraSteps,
): Uint8Array {
  const out = new ByteSink();
  const pair = (bytes: number, step: number): void => {
    out.byte(bytes);
    out.byte(step);
  };
  let offset = 0;
  let line = firstLine;
  const advance = (to: number, step: number): void => {
    let [bytes, rest] = [to - offset, step];
    for (; bytes > MOST_BYTES; bytes -= MOST_BYTES) pair(MOST_BYTES, 0);
    for (; rest > MOST_LINES; rest -= MOST_LINES, bytes = 0) pair(bytes, MOST_LINES);
    for (; rest < FEWEST_LINES; rest -= FEWEST_LINES, bytes = 0) pair(bytes, FEWEST_LINES);
    pair(bytes, rest);
    offset = to;
  };
  for (let at = 0; at < starts.length; at++) {
    const next = (at < lines.length ? lines[at] : extra.lastLine) ?? line;
    const more = extra.before.get(at) ?? [];
    const first = more.reduce((rest, step) => rest - step, next - line);
    if (first !== 0) advance(starts[at], first);
    for (const step of more) advance(starts[at], step);
    line = next;
  }
  return out.take();
}

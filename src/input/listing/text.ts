// The lines of a disassembly, before it is known which version printed them.
import { InputError } from "../errors.js";

/** One instruction. */
export interface Row {
  /** In the text, from 1. */
  readonly place: number;
  /** What stands before the opcode: a source line, an offset, or both. `null` is the `--` of code with no line. */
  readonly numbers: readonly (number | null)[];
  readonly label: string | undefined;
  readonly opname: string;
  readonly arg: number | undefined;
  /** What stands in brackets after the argument. */
  readonly detail: string | undefined;
}

/** A line of an exception table. Its places are labels or offsets. */
export interface HandlerRow {
  readonly place: number;
  readonly places: readonly [start: string, end: string, target: string];
  readonly depth: number;
  readonly lasti: boolean;
}

/** The listing of one code object. */
export interface Section {
  /** What follows "Disassembly of": the `repr` of a code object, or a name. */
  readonly heading: string | undefined;
  /** The name that a prompt above it gave to `dis`. */
  readonly subject: string | undefined;
  readonly rows: Row[];
  readonly handlers: HandlerRow[];
}

export interface CodeReference {
  readonly name: string;
  readonly filename: string;
  readonly firstLine: number;
}

const OPNAME = /(?<![^\s:>])([A-Z][A-Z_\d]{2,}(?:\+\d)?|<\d+>)(?:\s+(-?\d+)L?(?:\s+\((.*)\))?)?$/s;
const FIRST_WORD = /[A-Z][A-Z_]|<\d/;
const COLUMN = /^(?:(\d+|--|\?)(?::[\d?]+-[\d?]+:[\d?]+)?|(L\d+):|-->|>+|[#|])$/;
const HEADING = /^Disassembly\s+of\s+(<code.*>|[^\s:]+)(?::|$)/s;
const HANDLER = /^(L?\d+) to (L?\d+) -> (L?\d+) \[(\d+)\]( lasti)?$/;
const CODE_REFERENCE = /^<code object (.+?) at (?:0x)?[\da-fA-F.]+L?, file ["'](.*)["'], line (-?\d+)>$/s;
const DIS_CALL = /\bdis(?:assemble)?\((?:\w+\.)*?([A-Za-z_]\w*)(?:\.(?:__code__|func_code))?[,)]/;
const DECORATION = /^(```|~~~|#|<\/?(pre|code)\b|$)/;
const PROMPT = /^(>>>|In \[\d+\]:|\$) /;
// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colours start with an escape
export const COLOUR = /\x1b\[[\d;]*m/g;
const ENTITIES: Readonly<Record<string, string>> = { lt: "<", gt: ">", amp: "&", quot: '"', "#39": "'", "#x27": "'" };
/** How far down the first instruction may stand, below a question and its source. */
const MOST_LEADING_LINES = 200;

export function parseCodeReference(text: string | undefined): CodeReference | undefined {
  const found = text?.startsWith("<code") ? CODE_REFERENCE.exec(text.replace(/\xa0 ?/g, " ")) : null;
  return found ? { name: found[1], filename: found[2], firstLine: Number(found[3]) } : undefined;
}

function parseRow(line: string, place: number): Row | undefined {
  const start = line.search(FIRST_WORD);
  const found = start < 0 ? null : OPNAME.exec(line.slice(start));
  if (found?.index !== 0) return undefined;
  const numbers: (number | null)[] = [];
  let label: string | undefined;
  for (const word of line.slice(0, start).match(/>>|\S+/g) ?? []) {
    const column = COLUMN.exec(word);
    if (!column) return undefined;
    if (column[1]) numbers.push(/\d/.test(column[1]) ? Number(column[1]) : null);
    label ??= column[2];
  }
  const [, opname, arg, detail] = found;
  if (numbers.length > 2) return undefined;
  return { place, numbers, label, opname, arg: arg === undefined ? undefined : Number(arg), detail };
}

/** A line without the marks of a quotation or a comment that the whole listing stands in. */
const unquoted = (line: string): string => line.replace(/^[>#|\s]+/, "");

function withoutEntities(text: string): string {
  if (!/^[\s\d]*&gt;&gt;|\(&lt;code object |\d \(&(#39|#x27|quot);/m.test(text)) return text;
  return text.replace(/&(lt|gt|amp|quot|#39|#x27);/g, (_, name) => ENTITIES[name]);
}

/**
 * Whether a text is a disassembly. No line of Python or of assembly text starts with a number and an opcode, but a
 * string in source can hold such lines. So other text may stand above only where `mayHaveProse`.
 */
export function isDisassembly(text: string, mayHaveProse: boolean): boolean {
  for (const line of text.split("\n", MOST_LEADING_LINES).map((each) => each.replace(COLOUR, "").trim())) {
    const row = line.startsWith("#") ? undefined : parseRow(line, 0);
    if (row && (row.numbers.length > 0 || row.detail !== undefined) && /_|^RESUME$|^NOP$/.test(row.opname)) return true;
    if (PROMPT.test(line)) mayHaveProse = true;
    else if (/"""|'''/.test(line) && !line.startsWith("...")) return false;
    else if (!mayHaveProse && !row && !DECORATION.test(line) && !HEADING.test(line)) return false;
  }
  return false;
}

/** Whether a row starts the listing of other code, though no heading says so. */
function startsAgain({ rows }: Section, row: Row): boolean {
  if (row.numbers.at(-1) === 0 && rows[0].numbers.at(-1) === 0) return true;
  const isPrologue = ({ opname }: Row): boolean => /^(MAKE_CELL|COPY_FREE_VARS|RETURN_GENERATOR)$/.test(opname);
  const isEntry = ({ opname, arg }: Row): boolean => opname === "RESUME" && arg === 0;
  const hasEnded = /^(RETURN_(VALUE|CONST)|RERAISE|RAISE_VARARGS|JUMP_BACKWARD)/.test(rows[rows.length - 1].opname);
  return hasEnded && row.label === undefined && (isEntry(row) || isPrologue(row)) && row.numbers.length === 1;
}

/** Text around the listings is passed over. Text inside one is an error, as it may stand for lost instructions. */
export function parseSections(text: string): Section[] {
  const sections: Section[] = [];
  let heading: string | undefined;
  let subject: string | undefined;
  let current: Section | undefined;
  let strayPlace = 0;
  for (const [index, untrimmed] of withoutEntities(text.replace(COLOUR, "")).split("\n").entries()) {
    const line = untrimmed.trim();
    const place = index + 1;
    const row = parseRow(line, place);
    if (row?.opname === "CACHE") continue;
    if (row && (current || row.numbers.length > 0 || /_|^RESUME$/.test(row.opname))) {
      if (!current || startsAgain(current, row)) {
        current = { heading, subject, rows: [], handlers: [] };
        sections.push(current);
        [heading, subject, strayPlace] = [undefined, undefined, 0];
      }
      if (strayPlace > 0) {
        const reason = `line ${strayPlace} stands among the instructions of a disassembly, but is none`;
        throw new InputError("damaged", `${reason}; paste the listing whole, with no line wrapped or left out`);
      }
      current.rows.push(row);
      continue;
    }
    const bare = unquoted(line);
    const handler = HANDLER.exec(bare);
    if (handler && current) {
      const [, start, end, target, depth, lasti] = handler;
      current.handlers.push({ place, places: [start, end, target], depth: Number(depth), lasti: lasti !== undefined });
    } else if (HEADING.test(bare)) [current, heading] = [undefined, HEADING.exec(bare)?.[1].replace(/\xa0 ?/g, " ")];
    else if (PROMPT.test(line) || DIS_CALL.test(line)) [current, subject] = [undefined, DIS_CALL.exec(line)?.[1]];
    else if (bare !== "" && bare !== "ExceptionTable:" && !DECORATION.test(line)) strayPlace ||= place;
  }
  return sections;
}

// Rewrites symbolic code as obfuscators do. It still does the same.
import { type Code, type Instruction, type Item, instr, isInstruction, Label } from "../../src/index.js";

/** Gives numbers from 0 up to 1. */
export type Random = () => number;
export type Trick = (code: Code, random: Random) => Code;

/** The interpreter needs some instructions to be neighbours, so only these are parted from the one before. */
const canPart = (item: Item): item is Instruction =>
  isInstruction(item) && /^(LOAD|STORE)_(FAST|GLOBAL|NAME|ATTR)$/.test(item.op);
const near = ({ position, handler }: Instruction, op: string, arg?) => instr(op, arg, { position, handler });
const equals = (code: Code, at: Instruction) => ({
  ...near(at, "COMPARE_OP", "=="),
  flags: code.version.has("TO_BOOL") ? 16 : 0,
});

const inserting =
  (make: (code: Code, at: Instruction, random: Random) => Item[]): Trick =>
  (code, random) =>
    code.with({
      body: code.body.flatMap((item) => (canPart(item) && random() < 0.3 ? [...make(code, item, random), item] : item)),
    });

export const noise = inserting((_, at, random) => [
  near(at, "LOAD_CONST", 7n),
  ...(random() < 0.5 ? [near(at, "LOAD_CONST", "x"), near(at, "BUILD_TUPLE", 2)] : []),
  near(at, "POP_TOP"),
]);

export const decoys = inserting((code, at, random) => {
  const [real, isEqual] = [new Label(), random() < 0.5];
  const test = [near(at, "LOAD_CONST", 3n), near(at, "LOAD_CONST", isEqual ? 3n : 4n), equals(code, at)];
  const junk = [near(at, "LOAD_CONST", "junk"), near(at, "RAISE_VARARGS", 1)];
  return [...test, near(at, isEqual ? "POP_JUMP_IF_TRUE" : "POP_JUMP_IF_FALSE", real), ...junk, real];
});

export const detours: Trick = (code, random) => {
  const moved: Item[][] = [];
  const body = code.body.flatMap((item) => {
    if (!canPart(item) || random() > 0.3) return item;
    const [away, back] = [new Label(), new Label()];
    moved.splice(random() * (moved.length + 1), 0, [away, item, near(item, "JUMP", back)]);
    return [near(item, "JUMP", away), back];
  });
  return code.with({ body: [...body, ...moved.flat()] });
};

export const oneLine: Trick = (code) => {
  const position = { line: code.firstLine, endLine: code.firstLine, column: null, endColumn: null };
  return code.mapInstructions((instruction) => ({ ...instruction, position }));
};

/** Cuts a function with no `for` or `try` after each store, and shuffles the pieces. `link` leads to a piece. */
function cut(code: Code, random: Random, link: (number: number, to: Label) => Item[]) {
  const starts: Label[] = [];
  const pieces: Item[][] = [[]];
  let isInBlock = false;
  for (const item of code.body) {
    pieces.at(-1)?.push(item);
    if (!isInstruction(item)) continue;
    if (item.op === "SETUP_LOOP" || item.op === "POP_BLOCK") isInBlock = item.op === "SETUP_LOOP";
    if (item.op !== "STORE_FAST" || isInBlock) continue;
    const start = new Label();
    pieces.at(-1)?.push(...link(starts.push(start), start));
    pieces.push([start]);
  }
  const [first, ...rest] = pieces;
  const shuffled = rest.map((piece) => ({ piece, rank: random() })).sort((one, other) => one.rank - other.rank);
  return { starts, body: [...first, ...shuffled.flatMap(({ piece }) => piece)] };
}

export const shuffled: Trick = (code, random) =>
  code.with({ body: cut(code, random, (_, to) => [instr("JUMP", to)]).body });

export const flattened: Trick = (code, random) => {
  const dispatch = new Label();
  const { starts, body } = cut(code, random, (number) => [
    instr("LOAD_CONST", BigInt(1000 + number)),
    instr("STORE_FAST", "state"),
    instr("JUMP", dispatch),
  ]);
  const tests = starts.flatMap((start, at) => [
    instr("LOAD_FAST", "state"),
    instr("LOAD_CONST", BigInt(1001 + at)),
    equals(code, instr("NOP")),
    instr("POP_JUMP_IF_TRUE", start),
  ]);
  const opening = body.findIndex((item) => item === dispatch || (isInstruction(item) && item.arg === dispatch)) + 1;
  return starts.length === 0
    ? code
    : code.with({ body: body.toSpliced(opening, 0, dispatch, ...tests, instr("JUMP", dispatch)) });
};

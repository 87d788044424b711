// Seeded damage to bytes, text and code objects.
import { CodeError } from "../../src/errors.js";
import type { CodeFields, CodeObject } from "../../src/marshal/index.js";

/** A small generator, so that a case is known by its seed and its number alone. */
export class Random {
  #state: number;

  constructor(seed: number, index: number) {
    this.#state = Math.imul(seed, 0x2c1b3c6d) ^ Math.imul(index + 1, 0x297a2d39);
  }

  below(limit: number): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    let mixed = Math.imul(this.#state ^ (this.#state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return Math.floor((((mixed ^ (mixed >>> 15)) >>> 0) / 2 ** 32) * limit);
  }

  pick<T>(choices: readonly T[]): T {
    return choices[this.below(choices.length)];
  }

  /** Applies a change once, or less often up to four times. */
  repeat<T>(value: T, change: (value: T) => T): T {
    let result = value;
    for (let left = this.pick([1, 1, 1, 2, 2, 4]); left > 0; left--) result = change(result);
    return result;
  }
}

const EDGE_WORDS = [0, 1, 0x7f, 0x80, 0xff, 0x100, 0xffff, 0x10000, 0x7fffffff, 0x80000000, 0xffffffff];
const MARSHAL_TAGS = Buffer.from("0NFTS.iIfgxylstRr([{cu?<>aAzZ):}");
const EDGE_TOKENS =
  String.raw`-1 0 1 255 256 65536 4294967296 1e999 -0.0 nan 99999999999999999999999 null true None [] {} () "" b''
  "\ud800" "\x00" '\N{x}' __proto__ constructor toString ( ) [ ] { } , : @ .. # " ' \ .end .def code 2.7 3.15`.split(
    /\s+/,
  );

function changeBytes(bytes: Uint8Array, random: Random): Uint8Array {
  const copy = Buffer.from(bytes);
  // Headers and directories are at the two ends.
  const nearEnd = random.below(Math.min(copy.length, 100));
  const at = random.pick([random.below(copy.length), random.below(copy.length), nearEnd, copy.length - 1 - nearEnd]);
  const [from, length] = [random.below(copy.length), 1 + random.below(16)];
  const splice = (removed: number, added: Uint8Array): Uint8Array =>
    Buffer.concat([copy.subarray(0, at), added, copy.subarray(at + removed)]);
  const word = Buffer.alloc(4);
  word.writeUInt32LE(random.pick(EDGE_WORDS));
  return random.pick([
    () => splice(1, Uint8Array.of(random.below(256))),
    () => splice(1, Uint8Array.of(copy[at] ^ (1 << random.below(8)))),
    () => splice(1, Uint8Array.of(copy[at] + random.pick([-1, 1]))),
    () => splice(1, Uint8Array.of(MARSHAL_TAGS[random.below(MARSHAL_TAGS.length)] | (random.below(2) << 7))),
    () => splice(4, random.below(4) ? word : word.reverse()),
    () => splice(length, new Uint8Array(0)),
    () => splice(random.pick([0, length]), copy.subarray(from, from + length)),
    () => copy.subarray(0, at),
  ])();
}

export const mutateBytes = (bytes: Uint8Array, random: Random): Uint8Array =>
  random.repeat(bytes, (each) => changeBytes(each, random));

/** Puts an opcode in place of an opcode, and a key in place of a key. */
const shapeOf = (piece: string): string =>
  /[A-Z]{3}/.test(piece) ? "opcode" : piece.trimStart().charAt(0).replace(/\w/, "");

export function mutateText(text: string, random: Random): string {
  const byLines = random.below(3) === 0;
  const pieces = byLines ? text.split(/(?<=\n)/) : (text.match(/\s*(?:"[^"\n]*"|[\w.+-]+|\S)|\s+/g) ?? []);
  const isNumber = (piece: string): boolean => /^\s*-?\d+$/.test(piece);
  random.repeat(undefined, () => {
    if (pieces.length === 0) return undefined;
    const at = random.below(pieces.length);
    const numberAt = pieces.findIndex((piece, index) => index >= at && isNumber(piece));
    random.pick([
      () => pieces.splice(at, 1),
      () => pieces.splice(at, 0, random.pick(pieces)),
      () => pieces.splice(at, 1, random.pick(pieces.filter((piece) => shapeOf(piece) === shapeOf(pieces[at] ?? "")))),
      () => pieces.splice(at, 1, ` ${random.pick(EDGE_TOKENS)}`),
      () => pieces.splice(numberAt, 1, ` ${random.pick([-1, 1, 1]) * random.pick(EDGE_WORDS)}`),
    ])();
    return undefined;
  });
  return pieces.join("");
}

/** Keeps the length, so that jumps and tables still point at instructions. */
function changeInstruction({ code, version }: CodeObject, random: Random): Uint8Array {
  const copy = Uint8Array.from(code);
  const place = (): number => random.below(copy.length) & (version.hasWordcode ? ~1 : ~0);
  const [at, from] = [place(), place()];
  const what = random.below(4);
  if (what === 0) copy[at] = random.pick(version.opcodes.filter(({ isReal }) => isReal)).code;
  else if (what === 1) copy[at + 1] = random.pick([0, 1, 2, copy[at + 1] + 1, copy[at + 1] - 1, random.below(256)]);
  else
    for (const offset of [0, 1])
      [copy[at + offset], copy[from + offset]] = [code[from + offset], code[(what === 2 ? at : from) + offset]];
  return copy;
}

function changeFields(code: CodeObject, random: Random): Partial<CodeFields> {
  const nested = code.consts.indexOf(random.pick(code.children));
  if (nested >= 0 && random.below(3) > 0)
    return { consts: code.consts.with(nested, changeCode(code.consts[nested] as CodeObject, random)) };
  const replaceOne = <T>(items: readonly T[], item: T): T[] => items.toSpliced(random.below(items.length), 1, item);
  const oddName = (): string =>
    random.pick(["", "a b", "\x1b[2J", "'\"\n", "__proto__", "None", "class", ".0", "<lambda>", "<genexpr>"]);
  if (random.below(2) === 0) return { code: changeInstruction(code, random) };
  return random.pick<() => Partial<CodeFields>>([
    () => ({ linetable: changeBytes(code.linetable, random) }),
    () => ({ exceptiontable: changeBytes(code.exceptiontable, random) }),
    () => ({ flags: code.flags ^ (1 << random.below(10)) }),
    () => ({
      consts: replaceOne(code.consts, random.pick([null, [], -1n, 2n ** 70n, Number.NaN, [null, []], ...code.consts])),
    }),
    () => ({ names: replaceOne(code.names, oddName()) }),
    () => ({ varnames: replaceOne(code.varnames, oddName()) }),
    () => ({ name: oddName() }),
    () => ({ [random.pick(["argcount", "kwonlyargcount", "stacksize", "firstlineno"])]: random.pick(EDGE_WORDS) }),
  ])();
}

function changeCode(code: CodeObject, random: Random): CodeObject {
  try {
    return code.replace(changeFields(code, random));
  } catch (error) {
    if (error instanceof CodeError) return code;
    throw error;
  }
}

/** Damage that leaves the file readable, so that it reaches the tools. */
export const mutateCode = (code: CodeObject, random: Random): CodeObject =>
  random.repeat(code, (each) => changeCode(each, random));

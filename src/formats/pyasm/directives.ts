// The directives that describe the block they are in.
import type { Parameters } from "../../ir/code.js";
import { isDocstring } from "../../ir/docstring.js";
import type { Version } from "../../versions/version.js";
import { fromHex } from "../bytes.js";
import { suggestion } from "../errors.js";
import { codeFlagsOf, flagBits } from "../flags.js";
import type { CodeDraft } from "./block.js";
import { readLiteral } from "./literals.js";
import { readConstant } from "./read-instruction.js";
import { INT32_MAX, INT32_MIN, type Scanner, UINT32_MAX } from "./scanner.js";
import { readName } from "./strings.js";

type Directive = (scanner: Scanner, block: CodeDraft, version: Version) => unknown;

export function readHex(scanner: Scanner): Uint8Array {
  const { at } = scanner;
  return fromHex(scanner.word() ?? "") ?? scanner.fail("expected bytes, as pairs of hexadecimal digits", at);
}

/** Adds the rest of the line to a list. */
function readList<Item>(scanner: Scanner, list: Item[], readItem: () => Item): Item[] {
  while (!scanner.atLineEnd) {
    list.push(readItem());
    if (!scanner.atLineEnd) scanner.expect(",");
  }
  return list;
}

const readNames = (scanner: Scanner, list: string[]): string[] =>
  readList(scanner, list, () => readName(scanner, "a name"));
const readInt32 = (scanner: Scanner, what: string): number => scanner.integer(what, INT32_MIN, INT32_MAX);

/** `(a, /, b, *args, c, **kwargs)` */
export function readParameters(scanner: Scanner, version: Version): Parameters {
  const start = scanner.at;
  const keywordOnly: string[] = [];
  let positionalOnly: string[] = [];
  let positional: string[] = [];
  let varargs: string | null = null;
  let varkeywords: string | null = null;
  let isAfterStar = false;
  scanner.open("(");
  for (let isDone = scanner.close(")"); !isDone; isDone = scanner.closesAfterItem(")")) {
    const { at } = scanner;
    if (varkeywords !== null) scanner.fail("nothing can follow the ** parameter");
    if (scanner.take("**")) varkeywords = readName(scanner, "a name");
    else if (scanner.take("*")) {
      if (isAfterStar) scanner.fail("there can be only one *", at);
      isAfterStar = true;
      if (scanner.text[scanner.at] !== ",") varargs = readName(scanner, "a name");
    } else if (scanner.take("/")) {
      if (isAfterStar || positionalOnly.length > 0) scanner.fail("/ comes once, and before *", at);
      [positionalOnly, positional] = [positional, []];
    } else (isAfterStar ? keywordOnly : positional).push(readName(scanner, "a parameter"));
    if (scanner.text[scanner.at] === "=") scanner.fail("defaults belong to the function, not to its code");
  }
  const lacks = (what: string): never => scanner.fail(`Python ${version} has no ${what} parameters`, start);
  if (positionalOnly.length > 0 && !version.hasPositionalOnly) lacks("positional-only");
  if (keywordOnly.length > 0 && !version.features.hasKeywordOnly) lacks("keyword-only");
  return { positionalOnly, positional, varargs, keywordOnly, varkeywords };
}

function readFlags(scanner: Scanner, block: CodeDraft, version: Version): void {
  const known = codeFlagsOf(version);
  for (; !scanner.atLineEnd; scanner.take(",")) {
    const isCleared = scanner.take("-");
    const { at } = scanner;
    const name = scanner.word() ?? scanner.expected("a flag");
    if (name === "exact" && !isCleared) {
      block.inferFlags = false;
      continue;
    }
    const bits =
      flagBits(name, known) ??
      scanner.fail(`Python ${version} has no flag ${name}${suggestion(name, known.keys())}`, at);
    if (isCleared) block.flagsCleared |= bits;
    else block.flagsSet |= bits;
  }
}

function readHandler(scanner: Scanner, block: CodeDraft, version: Version): void {
  const { at } = scanner;
  const name = scanner.word() ?? scanner.expected("a label or none");
  block.handler = null;
  if (name === "none") return;
  if (!version.hasExceptionTable) scanner.fail(`Python ${version} has no exception table; use SETUP_FINALLY`, at);
  let depth = 0;
  let lasti = false;
  while (!scanner.atLineEnd) {
    if (scanner.takeWord("lasti")) lasti = true;
    else if (scanner.takeWord("depth") && scanner.take("=")) depth = scanner.integer("a depth", 0, INT32_MAX);
    else scanner.expected("depth=N or lasti");
  }
  block.handler = { target: block.label(name, at), depth, lasti };
}

function readDocstring(scanner: Scanner, block: CodeDraft, version: Version): void {
  const { at } = scanner;
  block.docstring = readLiteral(scanner, version);
  if (!isDocstring(block.docstring, version)) scanner.fail("a docstring is a string", at);
}

/** Sets one field of the block. */
const set =
  <Key extends keyof CodeDraft>(
    key: Key,
    read: (scanner: Scanner, block: CodeDraft, version: Version) => CodeDraft[Key],
  ): Directive =>
  (scanner, block, version) => {
    block[key] = read(scanner, block, version);
  };

/** A block can have each of these once. */
export const SINGLE_DIRECTIVES: ReadonlyMap<string, Directive> = new Map([
  [".file", set("filename", (scanner) => readName(scanner, "a file name"))],
  [".qualname", set("qualname", (scanner) => readName(scanner, "a qualified name"))],
  [".firstline", set("firstLine", (scanner) => readInt32(scanner, "a line number"))],
  [".doc", readDocstring],
  [".stacksize", set("stackSize", (scanner) => readInt32(scanner, "a stack size"))],
  [".nlocals", set("nlocals", (scanner) => readInt32(scanner, "a number of locals"))],
  [".linetable", set("lineTable", readHex)],
  [".exceptiontable", set("exceptionTable", readHex)],
  [".slotkinds", set("slotKinds", readHex)],
]);

const readLine = (scanner: Scanner): number | null =>
  scanner.takeWord("none") ? null : scanner.integer("a line number or none", -UINT32_MAX, UINT32_MAX);

export const REPEATED_DIRECTIVES: ReadonlyMap<string, Directive> = new Map([
  [".line", set("line", readLine)],
  [".handler", readHandler],
  [".flags", readFlags],
  [".locals", (scanner, block) => readNames(scanner, block.locals)],
  [".cellvars", (scanner, block) => readNames(scanner, block.cellvars)],
  [".freevars", (scanner, block) => readNames(scanner, block.freevars)],
  [".names", set("names", (scanner, block) => readNames(scanner, block.names ?? []))],
  [
    ".consts",
    set("consts", (scanner, block, version) =>
      readList(scanner, block.consts ?? [], () => readConstant(scanner, version)),
    ),
  ],
]);

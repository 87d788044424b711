import { expectArgument } from "../../arguments.js";
import type { PycHeader } from "../../code/pyc.js";
import { getVersion, type Version } from "../../versions/version.js";
import {
  type CodeDocument,
  checkFormatVersion,
  headerFault,
  MAX_CODE_DEPTH,
  namedBuild,
  namedVersion,
  Reading,
  type ReadListingOptions,
  withMagic,
} from "../document.js";
import { suggestion } from "../errors.js";
import { CodeDraft, MODULE_NAME, PYASM_FORMAT } from "./block.js";
import { REPEATED_DIRECTIVES, readHex, readParameters, SINGLE_DIRECTIVES } from "./directives.js";
import { readInstruction } from "./read-instruction.js";
import { Scanner, UINT32_MAX } from "./scanner.js";
import { readName } from "./strings.js";

const DIRECTIVE = /\.\w+/y;
/** 2.7 has opcodes such as `SLICE+1`. */
const OPCODE_OR_LABEL = /\w+(?:(?<=SLICE)\+\d)?/y;
const TOKEN = /[^\s#]+/y;
const FILE_DIRECTIVES = [".pyasm", ".python", ".magic", ".header", ".trailing"];

function readHeader(scanner: Scanner, version: Version): PycHeader {
  const { at } = scanner;
  const kind = scanner.match(TOKEN);
  if (kind === "timestamp") {
    const mtime = scanner.integer("a time in seconds", 0, UINT32_MAX);
    return scanner.atLineEnd ? { kind, mtime } : { kind, mtime, sourceSize: scanner.integer("a size", 0, UINT32_MAX) };
  }
  if (kind !== "checked-hash" && kind !== "unchecked-hash") {
    return scanner.fail("expected timestamp, checked-hash or unchecked-hash", at);
  }
  const header: PycHeader = { kind, hash: readHex(scanner) };
  const fault = headerFault(header, version);
  return fault === undefined ? header : scanner.fail(fault, at);
}

/** The directives of the file as a whole. Each is optional, and they come first, in this order. */
function readPreamble(
  scanner: Scanner,
  { source, python }: Reading,
): Omit<CodeDocument, "code"> & { version: Version } {
  const optional = <Value>(directive: string, read: (at: number) => Value): Value | undefined => {
    if (!scanner.nextStatement() || !scanner.takeWord(directive)) return undefined;
    const value = read(scanner.at);
    scanner.endLine();
    return value;
  };
  optional(".pyasm", (at) =>
    checkFormatVersion(scanner.integer("the format's version", 1, UINT32_MAX), PYASM_FORMAT, source, at),
  );
  const release =
    optional(".python", (at) => namedVersion(scanner.match(TOKEN) ?? scanner.expected("a version"), source, at)) ??
    getVersion(
      python ?? scanner.fail("the Python version is not named; put a line such as .python 3.12 here, or give --python"),
    );
  const { at } = scanner;
  const magic = optional(".magic", () => scanner.integer("a magic number", 0, 0xffff));
  const version = namedBuild(release, magic, source, at);
  const header = withMagic(
    optional(".header", () => readHeader(scanner, version)),
    magic,
  );
  return { version, header, trailing: optional(".trailing", () => readHex(scanner)) };
}

/** `.def NAME(PARAMETERS) as ID` or `.code NAME as ID`, after the directive. */
function openBlock(scanner: Scanner, isFunction: boolean, at: number, parent: CodeDraft, version: Version): CodeDraft {
  const name = readName(scanner, "a name");
  const parameters = isFunction ? readParameters(scanner, version) : undefined;
  const id = scanner.takeWord("as") ? readName(scanner, "a name to refer to it by") : name;
  if (parent.children.has(id)) {
    scanner.fail(`there is already code called ${id} in ${parent.name}; end this line with "as" and another name`, at);
  }
  const block = new CodeDraft(name, at, parameters, parent.line ?? parent.firstLine);
  parent.children.set(id, block);
  return block;
}

function readDirective(scanner: Scanner, directive: string, at: number, open: CodeDraft[], version: Version): void {
  const block = open[open.length - 1];
  const repeated = REPEATED_DIRECTIVES.get(directive);
  const single = SINGLE_DIRECTIVES.get(directive);
  if (repeated) repeated(scanner, block, version);
  else if (single) {
    if (block.directives.has(directive)) scanner.fail(`${block.name} already has a ${directive}`, at);
    single(scanner, block, version);
  } else if (directive === ".def" || directive === ".code") {
    if (open.length > MAX_CODE_DEPTH)
      scanner.fail(`code nests more than ${MAX_CODE_DEPTH} deep, which is the limit`, at);
    open.push(openBlock(scanner, directive === ".def", at, block, version));
  } else if (directive === ".end") {
    if (open.length === 1) scanner.fail("this .end has no .def or .code", at);
    open.pop();
  } else if (FILE_DIRECTIVES.includes(directive)) {
    scanner.fail(`${FILE_DIRECTIVES.join(", ")} come once each, at the start and in that order`, at);
  } else {
    const known = [
      ".def",
      ".code",
      ".end",
      ...REPEATED_DIRECTIVES.keys(),
      ...SINGLE_DIRECTIVES.keys(),
      ...FILE_DIRECTIVES,
    ];
    scanner.fail(`there is no directive ${directive}${suggestion(directive, known)}`, at);
  }
  if (repeated || single) block.directives.add(directive);
  scanner.endLine();
}

export function readAssembly(reading: Reading): CodeDocument {
  const { source, marksPlaces } = reading;
  const scanner: Scanner = new Scanner(source);
  const { version, header, trailing } = readPreamble(scanner, reading);
  const module = new CodeDraft(MODULE_NAME, 0, undefined, 1);
  const open = [module];
  while (scanner.nextStatement()) {
    const { at } = scanner;
    const block = open[open.length - 1];
    const word = scanner.match(OPCODE_OR_LABEL);
    if (word === undefined) {
      const directive = scanner.match(DIRECTIVE) ?? scanner.expected("an instruction, a label or a directive");
      readDirective(scanner, directive, at, open, version);
    } else if (scanner.take(":")) block.placeLabel(word, at, source);
    else readInstruction(scanner, word, at, block, version, marksPlaces);
  }
  const last = open[open.length - 1];
  if (last !== module) scanner.fail(`${last.name} has no .end`, last.at);
  if (module.body.length === 0 && module.children.size === 0) scanner.fail("there are no instructions");
  const [only] = module.children.values();
  const isOneBlock = module.body.length === 0 && module.directives.size === 0 && module.children.size === 1;
  return { code: (isOneBlock ? only : module).build(undefined, version, reading), header, trailing };
}

/** Reads `.pyasm` text as symbolic code. Throws a `ListingError` with the line and column of the first mistake. */
export function fromAssembly(text: string, options: ReadListingOptions = {}): CodeDocument {
  expectArgument("fromAssembly", text, "string");
  return readAssembly(new Reading(text, options, false));
}

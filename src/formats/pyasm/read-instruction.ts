// `OPCODE argument +FLAG hint=1 @ columns`
import { atLine, type Position } from "../../code/position.js";
import type { Arg } from "../../ir/instruction.js";
import type { PyValue } from "../../marshal/values.js";
import type { Opcode } from "../../versions/opcode.js";
import { explainMissingChoice, explainMissingOpcode } from "../../versions/replacements.js";
import type { Version } from "../../versions/version.js";
import { suggestion } from "../errors.js";
import { argFlagsOf, flagBits } from "../flags.js";
import { opcodeToRead } from "../opcodes.js";
import { type CodeDraft, CodeReference } from "./block.js";
import { readLiteral } from "./literals.js";
import { INT32_MAX, INT32_MIN, type Scanner, UINT32_MAX } from "./scanner.js";
import { readName, readString } from "./strings.js";

const CHOICE = /(?:is not|not in|exception match)\b|[^\s#]+/y;
const DIGITS = /-?\d+/y;

export function readConstant(scanner: Scanner, version: Version): PyValue | CodeReference {
  const { at } = scanner;
  if (!scanner.takeWord("code")) return readLiteral(scanner, version);
  return new CodeReference(readName(scanner, "the name of nested code"), at);
}

function readChoice(scanner: Scanner, opcode: Opcode, version: Version): string {
  const { at } = scanner;
  const bare = scanner.match(CHOICE) ?? scanner.expected(`one of ${opcode.choices.join(", ")}`);
  if (opcode.choices.includes(bare)) return bare;
  scanner.moveTo(at);
  const quoted = readString(scanner, false);
  const choice = typeof quoted === "string" ? quoted : bare;
  if (opcode.choices.includes(choice)) return choice;
  return scanner.fail(explainMissingChoice(opcode.name, choice.slice(0, 40), version), at);
}

function readArgument(scanner: Scanner, opcode: Opcode, block: CodeDraft, version: Version): Arg {
  const { at } = scanner;
  switch (opcode.argKind) {
    case "const": {
      const constant = readConstant(scanner, version);
      if (!(constant instanceof CodeReference)) return constant;
      block.codeLoads.set(block.body.length, constant);
      return null;
    }
    case "name":
    case "local":
    case "free":
      return readName(scanner, "a name");
    case "localPair": {
      const first = readName(scanner, "the names of two locals");
      scanner.expect(",");
      return [first, readName(scanner, "a second name")];
    }
    case "jump":
      return block.label(scanner.word() ?? scanner.expected("a label"), at);
    case "choice":
      return readChoice(scanner, opcode, version);
    case "none":
      if (scanner.atLineEnd || scanner.match(DIGITS) === undefined) return undefined;
      scanner.moveTo(at);
      if (!version.hasWordcode) scanner.fail(`${opcode.name} takes no argument`);
      break;
  }
  return scanner.integer("a whole number", INT32_MIN, UINT32_MAX) | 0;
}

function readColumn(scanner: Scanner): number | null {
  return scanner.take("?") ? null : scanner.integer("a column or ?", 0, UINT32_MAX);
}

/** `4..9`, or `4..+2:9` for one that ends two lines further down. */
function readColumns(scanner: Scanner, line: number): Position {
  const column = readColumn(scanner);
  scanner.expect("..");
  let endLine = line;
  if (scanner.take("+")) {
    endLine += scanner.integer("a number of lines", 0, UINT32_MAX);
    scanner.expect(":");
  }
  return { line, endLine, column, endColumn: readColumn(scanner) };
}

function readFlag(scanner: Scanner, opcode: Opcode, version: Version): number {
  const { at } = scanner;
  const name = scanner.word() ?? scanner.expected("a flag");
  const known = argFlagsOf(opcode);
  const lacks = `${opcode.name} has no flag ${name} in Python ${version}`;
  return flagBits(name, known) ?? scanner.fail(lacks + suggestion(name, known.keys()), at);
}

function readHint(scanner: Scanner, most: number): number {
  scanner.expect("=");
  return scanner.integer("a whole number", 0, most);
}

/** Reads what follows the opcode `op`, which is at `at`, and adds the instruction to the block. */
export function readInstruction(
  scanner: Scanner,
  op: string,
  at: number,
  block: CodeDraft,
  version: Version,
  marksPlaces: boolean,
): void {
  const opcode = opcodeToRead(op, version) ?? scanner.fail(explainMissingOpcode(op.slice(0, 60), version), at);
  const arg = readArgument(scanner, opcode, block, version);
  const line = block.line === undefined ? block.firstLine : block.line;
  let flags = 0;
  let index: number | undefined;
  let prefixes = 0;
  let position: Position | null = null;
  while (!scanner.atLineEnd) {
    const start = scanner.at;
    if (position === null && scanner.take("@")) {
      if (line === null) scanner.fail("columns need a line, and .line none is in force", start);
      position = readColumns(scanner, line);
    } else if (scanner.take("+")) flags |= readFlag(scanner, opcode, version);
    else if (scanner.takeWord("index")) index = readHint(scanner, INT32_MAX);
    else if (scanner.takeWord("prefixes")) prefixes = readHint(scanner, version.hasWordcode ? 3 : 1);
    else if (opcode.hasArg) scanner.endLine();
    else scanner.fail(`${op} takes no argument`);
  }
  if (line !== null) position ??= atLine(line);
  const offset = marksPlaces ? at : undefined;
  block.body.push({ op, arg, flags, position, handler: block.handler, offset, index, prefixes });
}

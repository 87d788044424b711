// Operations on the stack whose opcodes differ between versions.
import { expectArgument } from "../arguments.js";
import type { BinaryOperator, Comparison, UnaryOperator } from "../fold/index.js";
import type { Label } from "../ir/instruction.js";
import { encodeName } from "../marshal/text.js";
import { OPERATOR_SIGNS } from "../versions/operators.js";
import type { Version } from "../versions/version.js";
import type { Track } from "./track.js";

/** A binary operator, or its in-place form such as `+=`. */
export type Operator = BinaryOperator | `${BinaryOperator}=`;

const OPERATOR_NAMES: ReadonlyMap<string, string> = new Map(
  Object.entries(OPERATOR_SIGNS).map(([name, sign]) => [sign, name]),
);

const UNARY_OPCODES: ReadonlyMap<string, string> = new Map([
  ["+", "UNARY_POSITIVE"],
  ["-", "UNARY_NEGATIVE"],
  ["~", "UNARY_INVERT"],
  ["not", "UNARY_NOT"],
]);

/** Text as the version's `str`. */
export const nativeString = (text: string, version: Version): string | Uint8Array =>
  version.features.strIsBytes ? encodeName(text) : text;

/** Uses the opcode, or the intrinsic function that replaced it. */
export function intrinsic(track: Track, op: string): void {
  if (track.version.has(op)) track.put(op);
  else track.put("CALL_INTRINSIC_1", `INTRINSIC_${op}`);
}

function reverse(track: Track, count: number): void {
  track.put("BUILD_TUPLE", count);
  track.put("UNPACK_SEQUENCE", count);
}

export function rotate(track: Track, count: number): void {
  const { version } = track;
  const named = ["ROT_TWO", "ROT_THREE", "ROT_FOUR"][count - 2];
  if (count < 2) return;
  if (version.has("SWAP")) for (let place = count; place > 1; place--) track.put("SWAP", place);
  else if (version.has(named)) track.put(named);
  else if (version.has("ROT_N")) track.put("ROT_N", count);
  else {
    reverse(track, count);
    reverse(track, count - 1);
  }
}

export function duplicate(track: Track, count: number): void {
  const { version } = track;
  if (version.has("COPY")) for (let copied = 0; copied < count; copied++) track.put("COPY", count);
  else if (count === 1) track.put("DUP_TOP");
  else if (count === 2 && version.has("DUP_TOPX")) track.put("DUP_TOPX", 2);
  else if (count === 2) track.put("DUP_TOP_TWO");
  else {
    track.put("BUILD_TUPLE", count);
    track.put("DUP_TOP");
    track.put("BINARY_ADD");
    track.put("UNPACK_SEQUENCE", 2 * count);
    reverse(track, 2 * count);
  }
}

function toBool(track: Track): void {
  if (track.version.has("TO_BOOL")) track.put("TO_BOOL");
}

export function unary(track: Track, operator: UnaryOperator): void {
  const op = UNARY_OPCODES.get(operator) ?? track.fail(`${JSON.stringify(operator)} is not a unary operator`);
  if (operator === "not") toBool(track);
  intrinsic(track, op);
}

export function binary(track: Track, operator: Operator): void {
  expectArgument("binary", operator, "string");
  const name = OPERATOR_NAMES.get(String(operator).replace(/=$/, ""));
  if (!name) track.fail(`${JSON.stringify(operator)} is not a binary operator`);
  if (track.version.has("BINARY_OP")) track.put("BINARY_OP", operator);
  else track.put(`${operator.endsWith("=") ? "INPLACE" : "BINARY"}_${name}`);
}

export function subscript(track: Track): void {
  if (track.version.has("BINARY_SUBSCR")) track.put("BINARY_SUBSCR");
  else track.put("BINARY_OP", "[]");
}

/** Python 2 also spells `!=` as `<>`. */
export const usualSpelling = (operator: Comparison | "<>"): Comparison => (operator === "<>" ? "!=" : operator);

export function compare(track: Track, operator: Comparison): void {
  const own = ["IS_OP", "CONTAINS_OP"].find((op) => track.version.opcode(op)?.choices.includes(operator));
  track.put(own ?? "COMPARE_OP", operator);
}

export function jumpIf(track: Track, truth: boolean, label: Label): void {
  toBool(track);
  track.put(truth ? "POP_JUMP_IF_TRUE" : "POP_JUMP_IF_FALSE", label);
}

export function jumpOrPop(track: Track, truth: boolean, label: Label): void {
  const op = truth ? "JUMP_IF_TRUE_OR_POP" : "JUMP_IF_FALSE_OR_POP";
  if (track.version.has(op)) track.put(op, label);
  else {
    duplicate(track, 1);
    jumpIf(track, truth, label);
    track.put("POP_TOP");
  }
}

const RESUME_AFTER_YIELD = 1;

export function yieldValue(track: Track): void {
  const handlers = track.handler ? 2 : 1;
  track.put("YIELD_VALUE", track.version.features.yieldCountsHandlers ? handlers : undefined);
  if (track.version.has("RESUME")) track.put("RESUME", RESUME_AFTER_YIELD);
}

import { foldBinary, foldCompare, foldSubscript, foldUnary, truthOf } from "../../fold/index.js";
import { isOperand } from "../../fold/operands.js";
import type { Instruction } from "../../ir/instruction.js";
import { nameIn, numberIn } from "../../ir/instruction.js";
import type { PyValue } from "../../marshal/values.js";
import { OPERATOR_SIGNS } from "../../versions/operators.js";
import type { Version } from "../../versions/version.js";
import type { Draft } from "../draft.js";
import { shown } from "../pass.js";

export interface Folder {
  /** How many operands it takes; its argument if left out. */
  readonly count?: number;
  readonly fold: (values: readonly PyValue[], instruction: Instruction, version: Version) => PyValue | undefined;
}

/** 2.7's `DIVIDE` is missing, as `python -Qnew` changes what it does. */
const OPERATORS = { ...OPERATOR_SIGNS, SUBSCR: "[]" };

const unary = (operator: string): Folder => ({
  count: 1,
  fold: ([value], _, version) => foldUnary(operator, value, version),
});
const binary = (operator?: string): Folder => ({
  count: 2,
  fold: ([left, right], { arg }, version) => foldBinary(operator ?? nameIn(arg), left, right, version),
});
const comparison: Folder = {
  count: 2,
  fold: ([left, right], { arg }, version) => foldCompare(nameIn(arg), left, right, version),
};

function sliced(
  [whole, start = null, stop = null, step = null]: readonly PyValue[],
  version: Version,
): PyValue | undefined {
  return foldSubscript(whole, { kind: "slice", start, stop, step }, version);
}

const slice = (count: number): Folder => ({ count, fold: (values, _, version) => sliced(values, version) });
const positive = unary("+");

const FOLDERS: ReadonlyMap<string, Folder> = new Map([
  ...Object.entries(OPERATORS).flatMap(([name, operator]): [string, Folder][] => [
    [`BINARY_${name}`, binary(operator)],
    [`INPLACE_${name}`, binary(operator)],
  ]),
  ["BINARY_OP", binary()],
  ["COMPARE_OP", comparison],
  ["IS_OP", comparison],
  ["CONTAINS_OP", comparison],
  ["UNARY_POSITIVE", positive],
  ["UNARY_NEGATIVE", unary("-")],
  ["UNARY_INVERT", unary("~")],
  ["UNARY_NOT", unary("not")],
  ["TO_BOOL", { count: 1, fold: ([value]) => truthOf(value) }],
  ["SLICE+1", slice(2)],
  ["SLICE+2", { count: 2, fold: ([whole, stop], _, version) => sliced([whole, null, stop], version) }],
  ["SLICE+3", slice(3)],
  ["BINARY_SLICE", slice(3)],
  [
    "BUILD_TUPLE",
    { fold: (values, _, version) => (values.length > 0 && isOperand(values, version) ? values : undefined) },
  ],
]);

export function folderOf({ op, arg }: Instruction): Folder | undefined {
  return arg === "INTRINSIC_UNARY_POSITIVE" && op === "CALL_INTRINSIC_1" ? positive : FOLDERS.get(op);
}

function replace(draft: Draft, operands: readonly number[], at: number, value: PyValue | undefined): void {
  if (value === undefined) return;
  draft.note(at, `folded ${draft.opAt(at)} to ${shown(value, draft)}`);
  for (const operand of operands) draft.erase(operand);
  draft.setConstant(at, value);
}

/** A slice is a constant only from 3.14, so it is folded together with the subscript that takes it. */
function foldSlice(draft: Draft, at: number): void {
  const next = draft.instructions[at + 1];
  const isSubscript = next?.op === "BINARY_SUBSCR" || (next?.op === "BINARY_OP" && next.arg === "[]");
  if (!isSubscript || draft.entries[at + 1]) return;
  const operands = draft.constantOperands(at, draft.instructions[at].arg === 3 ? 4 : 3);
  if (operands) replace(draft, [...operands.places, at], at + 1, sliced(operands.values, draft.version));
}

export function foldConstants(draft: Draft): void {
  const { instructions, version } = draft;
  let followsConstant = false;
  for (let at = 0; at < instructions.length; at++) {
    const instruction = instructions[at];
    const { op, arg } = instruction;
    if (op === "NOP") continue;
    if (followsConstant) {
      const folder = folderOf(instruction);
      const operands = folder && draft.constantOperands(at, folder.count ?? numberIn(arg));
      if (operands) replace(draft, operands.places, at, folder.fold(operands.values, instruction, version));
      else if (op === "BUILD_SLICE") foldSlice(draft, at);
    }
    followsConstant = draft.constantAt(at) !== undefined;
  }
}

/** `x in [a, b]` needs only a tuple, and `x in {1, 2}` a frozenset that is made once. */
export function simplifyMembership(draft: Draft): void {
  const { instructions, opcodes, version } = draft;
  for (let at = 0; at < instructions.length; at++) {
    if (opcodes[at].argKind !== "choice" || (instructions[at].arg !== "in" && instructions[at].arg !== "not in"))
      continue;
    const display = draft.before(at);
    const op = draft.opAt(display);
    if (op !== "BUILD_LIST" && op !== "BUILD_SET") continue;
    const count = numberIn(instructions[display].arg);
    const members = draft.constantOperands(display, count);
    if (members && isOperand(members.values, version)) {
      for (const member of members.places) draft.erase(member);
      const value: PyValue = op === "BUILD_SET" ? { kind: "frozenset", items: members.values } : members.values;
      draft.setConstant(display, value);
      draft.note(at, `tests membership in ${shown(value, draft)}`);
    } else if (op === "BUILD_LIST") {
      draft.set(display, "BUILD_TUPLE", count);
      draft.note(at, "tests membership in a tuple, not a list");
    }
  }
}

/** 2.7 looks `__debug__` up by name, though nothing can assign to it. */
export function assumeNoDebug(draft: Draft): void {
  for (const [at, { op, arg, flags }] of draft.instructions.entries()) {
    if (arg !== "__debug__" || flags !== 0 || (op !== "LOAD_GLOBAL" && op !== "LOAD_NAME")) continue;
    draft.setConstant(at, false);
    draft.note(at, "took __debug__ as False");
  }
}

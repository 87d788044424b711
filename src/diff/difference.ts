import { argFlagNames } from "../formats/flags.js";
import { argumentText } from "../ir/argument-text.js";
import type { Instruction } from "../ir/instruction.js";
import { escapeCodePoint } from "../marshal/repr.js";
import type { Version } from "../versions/version.js";

/** One side of a difference. */
export interface DifferenceSide {
  /** What this side has, on one line. */
  readonly text: string;
  /** The place, where the difference is at an instruction. */
  readonly offset?: number | undefined;
  readonly line?: number | undefined;
}

/** What differs. `missing` is a function that only one side has; `invalid` is bytecode that has no meaning. */
export type DifferenceKind =
  | "version"
  | "name"
  | "parameters"
  | "flags"
  | "closure"
  | "locals"
  | "docstring"
  | "instruction"
  | "handler"
  | "missing"
  | "invalid";

/** The first thing that was found to differ between two code objects. */
export interface Difference {
  readonly kind: DifferenceKind;
  readonly left: DifferenceSide;
  readonly right: DifferenceSide;
  /** All of the above, on one line. */
  readonly message: string;
}

const LONGEST_TEXT = 100;

/** Text from an input, with whatever could steer a terminal or end a line escaped. */
export function inert(text: string): string {
  return text.replace(/[\p{C}\p{Zl}\p{Zp}]/gu, (character) => escapeCodePoint(character.codePointAt(0) as number));
}

/** An instruction's argument, without table indexes or addresses. A jump's is empty. */
export function describeArgument(instruction: Instruction, version: Version): string {
  const { op, flags } = instruction;
  const opcode = version.opcode(op);
  const text = argumentText(instruction, version, { label: () => "", name: inert });
  return flags && opcode ? [text, ...argFlagNames(opcode, flags).map((name) => `+${name}`)].join(" ") : text;
}

/** Cuts two long texts down to the part where they first differ. */
function focus(left: string, right: string): [string, string] {
  let same = 0;
  while (same < left.length && left[same] === right[same]) same++;
  const from = Math.max(left.length, right.length) > LONGEST_TEXT && same > 60 ? same - 30 : 0;
  const cut = (text: string): string =>
    inert(
      (from ? "..." : "") + text.slice(from, from + LONGEST_TEXT) + (text.length > from + LONGEST_TEXT ? "..." : ""),
    );
  return [cut(left), cut(right)];
}

export function difference(kind: DifferenceKind, ours: DifferenceSide, theirs: DifferenceSide): Difference {
  const [leftText, rightText] = focus(ours.text, theirs.text);
  const [left, right] = [
    { ...ours, text: leftText },
    { ...theirs, text: rightText },
  ];
  const placed = ({ text, offset }: DifferenceSide): string =>
    offset === undefined ? text : `${text} at offset ${offset}`;
  const subject = kind === "instruction" || kind === "missing" || kind === "invalid" ? "" : `${kind}: `;
  return { kind, left, right, message: `${subject}${placed(left)} against ${placed(right)}` };
}

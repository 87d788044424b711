// What an opcode is in each version, with the versions that agree taken together.
import { explainOpcode } from "../../../dis/explain.js";
import { stackEffect } from "../../../dis/opcodes.js";
import type { ArgKind, Opcode } from "../../../versions/opcode.js";
import type { Version } from "../../../versions/version.js";
import { counted, withSign } from "../../../words.js";

export interface Facts {
  readonly number: number;
  readonly explanation: string;
  readonly argument: string;
  /** Such as `+1`, `1 - arg` or `0, or -1 on a jump`. */
  readonly stackEffect: string;
  readonly caches: number;
}

/** Successive versions in which an opcode is the same, or is missing. */
export interface Era {
  readonly versions: Version[];
  readonly facts: Facts | undefined;
}

const ARGUMENTS: Readonly<Record<ArgKind, string>> = {
  none: "none",
  number: "a number",
  const: "the index of a constant",
  name: "the index of a name",
  local: "the index of a local variable",
  free: "the index of a cell or free variable",
  localPair: "the indexes of two local variables, in four bits each",
  jump: "a jump",
  choice: "one of",
};

/** From 1, since a count of 0 is often a case of its own. */
const SAMPLE_ARGUMENTS = [...Array.from({ length: 15 }, (_, at) => at + 1), 0x101, 0x203];

function describeEffect(effectOf: (arg: number) => number): string {
  const slope = effectOf(2) - effectOf(1);
  const base = effectOf(1) - slope;
  const fits = (formula: (arg: number) => number): boolean =>
    SAMPLE_ARGUMENTS.every((arg) => effectOf(arg) === formula(arg));
  if (fits((arg) => base + slope * arg)) {
    const term = Math.abs(slope) === 1 ? "arg" : `${Math.abs(slope)} * arg`;
    const sign = slope < 0 ? "-" : "+";
    const line = slope === 0 ? withSign(base) : base === 0 ? sign + term : `${base} ${sign} ${term}`;
    return effectOf(0) === base ? line : `${line} (${withSign(effectOf(0))} if arg is 0)`;
  }
  const perHighByte = effectOf(0x101) - effectOf(1);
  if (perHighByte !== 0 && fits((arg) => base + slope * (arg & 255) + perHighByte * (arg >> 8)))
    return `${withSign(base)}, with ${withSign(slope)} times arg's low byte and ${withSign(perHighByte)} times its high byte`;
  const flagCount = (arg: number): number => (arg & 15).toString(2).replaceAll("0", "").length;
  if (fits((arg) => effectOf(0) - flagCount(arg))) return `${withSign(effectOf(0))}, with -1 for each flag that is set`;
  if (fits((arg) => effectOf(arg & 1))) return `${withSign(effectOf(0))} (${withSign(effectOf(1))} if arg is odd)`;
  return `${[0, 1, 2, 3, 4].map((arg) => withSign(effectOf(arg))).join(", ")} for an arg of 0 to 4`;
}

function describeArgument({ argKind, choices, jump, flagBits }: Opcode): string {
  const flags = flagBits > 0 ? `, above ${counted(flagBits, "flag bit")}` : "";
  if (jump) return jump === "absolute" ? "an absolute jump" : `a jump ${jump}`;
  return `${ARGUMENTS[argKind]}${argKind === "choice" ? ` ${choices.filter(Boolean).join(", ")}` : ""}${flags}`;
}

export function factsOf(name: string, version: Version): Facts | undefined {
  const opcode = version.opcode(name);
  if (!opcode?.isReal) return undefined;
  const [onward, jumping] = [false, true].map((jump) =>
    describeEffect((arg) => stackEffect(version, name, opcode.hasArg ? arg : 0, { jump })),
  );
  return {
    number: opcode.code,
    explanation: explainOpcode(version, name),
    argument: describeArgument(opcode),
    stackEffect: onward === jumping ? onward : `${onward}, or ${jumping} on a jump`,
    caches: opcode.caches,
  };
}

/** From the first of the versions that has the opcode. */
export function historyOf(name: string, versions: readonly Version[]): Era[] {
  const eras: Era[] = [];
  for (const version of versions) {
    const facts = factsOf(name, version);
    const last = eras.at(-1);
    if (JSON.stringify(facts) === JSON.stringify(last?.facts)) last?.versions.push(version);
    else eras.push({ versions: [version], facts });
  }
  return eras;
}

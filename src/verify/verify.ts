import { expectArgument } from "../arguments.js";
import { decodeExceptionTable, encodeExceptionTable } from "../code/exception-table.js";
import { qualifiedNames } from "../code/qualified-names.js";
import { CodeError } from "../errors.js";
import { decodeFlat } from "../ir/decode.js";
import { decodeReachable } from "../ir/decode-reachable.js";
import type { Rule } from "../ir/flat.js";
import type { Instruction } from "../ir/instruction.js";
import { frameFault } from "../ir/lift.js";
import { sameBytes } from "../marshal/bytes.js";
import type { CodeObject } from "../marshal/code-object.js";
import { check, type Finding, Findings } from "./check.js";

/** Something that could crash CPython, or make it run the code wrongly. */
export interface Problem {
  /** The qualified name of the code. */
  readonly function: string;
  /** The offset of the instruction, or 0 for a problem of the code as a whole. */
  readonly offset: number;
  readonly rule: Rule;
  readonly message: string;
  /** The instruction at fault, where symbolic code was being assembled. */
  readonly instruction?: Instruction;
}

export function formatProblem({ function: name, offset, rule, message }: Problem): string {
  return `in ${name}, at offset ${offset}: ${message} [${rule}]`;
}

/** Code that the verifier refuses. */
export class VerifyError extends CodeError {
  override readonly name: string = "VerifyError";
  readonly problems: readonly Problem[];

  constructor(problems: readonly Problem[]) {
    const shown = problems.slice(0, 10).map(formatProblem);
    super(
      [...shown, ...(problems.length > shown.length ? [`and ${problems.length - shown.length} more`] : [])].join("\n"),
    );
    this.problems = problems;
  }
}

/** A missing NULL upsets the depth of everything after it, so the cause comes first. */
export function inReportOrder(findings: readonly Finding[]): Finding[] {
  return findings.toSorted((a, b) => Number(b.rule === "null-slot") - Number(a.rule === "null-slot") || a.at - b.at);
}

function isWellFormed(table: Uint8Array): boolean {
  const entries = decodeExceptionTable(table);
  return (
    entries.every(({ end, target, depth }) => end + target + depth < 2 ** 29) &&
    sameBytes(table, encodeExceptionTable(entries))
  );
}

function verifyOne(code: CodeObject, name: string, problems: Problem[], decode: typeof decodeFlat): void {
  const add = (offset: number, rule: Rule, message: string): void =>
    void problems.push({ function: name, offset, rule, message });
  const before = problems.length;
  const fault = frameFault(code);
  if (fault !== undefined) add(0, "flags", fault);
  if (code.exceptiontable.length > 0 && !isWellFormed(code.exceptiontable))
    add(0, "handler", "the exception table is malformed");
  const decoded = decode(code, add);
  if (problems.length > before) return;
  const findings = new Findings();
  check(code, decoded, (at) => decoded.starts[at] < decoded.offsets[at], findings);
  for (const { at, rule, message } of inReportOrder(findings.list)) add(decoded.offsets[at] ?? 0, rule, message);
}

/** The problems of a code object and of all code nested in it. None is found in what CPython's compilers emit. */
export function verify(code: CodeObject): Problem[] {
  expectArgument("verify", code, "codeObject");
  const problems: Problem[] = [];
  for (const [each, name] of qualifiedNames(code)) verifyOne(each, name, problems, decodeFlat);
  return problems;
}

/** The problems of this one code object as far as control can reach: junk elsewhere and nested code do not count. */
export function reachableProblems(code: CodeObject): Problem[] {
  const problems: Problem[] = [];
  verifyOne(code, code.name, problems, decodeReachable);
  return problems;
}

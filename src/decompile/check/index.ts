// The check: compile the source again, and compare it with the input function by function.
import { InstructionCursor } from "../../code/decode.js";
import { compare } from "../../diff/compare.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { type Draft, emptyDraft, type Findings, finish, makeDraft } from "../draft.js";
import type { Decompiled, DecompileOptions } from "../result.js";

/**
 * Compiles source on the version of the code that is checked, as `Runtime.compile` does. For source that Python
 * refuses it throws an error whose `name` is `PythonSyntaxError`, with its `reason` and `line` where they are known.
 */
export type Compile = (
  source: string,
  options: { readonly mode: "exec" | "eval" | "single" },
) => CodeObject | Promise<CodeObject>;

interface Refusal extends Error {
  readonly reason?: string;
  readonly line?: number;
}

/** How many functions that do not compile are given up one by one, before the whole module is. */
const MOST_REFUSALS = 20;

/** Code for the interactive prompt prints the value of each expression statement. */
function isInteractive({ code, version }: CodeObject): boolean {
  const cursor = new InstructionCursor(code, version);
  while (cursor.next())
    if (cursor.opcode.name === "PRINT_EXPR" || cursor.opcode.choices[cursor.arg] === "INTRINSIC_PRINT") return true;
  return false;
}

function findDifferences({ tree, isLone }: Draft, compiled: CodeObject): Findings {
  const { code } = tree;
  // The source of a lone function is a module that defines it, perhaps inside others.
  const candidates = isLone ? [...compiled.walk()].slice(1).filter(({ name }) => name === code.name) : [];
  const findings = new Map<CodeObject, string | undefined>();
  for (const { left, difference } of compare(code, candidates[0] ?? compiled).functions) {
    if (!left || findings.get(left) !== undefined) continue;
    findings.set(left, difference?.kind === "missing" ? "the source does not define it" : difference?.message);
  }
  return findings;
}

/**
 * As `decompile`, and then compiles the source and compares it with `code`. A function that differs is marked by a
 * comment, and one that Python refuses to compile is given up. Nothing is run. Other errors of `compile` pass through.
 */
export async function decompileAndCheck(
  code: CodeObject,
  compile: Compile,
  options: DecompileOptions = {},
): Promise<Decompiled> {
  const failures = new Map<CodeObject, string>();
  let draft = makeDraft(code, failures);
  let findings: Findings | undefined;
  for (let refusals = 0; !findings && refusals <= MOST_REFUSALS; refusals++) {
    const mode =
      draft.tree.kind === "Expression" ? "eval" : isInteractive(code) && !draft.lost.has(code) ? "single" : "exec";
    try {
      findings = findDifferences(draft, await compile(draft.printed.source, { mode }));
    } catch (error) {
      if (!(error instanceof Error) || error.name !== "PythonSyntaxError") throw error;
      const { line = 0, reason = error.message } = error as Refusal;
      const cause = `Python does not compile its source (${reason})`;
      const holds = draft.printed.extents.filter((extent) => extent.line <= line && line <= extent.endLine);
      const culprit = holds.find((extent) => !failures.has(extent.code))?.code ?? code;
      if (failures.has(culprit) || refusals === MOST_REFUSALS) {
        draft = emptyDraft(code, cause);
        break;
      }
      draft = makeDraft(code, failures.set(culprit, cause));
    }
  }
  return finish(draft, findings, options) ?? decompileAndCheck(options.only as CodeObject, compile);
}

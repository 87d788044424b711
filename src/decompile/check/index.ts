// The check: compile the source again, and compare it with the input function by function.
import { expectArgument } from "../../arguments.js";
import { InstructionCursor } from "../../code/decode.js";
import { compare } from "../../diff/compare.js";
import { sameInstructions } from "../../diff/exact.js";
import { PyckitError } from "../../errors.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { holdsJunk, type Prepared, prepare, prepareCleaned } from "../cleaning.js";
import { decompile } from "../decompile.js";
import { type Draft, emptyDraft, type Findings, finish, makeDraft, Setbacks } from "../draft.js";
import { isRewrittenByPytest } from "../pytest/names.js";
import type { Decompiled, DecompiledFunction, DecompileOptions } from "../result.js";

/**
 * Compiles source on the version of the code that is checked, as `Runtime.compile` does. For source that Python
 * refuses it throws an error whose `name` is `PythonSyntaxError`, with its `reason` and `line` where they are known.
 */
export type Compile = (
  source: string,
  options: { readonly mode: "exec" | "eval" | "single" },
) => CodeObject | Promise<CodeObject>;

/** An interpreter of the code's version, such as a `Runtime`. */
export interface Compiler {
  /** Such as `"3.12.1"`. */
  readonly release?: string | undefined;
  readonly compile: Compile;
  /** For pytest's caches: compiles as pytest does, or gives `undefined` where that is not installed. */
  compileWithPytest?(source: string): Promise<CodeObject | undefined>;
}

/** One compiler, or several in order of preference. The next is asked for only if the last found fault. */
export type Compilers = Compile | Compiler | Iterable<Compiler> | AsyncIterable<Compiler>;

/** What one compiler made of the source. */
interface Trial {
  readonly draft: Draft;
  /** `undefined` where it refused the whole module. */
  readonly findings: Findings | undefined;
  /** For each code object, what the source compiled to. */
  readonly partners: ReadonlyMap<CodeObject, CodeObject>;
  readonly refusals: number;
}

interface Refusal extends Error {
  readonly reason?: string;
  readonly line?: number;
}

/** How many functions that do not compile are given up one by one, before the whole module is. */
const MOST_REFUSALS = 20;

/** Code for the interactive prompt prints the value of each expression statement. */
function isInteractive({ code, version }: CodeObject): boolean {
  if (version.features.printsExpressions) return false;
  const cursor = new InstructionCursor(code, version);
  while (cursor.next())
    if (cursor.opcode.name === "PRINT_EXPR" || cursor.opcode.choices[cursor.arg] === "INTRINSIC_PRINT") return true;
  return false;
}

function findDifferences({ tree, isLone }: Draft, compiled: CodeObject): Pick<Trial, "findings" | "partners"> {
  const { code } = tree;
  // The source of a lone function is a module that defines it, perhaps inside others.
  const candidates = isLone ? [...compiled.walk()].slice(1).filter(({ name }) => name === code.name) : [];
  const findings = new Map<CodeObject, string | undefined>();
  const partners = new Map<CodeObject, CodeObject>();
  for (const { left, right, difference } of compare(code, candidates[0] ?? compiled).functions) {
    if (!left || findings.get(left) !== undefined) continue;
    findings.set(left, difference?.kind === "missing" ? "the source does not define it" : difference?.message);
    if (right && !partners.has(left)) partners.set(left, right);
  }
  return { findings, partners };
}

/** Compiles the draft. Each function that Python refuses is added to the `setbacks`, and drafted again. */
async function tryOn(compiler: Compiler, first: Draft, setbacks: Setbacks): Promise<Trial> {
  const { code } = first.tree;
  let draft = first;
  for (let refusals = 0; ; refusals++) {
    const mode =
      draft.tree.kind === "Expression" ? "eval" : isInteractive(code) && !draft.lost.has(code) ? "single" : "exec";
    try {
      return { draft, refusals, ...findDifferences(draft, await compiler.compile(draft.printed.source, { mode })) };
    } catch (error) {
      if (!(error instanceof Error) || error.name !== "PythonSyntaxError") throw error;
      const { line = 0, reason = error.message } = error as Refusal;
      const cause = `Python does not compile its source (${reason})`;
      const holds = draft.printed.extents.filter((extent) => extent.line <= line && line <= extent.endLine);
      const culprit = holds.find((extent) => !setbacks.givenUp.has(extent.code))?.code ?? code;
      if (setbacks.givenUp.has(culprit) || refusals === MOST_REFUSALS)
        return { draft: emptyDraft(code, cause), findings: undefined, partners: new Map(), refusals: refusals + 1 };
      draft = makeDraft(code, setbacks.add(culprit, cause), first.layout);
    }
  }
}

function inOrder(compilers: Compilers): Iterable<Compiler> | AsyncIterable<Compiler> {
  expectArgument("decompileAndCheck", compilers, "runtime", "function", "iterable");
  if (typeof compilers === "function") return [{ compile: compilers }];
  return "compile" in compilers ? [compilers] : compilers;
}

/** Only pytest can make again what it has rewritten. */
async function* ableToMake(code: CodeObject, compilers: Compilers): AsyncGenerator<Compiler> {
  for await (const compiler of inOrder(compilers)) {
    expectArgument("decompileAndCheck", compiler, "runtime");
    if (!isRewrittenByPytest(code)) yield compiler;
    else if (await compiler.compileWithPytest?.("")) {
      const compile = async (source: string): Promise<CodeObject> =>
        (await compiler.compileWithPytest?.(source)) as CodeObject;
      yield { release: compiler.release, compile };
    }
  }
}

const countVerified = ({ functions }: Decompiled): number =>
  functions.filter(({ verdict }) => verdict === "verified").length;

const countFaulty = (result: Decompiled): number => result.functions.length - countVerified(result);

function withExactness(result: Decompiled, { partners }: Trial): DecompiledFunction[] {
  return result.functions.map((each) => ({
    ...each,
    get exact(): boolean {
      const partner = partners.get(each.code);
      return each.verdict === "verified" && partner !== undefined && sameInstructions(each.code, partner);
    },
  }));
}

const differing = ({ functions }: Decompiled): CodeObject[] =>
  functions.filter(({ verdict }) => verdict === "differs").map(({ code }) => code);

/** One compiler's verdict, and whether it refused any source or compiled any to other code. */
async function judge(
  { draft, setbacks, cleaning }: Prepared,
  compiler: Compiler,
  options: DecompileOptions,
): Promise<{ result: Decompiled; isFaulted: boolean }> {
  const trial = await tryOn(compiler, draft, new Setbacks(setbacks));
  const { only, ...whole } = options;
  const shown = finish(trial.draft, trial.findings, cleaning?.options ?? options);
  const checked =
    shown && Object.assign(shown, { functions: withExactness(shown, trial), checkedWith: compiler.release });
  const result = checked
    ? (cleaning?.translate(checked) ?? checked)
    : await decompileAndCheck(only as CodeObject, compiler, whole);
  return { result, isFaulted: trial.refusals > 0 || differing(result).length > 0 };
}

/**
 * As `decompile`, and then compiles the source and compares it with `code`. A function that differs is marked by a
 * comment, and one that Python refuses to compile is rewritten, or else given up. Nothing is run. Other errors of `compile` pass through.
 * Patch releases do not always compile alike, so of several compilers, the one that verifies most gives the verdict.
 */
export async function decompileAndCheck(
  code: CodeObject,
  compile: Compilers,
  options: DecompileOptions = {},
): Promise<Decompiled> {
  expectArgument("decompileAndCheck", code, "codeObject");
  const prepared = prepare(code, options);
  let best: Decompiled | undefined;
  for await (const compiler of ableToMake(code, compile)) {
    let { result, isFaulted } = await judge(prepared, compiler, options);
    if (!prepared.cleaning && holdsJunk(differing(result))) {
      // Cleaning also removes the author's own constant tests, so it has to earn its place.
      const cleaned = await judge(prepareCleaned(code, options), compiler, options);
      if (countFaulty(cleaned.result) < countFaulty(result)) ({ result, isFaulted } = cleaned);
    }
    if (!best || countVerified(result) > countVerified(best)) best = result;
    if (!isFaulted) break;
  }
  if (!best && isRewrittenByPytest(code)) return decompile(code, options);
  if (!best) throw new PyckitError("there is no compiler to check with; decompile needs none");
  return best;
}

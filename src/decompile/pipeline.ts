// The passes that take one code object to its statements, in order. Before them, `cleaning.ts` takes out what an obfuscator
// added. Where they fail, `fallback/` writes the body. `tidy/` and the printer then work on the whole tree.

import { PyckitError } from "../errors.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Stmt } from "../syntax/ast.js";
import { CodeFlag } from "../versions/flags.js";
import { oncePerVersion } from "../versions/once.js";
import { isBulky, TOO_BULKY } from "./bulk.js";
import type { Block } from "./expressions/block.js";
import { buildBlocks } from "./expressions/build-blocks.js";
import type { Machine } from "./expressions/machine.js";
import { fail, Unreadable } from "./failure.js";
import { type CopyOptions, mergeCopies } from "./frames/copies.js";
import type { FlowNode } from "./frames/node.js";
import { checkUnread } from "./frames/unread.js";
import { walkFrames } from "./frames/walk.js";
import { collapsePatterns } from "./patterns/index.js";
import { withAnnotations } from "./statements/annotations.js";
import { checkAddedConstants, checkStatements } from "./statements/check.js";
import { sortBlocks } from "./statements/order.js";
import { searchStatements } from "./statements/search.js";
import { structure } from "./statements/structure.js";
import { collapseAnnotations } from "./steps/annotations.js";
import { collapseIdioms, markEnds } from "./steps/idioms.js";
import { neutralise } from "./steps/neutralise.js";
import { instructionsOf } from "./steps/older-code.js";
import { collapseOlderIdioms } from "./steps/older-idioms.js";
import { assignRegions } from "./steps/regions.js";
import type { Step } from "./steps/step.js";

/** What a code object is the body of. `expression` is a lambda, code for `eval`, or a function of the compiler's. */
export type BodyKind = "module" | "class" | "function" | "expression";

/** The passes in order, each with what it makes. */
export interface Outputs {
  /** `POP_JUMP_IF_TRUE L` becomes `BRANCH`, true to L; `LOAD_FAST_LOAD_FAST a, b` becomes `LOAD a; LOAD b`. */
  neutralise: Step[];
  /** `GET_AWAITABLE; CONST None; SEND; …` becomes `AWAIT`; `COPY 1; BRANCH; POP_TOP` becomes `KEEP and`. */
  idioms: Step[];
  /** The table's row `4 to 14 -> 20` becomes a region of the kind `except`, inside the one that handles offset 20. */
  regions: Step[];
  /** `COPY 1; CONST 1; COMPARE ==; BRANCH; POP_TOP` becomes `MATCH; CASE 1`. */
  patterns: Step[];
  /** `POP_TOP; JUMP L` in a `for` becomes an edge from its frame to L; a copy of a `finally` on the way is compared and skipped. */
  frames: FlowNode[];
  /** `LOAD x; RETURN_VALUE` at the end of both arms of an `if` becomes one, which both arms lead to. */
  copies: FlowNode[];
  /** `LOAD a; KEEP or; LOAD b; STORE x` becomes a block that holds `x = a or b`. */
  expressions: Block[];
  /** A block that tests `a` and leads to `f()` or past it becomes `if a: f()`. */
  statements: Stmt[];
  /** `if a: f()` stays if the graph calls `f` exactly when `a` holds, under the same handlers. Else the reading fails. */
  check: Stmt[];
}

export type PassName = keyof Outputs;

/** Is told what each pass made, before the next one changes it, or why it gave up. */
export type Observer = <Name extends PassName>(
  name: Name,
  output: Outputs[Name] | Unreadable,
  code: CodeObject,
) => void;

/** One code object to read. */
export interface Job {
  readonly code: CodeObject;
  readonly kind: BodyKind;
  readonly newMachine: () => Machine;
  readonly observer: Observer | undefined;
}

/** One way to settle what the bytecode leaves open. Each gives equivalent source, or fails. */
export interface Reading {
  readonly usesPositions: boolean;
  readonly merges: CopyOptions["merges"];
  /** Takes a test whose outcome changes nothing for `a or True`, where the compiler dropped the constant. */
  readonly joinsIdleTests?: true;
  /** Is only for code that has one line, and no columns. */
  readonly lacksLines?: true;
  /** By the layout, taking a test at the head of a loop for a second loop or not; or by search, repeating code or not. */
  readonly arranges: "layout" | "nestedLoops" | "search" | "repetition";
}

/** The likeliest first. Positions can mislead: generated code has odd ones, and stripped code none. */
const READINGS: readonly Reading[] = [
  { usesPositions: true, merges: "samePosition", arranges: "layout" },
  { usesPositions: true, merges: "samePosition", arranges: "nestedLoops" },
  { usesPositions: true, merges: "needed", arranges: "layout" },
  { usesPositions: true, merges: "exits", arranges: "layout", lacksLines: true },
  { usesPositions: true, merges: "exits", arranges: "search", lacksLines: true },
  { usesPositions: true, merges: "samePosition", arranges: "layout", joinsIdleTests: true },
  { usesPositions: true, merges: "samePosition", arranges: "search" },
  { usesPositions: true, merges: "needed", arranges: "search" },
  { usesPositions: true, merges: "needed", arranges: "search", joinsIdleTests: true },
  { usesPositions: false, merges: "samePosition", arranges: "layout", joinsIdleTests: true },
  { usesPositions: false, merges: "needed", arranges: "search", joinsIdleTests: true },
  { usesPositions: false, merges: "everything", arranges: "search", joinsIdleTests: true },
  { usesPositions: true, merges: "needed", arranges: "repetition", joinsIdleTests: true },
  { usesPositions: true, merges: "exits", arranges: "repetition", joinsIdleTests: true },
];

/** Up to 3.9 few constants are dropped from tests, so to take a test for one with a constant is the last resort. */
const readingsFor = oncePerVersion(({ features }): readonly Reading[] => {
  if (features.foldsTests) return READINGS;
  const joining = READINGS.filter(({ joinsIdleTests }) => joinsIdleTests && !features.conditionsAreValues);
  return [...READINGS.map(({ joinsIdleTests, ...reading }) => reading), ...joining];
});

/** Code with more steps than this on one line, and no others, has had its lines stripped. */
const LONGEST_LINE = 24;

/** Runs a pass, and names it in whatever it throws. Anything but bad input or a full stack is a bug. */
function run<Name extends PassName>(name: Name, { code, observer }: Job, pass: () => Outputs[Name]): Outputs[Name] {
  let output: Outputs[Name];
  try {
    output = pass();
  } catch (error) {
    const message = error instanceof RangeError ? "it nests too deeply" : (error as Error).message;
    if (!(error instanceof PyckitError || error instanceof RangeError))
      throw new Error(`${message} (pass ${name})`, { cause: error });
    const failure = error instanceof Unreadable ? error : new Unreadable(message);
    failure.pass ??= name;
    observer?.(name, failure, code);
    throw failure;
  }
  observer?.(name, output, code);
  return output;
}

function stepsOf(job: Job): Step[] {
  const { code, kind } = job;
  const { version } = code;
  const steps = run("neutralise", job, () =>
    isBulky(code) ? fail(TOO_BULKY) : neutralise(instructionsOf(code), version),
  );
  run("idioms", job, () => {
    if (version.features.hasOlderIdioms) collapseOlderIdioms(steps, code);
    collapseIdioms(steps, version.has("JUMP_IF_TRUE_OR_POP") || version.has("JUMP_IF_TRUE"));
    if (version.features.defersAnnotations) collapseAnnotations(steps, code);
    return steps;
  });
  if (version.hasExceptionTable) run("regions", job, () => assignRegions(steps));
  if (version.has("MATCH_CLASS")) run("patterns", job, () => collapsePatterns(steps, version));
  if (kind === "module" || kind === "class") markEnds(steps, kind === "class");
  return steps;
}

/** What `finish` makes of the code's blocks, under the first reading that works. */
export function withBlocks<Result>(
  job: Job,
  finish: (blocks: Block[], machine: Machine, reading: Reading) => Result,
): Result {
  const {
    code: { version },
    kind,
  } = job;
  const { copiesBlocks, copiesLoopTests } = version.features;
  const steps = stepsOf(job);
  let failure: Unreadable | undefined;
  const hasLines =
    kind === "expression" || steps.some(({ line, position }) => line !== steps[0].line || position?.column != null);
  const isStripped = !hasLines && steps.length >= LONGEST_LINE;
  for (const reading of readingsFor(version)) {
    if ((hasLines && reading.lacksLines) || (isStripped && reading.merges === "samePosition")) continue;
    try {
      const usesPositions = reading.usesPositions && kind !== "expression";
      const copying = { merges: reading.merges, mergesReturns: kind === "expression", copiesBlocks, copiesLoopTests };
      const graph = run("frames", job, () => {
        const walked = walkFrames(steps, version, { usesPositions, isFunction: kind === "function" });
        for (const { op, step } of walked) step.isRead ||= op === step.op;
        checkUnread(steps, job.code);
        return walked;
      });
      const nodes = run("copies", job, () => mergeCopies(graph, copying));
      const machine = job.newMachine();
      machine.usesPositions = usesPositions;
      return finish(
        run("expressions", job, () => buildBlocks(nodes, machine, !!reading.joinsIdleTests)),
        machine,
        reading,
      );
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      failure ??= error;
    }
  }
  throw failure;
}

/** The statements of a body, checked against its graph. Throws `Unreadable` where every reading fails. */
export function statementsOf(job: Job): Stmt[] {
  const { code, kind } = job;
  const { features } = code.version;
  return withBlocks(job, (blocks, machine, { usesPositions, arranges, joinsIdleTests }) => {
    const [isFunction, canReturn] = [kind === "function", kind === "function" || kind === "expression"];
    const forbidsResult = features.hasCoroutines && (code.flags & CodeFlag.ASYNC_GENERATOR) !== 0;
    const options = { features, isFunction, canReturn, forbidsResult, prefersLoops: arranges === "nestedLoops" };
    const sorted = sortBlocks(blocks, usesPositions && features.copiesBlocks);
    const searches = arranges === "search" || arranges === "repetition";
    const body = run("statements", job, () =>
      searches ? searchStatements(sorted, options, arranges === "repetition") : structure(sorted, options),
    );
    return run("check", job, () => {
      checkStatements(body, sorted[0], options);
      if (joinsIdleTests && !features.foldsTests) checkAddedConstants(body);
      if (machine.hasOddNumbers) fail("an annotation has copies that no statement explains");
      return withAnnotations(body, machine);
    });
  });
}

import { expectArgument } from "../arguments.js";
import { CodeError } from "../errors.js";
import { callWith, loadCallable } from "../ir/calls.js";
import type { Code } from "../ir/code.js";
import { flatten } from "../ir/flatten.js";
import { analyseFlow } from "../ir/flow.js";
import { type Instruction, type Item, instr } from "../ir/instruction.js";
import { encodeName } from "../marshal/text.js";
import type { PyValue } from "../marshal/values.js";
import type { Version } from "../versions/version.js";

/** A call to insert. Its result is dropped. */
export interface HookCall {
  /** A global or a builtin, or with `module` a name in that module. It may go on to attributes: `"log.append"`. */
  readonly name: string;
  /** The module to import it from, each time. */
  readonly module?: string;
  /** Constants, or instructions that push one value each, such as `instr("LOAD_FAST", "x")`. */
  readonly args?: readonly (PyValue | Instruction)[];
}

/** The interpreter wants these straight after the instruction before them. */
const NEVER_BEFORE = /^(RESUME|NOT_TAKEN|END_FOR|PUSH_EXC_INFO|CLEANUP_THROW)$/;
/** After these, the next instruction is part of a fixed sequence, or the stack is not as handlers expect it. */
const NEVER_AFTER = /^(KW_NAMES|PRECALL|SEND|END_FOR|SWAP|COPY|ROT_.*)$/;

function callInstructions(call: HookCall, version: Version): Item[] {
  expectArgument('a call such as { name: "print" }, as its name,', call?.name, "string");
  const { name, module, args = [] } = call;
  const [first, ...attributes] = name.split(".");
  const fromList = [version.features.strIsBytes ? encodeName(first) : first];
  const callee =
    module === undefined
      ? [instr("LOAD_GLOBAL", first)]
      : [
          instr("LOAD_CONST", 0n),
          instr("LOAD_CONST", fromList),
          instr("IMPORT_NAME", module),
          instr("LOAD_ATTR", first),
        ];
  return [
    ...loadCallable(version, [...callee, ...attributes.map((attribute) => instr("LOAD_ATTR", attribute))]),
    ...args.map((arg) => (typeof arg === "object" && arg !== null && "op" in arg ? arg : instr("LOAD_CONST", arg))),
    ...callWith(version, args.length),
    instr("POP_TOP"),
  ];
}

/** How many instructions set up the frame, before any of the program's own run. */
function prologueLength(instructions: readonly Instruction[]): number {
  const ops = instructions.map(({ op }) => op);
  const resume = ops.indexOf("RESUME", ops.indexOf("RETURN_GENERATOR") + 1);
  if (resume >= 0 && ops[resume - 1] !== "YIELD_VALUE") return resume + 1;
  return Math.max(
    0,
    ops.findIndex((op) => !/^(GEN_START|MAKE_CELL|COPY_FREE_VARS)$/.test(op)),
  );
}

/** Makes the call each time this code starts to run, which for a generator is at its first step. */
export function callAtEntry(code: Code, call: HookCall): Code {
  expectArgument("callAtEntry", code, "code");
  const { instructions, body } = code;
  const length = prologueLength(instructions);
  // Before the labels, so that a loop at the very start does not repeat it.
  const at = length === 0 ? 0 : body.indexOf(instructions[length - 1]) + 1;
  const { position } = instructions[length] ?? {};
  const handler = instructions[length - 1]?.handler ?? null;
  const items = callInstructions(call, code.version).map((item) => ({ ...(item as Instruction), position, handler }));
  return code.with({ body: body.toSpliced(at, 0, ...items) });
}

function callAtOwnLines(given: Code, callFor: (line: number, code: Code) => HookCall | undefined): Code {
  const flat = flatten(given);
  const { code, instructions } = flat;
  const { depths, handlers, jumps, fallsThrough } = analyseFlow(flat, code.flags, () => {});
  const start = prologueLength(instructions);
  // An lnotab gives made-up instructions the line before them, and a jump to those starts no line.
  const hasExactLines = code.version.lineFormat === "linetable" || code.version.lineFormat === "locations";
  const lineOf = (at: number): number | undefined => instructions[at]?.position?.line;
  const entered = new Set(jumps.filter((target, at) => hasExactLines && lineOf(target) !== lineOf(at)));
  const canCallBefore = (at: number): boolean =>
    !NEVER_BEFORE.test(instructions[at].op) &&
    !(fallsThrough[at - 1] && NEVER_AFTER.test(instructions[at - 1].op)) &&
    !(instructions[at].op === "POP_EXCEPT" && instructions[at - 2]?.op === "ROT_FOUR") &&
    depths[at] >= (handlers[at]?.depth ?? 0);

  let line: number | undefined;
  let isDue = false;
  return code.mapInstructions((instruction, at) => {
    if (at < start) return undefined;
    const own = instruction.position === undefined ? (line ?? code.firstLine) : instruction.position?.line;
    isDue ||= own !== line || entered.has(at);
    line = own;
    if (line === undefined || !isDue || !canCallBefore(at)) return undefined;
    isDue = false;
    const call = callFor(line, given);
    return call && [...callInstructions(call, code.version), instruction];
  });
}

/**
 * Makes a call wherever control comes to a line from another, in nested code too. `callFor` gives the call for each
 * such place, or `undefined` for none. The calls take the line's position, so a tracer sees the same lines as before.
 */
export function callAtEachLine(code: Code, callFor: (line: number, code: Code) => HookCall | undefined): Code {
  expectArgument("callAtEachLine", code, "code");
  expectArgument("callAtEachLine", callFor, "function");
  return code.mapCode((each) => callAtOwnLines(each, callFor));
}

/** As `callAtEachLine`, for one line: a breakpoint. Throws a `CodeError` if no code is on that line. */
export function callAtLine(code: Code, line: number, call: HookCall): Code {
  expectArgument("callAtLine", code, "code");
  const edited = callAtEachLine(code, (each) => (each === line ? call : undefined));
  if (edited === code) throw new CodeError(`${code.qualname} has no code on line ${line}`);
  return edited;
}

import { expectArgument } from "../arguments.js";
import { CodeError } from "../errors.js";
import { Code, parameterNames } from "../ir/code.js";
import { spanOf } from "../ir/edit.js";
import { type Flattened, flatten } from "../ir/flatten.js";
import { analyseFlow } from "../ir/flow.js";
import type { Instruction } from "../ir/instruction.js";
import { type CodeFields, CodeObject } from "../marshal/code-object.js";
import { check, Findings } from "../verify/check.js";
import { inReportOrder, type Problem, VerifyError } from "../verify/verify.js";
import { emitBytecode, emitExceptionTable, emitLineTable, type Placement, place } from "./emit.js";
import { inferFlags } from "./infer-flags.js";
import { repairLoads } from "./repair.js";

export interface AssembleOptions {
  /** Whether to throw a `VerifyError` for code that could crash CPython. By default, edited and new code is verified. */
  readonly verify?: boolean;
  /**
   * Writes the code as it stands: with its declared flags and its layout's stack size, and with no safer forms of
   * `LOAD_FAST`. It is the default for unedited code, and turns verifying off unless that is asked for.
   */
  readonly exact?: boolean;
}

type Computed = Pick<CodeFields, "flags" | "stacksize" | "nlocals" | "consts">;

interface Assembled {
  readonly flat: Flattened;
  readonly placement: Placement;
  readonly result: CodeObject;
}

function checkAttributes({ version, parameters, qualname, firstLine, cellvars, freevars }: Code): void {
  const refuse = (reason: string): never => {
    throw new CodeError(`in ${qualname}: ${reason}`);
  };
  if (parameters.positionalOnly.length > 0 && !version.hasPositionalOnly)
    refuse(`Python ${version} has no positional-only parameters`);
  if (parameters.keywordOnly.length > 0 && !version.features.hasKeywordOnly)
    refuse(`Python ${version} has no keyword-only parameters`);
  if (cellvars.length + freevars.length > 0 && !version.features.hasCells) refuse(`Python ${version} has no cells`);
  if (parameterNames(parameters).length > 0 && !version.features.describesParameters)
    refuse(`Python ${version} declares no parameters; use UNPACK_ARG`);
  if ((firstLine | 0) !== firstLine) refuse("firstLine must be a 32-bit integer");
}

function build(flat: Flattened, placement: Placement, computed: Computed): CodeObject {
  const { code, version, slots } = flat;
  const { parameters, layout, cellvars, freevars } = code;
  const varnames = slots.names.slice(0, slots.localCount);
  const kinds = layout.slotKinds && slots.agreesWith(layout.slotKinds) ? layout.slotKinds : slots.kinds;
  return new CodeObject(version, {
    argcount: parameters.positionalOnly.length + parameters.positional.length,
    posonlyargcount: parameters.positionalOnly.length,
    kwonlyargcount: parameters.keywordOnly.length,
    stacksize: version.features.hasStackSize ? computed.stacksize : 0,
    flags: computed.flags,
    code: emitBytecode(flat, placement),
    consts: computed.consts,
    names: flat.names,
    variables: version.hasLocalsPlus ? undefined : { nlocals: computed.nlocals, varnames, cellvars, freevars },
    localsplusnames: version.hasLocalsPlus ? slots.names : undefined,
    localspluskinds: version.hasLocalsPlus ? new Uint8Array(kinds) : undefined,
    filename: code.filename,
    name: code.name,
    qualname: version.hasQualname ? code.qualname : code.name,
    firstlineno: code.firstLine,
    linetable: emitLineTable(flat, placement, layout.lineTable),
    exceptiontable: emitExceptionTable(flat, placement, layout.exceptionTable),
    address: 0,
  });
}

function problemsOf(flat: Flattened, { starts }: Placement, findings: Findings): Problem[] {
  return inReportOrder(findings.list).map(({ at, rule, message }) => {
    const place =
      at < 0 ? { offset: 0 } : { offset: starts[at + 1] - flat.opcodes[at].size, instruction: flat.instructions[at] };
    return { function: flat.code.qualname, rule, message, ...place };
  });
}

function assembleOne(code: Code, options: AssembleOptions, problems: Problem[]): Assembled {
  checkAttributes(code);
  const exact = options.exact ?? code.isUnedited;
  const verifies = options.verify ?? !exact;
  const repairs = !exact && code.version.has("LOAD_FAST_CHECK");
  const declared = code.layout.stackSize;
  let flat = flatten(code);
  // Repairs leave the constants as they are.
  const consts = flat.consts.map((constant) =>
    constant instanceof Code ? assembleOne(constant, options, problems).result : constant,
  );
  const flags = code.inferFlags && !exact ? inferFlags(flat) : code.flags;
  const nlocals = (exact ? code.layout.nlocals : undefined) ?? flat.slots.localCount;
  if (exact && !verifies && declared !== undefined) {
    const placement = place(flat);
    return { flat, placement, result: build(flat, placement, { flags, stacksize: declared, nlocals, consts }) };
  }

  for (;;) {
    const findings = new Findings();
    const flow = analyseFlow(flat, flags, findings.report);
    const stacksize = exact ? (declared ?? flow.maxDepth) : Math.max(declared ?? 0, flow.maxDepth);
    const placement = place(flat);
    const result = build(flat, placement, { flags, stacksize, nlocals, consts });
    if (!verifies && !repairs) return { flat, placement, result };
    const unsafeLenders = check(result, flat, (at) => placement.prefixes[at] > 0, findings, flow);
    const repaired = repairs ? repairLoads(flat, findings.list, unsafeLenders) : flat.code;
    if (repaired !== flat.code) {
      flat = flatten(repaired);
      continue;
    }
    if (verifies) for (const problem of problemsOf(flat, placement, findings)) problems.push(problem);
    return { flat, placement, result };
  }
}

/**
 * The code object for symbolic code. What `lift` gave comes back identical in every field. Throws an
 * `InstructionError` for what the version cannot hold, and a `VerifyError` for what could crash it.
 */
export function assemble(code: Code, options: AssembleOptions = {}): CodeObject {
  expectArgument("assemble", code, "code");
  const problems: Problem[] = [];
  const { result } = assembleOne(code, options, problems);
  if (problems.length > 0) throw new VerifyError(problems);
  return result;
}

/** Assembles with no verifier, and gives the `offset` field of each instruction by the offset that it gets. */
export function assembleWithOrigins(code: Code): { code: CodeObject; origins: Map<number, number | undefined> } {
  const { flat, placement, result } = assembleOne(code, { verify: false }, []);
  const origin = ({ offset }: Instruction, at: number) =>
    [placement.starts[at + 1] - flat.opcodes[at].size, offset] as const;
  return { code: result, origins: new Map(flat.instructions.map(origin)) };
}

/** The offset that an instruction gets when its code is assembled, as a frame's `f_lasti` would give it. */
export function offsetOf(code: Code, instruction: Instruction): number {
  expectArgument("offsetOf", code, "code");
  const [at] = spanOf(code.instructions, [instruction]);
  // Assembling may split or rewrite instructions, and what it makes of one keeps that one's `offset`.
  const marked = code.mapInstructions((each, index) => ({ ...each, offset: index }));
  const { flat, placement } = assembleOne(marked, { verify: false, exact: code.isUnedited }, []);
  const first = flat.instructions.findIndex(({ offset }) => offset === at);
  return placement.starts[first + 1] - flat.opcodes[first].size;
}

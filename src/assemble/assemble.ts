import { CodeError } from "../errors.js";
import { Code } from "../ir/code.js";
import { type Flattened, flatten } from "../ir/flatten.js";
import { analyseFlow } from "../ir/flow.js";
import { CodeObject } from "../marshal/code-object.js";
import { emitBytecode, emitExceptionTable, emitLineTable, place } from "./emit.js";
import { inferFlags } from "./infer-flags.js";

export interface AssembleOptions {
  /** Whether to throw a `VerifyError` for code that could crash CPython. By default, edited and new code is verified. */
  readonly verify?: boolean;
  /**
   * Writes the code as it stands: with its declared flags and its layout's stack size, and with no safer forms of
   * `LOAD_FAST`. It is the default for unedited code, and turns verifying off unless that is asked for.
   */
  readonly exact?: boolean;
}

function checkAttributes({ version, parameters, qualname, firstLine }: Code): void {
  const refuse = (reason: string): never => {
    throw new CodeError(`in ${qualname}: ${reason}`);
  };
  if (parameters.positionalOnly.length > 0 && !version.hasPositionalOnly)
    refuse(`Python ${version} has no positional-only parameters`);
  if (parameters.keywordOnly.length > 0 && version.isPython2)
    refuse(`Python ${version} has no keyword-only parameters`);
  if ((firstLine | 0) !== firstLine) refuse("firstLine must be a 32-bit integer");
}

function build(
  flat: Flattened,
  flags: number,
  stacksize: number,
  exact: boolean,
  options: AssembleOptions,
): CodeObject {
  const { code, version, slots } = flat;
  const { parameters, layout, cellvars, freevars } = code;
  const placement = place(flat);
  const varnames = slots.names.slice(0, slots.localCount);
  const nlocals = (exact ? layout.nlocals : undefined) ?? varnames.length;
  const kinds = layout.slotKinds && slots.agreesWith(layout.slotKinds) ? layout.slotKinds : slots.kinds;
  return new CodeObject(version, {
    argcount: parameters.positionalOnly.length + parameters.positional.length,
    posonlyargcount: parameters.positionalOnly.length,
    kwonlyargcount: parameters.keywordOnly.length,
    stacksize,
    flags,
    code: emitBytecode(flat, placement),
    consts: flat.consts.map((constant) => (constant instanceof Code ? assemble(constant, options) : constant)),
    names: flat.names,
    variables: version.hasLocalsPlus ? undefined : { nlocals, varnames, cellvars, freevars },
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

/** The code object for symbolic code. What `lift` gave comes back identical in every field. */
export function assemble(code: Code, options: AssembleOptions = {}): CodeObject {
  checkAttributes(code);
  const exact = options.exact ?? code.isUnedited;
  const flat = flatten(code);
  const flags = code.inferFlags && !exact ? inferFlags(flat) : code.flags;
  const declared = code.layout.stackSize;
  const stacksize =
    exact && declared !== undefined ? declared : Math.max(declared ?? 0, analyseFlow(flat, flags, () => {}).maxDepth);
  return build(flat, flags, stacksize, exact, options);
}

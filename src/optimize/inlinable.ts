import { ControlFlowGraph } from "../graph/graph.js";
import { parameterNames } from "../ir/code.js";
import type { Instruction, Item } from "../ir/instruction.js";
import { nameIn } from "../ir/instruction.js";
import { CodeObject } from "../marshal/code-object.js";
import { CodeFlag, SUSPENDING_FLAGS } from "../versions/flags.js";
import { callOf } from "./calls.js";
import { Draft } from "./draft.js";
import { LOCAL_LOADS, Locals, splitFused } from "./locals.js";
import type { ModuleFacts } from "./module-facts.js";

/** A small pure function, ready to be copied to where it is called. */
export interface Inlinable {
  readonly parameters: readonly string[];
  readonly body: readonly Item[];
  readonly instructions: readonly Instruction[];
  readonly assigned: ReadonlySet<string>;
}

const MAX_INSTRUCTIONS = 40;
/** Bytes enough for that many instructions with their caches. */
const MAX_BYTES = 24 * MAX_INSTRUCTIONS;

const ALLOWED = new RegExp(
  `^(${[
    "NOP|NOT_TAKEN|RESUME|RETURN_VALUE|RETURN_CONST|POP_TOP|DUP_TOP|ROT_.*|COPY|SWAP|JUMP_FORWARD|JUMP_ABSOLUTE",
    "LOAD_(CONST|SMALL_INT|COMMON_CONSTANT|GLOBAL|ATTR|FAST|FAST_BORROW)|STORE_FAST|POP_JUMP_.*|JUMP_IF_.*_OR_POP",
    "(BINARY|INPLACE|UNARY|FORMAT)_.*|(COMPARE|IS|CONTAINS)_OP|TO_BOOL|CONVERT_VALUE|SLICE.*|UNPACK_SEQUENCE",
    "BUILD_(TUPLE|LIST|SET|SLICE|STRING)|PUSH_NULL|PRECALL|CALL|CALL_FUNCTION",
  ].join("|")})$`,
);

const PURE_BUILTINS: ReadonlySet<unknown> = new Set(
  "abs bool chr divmod float int isinstance len max min ord pow round str".split(" "),
);

const UNSUITED_FLAGS = SUSPENDING_FLAGS | CodeFlag.VARARGS | CodeFlag.VARKEYWORDS;

function callsOnlyBuiltins(draft: Draft, module: ModuleFacts): boolean {
  const calls = draft.instructions.filter(({ op }) => op.startsWith("CALL"));
  const pureCalls = draft.instructions.filter(
    ({ op, arg }, at) =>
      op === "LOAD_GLOBAL" && PURE_BUILTINS.has(arg) && !module.isAssigned(nameIn(arg)) && callOf(draft, at),
  );
  return calls.length === pureCalls.length;
}

function examine(code: CodeObject, module: ModuleFacts): Inlinable | undefined {
  const hasCells = code.cellvars.length + code.freevars.length > 0;
  if (code.flags & UNSUITED_FLAGS || !(code.flags & CodeFlag.OPTIMIZED) || code.kwonlyargcount > 0) return undefined;
  if (hasCells || code.children.length > 0 || code.code.length > MAX_BYTES) return undefined;
  const draft = new Draft(ControlFlowGraph.from(code).code);
  splitFused(draft);
  const { instructions, opcodes } = draft;
  const isSimple = ({ op, handler }: Instruction, at: number): boolean =>
    ALLOWED.test(op) && !handler && (opcodes[at].jump === null || draft.targetOf(at) > at);
  if (instructions.length > MAX_INSTRUCTIONS || !instructions.every(isSimple)) return undefined;
  const locals = new Locals(draft);
  const isSound = ({ op }: Instruction, at: number): boolean => {
    if (op.startsWith("RETURN_")) return [undefined, op === "RETURN_VALUE" ? 1 : 0].includes(locals.graph.depthAt(at));
    return !LOCAL_LOADS.has(op) || locals.isSureLoad(at);
  };
  if (locals.graph.faults.length > 0 || !instructions.every(isSound) || !callsOnlyBuiltins(draft, module))
    return undefined;
  return {
    parameters: parameterNames(draft.code.parameters),
    body: locals.graph.code.body,
    instructions: instructions.filter(({ op }) => op !== "RESUME" && op !== "NOP"),
    assigned: new Set(instructions.filter(({ op }) => op === "STORE_FAST").map(({ arg }) => nameIn(arg))),
  };
}

const examined = new WeakMap<ModuleFacts, Map<CodeObject, Inlinable | undefined>>();

/** The value of a global as a function to inline, if it is one. */
export function asInlinable(value: unknown, module: ModuleFacts): Inlinable | undefined {
  if (!(value instanceof CodeObject)) return undefined;
  const known = examined.get(module) ?? new Map<CodeObject, Inlinable | undefined>();
  examined.set(module, known);
  if (!known.has(value)) known.set(value, examine(value, module));
  return known.get(value);
}

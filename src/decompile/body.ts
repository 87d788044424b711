// What inspection asks of the decompiler. It imports nothing else from this folder.

import { isModule } from "../code/kinds.js";
import { hasOwnLocals, isClassBody } from "../code/qualified-names.js";
import type { Decoded } from "../ir/decode.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Arguments, Stmt } from "../syntax/ast.js";
import type { Opcode } from "../versions/opcode.js";
import { bodyOf } from "./build-tree.js";
import { argumentsOf, plainFunction } from "./expressions/definitions.js";
import { takeTupleParameters } from "./nested-code.js";

/**
 * The statements of one code object before tidying, with the bodies of its functions and classes left empty. Where it
 * cannot be decompiled, the only statement is `Unrecovered`.
 */
export function readBody(code: CodeObject): Stmt[] {
  if (isClassBody(code)) return bodyOf(code, "class");
  if (!isModule(code) && hasOwnLocals(code)) return bodyOf(code, code.name.startsWith("<") ? "expression" : "function");
  const module = bodyOf(code, "module");
  // Code for `eval` has the name of a module.
  const expression = module[0]?.kind === "Unrecovered" ? bodyOf(code, "expression") : module;
  return expression[0]?.kind === "Unrecovered" ? module : expression;
}

/** Made-up input could have every statement span the body. */
const LONGEST_STATEMENT = 1000;

/** The instructions around the one at `place` that begin and end with an empty stack, and that no jump divides. */
function statementAround({ opcodes, args }: Decoded, joins: Uint8Array, place: number): [number, number] | undefined {
  const useAt = (at: number): ReturnType<Opcode["stackUse"]> => opcodes[at].stackUse(args[at], false);
  for (let [first, last, depth] = [place, place, 0]; last - first < LONGEST_STATEMENT; last++) {
    for (let missing = useAt(last).needs - depth; missing > 0; ) {
      if (joins[first] || last - first > LONGEST_STATEMENT) return undefined;
      const { needs, pops, pushes } = useAt(--first);
      missing = Math.max(needs, missing - pushes + pops);
      depth += pushes - pops;
    }
    depth += useAt(last).pushes - useAt(last).pops;
    if (depth === 0) return opcodes[last].jump === null ? [first, last] : undefined;
    if (joins[last + 1]) break;
  }
  return undefined;
}

/**
 * Decompiles the statement around one instruction as if it were the whole body. That finds what `readBody` leaves out:
 * dead code, the compiler's own statements and copies, and the sound parts of damaged code. Its offsets are its own.
 */
export function readStatement(code: CodeObject, decoded: Decoded, joins: Uint8Array, place: number): Stmt | undefined {
  const range = statementAround(decoded, joins, place);
  if (!range) return undefined;
  const [first, last] = range;
  const bytes = code.code.subarray(decoded.starts[first], decoded.offsets[last] + decoded.opcodes[last].size);
  const raise = code.version.opcode("RAISE_VARARGS");
  if (!raise) return undefined;
  const alone = new Uint8Array(bytes.length + raise.size).fill(raise.code, bytes.length, bytes.length + 1);
  alone.set(bytes);
  const empty = new Uint8Array();
  return bodyOf(code.replace({ code: alone, linetable: empty, exceptiontable: empty }), "function")[0];
}

/** The parameters of a function, with the defaults and annotations of its `header`, and its tuples by their names. */
export function readParameters(code: CodeObject, header: Arguments = argumentsOf(plainFunction(code))): Arguments {
  const isPacked = header.positional.some(({ name, unpacked }) => /^(\.|$)/.test(name) && !unpacked);
  if (isPacked && code.version.features.hasTupleParameters) takeTupleParameters(header, readBody(code));
  return header;
}

// Takes out of old code what later compilers keep elsewhere: line numbers, the names of locals, and the parameters.
import { valueIn } from "../../ir/constants.js";
import { type Instruction, type Item, inPlaceOf, isInstruction } from "../../ir/instruction.js";
import { liftAlone } from "../../ir/lift.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { decodeName } from "../../marshal/text.js";
import { isTuple, kindOf, type PyMapping, type PyValue } from "../../marshal/values.js";
import { CodeFlag } from "../../versions/flags.js";

type Signature = Pick<
  CodeObject,
  "argcount" | "posonlyargcount" | "kwonlyargcount" | "parameterCount" | "varnames" | "flags"
>;

/** The constant of `RESERVE_FAST` is a tuple of names, or in 1.0 a dict from each name to its number. */
function fastNames(table: PyValue): Map<unknown, string> {
  const entries =
    kindOf(table) === "dict" ? (table as PyMapping).entries : isTuple(table) ? table.map((name, at) => [name, at]) : [];
  return new Map(entries.flatMap(([name, at]) => (name instanceof Uint8Array ? [[Number(at), decodeName(name)]] : [])));
}

function withNamedLocals(body: readonly Item[]): Item[] {
  let names = new Map<unknown, string>();
  return body.flatMap((item) => {
    if (!isInstruction(item)) return item;
    if (item.op === "RESERVE_FAST") names = fastNames(valueIn(item.arg));
    else if (item.op.endsWith("_FAST") && names.has(item.arg)) return { ...item, arg: names.get(item.arg) };
    return item.op === "SET_LINENO" || item.op === "RESERVE_FAST" ? [] : item;
  });
}

/** Up to 1.2 a function begins by unpacking its arguments. A tuple among them gets a made-up name, as it does later. */
function takeParameters(body: Item[]): { names: string[]; isVariadic: boolean } {
  const [first] = body;
  const names: string[] = [];
  if (!first || !isInstruction(first) || !/^UNPACK_(VAR)?ARG$/.test(first.op)) return { names, isVariadic: false };
  const isVariadic = first.op === "UNPACK_VARARG";
  const unpacking: Instruction[] = [];
  let at = 1;
  for (let inTuple = 0; inTuple > 0 || names.length < Number(first.arg) + Number(isVariadic); at++) {
    const item = body[at];
    if (!item || !isInstruction(item)) break;
    const size = item.op === "UNPACK_TUPLE" ? Number(item.arg) : 0;
    if (inTuple === 0 && size === 0) names.push(String(item.arg));
    else {
      if (inTuple === 0) unpacking.push(inPlaceOf(item, "LOAD_FAST", `.${names.push(`.${names.length}`) - 1}`));
      unpacking.push(item);
      inTuple += inTuple === 0 ? size : size - 1;
    }
  }
  body.splice(0, at, ...unpacking);
  return { names, isVariadic };
}

/** From PyPy 3.11 a clause finds no class of the exception on the stack. This adds the pop that others have for it. */
function withClassPops(body: readonly Item[]): Item[] {
  const instructions = body.filter(isInstruction);
  const clauses = new Set<unknown>(
    instructions.flatMap(({ op, arg }) => (/^SETUP_EXCEPT$|_EXC_MATCH$/.test(op) ? [arg] : [])),
  );
  return body.flatMap((item, at) => {
    if (!isInstruction(item)) return item;
    const takesAny = item.op === "POP_TOP" && clauses.has(body[at - 1]);
    return takesAny || item.op === "JUMP_IF_NOT_EXC_MATCH" ? [item, inPlaceOf(item, "POP_TOP")] : item;
  });
}

/** The instructions of a code object, with no `SET_LINENO`, and with a name for each local. */
export function instructionsOf(code: CodeObject): readonly Item[] {
  const { body } = liftAlone(code);
  if (code.version.features.exceptSlots === 2) return withClassPops(body);
  if (!code.version.has("SET_LINENO")) return body;
  const named = withNamedLocals(body);
  takeParameters(named);
  return named;
}

/** What a code object says of its parameters, or up to 1.2 what its first instructions do. */
export function signatureOf(code: CodeObject): Signature {
  if (code.version.features.describesParameters) return code;
  const { names, isVariadic } = takeParameters(withNamedLocals(liftAlone(code).body));
  return {
    argcount: names.length - Number(isVariadic),
    posonlyargcount: 0,
    kwonlyargcount: 0,
    parameterCount: names.length,
    varnames: names,
    flags: isVariadic ? CodeFlag.VARARGS : 0,
  };
}

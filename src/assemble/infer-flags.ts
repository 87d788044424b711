import type { Flattened } from "../ir/flatten.js";
import { CodeFlag, SUSPENDING_FLAGS } from "../versions/flags.js";
import type { Opcode } from "../versions/opcode.js";

const AWAITS: ReadonlySet<string> = new Set(["GET_AWAITABLE", "GET_ANEXT"]);

/** `await` and `yield from` also yield, but only the second makes a generator. */
export function suspendingFlag(opcodes: readonly Opcode[], declared: number): number {
  let awaits = (declared & (CodeFlag.COROUTINE | CodeFlag.ASYNC_GENERATOR)) !== 0;
  let yields = (declared & (CodeFlag.GENERATOR | CodeFlag.ASYNC_GENERATOR)) !== 0;
  let suspends = false;
  for (let at = 0; at < opcodes.length; at++) {
    const { name } = opcodes[at];
    if (name === "YIELD_VALUE") {
      suspends = true;
      if (opcodes[at - 1]?.name !== "SEND") yields = true;
    } else if (name === "YIELD_FROM" || name === "RETURN_GENERATOR" || name === "GEN_START") suspends = true;
    else if (AWAITS.has(name)) awaits = true;
  }
  if (awaits) return yields ? CodeFlag.ASYNC_GENERATOR : CodeFlag.COROUTINE;
  return yields || suspends ? CodeFlag.GENERATOR : 0;
}

const withBit = (flags: number, bit: number, isSet: boolean): number => (isSet ? flags | bit : flags & ~bit);

/** The declared flags, brought in line with the code. A declared generator stays one, as `return; yield` has no yield. */
export function inferFlags(flat: Flattened): number {
  const { code, version } = flat;
  let flags = withBit(code.flags, CodeFlag.VARARGS, code.parameters.varargs !== null);
  flags = withBit(flags, CodeFlag.VARKEYWORDS, code.parameters.varkeywords !== null);
  if (version.hasNoFreeFlag) flags = withBit(flags, CodeFlag.NOFREE, code.cellvars.length + code.freevars.length === 0);
  if (version.hasDocstringFlag) flags = withBit(flags, CodeFlag.HAS_DOCSTRING, code.docstring !== undefined);
  if (version.features.flagsCoroutinesAsGenerators && flags & CodeFlag.COROUTINE) return flags;
  // `types.coroutine` makes generators that await.
  return flags & CodeFlag.ITERABLE_COROUTINE
    ? flags
    : (flags & ~SUSPENDING_FLAGS) | suspendingFlag(flat.opcodes, code.flags);
}

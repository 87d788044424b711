import { oncePerVersion } from "./once.js";
import type { Version } from "./version.js";

/** What a version's interpreter takes on trust, where the opcodes alone do not tell. */
export interface VerifyTraits {
  /** `LOAD_FAST` does not check that the local is bound. */
  readonly trustsLocals: boolean;
  /** The stack can hold references that it does not own. */
  readonly borrows: boolean;
  /** Branches and `UNARY_NOT` compare their operand with True or False by identity. */
  readonly trustsBools: boolean;
  /** `CALL_FUNCTION_EX` does not convert its keywords to a dict. */
  readonly trustsKeywordDict: boolean;
  /** `GET_AITER` gives something to await, not the iterator itself. */
  readonly awaitsAsyncIterator: boolean;
  /** `POP_TOP` can drop a NULL. */
  readonly popsNull: boolean;
  /** The `lasti` that a handler finds is a tagged number, not an int object. */
  readonly tagsLasti: boolean;
  /** `YIELD_VALUE`'s argument says whether it is part of `yield from` or `await`. */
  readonly yieldMarksDelegation: boolean;
  /** An opcode that takes no argument, and yet skips as much code as its unused byte says. */
  readonly jumpsByUnusedByte: string | undefined;
  /** What an exhausted `FOR_ITER` takes to be at its target, and skips. */
  readonly loopEnd: readonly string[];
  /** The type that `MAKE_FUNCTION` or `SET_FUNCTION_ATTRIBUTE` takes annotations in. */
  readonly annotations: "dict" | "tuple";
}

function traitsOf(version: Version): VerifyTraits {
  const since = (name: string): boolean => version.since(name);
  return {
    trustsLocals: since("3.12"),
    borrows: version.has("LOAD_FAST_BORROW"),
    trustsBools: since("3.13"),
    trustsKeywordDict: since("3.12"),
    awaitsAsyncIterator: !since("3.7"),
    popsNull: since("3.14"),
    tagsLasti: since("3.14"),
    yieldMarksDelegation: since("3.13"),
    jumpsByUnusedByte: since("3.11") ? undefined : "END_ASYNC_FOR",
    loopEnd: !since("3.12") ? [] : since("3.13") && !since("3.14") ? ["END_FOR", "POP_TOP"] : ["END_FOR"],
    annotations: since("3.10") ? "tuple" : "dict",
  };
}

export const verifyTraits = oncePerVersion(traitsOf);

import type { Code } from "../ir/code.js";
import { sameArg } from "../ir/compare.js";
import { flatten } from "../ir/flatten.js";
import { analyseFlow } from "../ir/flow.js";
import type { Arg, Instruction } from "../ir/instruction.js";
import { sameBytes } from "../marshal/bytes.js";
import { emitExceptionTable, emitLineTable, place, prefixesFor } from "./emit.js";

const sameTable = (left: readonly Arg[], right: readonly Arg[]): boolean =>
  left.length === right.length && left.every((entry, at) => sameArg(entry, right[at]));

/**
 * The same code with only that layout which the assembler would not arrive at by itself: what a lossless text must
 * spell out. Nested code is left as it is.
 */
export function trimLayout(given: Code): Code {
  const flat = flatten(given);
  const { code, version, args } = flat;
  const placement = place(flat);
  const withoutHints = (instruction: Instruction): Instruction | undefined =>
    instruction.index === undefined ? undefined : { ...instruction, index: undefined };
  const unhinted = code.mapInstructions(withoutHints);
  const fresh = flatten(unhinted.with({ layout: {} }));
  const consts = sameTable(fresh.consts, flat.consts) ? undefined : flat.consts;
  const names = sameTable(fresh.names, flat.names) ? undefined : flat.names;
  const foundArgs = (consts || names ? flatten(unhinted.with({ layout: { consts, names } })) : fresh).args;

  // A jump can need its prefix only because prefixes are there, so such widths are kept or dropped together.
  const narrowest = place(flat, false).prefixes;
  const widthsFollow = narrowest.every((count, at) => count === placement.prefixes[at]);
  const trimmed = code.mapInstructions((instruction, at) => {
    const isImplied = flat.targets[at] < 0 && placement.prefixes[at] === prefixesFor(args[at], version.hasWordcode);
    const prefixes = widthsFollow || isImplied ? 0 : placement.prefixes[at];
    const index = foundArgs[at] === args[at] ? undefined : instruction.index;
    return index === instruction.index && prefixes === instruction.prefixes
      ? undefined
      : { ...instruction, index, prefixes };
  });

  const { stackSize, slotKinds, nlocals } = code.layout;
  const unusual = (emit: typeof emitLineTable, preferred: Uint8Array | undefined): Uint8Array | undefined => {
    const table = emit(flat, placement, preferred);
    return table === preferred && !sameBytes(table, emit(flat, placement, undefined)) ? table : undefined;
  };
  const layout = {
    consts,
    names,
    stackSize: stackSize === analyseFlow(flat, code.flags, () => {}).maxDepth ? undefined : stackSize,
    lineTable: unusual(emitLineTable, code.layout.lineTable),
    exceptionTable: unusual(emitExceptionTable, code.layout.exceptionTable),
    slotKinds,
    nlocals,
  };
  return trimmed.with({ layout });
}

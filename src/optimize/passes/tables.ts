import { firstConstantIsDocstring, isDocstring } from "../../ir/docstring.js";
import type { ArgKind } from "../../versions/opcode.js";
import { counted } from "../../words.js";
import type { Draft } from "../draft.js";

function markUsed({ instructions, opcodes }: Draft, kind: ArgKind, size: number): Uint8Array {
  const isUsed = new Uint8Array(size);
  for (let at = 0; at < instructions.length; at++) {
    const { index } = instructions[at];
    if (index !== undefined && opcodes[at].argKind === kind) isUsed[index] = 1;
  }
  return isUsed;
}

/** Keeps the order, so that no index grows, and keeps equal entries apart, as two NaNs are not the same object. */
function compact<Entry>(draft: Draft, kind: ArgKind, table: readonly Entry[], isUsed: Uint8Array): readonly Entry[] {
  const { instructions, opcodes } = draft;
  if (!isUsed.includes(0)) return table;
  const kept: Entry[] = [];
  const moved = table.map((entry, index) => (isUsed[index] ? kept.push(entry) - 1 : -1));
  for (let at = 0; at < instructions.length; at++) {
    const { index } = instructions[at];
    if (index === undefined || opcodes[at].argKind !== kind || moved[index] === index) continue;
    instructions[at] = { ...instructions[at], index: moved[index] };
  }
  draft.note(
    -1,
    `removed ${counted(table.length - kept.length, kind === "const" ? "unused constant" : "unused name")}`,
  );
  return kept;
}

/** Whether the first constant is a docstring, or keeps the string after it from becoming one. */
function needsFirstConstant({ code, version }: Draft, isUsed: Uint8Array): boolean {
  if (code.docstring !== undefined) return true;
  return isDocstring(code.layout.consts?.[isUsed.indexOf(1)], version) && firstConstantIsDocstring(code);
}

export function removeUnusedEntries(draft: Draft): void {
  const { layout } = draft.code;
  const { consts: allConsts = [], names: allNames = [] } = layout;
  const usedConsts = markUsed(draft, "const", allConsts.length);
  if (!usedConsts[0] && needsFirstConstant(draft, usedConsts)) usedConsts[0] = 1;
  const consts = compact(draft, "const", allConsts, usedConsts);
  const names = compact(draft, "name", allNames, markUsed(draft, "name", allNames.length));
  if (draft.notes.length > 0) draft.change({ layout: { ...layout, consts, names } });
}

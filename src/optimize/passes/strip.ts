import { atLine, type Position } from "../../code/position.js";
import { isDocstring } from "../../ir/docstring.js";
import { nameIn } from "../../ir/instruction.js";
import { CodeFlag } from "../../versions/flags.js";
import { counted } from "../../words.js";
import type { Draft } from "../draft.js";

/** What the compiler stores in a module or a class before its docstring. */
const PROLOGUE = /^__(module|qualname|firstlineno|type_params|annotate|conditional_annotations)__$/;

function stripStoredDocstring(draft: Draft): void {
  const at = draft.instructions.findIndex(({ op, arg }) => op === "STORE_NAME" && !PROLOGUE.test(nameIn(arg)));
  const source = draft.before(at);
  if (draft.instructions[at]?.arg !== "__doc__" || !isDocstring(draft.constantAt(source), draft.version)) return;
  draft.erase(source, at);
  draft.note(at, "removed the docstring");
}

export function stripDocstring(draft: Draft): void {
  const { docstring, flags, layout } = draft.code;
  if (docstring === undefined) {
    if (!(flags & CodeFlag.OPTIMIZED)) stripStoredDocstring(draft);
    return;
  }
  // The function may also use the same string as a value, which then gets an entry of its own.
  for (const [at, instruction] of draft.instructions.entries()) {
    if (instruction.index === 0 && draft.opcodes[at].argKind === "const")
      draft.set(at, instruction.op, instruction.arg);
  }
  const consts = layout.consts?.with(0, null);
  draft.change({ docstring: undefined, flags: flags & ~CodeFlag.HAS_DOCSTRING, layout: { ...layout, consts } });
  draft.note(-1, "removed the docstring");
}

export function stripColumns(draft: Draft): void {
  let count = 0;
  let last: Position | undefined;
  for (const [at, instruction] of draft.instructions.entries()) {
    const { position } = instruction;
    if (!position || (position.column === null && position.endColumn === null && position.endLine === position.line))
      continue;
    if (last?.line !== position.line) last = atLine(position.line);
    draft.instructions[at] = { ...instruction, position: last };
    count++;
  }
  if (count > 0) draft.note(-1, `removed the columns of ${counted(count, "instruction")}`);
}

import { expectArgument } from "../arguments.js";
import { CodeFlag } from "../versions/flags.js";
import type { Code } from "./code.js";
import { usedLocals } from "./flatten.js";
import { ArgFlag, type Instruction, type Item, isInstruction, Label, nameIn } from "./instruction.js";
import { readsOwnLocals } from "./own-locals.js";
import { Slots } from "./slots.js";

/** Slots that share a name are told apart by their numbers alone, so those must stay. */
function slotNumbersMatter(code: Code): boolean {
  if (code.layout.slotKinds !== undefined) return true;
  const slots = new Slots(code, code.version);
  if (!slots.hasRepeats) return false;
  const { names, firstFree, localCount } = slots;
  const cells = names.slice(code.version.hasLocalsPlus ? 0 : localCount, firstFree);
  const groups = [names.slice(0, localCount), cells, code.freevars];
  const meansOtherSlot = ({ op, arg, flags, index }: Instruction): boolean =>
    code.version.opcode(op)?.argKind === "free" &&
    index !== undefined &&
    names[index] === arg &&
    slots.find(nameIn(arg), true, flags === ArgFlag.FREE) !== index;
  return groups.some((group) => new Set(group).size < group.length) || code.instructions.some(meansOtherSlot);
}

/** In the order of their use, unless the code looks at that. An unused one stays: it hides what `exec` stores. */
function orderedLocals(code: Code): readonly string[] {
  if (readsOwnLocals(code.instructions)) return code.locals;
  const declared = new Set(code.locals);
  const used = [...usedLocals(code)].filter((name) => declared.delete(name));
  return code.flags & CodeFlag.NEWLOCALS ? [...used, ...[...declared].sort()] : used;
}

function normalizeOne(code: Code): Code {
  const keepsSlots = slotNumbersMatter(code);
  const used = new Set<Label>();
  for (const { arg, handler } of code.instructions) {
    if (arg instanceof Label) used.add(arg);
    if (handler) used.add(handler.target);
  }
  const body: Item[] = [];
  for (const item of code.body) {
    if (isInstruction(item)) {
      const kind = code.version.opcode(item.op)?.argKind;
      const index = keepsSlots && kind !== "const" && kind !== "name" ? item.index : undefined;
      body.push({ ...item, arg: kind === "none" ? undefined : item.arg, index, prefixes: 0 });
    } else if (used.has(item)) body.push(item);
  }
  if (keepsSlots) return code.with({ body, layout: { slotKinds: code.layout.slotKinds } });
  return code.with({ body, locals: orderedLocals(code), cellvars: code.cellvars.toSorted(), layout: {} });
}

/**
 * Drops what only serialisation needs, in nested code too: the order of tables, unused constants and names, needless
 * `EXTENDED_ARG`s, junk in unused bytes and labels that nothing refers to. Behaviour and positions stay.
 */
export function normalize(code: Code): Code {
  expectArgument("normalize", code, "code");
  return code.mapCode(normalizeOne);
}

import { nameIn } from "../../ir/instruction.js";
import type { Draft } from "../draft.js";
import { type PassContext, shown } from "../pass.js";

export function bindGlobals(draft: Draft, { original, module }: PassContext): void {
  if (module.bindings.size === 0) return;
  for (const [at, load] of draft.instructions.entries()) {
    const name = nameIn(load.arg);
    // With its flag, LOAD_GLOBAL loads something to call.
    if (!module.readsGlobal(original, load) || load.flags !== 0 || !module.bindings.has(name)) continue;
    let value = module.bindings.get(name);
    if (value === undefined && (!module.isAssigned(name) || module.definitionFor(original, load))) {
      value = module.constantNamed(name);
    }
    if (value === undefined) continue;
    draft.setConstant(at, value);
    draft.note(at, `bound ${name} to ${shown(value, draft)}`);
  }
}

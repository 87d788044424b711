// Patches a name into bytecode, to see whether the decompiler shows it.
import { assemble, CodeObject, decompile, instr, lift, verify } from "../../src/index.js";
import { runningOffsets } from "../../src/ir/decode-reachable.js";

const NAME = "patched";

export interface Patch {
  readonly outcome: "shown" | "partial" | "absent";
  readonly place: string;
  readonly module: CodeObject;
  readonly source: string;
}

function replaced(code: CodeObject, old: CodeObject, patched: CodeObject): CodeObject {
  if (code === old) return patched;
  return code.replace({
    consts: code.consts.map((value) => (value instanceof CodeObject ? replaced(value, old, patched) : value)),
  });
}

function decompiled(module: CodeObject, place: string): Patch {
  const { source, verdict } = decompile(module);
  const outcome = verdict === "partial" ? verdict : source.includes(NAME) ? "shown" : "absent";
  return { outcome, place, module, source };
}

/** Loads a global before every `stride`th instruction that can run, one at a time. Invalid results are left out. */
export function* patchesOf(module: CodeObject, stride = 1): Generator<Patch> {
  const loaded = new Set([module]);
  for (const original of loaded) {
    const code = lift(original, { shallow: true });
    const running = runningOffsets(original);
    for (const [at, instruction] of code.instructions.entries()) {
      const { handler, position, offset = 0, op } = instruction;
      if (!running.has(offset)) continue;
      if (instruction.arg instanceof CodeObject) loaded.add(instruction.arg);
      if (at % stride !== 0) continue;
      const patch = [instr("LOAD_GLOBAL", NAME), instr("POP_TOP")].map((each) => ({ ...each, handler, position }));
      const patched = assemble(code.replace(instruction, [...patch, instruction]), { verify: false });
      if (verify(patched).length === 0)
        yield decompiled(replaced(module, original, patched), `${op} at ${offset} in ${original.name}`);
    }
  }
}

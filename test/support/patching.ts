// Patches a name into bytecode, to see whether the decompiler shows it.
import { assemble, CodeObject, decompile, instr, lift, verify } from "../../src/index.js";
import { runningOffsets } from "../../src/ir/decode-reachable.js";

const NAME = "patched";

export type PatchOutcome = "shown" | "partial" | "cleaned" | "hidden";

function replaced(code: CodeObject, old: CodeObject, patched: CodeObject): CodeObject {
  if (code === old) return patched;
  return code.replace({
    consts: code.consts.map((value) => (value instanceof CodeObject ? replaced(value, old, patched) : value)),
  });
}

function outcomeOf(module: CodeObject): PatchOutcome {
  const { source, verdict, functions } = decompile(module);
  if (verdict === "partial") return "partial";
  if (source.includes(NAME)) return "shown";
  return functions.some(({ cleaned }) => cleaned) ? "cleaned" : "hidden";
}

/** Loads a global before every `stride`th instruction that can run, one at a time. Invalid results are left out. */
export function* patchOutcomes(module: CodeObject, stride = 1): Generator<[PatchOutcome, place: string]> {
  for (const original of module.walk()) {
    const code = lift(original, { shallow: true });
    const running = runningOffsets(original);
    for (const [at, instruction] of code.instructions.entries()) {
      const { handler, position, offset = 0, op } = instruction;
      if (at % stride !== 0 || !running.has(offset)) continue;
      const patch = [instr("LOAD_GLOBAL", NAME), instr("POP_TOP")].map((each) => ({ ...each, handler, position }));
      const patched = assemble(code.replace(instruction, [...patch, instruction]), { verify: false });
      if (verify(patched).length === 0)
        yield [outcomeOf(replaced(module, original, patched)), `${op} at ${offset} in ${original.name}`];
    }
  }
}

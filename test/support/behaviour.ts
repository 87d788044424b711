// Holds source against bytecode by running both against objects that record every operation.
import { makeDraft, Setbacks } from "../../src/decompile/draft.js";
import { type CodeObject, writeMarshal } from "../../src/index.js";
import { ask, toHex } from "./ask.js";

const RECORDER = new URL("recorder.py", import.meta.url);

/** Where the two first behave differently, or `null`, and how many operations were compared. It needs a native Python. */
export async function compareBehaviour(code: CodeObject, source: string, runs = 12) {
  const marshalled = toHex(writeMarshal(code, code.version));
  const text = code.version.features.strIsBytes ? new TextEncoder().encode(source) : source;
  const [difference, events] = await ask(code.version.name, RECORDER, "compare", marshalled, text, BigInt(runs));
  return { difference, events: events as number };
}

/** What the fallback makes of every function, class and module, though they have ordinary readings. */
export function rewriteAll(code: CodeObject) {
  const setbacks = new Setbacks();
  for (const each of code.walk()) if (each.name !== "<genexpr>") setbacks.add(each, "it was asked for");
  const { printed, lost } = makeDraft(code, setbacks);
  return { source: printed.source, lost: [...lost.values()] };
}

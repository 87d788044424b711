import { expectArgument } from "../arguments.js";
import { Source } from "../source/source.js";
import { InterpreterError } from "./errors.js";
import type { StandIn } from "./render-entry.js";
import type { TracebackEntry } from "./traceback.js";

/** For the `standIn` option of `render`: decompiles the entry's code. It gives nothing for code that is not recovered. */
export async function decompiledLines(entry: TracebackEntry): Promise<StandIn | undefined> {
  expectArgument("decompiledLines", entry, "frame");
  const { decompile, spanAt } = await import("../decompile/decompile.js");
  try {
    const [code, instruction] = await Promise.all([entry.code(), entry.instruction()]);
    const { source, map, functions } = decompile(code);
    if (functions.find((each) => each.code === code)?.verdict === "partial") return undefined;
    const line = spanAt(map, code, instruction?.offset ?? 0)?.line;
    return { source: new Source(source), line, label: "decompiled" };
  } catch (error) {
    // The interpreter has ended, and its code with it.
    if (error instanceof InterpreterError) return undefined;
    throw error;
  }
}

import { isatty } from "node:tty";
import { type Environment, withoutRelativePlaces } from "./environment.js";

/** How an interpreter is started. */
export interface LaunchOptions {
  /** Its working directory. Ours if left out. */
  readonly cwd?: string | undefined;
  /** Its whole environment, which also says where to look for interpreters. `process.env` if left out. */
  readonly env?: Environment | undefined;
  /** `inherit` gives it our standard streams, and then no output is captured. */
  readonly stdio?: "capture" | "inherit" | undefined;
}

/** These would change what the compiler makes, stop the agent, or load other files before it. */
const WITHHELD = ["PYTHONPATH", "PYTHONINSPECT", "PYTHONSTARTUP"];
const WITHHELD_FROM_CAPTURE = ["PYTHONOPTIMIZE", "PYTHONWARNINGS", "PYTHONNODEBUGRANGES", "PYTHONVERBOSE"];

/** The variables that the interpreter starts with. The agent puts `PYTHONPATH` back once it has loaded. */
export function startingEnvironment({ env = process.env, stdio }: LaunchOptions): Record<string, string> {
  const isCaptured = stdio !== "inherit";
  const withheld = isCaptured ? [...WITHHELD, ...WITHHELD_FROM_CAPTURE] : WITHHELD;
  const kept = Object.entries(env).filter(([name, value]) => value !== undefined && !withheld.includes(name));
  const given = Object.fromEntries(kept) as Record<string, string>;
  if (!isCaptured) return given;
  // With a fixed seed, the order of a constant set is the same on every run.
  return {
    PYTHONHASHSEED: "0",
    ...withoutRelativePlaces(given),
    PYTHONIOENCODING: "utf-8",
    PYTHONUNBUFFERED: "1",
    PYTHON_COLORS: "0",
  };
}

/** Whether a child process is on our terminal, whose Ctrl-C then reaches it directly. */
export function sharesTerminal({ stdio }: LaunchOptions): boolean {
  return stdio === "inherit" && [0, 1, 2].some((descriptor) => isatty(descriptor));
}

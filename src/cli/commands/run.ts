import { plainCommand } from "../command.js";
import { UsageError } from "../errors.js";
import type { RunOptions } from "./run/options.js";

function seconds(text: string): number {
  if (/^\d*\.?\d+$/.test(text) && Number(text) > 0 && Number(text) <= 2e6) return Number(text);
  throw new UsageError("Give a number of seconds above 0, such as 10 or 0.5.");
}

export default plainCommand<RunOptions>({
  summary: "Run on a matching CPython, with readable tracebacks (not a sandbox)",
  operands: "FILE [ARG...]",
  readsCode: "whole",
  passesArguments: true,
  examples: ["pyckit run app.pyc --its-own-flag", "pyckit run --tb short --locals app.py", "pyckit run --dis -c '1/0'"],
  options: [
    { flags: "--tb <style>", help: "traceback style (default: long)", choices: ["long", "short", "line", "native"] },
    { flags: "-l, --locals", help: "show each frame's variables in a traceback" },
    { flags: "--dis", help: "after a traceback, list the failing code with its instruction marked" },
    { flags: "--timeout <seconds>", help: "stop the program after this long, with status 124", parse: seconds },
    { flags: "--no-verify", help: "run bytecode that the verifier refuses" },
  ],
  async run(invocation): Promise<number> {
    return (await import("./run/execute.js")).execute(invocation);
  },
});

// Runs the built command on samples, and has the launcher keep the code that V8 compiled on the way.
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writePyc } from "../src/code/pyc.js";
import { CodeObject } from "../src/marshal/code-object.js";

export function cacheCompiledCode(root: string, command: string): void {
  const empty = join(root, "dist", "sample.pyc");
  const fixture = (name: string): string => join(root, "test", "fixtures", "3.12", `${name}.pyc`);
  // Each run adds to its script's cache, all of which is read at every start. None is a batch, which may change a flag
  // of V8's: code that is saved after that is refused.
  const runs = [
    ["listing", "dis", empty],
    ["listing", "info", fixture("definitions")],
    ["inspection", "info", fixture("definitions")],
    ["inspection", "info", fixture("generics")],
    ["inspection", "decompile", "--no-check", fixture("control_flow")],
    ["inspection", "decompile", "--no-check", fixture("python3")],
    ["rest", "--help"],
  ];
  writeFileSync(empty, writePyc(CodeObject.empty("3.12", "sample.py", "<module>", 1)));
  for (const [script, ...args] of runs)
    execFileSync(process.execPath, [command, ...args], {
      env: { ...process.env, PYCKIT_SAVE_CACHE: script },
      stdio: "pipe",
    });
  rmSync(empty);
}

import { writePyc } from "../../code/pyc.js";
import { fileCommand, type Result } from "../command.js";
import { HOW_TO_COMPILE, UsageError } from "../errors.js";

// Reading an input assembles it, and follows `--no-verify`.
export default fileCommand<{ readonly verify: boolean }>({
  summary: "Assemble .pyasm or JSON into a .pyc file",
  examples: [
    "pyckit asm module.pyasm -o module.pyc",
    "pyckit asm listings -o build",
    "pyckit asm bare.json --python 3.9 -o module.pyc",
  ],
  options: [{ flags: "--no-verify", help: "write the code exactly as it stands, even if it could crash CPython" }],
  reads: "assembly",
  extension: () => ".pyc",
  run({ kind, code, module, pyc }): Result {
    if (kind === "source" || kind === "bytecode") {
      const what = kind === "source" ? "reads as Python source" : "is bytecode already";
      const takes = "asm takes JSON, or assembly text that starts with a line such as .python 3.12";
      throw new UsageError(`it ${what}; ${takes}${kind === "source" ? `; ${HOW_TO_COMPILE}` : ""}`);
    }
    return { output: writePyc(code === module ? pyc : code), record: { python: code.version.name } };
  },
});

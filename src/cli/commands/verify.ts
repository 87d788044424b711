import { formatProblem, verify } from "../../verify/verify.js";
import { fileCommand, type Result } from "../command.js";

export default fileCommand({
  summary: "Find what would crash the interpreter",
  examples: ["pyckit verify module.pyc", "pyckit verify build/ --json"],
  extension: () => ".txt",
  headings: false,
  keepsHeader: true,
  run(input): Result {
    const problems = verify(input.code);
    const ok = problems.length === 0;
    const lines = ok ? ["ok"] : problems.map(formatProblem);
    return {
      output: lines.map((line) => `${input.name}: ${line}`).join("\n"),
      record: { ok, problems },
      status: ok ? 0 : 1,
      tallies: ok ? { ok: 1 } : { "with problems": 1 },
    };
  },
});

// Lifts, assembles, normalises and verifies whole libraries.
// usage: npm run sweep -- round-trip [--python 3.8,3.12] [--tests] [--limit N] [--sources DIR]
import { readFileSync } from "node:fs";
import { assemble, type CodeObject, lift, normalize, readPyc, sameValue, verify } from "../../src/index.js";
import { formatProblem } from "../../src/verify/verify.js";
import { corpus } from "../corpus.js";
import { onEachPython, report } from "../sweep-options.js";

function faultOf(code: CodeObject): string | undefined {
  const [problem] = verify(code);
  if (problem) return formatProblem(problem);
  const lifted = lift(code);
  if (!sameValue(assemble(lifted), code)) return "it does not come back identical";
  if (!sameValue(assemble(lifted, { exact: false }), code)) return "inferring flags or repairing loads changes it";
  return verify(assemble(normalize(lifted), { verify: false })).map(formatProblem)[0];
}

export default function sweep(args: string[]): Promise<boolean> {
  return onEachPython(args, async (runtime, options) => {
    const { version, files } = await corpus(runtime, options);
    const faults = files.flatMap(({ name, pyc }) => {
      const fault = faultOf(readPyc(readFileSync(pyc), pyc).code);
      return fault ? [`${name}: ${fault}`] : [];
    });
    return report(`${version}`, files.length, faults);
  });
}

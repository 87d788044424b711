// Lifts, assembles, normalises and verifies whole libraries: round-trip [--tests] [VERSION...]
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { assemble, type CodeObject, lift, normalize, readPyc, sameValue, verify, versions } from "../../src/index.js";
import { formatProblem } from "../../src/verify/verify.js";
import { corpus } from "../corpus.js";

function faultOf(code: CodeObject): string | undefined {
  const [problem] = verify(code);
  if (problem) return formatProblem(problem);
  const lifted = lift(code);
  if (!sameValue(assemble(lifted), code)) return "it does not come back identical";
  if (!sameValue(assemble(lifted, { exact: false }), code)) return "inferring flags or repairing loads changes it";
  return verify(assemble(normalize(lifted), { verify: false })).map(formatProblem)[0];
}

export default async function sweep(args: string[]): Promise<boolean> {
  const { values, positionals } = parseArgs({ args, allowPositionals: true, options: { tests: { type: "boolean" } } });
  let failures = 0;
  for (const version of positionals.length > 0 ? positionals : versions) {
    const { files } = await corpus(version, values);
    const faults = files.flatMap(({ name, pyc }) => {
      const fault = faultOf(readPyc(readFileSync(pyc), pyc).code);
      return fault ? [`  ${name}: ${fault}`] : [];
    });
    console.log(
      [`${version}: ${files.length - faults.length} of ${files.length} files`, ...faults.slice(0, 5)].join("\n"),
    );
    failures += faults.length;
  }
  return failures === 0;
}

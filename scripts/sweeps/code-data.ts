// Exchanges JSON with the python-code-data package, in both directions, for every library file of 3.7 to 3.10.
// usage: npm run sweep -- code-data --package PATH [--python 3.8,3.9] [--limit N] [--tests]
// PATH lists, as PYTHONPATH does, the folders that hold code_data and typing_extensions.
import { execFileSync } from "node:child_process";
import { copyFileSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { readPyc } from "../../src/code/index.js";
import { equivalent } from "../../src/diff/index.js";
import { assembleListing, toJson } from "../../src/formats/index.js";
import { CodeObject, readMarshal, sameValue } from "../../src/marshal/index.js";
import type { Runtime } from "../../src/runtime/index.js";
import { CodeFlag, versions } from "../../src/versions/index.js";
import { type CorpusOptions, corpus } from "../corpus.js";
import { onEachPython } from "../sweep-options.js";

const OWN = { package: "" };
const SCRIPT = fileURLToPath(new URL("../code-data.py", import.meta.url));
const EXCHANGES = ["theirs.json", "theirs-normal.json", "ours.marshal", "ours-normal.marshal"];

function withoutNested(code: CodeObject): CodeObject {
  const consts = code.consts.map((value) => (value instanceof CodeObject ? withoutNested(value) : value));
  return code.replace({ consts, flags: code.flags & ~CodeFlag.NESTED });
}

/** What became of one file in one exchange. A verdict that starts with "FAILED" is pyckit's fault. */
function judge(path: string, original: CodeObject): string {
  const { version } = original;
  if (existsSync(`${path}.error`)) return `the package raised ${readFileSync(`${path}.error`, "utf8").slice(0, 80)}`;
  try {
    const code = path.endsWith(".json")
      ? assembleListing(readFileSync(path, "utf8"), { python: version }).code
      : (readMarshal(readFileSync(path), version).value as CodeObject);
    if (!path.includes("-normal.") && sameValue(code, original)) return "identical";
    // The package's normalising clears the flag NESTED.
    const expected = path.endsWith("theirs-normal.json") ? withoutNested(original) : original;
    return equivalent(code, expected) ? "equivalent" : "FAILED: different";
  } catch (error) {
    return `FAILED: ${error}`;
  }
}

async function check(runtime: Runtime, options: CorpusOptions & typeof OWN): Promise<boolean> {
  if (!options.package) throw new Error("name the folders that hold code_data and typing_extensions with --package");
  const { version, files } = await corpus(runtime, options);
  const folder = mkdtempSync(join(tmpdir(), "pyckit-code-data-"));
  let isRight = true;
  try {
    for (const [number, { pyc }] of files.entries()) {
      const { code } = readPyc(readFileSync(pyc));
      copyFileSync(pyc, join(folder, `${number}.pyc`));
      writeFileSync(join(folder, `${number}.ours.json`), toJson(code, { bare: true }));
      writeFileSync(join(folder, `${number}.ours-normal.json`), toJson(code, { bare: true, normalize: true }));
    }
    execFileSync(runtime.path, [SCRIPT, options.package, folder], { stdio: "inherit" });
    for (const exchange of EXCHANGES) {
      const verdicts = new Map<string, string[]>();
      for (const [number, file] of files.entries()) {
        const verdict = judge(join(folder, `${number}.${exchange}`), readPyc(readFileSync(file.pyc)).code);
        verdicts.set(verdict, [...(verdicts.get(verdict) ?? []), file.name]);
        isRight &&= !verdict.startsWith("FAILED");
      }
      console.log(`${version}, ${files.length} files, ${exchange}`);
      for (const [verdict, names] of verdicts)
        console.log(`  ${names.length} ${verdict} (${names.slice(0, 3).join(", ")})`);
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return isRight;
}

export default (args: string[]): Promise<boolean> =>
  onEachPython(
    args,
    check,
    OWN,
    versions.filter(({ features }) => features.hasCodeDataPackage),
  );

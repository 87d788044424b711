// Inputs with code hidden in them, for tests, sweeps and the fuzzer.
import { readdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { unzipSync } from "fflate";
import { InstructionCursor } from "../../src/code/decode.js";
import { type OpcodeTable, recognize, unwrap } from "../../src/input/index.js";
import { Survey } from "../../src/input/stored/survey.js";
import { CodeObject, type PyValue, writeMarshal } from "../../src/marshal/index.js";
import type { Runtime } from "../../src/runtime/index.js";
import type { Version } from "../../src/versions/index.js";

export const PICKLE_FOLDER = new URL("../hidden/pickles/", import.meta.url);

export interface RealPickle {
  /** Such as `3.12/closure.dill.2`. */
  readonly id: string;
  readonly version: string;
  readonly bytes: Uint8Array;
  /** An expression on the object, and the `repr` that it had when the tool's own loader loaded the pickle. */
  readonly probe: string;
  readonly expected: string;
}

/** From the files that test/hidden/pickled.py writes. */
export function picklesAmong(files: Readonly<Record<string, Uint8Array>>, version: string): RealPickle[] {
  const all: Record<string, [string, string]> = JSON.parse(Buffer.from(files["expected.json"]).toString());
  return Object.entries(all)
    .filter(([name]) => files[`${name}.pkl`])
    .map(([name, [probe, expected]]) => ({
      id: `${version}/${name}`,
      version,
      bytes: files[`${name}.pkl`],
      probe,
      expected,
    }));
}

/** What `npm run sweep -- pickles --save` kept. */
export const realPickles = (): RealPickle[] =>
  readdirSync(PICKLE_FOLDER).flatMap((file) =>
    picklesAmong(unzipSync(readFileSync(new URL(file, PICKLE_FOLDER))), file.replace(".zip", "")),
  );

/** Python that imports `source` as a module, and gives the `repr` of `probe` on its global `name`. */
const PROBE_MODULE = `(lambda module: (
    __import__("sys").modules.update(restored=module),
    eval(compile(source, "restored.py", "exec"), vars(module)),
    u"%r" % (eval(probe, {"it": getattr(module, name)}),),
)[-1])(__import__("types").ModuleType("restored"))`;

/** What the probe gives in the module that pyckit makes of a pickle. */
export async function probeRestored({ bytes, probe }: RealPickle, runtime: Runtime): Promise<PyValue> {
  const content = recognize(bytes);
  const store = content.kind === "bytecode" ? content.store : undefined;
  const name = store ? new Survey(store).nameOf(store.roots[0]) : "";
  const source = new TextEncoder().encode(unwrap(content)?.decompile().source);
  return runtime.eval(PROBE_MODULE, { globals: { source, probe, name } });
}

/** In the shape of Keras 2. */
export function kerasConfig(code: CodeObject): string {
  const text = Buffer.from(writeMarshal(code, code.version)).toString("base64");
  const config = { name: "scale", function: [text, null, null], function_type: "lambda" };
  return JSON.stringify({ class_name: "Sequential", config: { layers: [{ class_name: "Lambda", config }] } });
}

/** Any opcode may get the number of any other. */
export function shuffledTable(version: Version, seed: number): OpcodeTable {
  const real = version.opcodes.filter(({ isReal }) => isReal);
  const [shuffled] = fc.sample(fc.shuffledSubarray(real, { minLength: real.length }), { seed, numRuns: 1 });
  return Object.fromEntries(real.map(({ name }, at) => [name, shuffled[at].code]));
}

/** The code as an interpreter with that table would have compiled it. */
export function renumber(original: CodeObject, table: OpcodeTable): CodeObject {
  const code = Uint8Array.from(original.code);
  for (const cursor = new InstructionCursor(original.code, original.version); cursor.next(); )
    code[cursor.offset] = table[cursor.opcode.name];
  return original.replace({
    code,
    consts: original.consts.map((each) => (each instanceof CodeObject ? renumber(each, table) : each)),
  });
}

export function opnamesIn(module: CodeObject): Set<string> {
  const names = new Set<string>();
  for (const { code, version } of module.walk())
    for (const cursor = new InstructionCursor(code, version); cursor.next(); ) names.add(cursor.opcode.name);
  return names;
}

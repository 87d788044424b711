// Takes the header off every library file, and asks which version it is from. The answer must never be wrong.
// usage: npm run sweep -- detect [--python 3.8,3.12] [--tests] [--limit N] [--sources DIR]
import { readFileSync } from "node:fs";
import { InputError, recognize } from "../../src/input/index.js";
import type { Runtime } from "../../src/runtime/index.js";
import type { Version } from "../../src/versions/index.js";
import { type CorpusOptions, corpus } from "../corpus.js";
import { onEachPython } from "../sweep-options.js";

type Verdict = "detected" | "alike" | "ambiguous" | "wrong";

function judge(bare: Uint8Array, version: Version): [Verdict, string] {
  const isNamedIn = (message: string): boolean => message.match(/\d\.\d+/g)?.includes(version.name) ?? false;
  try {
    const found = recognize(bare);
    const note = found.notes.join("; ");
    if (found.kind !== "bytecode") return ["wrong", note];
    if (note.includes("read it alike")) return [isNamedIn(note) ? "alike" : "wrong", note];
    return [found.pyc.code.version === version ? "detected" : "wrong", note];
  } catch (error) {
    const isFair = error instanceof InputError && error.message.includes("could be") && isNamedIn(error.message);
    return [isFair ? "ambiguous" : "wrong", String(error)];
  }
}

async function check(runtime: Runtime, options: CorpusOptions): Promise<boolean> {
  const { version, files } = await corpus(runtime, options);
  const counts: Record<Verdict, number> = { detected: 0, alike: 0, ambiguous: 0, wrong: 0 };
  for (const file of files) {
    const [verdict, words] = judge(readFileSync(file.pyc).subarray(version.headerSize), version);
    if (counts[verdict]++ < 3 && (verdict === "wrong" || verdict === "ambiguous"))
      console.log(`  ${file.name}: ${words}`);
  }
  console.log(
    `${version}: ${Object.entries(counts)
      .map(([verdict, count]) => `${count} ${verdict}`)
      .join(", ")}`,
  );
  return counts.wrong === 0;
}

export default (args: string[]): Promise<boolean> => onEachPython(args, check);

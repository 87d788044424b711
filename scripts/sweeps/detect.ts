// Takes the header off every library file, and asks which version it is from. The answer must never be wrong.
// usage: npm run sweep -- detect [--python 3.8,3.12] [--limit N] [--tests]
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { InputError, recognize } from "../../src/input/index.js";
import { findPythons } from "../../src/runtime/index.js";
import { type Version, versions } from "../../src/versions/index.js";
import { corpus } from "../corpus.js";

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

export default async function sweep(args: string[]): Promise<boolean> {
  const options = { python: { type: "string" }, limit: { type: "string" }, tests: { type: "boolean" } } as const;
  const { python, limit, tests } = parseArgs({ args, options }).values;
  const found = await findPythons();
  const names = python?.split(",") ?? versions.filter((it) => found.some(({ version }) => version === it)).map(String);
  let isRight = true;
  for (const name of names) {
    const { version, files } = await corpus(name, { tests, limit: limit ? Number(limit) : undefined });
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
    isRight &&= counts.wrong === 0;
  }
  return isRight;
}

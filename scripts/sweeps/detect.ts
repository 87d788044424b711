// Takes the header off every library file, and asks which version it is from; then gives it the header of each other
// version. The answer must never be wrong.
// usage: npm run sweep -- detect [--python 3.8,3.12] [--tests] [--limit N] [--sources DIR]
import { readFileSync } from "node:fs";
import { readPyc } from "../../src/code/index.js";
import { disToBytes } from "../../src/dis/listing.js";
import { InputError, recognize } from "../../src/input/index.js";
import { sameBytes } from "../../src/marshal/bytes.js";
import type { Runtime } from "../../src/runtime/index.js";
import { type Version, versions } from "../../src/versions/index.js";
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

function withHeaderOf({ magic, headerSize }: Version, body: Uint8Array): Uint8Array {
  const header = Buffer.alloc(headerSize);
  header.set([magic, magic >> 8, 13, 10]);
  return Buffer.concat([header, body]);
}

/** Under a wrong header, another version is fair only if its listing is the same, or a note names the right one. */
function judgeUnder(header: Version, pyc: Uint8Array): [Verdict, string] {
  const { code } = readPyc(pyc);
  const bytes = withHeaderOf(header, pyc.subarray(code.version.headerSize));
  const [verdict, words] = judge(bytes, code.version);
  if (header === code.version) return [words === "" ? verdict : "wrong", words];
  if (verdict !== "wrong") return [verdict, words];
  const found = words === "" ? readPyc(bytes).code : undefined;
  const isAlike = found && sameBytes(disToBytes(found), disToBytes(code));
  return [
    isAlike ? "alike" : words.includes(" better") && words.includes(code.version.name) ? "ambiguous" : "wrong",
    words,
  ];
}

function tally(title: string, results: readonly [name: string, verdict: Verdict, words: string][]): boolean {
  const counts: Record<Verdict, number> = { detected: 0, alike: 0, ambiguous: 0, wrong: 0 };
  for (const [name, verdict, words] of results)
    if (counts[verdict]++ < 3 && (verdict === "wrong" || verdict === "ambiguous"))
      console.log(`  ${name}: ${verdict}: ${words}`);
  const figures = Object.entries(counts).map(([verdict, count]) => `${count} ${verdict}`);
  console.log(`${title}: ${figures.join(", ")}`);
  return counts.wrong === 0;
}

async function check(runtime: Runtime, options: CorpusOptions): Promise<boolean> {
  const { version, files } = await corpus(runtime, options);
  const pycs = files.map(({ name, pyc }) => [name, readFileSync(pyc)] as const);
  const bare = tally(
    `${version} with no header`,
    pycs.map(([name, pyc]) => [name, ...judge(pyc.subarray(version.headerSize), version)]),
  );
  const headed = tally(
    `${version} under every header`,
    pycs.flatMap(([name, pyc]) => versions.map((header) => [`${name} as ${header}`, ...judgeUnder(header, pyc)])),
  );
  return bare && headed;
}

export default (args: string[]): Promise<boolean> => onEachPython(args, check);

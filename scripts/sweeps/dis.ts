// Lists each compiled library file. The text must be what that version's dis.dis prints.
// usage: npm run sweep -- dis [--python 3.8,3.12] [--tests] [--limit N] [--sources DIR]
import { readFileSync } from "node:fs";
import { dis, readPyc } from "../../src/index.js";
import { corpus } from "../corpus.js";
import { onEachPython, report } from "../sweep-options.js";

const LISTING = readFileSync(new URL("../fixture-listing.py", import.meta.url));

/** The lines, less what varies from run to run: addresses, and the order of a set's members. */
function comparable(listing: string): string[] {
  const lines = listing.replace(/ at 0x[0-9a-f]+, file/g, ", file").split("\n");
  return lines.map((line) => (line.includes("frozenset(") ? [...line].sort().join("") : line));
}

export default function sweep(args: string[]): Promise<boolean> {
  return onEachPython(args, async (runtime, options) => {
    const { version, files } = await corpus(runtime, options);
    const failures: string[] = [];
    await runtime.exec(LISTING);
    // Python refuses to show very long integers unless it is told to.
    await runtime.exec("getattr(sys, 'set_int_max_str_digits', int)(0)");
    for (const file of files) {
      const bytes = readFileSync(file.pyc);
      const data = bytes.subarray(version.headerSize).toString("base64");
      const real = (await runtime.eval(`listing(__import__("base64").b64decode("${data}"))`)) as Uint8Array;
      const [ours, theirs] = [dis(readPyc(bytes).code), Buffer.from(real).toString()].map(comparable);
      const at = [...theirs, undefined].findIndex((line, index) => line !== ours[index]);
      if (at >= 0)
        failures.push(`${file.name}, line ${at + 1}: ${JSON.stringify([theirs[at], ours[at]]).slice(0, 200)}`);
    }
    return report(`${version}`, files.length, failures);
  });
}

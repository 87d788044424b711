// Lists each compiled library file. The text must be what that version's dis.dis prints.
// usage: npm run sweep -- dis [--python 3.8,3.12] [--tests] [--limit N] [--sources DIR]
import { readFileSync } from "node:fs";
import { dis, readPyc } from "../../src/index.js";
import { corpus } from "../corpus.js";
import { comparableListing, loadLister } from "../real-listing.js";
import { onEachPython, report } from "../sweep-options.js";

export default function sweep(args: string[]): Promise<boolean> {
  return onEachPython(args, async (runtime, options) => {
    const { version, files } = await corpus(runtime, options);
    const failures: string[] = [];
    const list = await loadLister(runtime);
    for (const file of files) {
      const bytes = readFileSync(file.pyc);
      const [ours, theirs] = [dis(readPyc(bytes).code), await list(bytes)].map(comparableListing);
      const at = [...theirs, undefined].findIndex((line, index) => line !== ours[index]);
      if (at >= 0)
        failures.push(`${file.name}, line ${at + 1}: ${JSON.stringify([theirs[at], ours[at]]).slice(0, 200)}`);
    }
    return report(`${version}`, files.length, failures);
  });
}

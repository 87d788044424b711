// Reads back what dis.dis prints for each library file. It must list as the same instructions.
// usage: npm run sweep -- listings [--python 3.8,3.12] [--tests] [--limit N] [--sources DIR] [--guesses]
import { readFileSync } from "node:fs";
import { type CodeObject, dis, PyckitError, readPyc } from "../../src/index.js";
import { readListing } from "../../src/input/listing/index.js";
import { corpus } from "../corpus.js";
import { comparableListing, loadLister } from "../real-listing.js";
import { onEachPython, report } from "../sweep-options.js";

const signatureOf = (code: CodeObject): string =>
  `${code.varnames.slice(0, code.parameterCount)} ${code.argcount} ${code.flags & 12}`;
const flagsOf = ({ flagNames }: CodeObject): string => flagNames.filter((name) => !/^VAR|DOCSTRING/.test(name)).join();

export default function sweep(args: string[]): Promise<boolean> {
  return onEachPython(
    args,
    async (runtime, options) => {
      const { version, files } = await corpus(runtime, options);
      const list = await loadLister(runtime);
      const failures: string[] = [];
      const right = { version: 0, functions: 0, parameters: 0, flags: 0 };
      for (const file of files) {
        const bytes = readFileSync(file.pyc);
        const text = await list(bytes);
        try {
          const [code] = readListing(text, undefined).roots;
          const [ours, theirs] = [dis(code), text].map(comparableListing);
          const at = [...theirs, undefined].findIndex((line, index) => line !== ours[index]);
          if (at >= 0) failures.push(`${file.name}, line ${at + 1}: ${JSON.stringify([theirs[at], ours[at]])}`);
          if (code.version !== version) continue;
          right.version++;
          const guessed = [...code.walk()];
          for (const [index, real] of at < 0 ? [...readPyc(bytes).code.walk()].entries() : []) {
            right.functions++;
            for (const [fact, describe] of [
              ["parameters", signatureOf],
              ["flags", flagsOf],
            ] as const) {
              const [wanted, found] = [real, guessed[index]].map(describe);
              if (wanted === found) right[fact]++;
              else if (options.guesses) console.log(`  ${file.name} ${real.name}: ${wanted}, guessed ${found}`);
            }
          }
        } catch (error) {
          if (!(error instanceof PyckitError)) throw error;
          failures.push(`${file.name}: ${error.message}`);
        }
      }
      report(`${version}`, files.length, failures);
      const share = (count: number): string => `${((100 * count) / right.functions).toFixed(1)}%`;
      console.log(
        `  guessed right: ${right.version} versions, ${share(right.parameters)} of parameter lists, ${share(right.flags)} of flags`,
      );
      return failures.length <= 0.05 * files.length;
    },
    { guesses: false },
  );
}

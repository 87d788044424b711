// Renumbers the opcodes of a whole library at random. `--opcodes infer` must get every one that occurs right.
// usage: npm run sweep -- opcodes [--python 2.7,3.8] [--limit N] [--seed N]
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { readPyc, writePyc } from "../../src/index.js";

import { opnamesIn, renumber, shuffledTable } from "../../test/support/hidden.js";
import { corpus } from "../corpus.js";
import { onEachPython, report } from "../sweep-options.js";

const COMMAND = fileURLToPath(new URL("../../dist/cli/main.js", import.meta.url));

export default function sweep(args: string[]): Promise<boolean> {
  return onEachPython(
    args,
    async (runtime, options) => {
      const { version, files } = await corpus(runtime, options);
      const table = shuffledTable(version, options.seed);
      const folder = mkdtempSync(join(tmpdir(), "pyckit-opcodes-"));
      const occurring = new Set<string>();
      try {
        for (const file of files) {
          const { code } = readPyc(readFileSync(file.pyc));
          for (const name of opnamesIn(code)) occurring.add(name);
          const path = join(folder, "lib", `${file.name}.pyc`);
          mkdirSync(dirname(path), { recursive: true });
          writeFileSync(path, writePyc(renumber(code, table)));
        }
        const flags = ["--opcodes", "infer", "--save-opcodes", "table.json", "--python", runtime.path];
        const { status, stderr } = spawnSync(process.execPath, [COMMAND, "verify", "lib", ...flags], {
          cwd: folder,
          encoding: "utf8",
        });
        console.log(stderr.trim());
        const inferred = JSON.parse(readFileSync(join(folder, "table.json"), "utf8"));
        const wrong = [...new Set([...occurring, ...Object.keys(inferred)])].filter(
          (name) => inferred[name] !== table[name],
        );
        return report(`${version}`, occurring.size, wrong) && status === 0;
      } finally {
        rmSync(folder, { recursive: true });
      }
    },
    { seed: 1 },
  );
}

// Pickles sample functions and classes with the real cloudpickle, dill and joblib, and turns each pickle into a module.
// What is in the module must behave as what the tool's own loader gives.
// usage: npm run sweep -- pickles --python PATH[,PATH] [--save PATTERN]
// Each interpreter needs those packages. --save keeps the pickles whose names match as the fixtures of its version.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { zipSync } from "fflate";
import { PICKLE_FOLDER, picklesAmong, probeRestored } from "../../test/support/hidden.js";
import { onEachPython, report } from "../sweep-options.js";

const PICKLER = fileURLToPath(new URL("../../test/hidden/pickled.py", import.meta.url));

export default function sweep(args: string[]): Promise<boolean> {
  return onEachPython(
    args,
    async (runtime, { save }) => {
      const folder = mkdtempSync(join(tmpdir(), "pyckit-pickles-"));
      execFileSync(runtime.path, ["-W", "ignore", PICKLER, folder]);
      const files = Object.fromEntries(readdirSync(folder).map((name) => [name, readFileSync(join(folder, name))]));
      rmSync(folder, { recursive: true });
      const pickles = picklesAmong(files, runtime.version.name);
      const failures: string[] = [];
      for (const pickle of pickles) {
        const result = await probeRestored(pickle, runtime).catch((error) => String(error).split("\n").at(-1));
        if (result !== pickle.expected) failures.push(`${pickle.id}: ${result}, for ${pickle.expected}`);
      }
      const kept = Object.entries(files).filter(([name]) => name === "expected.json" || new RegExp(save).test(name));
      if (save)
        writeFileSync(
          new URL(`${runtime.version}.zip`, PICKLE_FOLDER),
          zipSync(Object.fromEntries(kept), { level: 9 }),
        );
      return report(`${runtime.version}`, pickles.length, failures);
    },
    { save: "" },
    [],
  );
}

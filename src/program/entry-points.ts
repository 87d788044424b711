import type { Call } from "./layouts/layout.js";
import type { Launcher, Program } from "./model.js";
import { factsOf } from "./module-facts.js";
import { importsOf } from "./owners.js";
import { topOf } from "./paths.js";
import type { Placed } from "./placing.js";

const NOT_THE_PROGRAM = /^(setup|conftest|noxfile|tests?|test_\w+|\w+_test)[./]/;

function launcherSource({ module, attribute = "" }: Call): string {
  const [name] = attribute.split(".");
  return `import sys\n\nfrom ${module} import ${name}\n\nif __name__ == "__main__":\n    sys.exit(${attribute}())\n`;
}

/** Where nothing says how it starts: `__main__.py`, then the runnable modules that no other imports, then the rest. */
function likelyEntries(own: readonly Placed[]): string[] {
  const imported = importsOf(own);
  const rank = ({ file, top, member }: Placed): number => {
    if (NOT_THE_PROGRAM.test(file)) return 0;
    if (file === "__main__.py") return 4;
    if (file === `${top}/__main__.py`) return 2;
    return file.includes("/") || !factsOf(member).isRunnable ? 0 : imported.has(top) ? 1 : 3;
  };
  const ranked = own.filter(rank).sort((a, b) => rank(b) - rank(a));
  return ranked.filter((each) => rank(ranked[0]) < 4 || rank(each) === 4).map(({ file }) => file);
}

/** `scripts` and `calls` are those that the input names, the main one first. `own` are the program's own modules. */
export function findEntryPoints(
  scripts: readonly string[],
  calls: readonly Call[],
  own: readonly Placed[],
): Pick<Program, "entryPoints" | "command" | "launchers"> {
  const files = new Set(own.map(({ file }) => file));
  const launchers = new Map<string, Launcher>();
  const called = calls.flatMap((call) => {
    if (!own.some(({ top }) => top === topOf(call.module))) return [];
    const path = call.module.replaceAll(".", "/");
    if (!call.attribute) return [`${path}.py`, `${path}/__main__.py`].filter((file) => files.has(file)).slice(0, 1);
    if (scripts.includes(`${call.name}.py`) || scripts.includes(`${call.name}_main.py`)) return [];
    // A package wins over a module of its name, but a script would import itself in place of a module.
    const file = `${call.name}${files.has(`${call.name}.py`) ? "_main" : ""}.py`;
    if (!launchers.has(file)) launchers.set(file, { file, source: launcherSource(call) });
    return [file];
  });
  const named = [...new Set([...scripts, ...called])];
  const entryPoints = named.length > 0 ? named : likelyEntries(own);
  const [main] = entryPoints;
  const module = main?.replace(/(\/__main__)?\.py$/, "").replaceAll("/", ".");
  const command = main === undefined ? undefined : main.includes("/") ? ["-m", module] : [main];
  return { entryPoints, command, launchers: [...launchers.values()] };
}

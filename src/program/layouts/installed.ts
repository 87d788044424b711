// An installed Python, a virtual environment, and wheels and eggs that lie among other files.
import { baseName, prefixOf } from "../paths.js";
import type { LayoutFinder, RootKind } from "./layout.js";

const SITE = /^(.*?\/)?((site|dist)-packages|__pypackages__\/[^/]+\/lib)\//;
const STDLIB = /^((.*\/)?(lib\d*\/(python|pypy)[\d.]+t?|Lib|python\d+\.zip)\/)(__pycache__\/)?os\.([^/]*\.)?py[co]?$/;

/** What a Python has beside its library. */
const PREFIX_FOLDERS = "bin conda-meta DLLs etc include lib Library libs pkgs Scripts share ssl tcl Tools".split(" ");

export const findInstalled: LayoutFinder = (members, layout) => {
  const { roots } = layout;
  const add = (prefix: string | undefined, kind: RootKind): void => {
    if (prefix === undefined || roots.has(prefix) || roots.get(layout.rootOf(prefix) ?? "") === "freezer") return;
    roots.set(prefix, kind);
  };
  for (const { name, kind } of members) {
    const root = layout.rootOf(name);
    const isBundled = root !== undefined && roots.get(root) === "bundle";
    add(SITE.exec(name)?.[0], "site");
    if (baseName(name) === "pyvenv.cfg") add(prefixOf(name), "system");
    const [, stdlib, prefix = "", library = ""] = STDLIB.exec(name) ?? [];
    add(stdlib, "stdlib");
    if (/^lib/i.test(library) && !isBundled) for (const folder of PREFIX_FOLDERS) add(`${prefix}${folder}/`, "system");
    // Inside a program it is data, unless a freezer has put it on the path.
    const isImported = root === undefined || /^(eggs\/)?[^/]+\.egg$/.test(name.slice(root.length));
    if (kind === "archive" && /\.(whl|egg)$/.test(name) && isImported) add(`${name}/`, "site");
  }
};

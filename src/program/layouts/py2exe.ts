// The scripts are in the executable, and the modules in a zip that is appended to it or lies beside it.

import { groupBy } from "../../group.js";
import { prefixOf } from "../paths.js";
import { insideOf, type LayoutFinder, under } from "./layout.js";

const MACHINERY =
  /^(boot_(common|service|com_servers|ctypes_com_server)|_bootstrap[^/]*|zipextimporter)\.py[co]$|^w9xpopen/;

export const findPy2exe: LayoutFinder = (members, layout) => {
  for (const [{ format, member: executable, beside }, files] of groupBy(members, ({ holder }) => holder)) {
    if (format !== "py2exe") continue;
    layout.freezer ??= "py2exe";
    const folder = prefixOf(executable?.name ?? "");
    const library = executable && beside ? [folder + prefixOf(beside), `${folder}${beside}/`] : [];
    for (const root of [insideOf(executable), folder, ...library]) {
      layout.roots.set(root, "bundle");
      const inside = under(members, root);
      // For each extension module there is a stub of the same name that loads it from beside the zip.
      const extensions = new Set(members.flatMap(({ name }) => /([^/]+)\.pyd$/.exec(name)?.[1] ?? []));
      const isStub = (path: string): boolean => extensions.has(path.replace(/\.py[co]$/, "").replaceAll("/", "."));
      for (const [path, member] of inside) if (MACHINERY.test(path) || isStub(path)) layout.machinery.add(member);
    }
    for (const script of files.filter((each) => each.isScript && !layout.machinery.has(each)).reverse()) {
      layout.scripts.set(script, script.path.replace(/c$/, ""));
    }
  }
};

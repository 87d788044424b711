// One file holds everything. One folder keeps the data beside the executable, or from PyInstaller 6 in a subfolder.

import { groupBy } from "../../group.js";
import type { Holder, Member } from "../../input/containers/members.js";
import { baseName, parentOf, prefixOf } from "../paths.js";
import { insideOf, type Layout, type LayoutFinder, under } from "./layout.js";

const MACHINERY = /^(pyi(mod|boot)\d\d_\w+|pyi_rth_\w+|_pyi_\w+|pyi_splash)[./]|^(__splash|Splash-\d+\.res)\b/;
const MODULE_ARCHIVE = /^[^/]+\.pyz(_extracted)?\//;

function addBundle(prefix: string, members: readonly Member[], layout: Layout): void {
  layout.roots.set(prefix, "bundle");
  for (const [path, member] of under(members, prefix)) {
    const archive =
      member.holder.format === "PYZ" || path.includes("_extracted/") ? MODULE_ARCHIVE.exec(path)?.[0] : "";
    if (archive) layout.roots.set(prefix + archive, "bundle");
    // With `noarchive` the archive of modules is still there, but empty.
    const isEmptyArchive = member.kind === "data" && /^PYZ[^/]*\.pyz$/.test(path);
    if (isEmptyArchive || MACHINERY.test(path.slice(archive?.length))) layout.machinery.add(member);
    const stdlib = /^(base_library\.zip|(python[\d.]+t?\/)?lib-dynload)\//.exec(path)?.[0];
    if (stdlib) layout.roots.set(prefix + stdlib, "stdlib");
  }
}

function addScripts(scripts: readonly Member[], layout: Layout): void {
  // The hooks run first, and the program last.
  for (const script of scripts.filter((each) => !layout.machinery.has(each)).reverse()) {
    layout.scripts.set(script, baseName(script.name).replace(/(\.pyw?)?\.pyc$/, ".py"));
  }
}

function addProgram({ member: executable, beside }: Holder, members: readonly Member[], layout: Layout): void {
  const folder = prefixOf(executable?.name ?? "");
  if (!executable || !beside) return;
  if (folder.endsWith("Contents/MacOS/")) {
    // An application keeps its code and its data apart, with links between them.
    layout.roots.set(parentOf(folder), "freezer");
    for (const name of ["MacOS", "Frameworks", "Resources"]) addBundle(`${parentOf(folder)}${name}/`, members, layout);
  } else addBundle(folder + prefixOf(beside), members, layout);
}

export const findPyInstaller: LayoutFinder = (members, layout) => {
  for (const [holder, files] of groupBy(members, (member) => member.holder)) {
    if (holder.format !== "PyInstaller" && holder.format !== "PYZ") continue;
    layout.freezer ??= "PyInstaller";
    addBundle(insideOf(holder.member), members, layout);
    addProgram(holder, members, layout);
    addScripts(
      files.filter(({ isScript }) => isScript),
      layout,
    );
  }
  for (const { name } of members) {
    // PyInstaller's working folder, and the folder of a program without its executable.
    if (baseName(name) === "Analysis-00.toc") layout.roots.set(prefixOf(name), "freezer");
    if (baseName(name) !== "base_library.zip" || layout.roots.has(prefixOf(name))) continue;
    layout.freezer ??= "PyInstaller";
    addBundle(prefixOf(name), members, layout);
  }
  // What an extractor has unpacked no longer says which files are scripts, but the modules are in a folder apart.
  for (const { name, holder } of members) {
    if (baseName(name) !== "pyiboot01_bootstrap.pyc" || holder.format === "PyInstaller") continue;
    layout.freezer ??= "PyInstaller";
    addBundle(prefixOf(name), members, layout);
    const inside = under(members, prefixOf(name));
    const scripts = inside.filter(([path]) => /^(?!struct\.)[^/]+\.pyc$/.test(path)).map(([, member]) => member);
    if (inside.some(([path]) => MODULE_ARCHIVE.test(path))) addScripts(scripts, layout);
  }
};

// An image or a package, whose paths are those of a whole machine. The program is what is not the system's.

import { groupBy } from "../../group.js";
import type { Holder, Member } from "../../input/containers/members.js";
import { decodeLatin1 } from "../../marshal/text.js";
import { callOf } from "../distributions.js";
import { isModule } from "../module-facts.js";
import { baseName, parentOf, prefixesOf, prefixOf } from "../paths.js";
import { insideOf, type Layout, type LayoutFinder } from "./layout.js";
import { addProject, pathOf } from "./project.js";

const SYSTEM_FOLDERS = "bin boot dev etc home lib lib32 lib64 media mnt opt proc root run sbin srv sys tmp usr var";
/** Where each has Python files that are not its program's. */
const OTHERS_CODE = {
  image: /^((s?bin|etc|lib\d*|tmp)\/|var\/(?!www|task)|usr\/(?!(local\/)?(src|app))|(.*\/)?\.[^/]+\/)/,
  package: /^((info|etc|usr\/share\/doc)\/|(.*\/)?\.[^/]+\/)/,
};
const COMMANDS = /^((usr\/(local\/)?)?s?bin|python-scripts)\/$/;

function kindOf({ format }: Holder, files: readonly Member[]): keyof typeof OTHERS_CODE | undefined {
  if (format === "deb" || format === "conda") return "package";
  // `docker export` writes only the files.
  const isMachine = ["etc/", "usr/"].every((folder) => files.some(({ path }) => path.startsWith(folder)));
  return format === "image" || isMachine ? "image" : undefined;
}

const isPythonScript = (member: Member): boolean =>
  member.kind === "data" && /^#!.*\b(pyth|pypy)/.test(decodeLatin1(member.head().subarray(0, 64)));

const workingFolder = ({ launch }: Holder): string =>
  (launch?.folder ?? "").replace(/^\/+|\/+$/g, "").replace(/.$/, "$&/");

/** Notes the modules and commands that an image starts, and gives the scripts. */
function addLaunch(holder: Holder, files: readonly Member[], layout: Layout): Member[] {
  const words = holder.launch?.command.flatMap((word) => word.split(/[\s;&"']+/)) ?? [];
  const call = words.includes("-m") ? callOf("main", words[words.indexOf("-m") + 1] ?? "") : undefined;
  if (call) layout.calls.push(call);
  layout.commands.push(...words.map(baseName));
  const paths = words.map((word) =>
    word.startsWith("/") ? word.slice(1) : workingFolder(holder) + word.replace(/^\.\//, ""),
  );
  // A command on the path is known better from the record of its package.
  const isScript = (file: Member): boolean =>
    isModule(file) || (!COMMANDS.test(prefixOf(file.path)) && isPythonScript(file));
  return files.filter((file) => paths.includes(file.path) && isScript(file));
}

/** The folders that code is imported from, without those inside others. */
function importRoots(code: readonly Member[], top: string, working: string): string[] {
  const paths = new Set(code.map(pathOf));
  const isRoot = (prefix: string): boolean => prefix === top || !paths.has(`${prefix}__init__.py`);
  const roots = new Set(code.map((member) => [...prefixesOf(pathOf(member))].find(isRoot) ?? top));
  if (working !== top && code.some(({ name }) => name.startsWith(working))) roots.add(working);
  const isInner = (root: string): boolean => [...prefixesOf(parentOf(root))].some((it) => it !== top && roots.has(it));
  return [...roots].filter((root) => root === top || !isInner(root));
}

function addSystem(kind: keyof typeof OTHERS_CODE, holder: Holder, files: readonly Member[], layout: Layout): void {
  const top = insideOf(holder.member);
  const isCommand = ({ path }: Member): boolean => COMMANDS.test(prefixOf(path));
  const commands =
    kind === "package" ? files.filter((it) => isCommand(it) && (isModule(it) || isPythonScript(it))) : [];
  const scripts = [...addLaunch(holder, files, layout), ...commands];
  const homes = [workingFolder(holder), ...scripts.map(({ path }) => prefixOf(path))].filter(Boolean);
  const isOwn = (file: Member): boolean => {
    const root = layout.rootOf(file.name);
    const home = homes.find((folder) => file.path.startsWith(folder));
    if (root !== undefined && (layout.roots.get(root) !== "system" || root.length >= `${top}${home ?? ""}/`.length))
      return false;
    return !isCommand(file) && (home !== undefined || !OTHERS_CODE[kind].test(file.path));
  };
  const code = files.filter((file) => (isModule(file) || scripts.includes(file)) && isOwn(file));
  layout.roots.set(top, "system");
  for (const root of importRoots(code, top, top + workingFolder(holder))) {
    if (root !== top) {
      addProject(
        root,
        code.filter(({ name }) => name.startsWith(root)),
        layout,
      );
      continue;
    }
    layout.roots.set(top, "project");
    const folders = SYSTEM_FOLDERS.split(" ").map((name) => `${top}${name}/`);
    for (const folder of folders) if (!layout.roots.has(folder)) layout.roots.set(folder, "system");
  }
  for (const script of scripts) {
    // A script inside a package or a subfolder keeps its place, which its imports depend on.
    const root = layout.rootOf(script.name) ?? "";
    const path = layout.roots.get(root) === "project" ? pathOf(script).slice(root.length) : baseName(pathOf(script));
    layout.scripts.set(script, path);
  }
}

export const findSystems: LayoutFinder = (members, layout) => {
  for (const [holder, files] of groupBy(members, (member) => member.holder)) {
    const kind = kindOf(holder, files);
    if (kind) addSystem(kind, holder, files, layout);
  }
};

// Finds the import roots of code that no freezer has claimed: a folder, a zipapp, a package or an image.
import type { Holder, Member } from "../../input/containers/members.js";
import { sourcePathOf } from "../../input/names.js";
import { decodeLatin1 } from "../../marshal/text.js";
import { callOf } from "../distributions.js";
import { factsOf, isModule } from "../module-facts.js";
import { baseName, groupBy, isIdentifier, parentOf, prefixesOf, prefixOf } from "../paths.js";
import { insideOf, type Layout, type LayoutFinder, under } from "./layout.js";

/** Formats whose paths are those of a whole machine. */
const SYSTEMS = ["image", "deb", "conda"];
const SYSTEM_FOLDERS =
  "bin boot dev etc home lib lib32 lib64 libx32 media mnt opt proc root run sbin srv sys tmp usr var";
/** Where an image has Python files that are not its program's. */
const SYSTEM_CODE = /^(s?bin|etc|lib\w*|var\/(?!www|task)|usr\/(?!src|app|local\/(src|app))|(.*\/)?\.\w+\/)/;

const pathOf = ({ name, kind }: Member): string => (kind === "source" ? name : sourcePathOf(name));

/** Whether a folder is the top of a project, and not a package with no `__init__.py`. `code` is what it holds. */
function isProjectFolder(prefix: string, code: readonly Member[]): boolean {
  const name = baseName(prefix.slice(0, -1));
  const paths = code.map((member) => pathOf(member).slice(prefix.length));
  if (paths.includes("__init__.py") || name === "__pycache__") return false;
  if (!isIdentifier(name)) return true;
  const isTop = (path: string, index: number): boolean =>
    /^(src\/|setup\.py$|[^/]+\/__init__\.py$)/.test(path) || (!path.includes("/") && factsOf(code[index]).isRunnable);
  if (paths.includes(`${name}/__init__.py`) || paths.includes(`${name}.py`)) return true;
  const siblings = new Set(paths.map((path) => path.split(/[/.]/)[0]));
  const imports = code.flatMap((member) => [...factsOf(member).imports]);
  return !imports.includes(name) && (name === "src" || paths.some(isTop) || imports.some((it) => siblings.has(it)));
}

/** Goes down through the folders and archives that only wrap the project. */
function addProject(start: string, code: readonly Member[], layout: Layout): void {
  layout.roots.set(start, "project");
  const isLoose = ({ holder }: Member): boolean => insideOf(holder.member).length <= start.length;
  const loose = code.filter(isLoose);
  if (loose.length === 0) {
    const outermost = ({ member }: Holder): Member =>
      isLoose(member as Member) ? (member as Member) : outermost((member as Member).holder);
    for (const [archive, inside] of groupBy(code, ({ holder }) => outermost(holder))) {
      if (SYSTEMS.includes(inside[0].holder.format)) continue;
      addProject(insideOf(archive), inside, layout);
    }
    return;
  }
  const children = groupBy(loose, (member) => /^[^/]*\/|/.exec(pathOf(member).slice(start.length))?.[0] ?? "");
  for (const [child, inside] of children) {
    const isOnly = children.size === 1 && child !== "";
    if ((isOnly || child === "src/") && isProjectFolder(start + child, inside))
      addProject(start + child, inside, layout);
  }
}

const isPythonScript = (member: Member): boolean =>
  member.kind === "data" && /^#!.*\b(pyth|pypy)/.test(decodeLatin1(member.head().subarray(0, 64)));

/** Notes what an image's command starts, and gives the members that it names. */
function addLaunch({ launch, member: outer }: Holder, members: readonly Member[], layout: Layout): Member[] {
  const words = launch?.command.flatMap((word) => word.split(/[\s;&"']+/)) ?? [];
  const module = words.includes("-m") ? words[words.indexOf("-m") + 1] : undefined;
  const call = module === undefined ? undefined : callOf("main", module);
  if (call) layout.calls.push(call);
  layout.commands.push(...words.map(baseName));
  const folder = (launch?.folder ?? "").replace(/^\/+|\/+$/g, "").replace(/.$/, "$&/");
  const paths = words.map(
    (word) => insideOf(outer) + (word.startsWith("/") ? word.slice(1) : folder + word.replace(/^\.\//, "")),
  );
  return members.filter((member) => paths.includes(member.name) && (isModule(member) || isPythonScript(member)));
}

function addSystem(holder: Holder, members: readonly Member[], code: readonly Member[], layout: Layout): void {
  const top = insideOf(holder.member);
  const isImage = holder.format === "image";
  layout.roots.set(top, "system");
  const named = addLaunch(holder, members, layout);
  const commands = under(members, top).filter(
    ([path, it]) => !isImage && /\bbin\/[^/]+$/.test(path) && isPythonScript(it),
  );
  const own = code.filter((it) => named.includes(it) || !isImage || !SYSTEM_CODE.test(it.name.slice(top.length)));
  const paths = new Set(own.map(pathOf));
  const rootOf = (member: Member): string =>
    [...prefixesOf(pathOf(member))].find((prefix) => !paths.has(`${prefix}__init__.py`)) ?? top;
  const isBin = (prefix: string): boolean =>
    /(^|\/)s?bin\/$/.test(prefix) && SYSTEM_CODE.test(prefix.slice(top.length));
  const roots = new Set(own.map(rootOf).filter((root) => !isBin(root)));
  const working = `${top}${holder.launch?.folder.replace(/^\/+|\/+$/g, "")}/`;
  if ([...roots].some((root) => root.startsWith(working))) roots.add(working);
  const isInner = (root: string): boolean =>
    root !== top && [...prefixesOf(parentOf(root))].some((outer) => outer !== top && roots.has(outer));
  for (const root of [...roots].filter((each) => !isInner(each))) {
    const inside = own.filter(({ name }) => name.startsWith(root));
    if (root !== top) addProject(root, inside, layout);
    else {
      layout.roots.set(top, "project");
      for (const folder of SYSTEM_FOLDERS.split(" ")) layout.roots.set(`${top}${folder}/`, "system");
    }
  }
  for (const script of [...named, ...commands.map(([, member]) => member)]) {
    const isOnPath = isBin(prefixOf(script.name));
    // The record of an installed package says the same, and says whose it is.
    if (isOnPath && isImage && !isModule(script)) continue;
    if (!isOnPath && !roots.has(prefixOf(script.name))) continue;
    layout.scripts.set(script, `${baseName(pathOf(script)).replace(/(\.pyw?)+$/, "")}.py`);
  }
}

export const findProject: LayoutFinder = (members, layout) => {
  const isFree = ({ name }: Member): boolean => ![...prefixesOf(name)].some((prefix) => layout.roots.has(prefix));
  const code = members.filter((member) => isModule(member) && isFree(member));
  for (const [holder, files] of groupBy(members, (member) => member.holder)) {
    const inside = code.filter((member) => member.holder === holder);
    if (SYSTEMS.includes(holder.format)) addSystem(holder, files, inside, layout);
  }
  if (!layout.roots.has("")) addProject("", code.filter(isFree), layout);
  for (const [root, kind] of layout.roots) {
    if (kind === "project" && members.some(({ name }) => name.startsWith(`${root}.git/`))) {
      layout.roots.set(`${root}.git/`, "system");
    }
  }
  const main = members.find(({ path, holder }) => holder.format === "zip" && /^__main__\.pyc?$/.test(path));
  if (main && layout.roots.get(prefixOf(main.name)) === "project") layout.freezer ??= "zipapp";
};

// Finds the import roots of code that no freezer has claimed: a folder, a zipapp or an archive of either.

import { groupBy } from "../../group.js";
import type { Holder, Member } from "../../input/containers/members.js";
import { factsOf, isModule } from "../module-facts.js";
import { baseName, isIdentifier, modulePath, prefixOf } from "../paths.js";
import { insideOf, type Layout, type LayoutFinder } from "./layout.js";

export const pathOf = ({ name, kind }: Member): string => modulePath(name, kind === "source");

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
export function addProject(start: string, code: readonly Member[], layout: Layout): void {
  layout.roots.set(start, "project");
  const isLoose = ({ holder }: Member): boolean => insideOf(holder.member).length <= start.length;
  const loose = code.filter(isLoose);
  if (loose.length === 0) {
    const outermost = ({ member }: Holder): Member =>
      isLoose(member as Member) ? (member as Member) : outermost((member as Member).holder);
    for (const [archive, inside] of groupBy(code, ({ holder }) => outermost(holder))) {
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

export const findProject: LayoutFinder = (members, layout) => {
  const code = members.filter((member) => isModule(member) && layout.rootOf(member.name) === undefined);
  if (!layout.roots.has("")) addProject("", code, layout);
  for (const [root, kind] of layout.roots) {
    if (kind === "project" && members.some(({ name }) => name.startsWith(`${root}.git/`))) {
      layout.roots.set(`${root}.git/`, "system");
    }
  }
  const main = members.find(({ path, holder }) => holder.format === "zip" && /^__main__\.pyc?$/.test(path));
  if (main && layout.roots.get(prefixOf(main.name)) === "project") layout.freezer ??= "zipapp";
};

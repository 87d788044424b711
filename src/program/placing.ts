// Gives each member its path in the project, from the import root that it lies under.
import type { Member } from "../input/containers/members.js";
import type { Layout, RootKind } from "./layouts/layout.js";
import { factsOf, isModule } from "./module-facts.js";
import { baseName, modulePath, prefixesOf, prefixOf, topOf } from "./paths.js";

export interface Placed {
  readonly member: Member;
  readonly file: string;
  readonly top: string;
  /** The prefix of its root, and what that holds. */
  readonly root: string;
  readonly rootKind: RootKind;
  readonly role: "script" | "module" | "extension" | "data";
}

/** The dotted name, and the suffix with its tag. Freezers flatten `pkg/m.so` to `pkg.m.so`. */
const EXTENSION = /^(\w+(?:\.\w+)*?)((?:\.abi3t?|\.(?:cpython|pypy|cp\d)[\w-]*)?\.(?:so|pyd))$/;

function place(member: Member, root: string, rootKind: RootKind): Placed {
  const path = member.name.slice(root.length);
  const at = (file: string, role: Placed["role"]): Placed => ({ member, file, top: topOf(file), root, rootKind, role });
  if (isModule(member)) return at(modulePath(path, member.kind === "source"), "module");
  const [, name, suffix] = EXTENSION.exec(baseName(path)) ?? [];
  if (name === undefined || (suffix === ".so" && name.startsWith("lib"))) return at(path, "data");
  return at(prefixOf(path) + name.replaceAll(".", "/") + suffix, "extension");
}

/** An archive that has a root inside stands for its members. Any other is one file of data. */
export function placeMembers(members: readonly Member[], layout: Layout): Placed[] {
  const { roots, scripts, machinery } = layout;
  const holdsRoot = new Set([...roots.keys()].flatMap((root) => [...prefixesOf(root)]));
  const isUnpacked = ({ name }: Member): boolean => holdsRoot.has(`${name}/`);
  const hasModule = (name: string, script: Member): boolean =>
    members.some((each) => each !== script && isModule(each) && baseName(each.name).split(".")[0] === name);
  return members.flatMap((member): Placed[] => {
    const outer = member.holder.member;
    if ((outer && !isUnpacked(outer)) || (member.kind === "archive" && isUnpacked(member))) return [];
    const root = layout.rootOf(member.name) ?? "";
    const placed = place(member, root, machinery.has(member) ? "freezer" : (roots.get(root) ?? "project"));
    const script = scripts.get(member);
    if (script === undefined) return [placed];
    // A script that imports a module of its own name would find itself first.
    const stem = script.replace(/\.pyw?$/, "");
    const file = factsOf(member).imports.has(stem) && hasModule(stem, member) ? `${stem}_main.py` : script;
    const rootKind = placed.rootKind === "system" ? "project" : placed.rootKind;
    return [{ ...placed, file, top: topOf(file), rootKind, role: "script" }];
  });
}

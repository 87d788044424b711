// Packages are folders in lib/, and the other modules are in lib/library.zip. Included files lie beside the executable.
import { isMachineCode, LIBRARY_NAME } from "../../input/names.js";
import { factsOf } from "../module-facts.js";
import { baseName, parentOf, prefixOf } from "../paths.js";
import { type LayoutFinder, under } from "./layout.js";

/** The executable's name comes after `__main__` from release 7.2 on, and before it until then. */
const SCRIPT = /^(?:__main__([^/]*)|([^/]+)__main__)\.pyc$/;
const MACHINERY =
  /^(__startup__|BUILD_CONSTANTS|__init__[^/]*|[^/]+__init__)\.pyc$|^library\.dat$|^(freeze_core|cx_[fF]reeze)\b[^/]*\//;

export const findCxFreeze: LayoutFinder = (members, layout) => {
  for (const startup of members.filter(({ name }) => baseName(name) === "__startup__.pyc")) {
    layout.freezer ??= "cx_Freeze";
    const modules = prefixOf(startup.name);
    const library = modules.endsWith(".zip/") ? parentOf(modules) : modules;
    const folder = /(^|\/)lib\/$/.test(library) ? parentOf(library) : library;
    for (const root of [folder, library, modules]) {
      layout.roots.set(root, "bundle");
      for (const [path, member] of under(members, root)) {
        if (path.includes("/") && !MACHINERY.test(path)) continue;
        const isLoader = member.kind === "data" && !LIBRARY_NAME.test(path) && isMachineCode(member.head());
        const isLicence = path === "frozen_application_license.txt";
        if (MACHINERY.test(path) || isLicence || (isLoader && root === folder)) layout.machinery.add(member);
        const script = SCRIPT.exec(path);
        if (!script) continue;
        const original = /[^/\\\p{Cc}<>:"|?*]+(?=\.pyw?$)/u.exec(factsOf(member).filename ?? "")?.[0];
        layout.scripts.set(member, `${original ?? (script[1] || script[2] || "__main__")}.py`);
      }
    }
  }
};

// Contents/Resources holds the script as source and the data. Its lib/ holds the modules, most of them in a zip.
import { textOf } from "../module-facts.js";
import { baseName, parentOf, prefixOf } from "../paths.js";
import { type LayoutFinder, under } from "./layout.js";

const MODULES =
  /^lib\/python\d\.\d+\/((lib-dynload|site-packages(\.zip)?)\/)?|^lib\/python\d+\.zip\/|^python-libraries(\.zip)?\//;
const MACHINERY = /^(__boot__\.py|__error__\.sh|site\.py[co]?|PythonApplet\.icns)$|^(include|openssl\.ca)\//;

export const findPy2app: LayoutFinder = (members, layout) => {
  for (const boot of members.filter(({ name }) => baseName(name) === "__boot__.py")) {
    const resources = prefixOf(boot.name);
    const text = textOf(boot) ?? "";
    const main = /^(?:DEFAULT_SCRIPT *= *|_run\()u?["']([^"']+)["']/m.exec(text)?.[1];
    if (main === undefined) continue;
    layout.freezer ??= "py2app";
    if (resources.endsWith("Resources/")) layout.roots.set(parentOf(resources), "freezer");
    layout.roots.set(resources, "bundle");
    for (const [path, member] of under(members, resources)) {
      const root = MODULES.exec(path)?.[0] ?? "";
      layout.roots.set(resources + root, "bundle");
      const isConfiguration = root !== "" && /^config[^/]*\/(Makefile|Setup)/.test(path.slice(root.length));
      if (MACHINERY.test(path.slice(root.length)) || isConfiguration) layout.machinery.add(member);
      if (path === main) layout.scripts.set(member, baseName(path));
    }
  }
};

// The user's files are at the top, and each installed wheel is a folder or a zip in .deps/.
import { callOf } from "../distributions.js";
import { jsonOf } from "../module-facts.js";
import { baseName, prefixOf } from "../paths.js";
import { type LayoutFinder, under } from "./layout.js";

const MACHINERY = /^(PEX-\w+|pex|__main__\.pyc?|__pycache__\/__main__\..*)$/;

export const findPex: LayoutFinder = (members, layout) => {
  for (const info of members.filter(({ name }) => baseName(name) === "PEX-INFO")) {
    layout.freezer ??= "pex";
    const root = prefixOf(info.name);
    layout.roots.set(root, "project").set(`${root}.bootstrap/`, "freezer").set(`${root}__pex__/`, "freezer");
    for (const [path, member] of under(members, root)) {
      const wheel = /^\.deps\/[^/]+\//.exec(path)?.[0];
      if (wheel) layout.roots.set(root + wheel, "site");
      if (MACHINERY.test(path) || /^\.deps\/[^/]+\/\.(layout\.json$|prefix\/)/.test(path)) layout.machinery.add(member);
    }
    const { entry_point: target, script } = jsonOf(info);
    const call = typeof target === "string" ? callOf(/^[a-z]\w*/i.exec(target)?.[0] ?? "main", target) : undefined;
    if (call) layout.calls.push(call);
    if (typeof script === "string") layout.commands.push(script);
  }
};

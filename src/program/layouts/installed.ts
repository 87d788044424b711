// An installed Python, a virtual environment, and wheels and eggs that lie among other files.
import { baseName, prefixesOf, prefixOf } from "../paths.js";
import type { LayoutFinder } from "./layout.js";

const SITE = /^(.*?\/)?((site|dist)-packages|__pypackages__\/[^/]+\/lib)\//;
const STDLIB = /^((.*\/)?(lib\d*\/(python|pypy)[\d.]+t?|Lib|python\d+\.zip)\/)(__pycache__\/)?os\.([^/]*\.)?py[co]?$/;

export const findInstalled: LayoutFinder = (members, { roots }) => {
  const isTaken = (path: string): boolean => [...prefixesOf(path)].some((prefix) => roots.get(prefix) === "freezer");
  for (const { name, kind } of members) {
    const site = SITE.exec(name)?.[0];
    const stdlib = STDLIB.exec(name)?.[1];
    if (site && !roots.has(site) && !isTaken(site)) roots.set(site, "site");
    if (stdlib && !roots.has(stdlib)) roots.set(stdlib, "stdlib");
    if (baseName(name) === "pyvenv.cfg") roots.set(prefixOf(name), "system");
    if (kind === "archive" && /\.(whl|egg)$/.test(name)) {
      const root = [...prefixesOf(name)].find((prefix) => roots.has(prefix));
      const isData = root !== undefined && !/^(eggs\/)?[^/]+\.egg$/.test(name.slice(root.length));
      if (!isData && !roots.has(`${name}/`)) roots.set(`${name}/`, "site");
    }
  }
};

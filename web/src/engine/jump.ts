// The quick jump: modules and functions by a few letters of their names.
import type { Hit } from "./model.js";
import type { ModuleEngine } from "./module.js";

const MOST = 100;

function hasInOrder(text: string, letters: string): boolean {
  let at = -1;
  for (const letter of letters) {
    at = text.indexOf(letter, at + 1);
    if (at < 0) return false;
  }
  return true;
}

/** Lower is better. Both are in lower case. */
function rankOf(path: string, query: string): number | undefined {
  const name = path.slice(path.lastIndexOf(".") + 1);
  if (name === query || path === query || path.endsWith(`.${query}`)) return 0;
  if (name.startsWith(query)) return 1;
  if (name.includes(query)) return 2;
  if (path.includes(query)) return 3;
  return hasInOrder(path, query) ? 4 : undefined;
}

/** `order` has the places of the modules, the user's own first. */
export function findJumps(modules: readonly ModuleEngine[], order: readonly number[], typed: string): Hit[] {
  const query = typed
    .trim()
    .toLowerCase()
    .replace(/\.py[co]?$/, "")
    .replace(/[/\s:]+/g, ".");
  const ranks: Hit[][] = [[], [], [], [], []];
  const offer = (path: string, module: number, chosen: number, text: string, detail: string): void => {
    const hits = ranks[rankOf(path.toLowerCase(), query) ?? -1];
    if (!hits || hits.length === MOST) return;
    const from = text.toLowerCase().lastIndexOf(query);
    const match = from >= 0 && query ? { from, to: from + query.length } : undefined;
    hits.push({ place: chosen > 0 ? { module, chosen } : { module }, line: undefined, text, match, detail });
  };
  for (const module of order) {
    const { name, file } = modules[module].entry;
    if (modules.length > 1) offer(name, module, 0, name, file);
  }
  for (const module of query || modules.length === 1 ? order : []) {
    const { entry, revision } = modules[module];
    for (const [chosen, [code, qualname]] of revision?.functions.entries() ?? []) {
      if (code.name.startsWith("<")) continue;
      const text = qualname.replaceAll("<locals>.", "");
      offer(`${entry.name}.${text}`, module, chosen, text, entry.name);
    }
  }
  return ranks.flat().slice(0, MOST);
}

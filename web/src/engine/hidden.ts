// The code inside a wrapper or a pickle, as further modules of the program.
import { PyckitError, type Recognized, recognize, unwrap } from "pyckit";
import type { ModuleSource } from "./module.js";

export interface Hidden {
  /** How the code was disguised, or why it cannot be shown. */
  readonly notes: readonly string[];
  /** The one that is most worth reading comes last. */
  readonly modules: readonly ModuleSource[];
}

export function findHidden(found: Recognized, { entry, title, isHidden }: ModuleSource): Hidden {
  try {
    const unwrapped = isHidden || entry.owner === "stdlib" ? undefined : unwrap(found);
    if (!unwrapped) return { notes: [], modules: [] };
    const { kind, members, notes } = unwrapped;
    const inside = (name: string, read: () => Recognized, more: readonly string[]): ModuleSource => ({
      entry: {
        ...entry,
        file: `${entry.file}/${name}`,
        name: `${entry.name}:${name.replace(/\.\w+$/, "")}`,
        isPackage: false,
      },
      title: `${title}/${name}`,
      isHidden: true,
      recognize: () => ({ ...read(), notes: more }),
    });
    const modules = members.map(({ name, read }) => inside(name, () => recognize(read(), { name }), notes));
    if (kind === "objects") {
      const read = (): Recognized => ({
        kind: "source",
        text: unwrapped.decompile().source,
        bytes: new Uint8Array(),
        notes: [],
      });
      modules.push(
        inside("objects.py", read, [
          "pyckit wrote this from the stored objects; each function also has a file with its verdict",
        ]),
      );
    }
    const where = modules.length > 0 ? [`the code inside it is under ${entry.file}/`] : [];
    return { notes: [...notes, ...where], modules };
  } catch (error) {
    if (error instanceof PyckitError) return { notes: [error.message], modules: [] };
    throw error;
  }
}

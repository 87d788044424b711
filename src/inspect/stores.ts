// The instructions that bind names. Places are numbers of instructions.
import { firstCellSlot } from "../ir/arguments.js";
import type { Flat } from "../ir/flat.js";
import type { CodeObject } from "../marshal/code-object.js";

export interface Stores {
  /** Where each name is bound or deleted. */
  readonly byName: ReadonlyMap<string, readonly number[]>;
  readonly starImports: readonly number[];
}

/** The variables of a module or class belong to its comprehensions, so only a function `hasVariables`. */
export function findStores(code: CodeObject, { opcodes, args }: Flat, hasVariables: boolean): Stores {
  const byName = new Map<string, number[]>();
  const starImports: number[] = [];
  const add = (name: string, at: number): void => {
    const all = byName.get(name);
    if (all) all.push(at);
    else byName.set(name, [at]);
  };
  for (const [at, { name, argKind, choices }] of opcodes.entries()) {
    const arg = args[at];
    if (/^(STORE|DELETE)_NAME$/.test(name)) add(code.names[arg], at);
    else if (name === "IMPORT_STAR" || choices[arg] === "INTRINSIC_IMPORT_STAR") starImports.push(at);
    else if (hasVariables && /^(STORE|DELETE)_(FAST|DEREF)/.test(name)) {
      const slot = argKind === "localPair" ? arg >> 4 : argKind === "free" ? firstCellSlot(code) + arg : arg;
      add(code.localsplusnames[slot], at);
      if (name === "STORE_FAST_STORE_FAST") add(code.localsplusnames[arg & 15], at);
    }
  }
  return { byName, starImports };
}

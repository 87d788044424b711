// The instructions that bind names. Places are numbers of instructions.
import { firstCellSlot } from "../ir/arguments.js";
import type { Flat } from "../ir/flat.js";
import type { CodeObject } from "../marshal/code-object.js";
import { oncePerVersion } from "../versions/once.js";
import { opcodeClasses } from "../versions/opcode.js";

export interface Stores {
  /** Where each name is bound or deleted. */
  readonly byName: ReadonlyMap<string, readonly number[]>;
  readonly starImports: readonly number[];
}

/** What an opcode can bind. From `NAME` on it is one name. */
const Effect = { NONE: 0, STAR: 1, NAME: 2, VARIABLE: 3, GLOBAL: 4 } as const;
const EFFECTS: readonly (readonly [RegExp, number])[] = [
  [/^(STORE|DELETE)_NAME$/, Effect.NAME],
  [/^(STORE|DELETE)_(FAST|DEREF)/, Effect.VARIABLE],
  [/^STORE_GLOBAL$/, Effect.GLOBAL],
  [/^(IMPORT_STAR|CALL_INTRINSIC_1)$/, Effect.STAR],
];
const effectsOf = oncePerVersion((version) => opcodeClasses(version, EFFECTS));

/** How many instructions after a function object is made its store is looked for. */
const FARTHEST_STORE = 100;

/** The variables of a module or class belong to its comprehensions, so only a function `hasVariables`. */
export function findStores(code: CodeObject, { opcodes, args }: Flat, hasVariables: boolean): Stores {
  const byName = new Map<string, number[]>();
  const starImports: number[] = [];
  const add = (name: string, at: number): void => {
    const all = byName.get(name);
    if (all) all.push(at);
    else byName.set(name, [at]);
  };
  const effects = effectsOf(code.version);
  for (let at = 0; at < opcodes.length; at++) {
    const opcode = opcodes[at];
    const effect = effects[opcode.code];
    const arg = args[at];
    if (effect === Effect.NAME) add(code.names[arg], at);
    else if (effect === Effect.STAR) {
      if (!opcode.hasArg || opcode.choices[arg] === "INTRINSIC_IMPORT_STAR") starImports.push(at);
    } else if (effect === Effect.VARIABLE && hasVariables) {
      const { argKind, name } = opcode;
      const slot = argKind === "localPair" ? arg >> 4 : argKind === "free" ? firstCellSlot(code) + arg : arg;
      add(code.localsplusnames[slot], at);
      if (name === "STORE_FAST_STORE_FAST") add(code.localsplusnames[arg & 15], at);
    }
  }
  return { byName, starImports };
}

/** The store that ends the definition whose function object is made at `from`, or at least the first store. */
export function nextStore({ opcodes, version }: Flat, from: number): number | undefined {
  const effects = effectsOf(version);
  const end = Math.min(from + FARTHEST_STORE, opcodes.length);
  for (let at = from; at < end; at++) if (effects[opcodes[at].code] >= Effect.NAME) return at;
  return undefined;
}

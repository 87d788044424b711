import type { Version } from "../versions/version.js";

/** The bits of `localspluskinds`. From 3.14 the three lowest that are not named here describe parameters. */
export const SlotKind = {
  /** A comprehension's variable in a module or class, which `locals()` leaves out. */
  HIDDEN: 0x10,
  LOCAL: 0x20,
  CELL: 0x40,
  FREE: 0x80,
} as const;

export interface Variables {
  readonly nlocals: number;
  readonly varnames: readonly string[];
  readonly cellvars: readonly string[];
  readonly freevars: readonly string[];
}

export function splitVariables(names: readonly string[], kinds: Uint8Array): Variables {
  const ofKind = (kind: number): string[] => names.filter((_, slot) => kinds[slot] & kind);
  const varnames = ofKind(SlotKind.LOCAL);
  return { nlocals: varnames.length, varnames, cellvars: ofKind(SlotKind.CELL), freevars: ofKind(SlotKind.FREE) };
}

/** The frame's slots. From 3.11 a local that is also a cell has one slot; before, two. */
export function joinVariables(variables: Variables, version: Version): [names: string[], kinds: Uint8Array] {
  const names = [...variables.varnames];
  const kinds: number[] = names.map(() => SlotKind.LOCAL);
  const shared = new Map(version.hasLocalsPlus ? names.map((name, slot) => [name, slot]) : []);
  for (const name of variables.cellvars) {
    const slot = shared.get(name) ?? names.push(name) - 1;
    kinds[slot] |= SlotKind.CELL;
  }
  for (const name of variables.freevars) kinds[names.push(name) - 1] = SlotKind.FREE;
  return [names, Uint8Array.from(kinds)];
}

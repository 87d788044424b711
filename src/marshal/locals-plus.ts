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

const ANY_KIND = SlotKind.LOCAL | SlotKind.CELL | SlotKind.FREE;
const NO_NAMES: readonly string[] = [];

export function splitVariables(names: readonly string[], kinds: Uint8Array): Variables {
  let plain = 0;
  while (plain < names.length && (kinds[plain] & ANY_KIND) === SlotKind.LOCAL) plain++;
  if (plain === names.length) return { nlocals: plain, varnames: names, cellvars: NO_NAMES, freevars: NO_NAMES };
  const varnames: string[] = [];
  const cellvars: string[] = [];
  const freevars: string[] = [];
  for (let slot = 0; slot < names.length; slot++) {
    if (kinds[slot] & SlotKind.LOCAL) varnames.push(names[slot]);
    if (kinds[slot] & SlotKind.CELL) cellvars.push(names[slot]);
    if (kinds[slot] & SlotKind.FREE) freevars.push(names[slot]);
  }
  return { nlocals: varnames.length, varnames, cellvars, freevars };
}

/** The frame's slots. From 3.11 a local that is also a cell has one slot; before, two. */
export function joinVariables(variables: Variables, version: Version): [names: readonly string[], kinds: Uint8Array] {
  const { varnames, cellvars, freevars } = variables;
  if (cellvars.length + freevars.length === 0) return [varnames, new Uint8Array(varnames.length).fill(SlotKind.LOCAL)];
  const names = [...varnames];
  const kinds: number[] = names.map(() => SlotKind.LOCAL);
  const shared = new Map(version.hasLocalsPlus ? names.map((name, slot) => [name, slot]) : []);
  for (const name of cellvars) {
    const slot = shared.get(name) ?? names.push(name) - 1;
    kinds[slot] |= SlotKind.CELL;
  }
  for (const name of freevars) kinds[names.push(name) - 1] = SlotKind.FREE;
  return [names, Uint8Array.from(kinds)];
}

import { SlotKind } from "../marshal/locals-plus.js";
import { CodeFlag } from "../versions/flags.js";
import type { Version } from "../versions/version.js";
import { type CodeAttributes, parameterNames } from "./code.js";

const ParameterKind = { BY_POSITION: 2, BY_KEYWORD: 4, STARRED: 8 } as const;
export const STORAGE = SlotKind.LOCAL | SlotKind.CELL | SlotKind.FREE;

type Variables = Pick<CodeAttributes, "parameters" | "locals" | "cellvars" | "freevars" | "flags">;

/** The variable slots of a frame: parameters, other locals, cells, then free variables. */
export class Slots {
  readonly names: string[];
  readonly kinds: number[];
  readonly localCount: number;
  readonly firstFree: number;
  private readonly sharesSlots: boolean;
  private byName: Map<string, number[]> | undefined;

  constructor({ parameters, locals, cellvars, freevars, flags }: Variables, version: Version) {
    this.sharesSlots = version.hasLocalsPlus;
    const names = parameterNames(parameters).concat(locals);
    // Outside functions, the only locals are those of inlined comprehensions.
    const hides = !(flags & CodeFlag.OPTIMIZED) && version.inlinesComprehensions;
    const kinds: number[] = names.map(() => (hides ? SlotKind.LOCAL | SlotKind.HIDDEN : SlotKind.LOCAL));
    if (version.marksParameterSlots) {
      const { BY_POSITION, BY_KEYWORD, STARRED } = ParameterKind;
      let slot = 0;
      for (const _ of parameters.positionalOnly) kinds[slot++] |= BY_POSITION;
      for (const _ of parameters.positional) kinds[slot++] |= BY_POSITION | BY_KEYWORD;
      for (const _ of parameters.keywordOnly) kinds[slot++] |= BY_KEYWORD;
      if (parameters.varargs !== null) kinds[slot++] |= STARRED | BY_POSITION;
      if (parameters.varkeywords !== null) kinds[slot++] |= STARRED | BY_KEYWORD;
    }
    this.localCount = names.length;
    const shared =
      this.sharesSlots && cellvars.length > 0 ? new Map(names.map((name, slot) => [name, slot])) : undefined;
    for (const name of cellvars) kinds[shared?.get(name) ?? names.push(name) - 1] |= SlotKind.CELL;
    this.firstFree = names.length;
    for (const name of freevars) kinds[names.push(name) - 1] = SlotKind.FREE;
    this.names = names;
    this.kinds = kinds;
  }

  /** Whether two slots have one name, as a class's `__class__` cell and free variable can. */
  get hasRepeats(): boolean {
    return new Set(this.names).size < this.names.length;
  }

  /** Whether other kinds differ from these at most in their marks, such as `HIDDEN`. */
  agreesWith(kinds: Uint8Array): boolean {
    return kinds.length === this.kinds.length && this.kinds.every((kind, slot) => !((kind ^ kinds[slot]) & STORAGE));
  }

  /** The slot that an opcode for locals or for cells means by a name, or -1. `free` asks for the free variable. */
  find(name: string, forCells: boolean, free: boolean): number {
    if (!this.byName) {
      const byName = new Map<string, number[]>();
      for (const [slot, each] of this.names.entries()) byName.get(each)?.push(slot) ?? byName.set(each, [slot]);
      this.byName = byName;
    }
    const slots = this.byName.get(name);
    if (!slots) return -1;
    const wanted = free ? SlotKind.FREE : forCells ? SlotKind.CELL | SlotKind.FREE : SlotKind.LOCAL;
    for (const slot of slots) if (this.kinds[slot] & wanted) return slot;
    // With one table of slots, `LOAD_FAST` on a cell or a free variable loads the cell itself, and a
    // comprehension may keep a cell in a plain local.
    return this.sharesSlots && !free ? slots[0] : -1;
  }
}

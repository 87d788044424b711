// The JSON has no tables. Entries take their places in the order of first use, unless `_index_override` gives one.
import type { Code } from "../../ir/code.js";
import type { Slots } from "../../ir/slots.js";

/** Says which entries of a table need their index written, as they are used. */
export class TableWriter {
  private readonly size: number;
  private readonly isPinned: (index: number) => boolean;
  private readonly order: number[];
  private found: number;

  /** The first `seeded` entries are known from elsewhere. A pinned entry always has its index. */
  constructor(size: number, seeded: number, isPinned: (index: number) => boolean) {
    this.size = size;
    this.isPinned = isPinned;
    this.order = new Array<number>(size).fill(-1);
    for (let index = 0; index < seeded; index++) this.order[index] = index;
    this.found = seeded;
  }

  /** Notes a use, and gives whether it needs the index. */
  use(index: number): boolean {
    if (this.order[index] < 0) this.order[index] = this.found++;
    return this.order[index] !== index || this.isPinned(index);
  }

  unused(): number[] {
    return this.found === this.size ? [] : [...this.order.keys()].filter((index) => this.order[index] < 0);
  }
}

/** The indexes of the keys that occur more than once. */
export function repeated(keys: readonly unknown[]): Set<number> {
  const first = new Map<unknown, number>();
  const indexes = new Set<number>();
  for (const [index, key] of keys.entries()) {
    if (first.has(key)) indexes.add(index).add(first.get(key) as number);
    else first.set(key, index);
  }
  return indexes;
}

export interface Entry<Value> {
  value: Value;
  /** Its place, once the table is finished. */
  index: number;
}

/** Rebuilds a table. An index that two values claim goes to the first, and gaps close, so edited JSON still reads. */
export class TableReader<Value> {
  private readonly keyOf: (value: Value) => unknown;
  private readonly same: (left: Value, right: Value) => boolean;
  private readonly claims = new Map<number, Entry<Value>>();
  private readonly unplaced = new Map<unknown, Entry<Value>>();

  constructor(keyOf: (value: Value) => unknown, same: (left: Value, right: Value) => boolean = Object.is) {
    this.keyOf = keyOf;
    this.same = same;
  }

  add(value: Value, index: number | undefined): Entry<Value> {
    if (index !== undefined) {
      const claim = this.claims.get(index);
      if (claim === undefined) return this.claims.set(index, { value, index }).get(index) as Entry<Value>;
      if (this.same(claim.value, value)) return claim;
    }
    const key = this.keyOf(value);
    return this.unplaced.get(key) ?? (this.unplaced.set(key, { value, index: -1 }).get(key) as Entry<Value>);
  }

  finish(): Value[] {
    const claims = [...this.claims.values()].sort((left, right) => left.index - right.index);
    const byKey = new Map(
      this.unplaced.size > 0 ? claims.map((claim) => [this.keyOf(claim.value), claim] as const).reverse() : [],
    );
    const rest = [...this.unplaced].filter(([key]) => !byKey.has(key)).map(([, entry]) => entry);
    const values: Value[] = [];
    for (let claim = 0, other = 0; claim < claims.length || other < rest.length; ) {
      const isClaimed = other === rest.length || claims[claim]?.index <= values.length;
      const entry = isClaimed ? claims[claim++] : rest[other++];
      entry.index = values.push(entry.value) - 1;
    }
    for (const [key, entry] of this.unplaced) entry.index = (byKey.get(key) ?? entry).index;
    return values;
  }
}

/** The slot of each of `cellvars`. From 3.11 a cell that is also a local has the local's. */
export function cellSlots({ cellvars, version }: Pick<Code, "cellvars" | "version">, slots: Slots): number[] {
  if (cellvars.length === 0) return [];
  const locals = version.hasLocalsPlus ? slots.names.slice(0, slots.localCount) : [];
  const shared = new Map(locals.map((name, slot) => [name, slot]));
  let next = slots.localCount;
  return cellvars.map((name) => shared.get(name) ?? next++);
}

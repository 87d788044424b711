// Groups the stretches of one level into loops and `try` statements, which leaves a graph with no cycles.
// A loop or a `try` with several ways in gets one way, and a variable that says where to go on.
//   goto A or B / A: f(); B: g(); goto A   becomes   _state1 = 0 or 1 / while True: if _state1 == 0: f() / g(); _state1 = 0
import { cycles, predecessors, topologicalOrder } from "../../graph/orders.js";
import type { Expr } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import { type Guard, isInside, type Zone } from "./points.js";
import { assign } from "./spilling-machine.js";
import { newStretch, type Stretch } from "./stretches.js";
import type { Temporaries } from "./temporaries.js";

/** One stretch, or a whole loop or `try` statement. */
export interface Unit {
  readonly kind: "stretch" | "loop" | "try";
  entry: Stretch;
  readonly members: Set<Stretch>;
  readonly guard?: Guard;
}

type Edge = readonly [from: Stretch, to: Stretch];

/** The `try` statement directly in `outer` that holds a zone. */
function guardWithin(inner: Zone, outer: Zone): Guard | undefined {
  let zone = inner;
  if (zone === outer) return undefined;
  while (zone.parent && zone.parent !== outer) zone = zone.parent;
  return zone.guard ?? undefined;
}

function predecessorEdges(
  units: Iterable<Unit>,
  edgesFrom: (unit: Unit) => Edge[],
  targetOf: (to: Stretch) => Unit | undefined,
): Map<Unit, Edge[]> {
  const edges = new Map<Unit, Edge[]>();
  for (const unit of units) {
    for (const edge of edgesFrom(unit)) {
      const target = targetOf(edge[1]);
      if (target?.kind === "try" && !edges.get(target)?.push(edge)) edges.set(target, [edge]);
    }
  }
  return edges;
}

/** The stretches that are nested at one level: those of a zone, or of the body of a loop in it. */
export class Level {
  private readonly temporaries: Temporaries;
  readonly zone: Zone;
  /** That of the loop whose body this is. An edge to it begins the next round. */
  private readonly head: Stretch | undefined;
  private entry: Stretch;
  private readonly unitOf = new Map<Stretch, Unit>();
  private edgesByTarget: Map<Unit, Edge[]> | undefined;
  sources = new Map<Unit, Unit[]>();
  readonly followers = new Map<Unit, Unit[]>();
  /** For a unit and those that only it leads to: how many stretches they have, and how many edges leave them. */
  readonly extents = new Map<Unit, { size: number; exits: number }>();

  constructor(temporaries: Temporaries, members: Iterable<Stretch>, entry: Stretch, zone: Zone, head?: Stretch) {
    this.temporaries = temporaries;
    this.zone = zone;
    this.head = head;
    this.entry = entry;
    const statements = new Map<Guard, Unit>();
    for (const member of members) {
      const guard = guardWithin(member.zone, zone);
      if (guard && !statements.has(guard))
        statements.set(guard, { kind: "try", entry: member, members: new Set(), guard });
      this.add(member, guard && statements.get(guard));
    }
    for (const unit of statements.values()) this.funnel(unit, this.edgesInto(unit), unit.guard?.body as Zone);
    this.findLoops();
    this.findFollowers();
  }

  get first(): Unit {
    return this.unitOf.get(this.entry) as Unit;
  }

  private add(stretch: Stretch, unit: Unit = { kind: "stretch", entry: stretch, members: new Set() }): void {
    unit.members.add(stretch);
    this.unitOf.set(stretch, unit);
  }

  /** The edges that leave a unit, or start it again from outside its body. */
  edgesFrom(unit: Unit): Edge[] {
    const isInner = (from: Stretch, to: Stretch): boolean => {
      if (unit.kind === "stretch" || !unit.members.has(to)) return false;
      return !unit.guard || isInside(from.zone, unit.guard.body) || !isInside(to.zone, unit.guard.body);
    };
    return [...unit.members].flatMap((from) =>
      from.successors.flatMap((to): Edge[] => (isInner(from, to) ? [] : [[from, to]])),
    );
  }

  targetOf(to: Stretch): Unit | undefined {
    return to === this.head ? undefined : this.unitOf.get(to);
  }

  private successorsOf = (unit: Unit): Unit[] => this.edgesFrom(unit).flatMap(([, to]) => this.targetOf(to) ?? []);

  private units(): Unit[] {
    return topologicalOrder(this.first, this.successorsOf);
  }

  private edgesInto(unit: Unit): Edge[] {
    this.edgesByTarget ??= predecessorEdges(
      new Set(this.unitOf.values()),
      (each) => this.edgesFrom(each),
      (to) => this.targetOf(to),
    );
    return this.edgesByTarget.get(unit) ?? [];
  }

  /** Gives a unit one entry. If these edges lead to several, they set a variable that a chain of tests reads. */
  private funnel(unit: Unit, edges: readonly Edge[], zone: Zone): void {
    const isFirst = unit.members.has(this.entry);
    const entries = [...new Set([...(isFirst ? [this.entry] : []), ...edges.map(([, to]) => to)])];
    entries.sort((one, other) => one.order - other.order);
    unit.entry = entries[0] ?? unit.entry;
    if (entries.length < 2) return;
    const state = this.temporaries.fresh("state");
    const numberOf = (entry: Stretch): Expr => constant(BigInt(entries.indexOf(entry)));
    unit.entry = entries.reduceRight((otherwise, entry) => {
      const test = newStretch(zone, entries[0].order, [], entry, otherwise);
      test.test = { kind: "Compare", left: { ...state }, ops: ["=="], comparators: [numberOf(entry)] };
      this.add(test, unit);
      return test;
    });
    const setter = (entry: Stretch, { zone, order }: Pick<Stretch, "zone" | "order">): Stretch =>
      newStretch(zone, order, [assign({ ...state }, numberOf(entry))], unit.entry);
    for (const [from, to] of edges) {
      const added = setter(to, from);
      const source = this.unitOf.get(from) as Unit;
      from.successors[from.successors.indexOf(to)] = added;
      this.add(added, source.kind === "stretch" ? undefined : source);
    }
    if (isFirst) {
      this.entry = setter(this.entry, { zone: this.zone, order: this.entry.order });
      this.add(this.entry);
    }
    this.edgesByTarget = undefined;
  }

  private findLoops(): void {
    const units = this.units();
    const sources = predecessors(units, this.successorsOf);
    const loops = cycles(units, sources);
    const inLoops = new Set(loops.flatMap((loop) => [...loop]));
    for (const parts of loops) {
      const outer = new Set(
        [...parts].flatMap((part) => sources.get(part)?.filter((source) => !parts.has(source)) ?? []),
      );
      const loop: Unit = { kind: "loop", entry: this.entry, members: new Set() };
      const inner = [...parts].flatMap((part) => this.edgesFrom(part));
      for (const part of parts) for (const member of part.members) loop.members.add(member);
      const entering = [...new Set([...outer].map(({ entry }) => this.unitOf.get(entry) as Unit))]
        .flatMap((source) => this.edgesFrom(source))
        .filter(([, to]) => loop.members.has(to) && to !== this.head);
      const entries = new Set(entering.map(([, to]) => to));
      const first = [...entries].reduce((one, other) => (other.order < one.order ? other : one), entering[0]?.[1]);
      // An edge forwards to a later entry can stay, so the variable is tested only where the ways part.
      const again =
        entries.size > 1
          ? inner.filter(([from, to]) => to === first || (entries.has(to) && to.order <= from.order))
          : [];
      for (const member of loop.members) this.add(member, loop);
      this.funnel(loop, [...entering, ...again], this.zone);
      this.absorbExits(loop, sources, (unit) => !inLoops.has(unit));
    }
  }

  /** What only the loop leads to, and lies before its last exit, ends in a `break` or `return` and belongs inside. */
  private absorbExits(loop: Unit, sources: ReadonlyMap<Unit, readonly Unit[]>, isFree: (unit: Unit) => boolean): void {
    const exits = this.edgesFrom(loop).map(([, to]) => to);
    const last = exits.reduce((latest, { order }) => Math.max(latest, order), 0);
    const exhausted = loop.entry.fetch && loop.entry.successors[1];
    for (const exit of exits) {
      const unit = this.targetOf(exit);
      if (!unit || unit.kind === "loop" || !isFree(unit) || exit.order >= last || exit === exhausted) continue;
      if (!sources.get(unit)?.every(({ entry }) => loop.members.has(entry))) continue;
      for (const [, to] of this.edgesFrom(unit)) exits.push(to);
      for (const member of unit.members) this.add(member, loop);
    }
  }

  /** Each unit follows its immediate dominator. */
  private findFollowers(): void {
    const units = this.units();
    this.sources = predecessors(units, this.successorsOf);
    const ranks = new Map(units.map((unit, rank) => [unit, rank]));
    const dominators: number[] = [0];
    const meet = (left: number, right: number): number => {
      let [one, other] = [left, right];
      while (one !== other) [one, other] = one > other ? [dominators[one], other] : [one, dominators[other]];
      return one;
    };
    for (const unit of units) this.followers.set(unit, []);
    for (const unit of units.slice(1)) {
      const dominator = (this.sources.get(unit) as Unit[]).map((source) => ranks.get(source) as number).reduce(meet);
      dominators.push(dominator);
      this.followers.get(units[dominator])?.push(unit);
    }
    for (const unit of units.reverse()) {
      const extent = { size: unit.members.size, exits: this.edgesFrom(unit).length };
      for (const follower of this.followers.get(unit) ?? []) {
        const { size = 0, exits = 0 } = this.extents.get(follower) ?? {};
        extent.size += size;
        extent.exits += exits - (this.sources.get(follower)?.length ?? 0);
      }
      this.extents.set(unit, extent);
    }
  }
}

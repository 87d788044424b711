// Nests the stretches in loops, `try` statements and `if`s, with jumps to labels for all that is left.
// A loop or a `try` with several ways in gets one way, and a variable that says where to go on.
//   goto A or B / A: f(); B: g(); goto A   becomes   _state1 = 0 or 1 / while True: if _state1 == 0: f() / g(); _state1 = 0

import { cycles, predecessors, topologicalOrder } from "../../graph/orders.js";
import type { Expr, Name, Stmt } from "../../syntax/ast.js";
import { constant } from "../expressions/values.js";
import { type Clause, type Guard, isInside, type Zone } from "./points.js";
import { negate } from "./simplify.js";
import { assign, call, type SpillingMachine } from "./spilling-machine.js";
import { newStretch, type Stretch, type Stretches } from "./stretches.js";
import { isTemporary } from "./temporaries.js";

/** A jump leads to a label further on in this list or in one around it, or to the head of a loop around it. */
export type Piece =
  | Stmt
  | { readonly kind: "$Jump"; readonly to: Stretch }
  | { readonly kind: "$Label"; readonly at: Stretch }
  | { readonly kind: "$If"; readonly test: Expr; readonly yes: Piece[]; readonly no: Piece[] }
  | LoopPiece
  | TryPiece;

export interface LoopPiece {
  readonly kind: "$Loop";
  readonly head: Stretch;
  readonly members: ReadonlySet<Stretch>;
  readonly body: Piece[];
  /** It is a `for`. */
  readonly each: { readonly target: Name; readonly iter: Expr } | undefined;
  orelse: Piece[];
}

export interface TryPiece {
  readonly kind: "$Try";
  readonly guard: Guard;
  readonly body: Piece[];
  readonly clauses: readonly { readonly clause: Clause; readonly body: Piece[] }[];
  orelse: Piece[];
}

/** One stretch, or a whole loop or `try` statement. */
interface Unit {
  readonly kind: "stretch" | "loop" | "try";
  entry: Stretch;
  readonly members: Set<Stretch>;
  readonly guard?: Guard;
}

type Edge = readonly [from: Stretch, to: Stretch];

const jumpTo = (to: Stretch): Piece => ({ kind: "$Jump", to });

/** The `try` statement directly in `outer` that holds a zone. */
function guardWithin(inner: Zone, outer: Zone): Guard | undefined {
  let zone = inner;
  if (zone === outer) return undefined;
  while (zone.parent && zone.parent !== outer) zone = zone.parent;
  return zone.guard ?? undefined;
}

/** The stretches that are nested at one level: those of a zone, or of the body of a loop in it. */
class Level {
  private readonly nesting: Nesting;
  private readonly zone: Zone;
  /** That of the loop whose body this is. An edge to it begins the next round. */
  private readonly head: Stretch | undefined;
  private entry: Stretch;
  private readonly unitOf = new Map<Stretch, Unit>();
  private sources = new Map<Unit, Unit[]>();
  private readonly followers = new Map<Unit, Unit[]>();
  /** For a unit and those that only it leads to: how many stretches they have, and how many edges leave them. */
  private readonly extents = new Map<Unit, { size: number; exits: number }>();

  constructor(nesting: Nesting, members: Iterable<Stretch>, entry: Stretch, zone: Zone, head?: Stretch) {
    this.nesting = nesting;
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

  private add(stretch: Stretch, unit: Unit = { kind: "stretch", entry: stretch, members: new Set() }): void {
    unit.members.add(stretch);
    this.unitOf.set(stretch, unit);
  }

  /** The edges that leave a unit, or start it again from outside its body. */
  private edgesFrom(unit: Unit): Edge[] {
    const isInner = (from: Stretch, to: Stretch): boolean => {
      if (unit.kind === "stretch" || !unit.members.has(to)) return false;
      return !unit.guard || isInside(from.zone, unit.guard.body) || !isInside(to.zone, unit.guard.body);
    };
    return [...unit.members].flatMap((from) =>
      from.successors.flatMap((to): Edge[] => (isInner(from, to) ? [] : [[from, to]])),
    );
  }

  private targetOf(to: Stretch): Unit | undefined {
    return to === this.head ? undefined : this.unitOf.get(to);
  }

  private successorsOf = (unit: Unit): Unit[] => this.edgesFrom(unit).flatMap(([, to]) => this.targetOf(to) ?? []);

  private units(): Unit[] {
    return topologicalOrder(this.unitOf.get(this.entry) as Unit, this.successorsOf);
  }

  private edgesInto(unit: Unit): Edge[] {
    this.edgesByTarget ??= predecessorEdges(
      new Set(this.unitOf.values()),
      (each) => this.edgesFrom(each),
      (to) => this.targetOf(to),
    );
    return this.edgesByTarget.get(unit) ?? [];
  }

  private edgesByTarget: Map<Unit, Edge[]> | undefined;

  /** Gives a unit one entry. If these edges lead to several, they set a variable that a chain of tests reads. */
  private funnel(unit: Unit, edges: readonly Edge[], zone: Zone): void {
    const isFirst = unit.members.has(this.entry);
    const entries = [...new Set([...(isFirst ? [this.entry] : []), ...edges.map(([, to]) => to)])];
    entries.sort((one, other) => one.order - other.order);
    unit.entry = entries[0] ?? unit.entry;
    if (entries.length < 2) return;
    const state = this.nesting.machine.temporaries.fresh("state");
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

  pieces(): Piece[] {
    return this.from(this.unitOf.get(this.entry) as Unit);
  }

  /** The pieces of a unit and of all that it dominates. */
  private from(start: Unit): Piece[] {
    const pieces: Piece[] = [];
    const pending = [start];
    for (let unit = pending.pop(); unit; unit = pending.pop()) {
      if (unit !== start) pieces.push({ kind: "$Label", at: unit.entry });
      const followers = new Set(this.followers.get(unit));
      if (unit.kind === "stretch") this.addStretch(unit.entry, followers, pieces);
      else if (unit.kind === "loop") this.addLoop(unit, followers, pieces);
      else this.addTry(unit, followers, pieces);
      pending.push(...[...followers].reverse());
    }
    return pieces;
  }

  /** The follower that begins at a stretch, if just so many edges lead to it. */
  private followerAt(to: Stretch, followers: ReadonlySet<Unit>, edges = 1): Unit | undefined {
    const unit = this.targetOf(to);
    return unit && followers.has(unit) && this.sources.get(unit)?.length === edges ? unit : undefined;
  }

  /** What an edge leads to, in place if nothing else leads there. */
  private along(to: Stretch, followers: Set<Unit>): Piece[] {
    const unit = this.followerAt(to, followers);
    return unit && followers.delete(unit) ? this.from(unit) : [jumpTo(to)];
  }

  private addStretch(stretch: Stretch, followers: Set<Unit>, pieces: Piece[]): void {
    const { machine } = this.nesting;
    const [yes, no] = stretch.successors;
    for (const statement of stretch.statements) pieces.push(statement);
    const test = stretch.fetch ? this.nesting.fetchByHand(stretch.fetch, pieces) : stretch.test;
    if (!test) {
      if (yes) pieces.push(jumpTo(yes));
      return;
    }
    const [first, second] = [yes, no].map((to) => this.extents.get(this.followerAt(to, followers) as Unit));
    const isGuardClause = (own: typeof first, other: typeof first): boolean =>
      own?.exits === 0 && own.size <= (other?.size ?? own.size) && !machine.clauseTests.has(test);
    if (isGuardClause(first, second))
      pieces.push({ kind: "$If", test, yes: this.along(yes, followers), no: [] }, jumpTo(no));
    else if (isGuardClause(second, first))
      pieces.push({ kind: "$If", test: negate(test), yes: this.along(no, followers), no: [] }, jumpTo(yes));
    else pieces.push({ kind: "$If", test, yes: this.along(yes, followers), no: this.along(no, followers) });
  }

  private addLoop(unit: Unit, followers: Set<Unit>, pieces: Piece[]): void {
    const { entry: head, members } = unit;
    const [first, exhausted] = head.successors;
    const iter =
      head.fetch && head.zone === this.zone && !members.has(exhausted)
        ? this.nesting.takeIterable(head.fetch.iterator, pieces)
        : undefined;
    const each = iter && head.fetch && { target: head.fetch.item, iter };
    const hasOtherExits = this.edgesFrom(unit).some(([from, to]) => from !== head && this.targetOf(to));
    const orelse = !each ? [] : hasOtherExits ? this.along(exhausted, followers) : [jumpTo(exhausted)];
    const isEmpty = each && first === head;
    const body = isEmpty ? [] : new Level(this.nesting, members, each ? first : head, this.zone, head).pieces();
    pieces.push({ kind: "$Loop", head, members, body, each, orelse });
  }

  private addTry(unit: Unit, followers: Set<Unit>, pieces: Piece[]): void {
    const guard = unit.guard as Guard;
    const exits = this.edgesFrom(unit);
    const inside = (zone: Zone, entry: Stretch): Piece[] =>
      new Level(
        this.nesting,
        [...unit.members].filter((member) => isInside(member.zone, zone)),
        entry,
        zone,
      ).pieces();
    const clauses = guard.clauses.flatMap((clause) => {
      const head = this.nesting.graph.heads.get(clause);
      return head ? [{ clause, body: inside(clause, head.entry) }] : [];
    });
    // What only the body leads to is its `else`, if the clauses go on elsewhere.
    const fromBody = exits.filter(([from]) => isInside(from.zone, guard.body)).map(([, to]) => to);
    const [next] = fromBody.toSorted((one, other) => other.order - one.order);
    const own =
      next &&
      !this.nesting.graph.heads.get(guard.clauses[0])?.manager &&
      fromBody.length < exits.length &&
      this.followerAt(next, followers, fromBody.filter((to) => to === next).length);
    const orelse: Piece[] = own && followers.delete(own) ? [{ kind: "$Label", at: next }, ...this.from(own)] : [];
    pieces.push({ kind: "$Try", guard, body: inside(guard.body, unit.entry), clauses, orelse });
  }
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

export class Nesting {
  readonly graph: Stretches;
  readonly machine: SpillingMachine;
  /** How often each temporary is stored or read. */
  private readonly uses: ReadonlyMap<string, number>;

  constructor(graph: Stretches, machine: SpillingMachine, uses: ReadonlyMap<string, number>) {
    this.graph = graph;
    this.machine = machine;
    this.uses = uses;
  }

  nest(stretches: readonly Stretch[]): Piece[] {
    const { entry, end } = this.graph;
    const members = stretches.filter((stretch) => stretch !== end);
    return [...new Level(this, members, entry, entry.zone).pieces(), { kind: "$Label", at: end }];
  }

  /** Takes back the `iter` of a loop's iterable, if it was the last thing done and only the loop uses it. */
  takeIterable(iterator: Expr, pieces: Piece[]): Expr | undefined {
    const at = pieces.findLastIndex(({ kind }) => kind !== "$Jump" && kind !== "$Label");
    const last = pieces[at];
    if (!isTemporary(iterator) || this.uses.get(iterator.id) !== 2 || last?.kind !== "Assign") return undefined;
    const [target] = last.targets;
    const iterable =
      isTemporary(target) && target.id === iterator.id ? this.machine.iterables.get(last.value) : undefined;
    if (iterable && pieces.length - at <= 3) pieces.splice(at, 1);
    else return undefined;
    return iterable;
  }

  /** Gets the next item with no `for`, and gives the test of whether there was one. */
  fetchByHand({ iterator, item }: NonNullable<Stretch["fetch"]>, pieces: Piece[]): Expr {
    const { machine } = this;
    const end = machine.temporaries.fresh("end");
    pieces.push(
      assign(end, call(machine.builtin("object"))),
      assign(item, call(machine.builtin("next"), iterator, { ...end })),
    );
    return { kind: "Compare", left: { ...item }, ops: ["is not"], comparators: [{ ...end }] };
  }
}

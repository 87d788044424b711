// Nests the stretches in loops, `try` statements and `if`s, with jumps to labels for all that is left.
//   A: if a: goto B else goto C / B: f(); goto C / C: g()   becomes   if a: f(); jump C / else: jump C / label C / g()
import type { Expr, Name, Stmt } from "../../syntax/ast.js";
import { Level, type Unit } from "./level.js";
import { type Clause, type Guard, isInside, type Zone } from "./points.js";
import { negate } from "./simplify.js";
import { assign, call, type SpillingMachine } from "./spilling-machine.js";
import type { Stretch, Stretches } from "./stretches.js";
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

const jumpTo = (to: Stretch): Piece => ({ kind: "$Jump", to });

/** Writes the units of one level, each after the one that dominates it. */
class LevelWriter {
  private readonly nesting: Nesting;
  private readonly level: Level;

  constructor(nesting: Nesting, level: Level) {
    this.nesting = nesting;
    this.level = level;
  }

  pieces(): Piece[] {
    return this.from(this.level.first);
  }

  /** The pieces of a unit and of all that it dominates. */
  private from(start: Unit): Piece[] {
    const pieces: Piece[] = [];
    const pending = [start];
    for (let unit = pending.pop(); unit; unit = pending.pop()) {
      if (unit !== start) pieces.push({ kind: "$Label", at: unit.entry });
      const followers = new Set(this.level.followers.get(unit));
      if (unit.kind === "stretch") this.addStretch(unit.entry, followers, pieces);
      else if (unit.kind === "loop") this.addLoop(unit, followers, pieces);
      else this.addTry(unit, followers, pieces);
      pending.push(...[...followers].reverse());
    }
    return pieces;
  }

  /** The follower that begins at a stretch, if just so many edges lead to it. */
  private followerAt(to: Stretch, followers: ReadonlySet<Unit>, edges = 1): Unit | undefined {
    const unit = this.level.targetOf(to);
    return unit && followers.has(unit) && this.level.sources.get(unit)?.length === edges ? unit : undefined;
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
    const [first, second] = [yes, no].map((to) => this.level.extents.get(this.followerAt(to, followers) as Unit));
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
      head.fetch && head.zone === this.level.zone && !members.has(exhausted)
        ? this.nesting.takeIterable(head.fetch.iterator, pieces)
        : undefined;
    const each = iter && head.fetch && { target: head.fetch.item, iter };
    const hasOtherExits = this.level.edgesFrom(unit).some(([from, to]) => from !== head && this.level.targetOf(to));
    const orelse = !each ? [] : hasOtherExits ? this.along(exhausted, followers) : [jumpTo(exhausted)];
    const isEmpty = each && first === head;
    const body = isEmpty ? [] : this.nesting.piecesOf(members, each ? first : head, this.level.zone, head);
    pieces.push({ kind: "$Loop", head, members, body, each, orelse });
  }

  private addTry(unit: Unit, followers: Set<Unit>, pieces: Piece[]): void {
    const guard = unit.guard as Guard;
    const exits = this.level.edgesFrom(unit);
    const inside = (zone: Zone, entry: Stretch): Piece[] =>
      this.nesting.piecesOf(
        [...unit.members].filter((member) => isInside(member.zone, zone)),
        entry,
        zone,
      );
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
    return [...this.piecesOf(members, entry, entry.zone), { kind: "$Label", at: end }];
  }

  piecesOf(members: Iterable<Stretch>, entry: Stretch, zone: Zone, head?: Stretch): Piece[] {
    return new LevelWriter(this, new Level(this.machine.temporaries, members, entry, zone, head)).pieces();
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

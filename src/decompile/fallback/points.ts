// The graph that the fallback works on. Blocks, `finally` subroutines and exception tables are gone from it: there are
// only operations on the stack, each in a zone that says which `try` statements are around it.
import type { Instruction } from "../../ir/instruction.js";
import { fail } from "../failure.js";
import type { Step } from "../steps/step.js";

/** The whole body, or the body or a clause of a `try`. */
export interface Zone {
  readonly parent: Zone | null;
  readonly guard: Guard | null;
}

export interface Clause extends Zone {
  readonly parent: Zone;
  readonly guard: Guard;
  entry: Point | undefined;
}

/** A `try` statement. It has one clause that catches everything, or those of an `except*`. */
export class Guard {
  readonly parent: Zone;
  /** How many values stay on the stack for the handler. */
  readonly depth: number;
  readonly isStar: boolean;
  readonly body: Zone;
  readonly clauses: Clause[] = [];
  /** Its handler is a `finally` body of Python 2, in which `sys.exc_info` gives what it gave before. */
  hidesException = false;

  constructor(parent: Zone, depth: number, isStar = false) {
    this.parent = parent;
    this.depth = depth;
    this.isStar = isStar;
    this.body = { parent, guard: this };
  }

  addClause(): Clause {
    const clause: Clause = { parent: this.parent, guard: this, entry: undefined };
    this.clauses.push(clause);
    return clause;
  }
}

/** The `try` that catches what is raised in a zone. */
export function catcherOf(start: Zone): Guard | undefined {
  for (let zone: Zone | null = start; zone; zone = zone.parent) if (zone === zone.guard?.body) return zone.guard;
  return undefined;
}

/** The clause whose exception is being handled in a zone. */
export function clauseOf(start: Zone): Clause | undefined {
  for (let zone: Zone | null = start; zone; zone = zone.parent)
    if (zone.guard && zone !== zone.guard.body) return zone as Clause;
  return undefined;
}

export function isInside(inner: Zone, outer: Zone): boolean {
  let zone: Zone | null = inner;
  while (zone && zone !== outer) zone = zone.parent;
  return zone !== null;
}

/** What a handler is given. `held` is state of the interpreter's, which only takes up a slot. */
export type Caught = "held" | "type" | "value" | "traceback";

export type Action =
  /** The point's step. A branch goes to its first successor if its test holds, and a loop if it has an item. */
  | { readonly kind: "step" }
  /** Drops values from under the top `keep`, and pushes `held` slots. */
  | { readonly kind: "splice"; readonly keep: number; readonly drop: number; readonly held: number }
  | { readonly kind: "catch"; readonly clause: Clause; readonly values: readonly Caught[] }
  /** Raises the exception on top again. */
  | { readonly kind: "rethrow" }
  /** Pushes the result of the `__exit__` that lies `under` so many values, for the exception on top or for none. */
  | { readonly kind: "exit"; readonly under: number; readonly hasException: boolean }
  /** Pops a value and branches on it. */
  | { readonly kind: "test" }
  /** Branches on whether the exception on top ends an `async for`. */
  | { readonly kind: "isStop" }
  /** Pops the class of an `except*` clause. */
  | { readonly kind: "starClause"; readonly clause: Clause; readonly target: Step<"STORE"> | undefined }
  | { readonly kind: "return" };

export const splice = (keep: number, drop: number, held = 0): Action => ({ kind: "splice", keep, drop, held });

export interface Point {
  readonly step: Step;
  action: Action;
  zone: Zone;
  canRaise: boolean;
  successors: readonly Point[];
  /** How many edges lead here. */
  entries: number;
}

export type Move = Pick<Point, "action" | "successors">;

export const move = (action: Action, ...successors: Point[]): Move => ({ action, successors });

/** A `finally` body is walked once for each way into it, which made-up code could nest without end. */
const MOST_POINTS_PER_STEP = 64;

/** What the walks over block stacks and over exception tables share. */
export abstract class PointWalk<State> {
  readonly root: Zone = { parent: null, guard: null };
  protected readonly instructionOf: (step: Step) => Instruction;
  private readonly known = new Map<string, { point: Point; state: State }>();
  private readonly pending: { point: Point; state: State }[] = [];
  private budget: number;

  constructor(steps: readonly Step[], instructionOf: (step: Step) => Instruction) {
    this.instructionOf = instructionOf;
    this.budget = MOST_POINTS_PER_STEP * steps.length;
  }

  /** What tells apart the visits to one step. */
  protected abstract keyOf(state: State): string;
  /** Gives a new point its zone, and says what it does. */
  protected abstract link(point: Point, state: State): Move;

  protected walkFrom(start: Step | null, state: State): Point {
    const entry = this.at(start, state);
    for (let next = this.pending.pop(); next; next = this.pending.pop())
      Object.assign(next.point, this.link(next.point, next.state));
    return entry;
  }

  /** The point for an edge to a step. */
  protected at(step: Step | null, state: State): Point {
    if (!step) return fail("control runs off the end of the code");
    const key = `${step.index} ${this.keyOf(state)}`;
    const known = this.known.get(key);
    if (known) {
      known.point.entries++;
      return known.point;
    }
    const point = this.extra(step, this.root, { kind: "step" });
    this.known.set(key, { point, state });
    this.pending.push({ point, state });
    return point;
  }

  /** A point that no step stands for, with one edge to it. */
  protected extra(step: Step, zone: Zone, action: Action, ...successors: Point[]): Point {
    if (this.budget-- < 0) fail("there are too many ways through its finally bodies", step);
    step.isRead ||= action.kind === "step";
    const canRaise = action.kind === "rethrow" || action.kind === "exit" || action.kind === "test";
    return { step, action, zone, canRaise, successors, entries: 1 };
  }
}

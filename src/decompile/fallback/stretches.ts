// Runs the points on the symbolic stack. Where paths meet with other values in a slot, each assigns one variable.
//   LOAD a; BRANCH; CONST 1; JUMP; CONST 2; STORE x   becomes   if a: _t1 = 1 / else: _t1 = 2 / x = _t1

import { topologicalOrder } from "../../graph/orders.js";
import { sameValue } from "../../marshal/equality.js";
import type { Expr, Name, Stmt } from "../../syntax/ast.js";
import { constant, isNone } from "../../syntax/nodes.js";
import { nameOf } from "../expressions/operators.js";
import { HELD, type Value } from "../expressions/values.js";
import { fail } from "../failure.js";
import { exceptionTest, performWithTemporaries } from "./operations.js";
import {
  type Action,
  type Caught,
  type Clause,
  catcherOf,
  clauseOf,
  type Guard,
  type Point,
  type Zone,
} from "./points.js";
import { assign, attribute, call, type SpillingMachine } from "./spilling-machine.js";
import { countTemporaries, isTemporary } from "./temporaries.js";

/** Statements that run one after the other in one zone. With no successor, they end in `return` or `raise`. */
export interface Stretch {
  zone: Zone;
  /** Its place in the layout. */
  readonly order: number;
  statements: Stmt[];
  /** Picks the first successor if it holds. */
  test?: Expr | undefined;
  /** Goes to the first successor with the next item, and to the second if there is none. */
  fetch?: { readonly iterator: Expr; readonly item: Name };
  successors: Stretch[];
}

/** What the source says at the head of a clause. */
export interface ClauseHead {
  entry: Stretch;
  /** Holds the exception; in Python 2, what `sys.exc_info` gives. */
  readonly variable: Name;
  /** Of an `except*`. */
  type?: Expr;
  target?: Name | undefined;
  /** The statement is a `with`, and the clause only what follows if the manager swallows an exception. */
  manager?: { readonly context: Expr; readonly target: Name; readonly isAsync: boolean };
}

export interface Stretches {
  readonly entry: Stretch;
  /** Stands for the end of a module or class. */
  readonly end: Stretch;
  readonly heads: ReadonlyMap<Clause, ClauseHead>;
}

/** The slots that are known to need a variable, at a point where paths meet or for the handler of a `try`. */
export type Merged = Map<Point | Guard, Set<number>>;

interface Arrival {
  readonly from: Stretch;
  readonly successor: number;
  readonly stack: readonly Value[];
}

export const newStretch = (zone: Zone, order: number, statements: Stmt[] = [], ...successors: Stretch[]): Stretch => ({
  zone,
  order,
  statements,
  successors,
});

function isSame(one: Value, other: Value): boolean {
  if (one.kind === "Constant" && other.kind === "Constant") return sameValue(one.value, other.value);
  return one === other || (one.kind === "Name" && other.kind === "Name" && one.id === other.id);
}

export class Execution {
  /** It found a slot that needs a variable after it had passed it, and must be run again. */
  isStale = false;
  private readonly machine: SpillingMachine;
  private readonly merged: Merged;
  private readonly returns: boolean;
  private readonly arrivals = new Map<Point, Arrival[]>();
  private readonly started = new Map<Point, { stretch: Stretch; stack: readonly Value[] }>();
  private readonly handlerStacks = new Map<Guard, readonly Value[]>();
  private readonly heads = new Map<Clause, ClauseHead>();
  private readonly end: Stretch;

  /** `returns` is false for a module or class, which drops its result. */
  constructor(machine: SpillingMachine, root: Zone, merged: Merged, returns: boolean) {
    this.machine = machine;
    this.merged = merged;
    this.returns = returns;
    this.end = newStretch(root, Number.MAX_SAFE_INTEGER);
  }

  run(entry: Point): Stretches {
    const start = newStretch(this.end.zone, -1);
    this.arrivals.set(entry, [{ from: start, successor: 0, stack: [] }]);
    const handlersOf = (point: Point): Point[] =>
      point.canRaise ? (catcherOf(point.zone)?.clauses.flatMap(({ entry }) => entry ?? []) ?? []) : [];
    for (const point of topologicalOrder(entry, (each) => [...each.successors, ...handlersOf(each)]))
      if (this.arrivals.has(point) || point.action.kind === "catch") this.runFrom(point);
    for (const [point, arrivals] of this.arrivals) for (const arrival of arrivals) this.connect(arrival, point);
    return { entry: start, end: this.end, heads: this.heads };
  }

  private needsVariable(owner: Point | Guard, slot: number): boolean {
    return this.merged.get(owner)?.has(slot) ?? false;
  }

  private requireVariable(owner: Point | Guard, slot: number): void {
    this.merged.set(owner, (this.merged.get(owner) ?? new Set<number>()).add(slot));
  }

  /** The assignments that make the `wanted` stack of the `given` one, all at once. */
  private moves(owner: Point | Guard, given: readonly Value[], wanted: readonly Value[]): Stmt[] {
    const [targets, values]: Expr[][] = [[], []];
    for (const [slot, target] of wanted.entries()) {
      if (isSame(given[slot], target)) continue;
      if (this.needsVariable(owner, slot) && isTemporary(target)) {
        targets.push({ ...target });
        values.push(this.machine.standalone(given[slot]));
      } else {
        this.requireVariable(owner, slot);
        this.isStale = true;
      }
    }
    const read = countTemporaries(values);
    if (!targets.some((target) => isTemporary(target) && read.has(target.id)))
      return targets.map((target, at) => assign(target, values[at]));
    return [assign({ kind: "Tuple", elts: targets }, { kind: "Tuple", elts: values })];
  }

  private connect({ from, successor, stack }: Arrival, point: Point): void {
    const { stretch, stack: wanted } = this.started.get(point) ?? fail("a path leads nowhere", point.step);
    if (stack.length !== wanted.length) fail("paths join with different depths of the stack", point.step);
    const moves = this.moves(point, stack, wanted);
    from.successors[successor] = moves.length > 0 ? newStretch(from.zone, from.order, moves, stretch) : stretch;
  }

  private withVariables(owner: Point | Guard, stack: readonly Value[]): Value[] {
    return stack.map((value, slot) => (this.needsVariable(owner, slot) ? this.machine.temporaries.fresh() : value));
  }

  private stackAt(point: Point): Value[] {
    if (point.action.kind === "catch") return [...(this.handlerStacks.get(point.action.clause.guard) ?? [])];
    const [{ stack }, ...others] = this.arrivals.get(point) as Arrival[];
    for (const [slot, value] of stack.entries())
      if (others.some((other) => other.stack[slot] && !isSame(other.stack[slot], value)))
        this.requireVariable(point, slot);
    return this.withVariables(point, stack);
  }

  /** Before anything can raise, the handler's variables must hold what the stack has for it. Gives what they hold. */
  private provideFor(guard: Guard, provided: readonly Value[] | undefined): readonly Value[] {
    const { machine } = this;
    if (machine.stack.length < guard.depth) machine.fail("a handler keeps more values than the stack has");
    if (provided?.every((value, slot) => value === machine.stack[slot])) return provided;
    if (machine.stack.slice(0, guard.depth).some((value) => !machine.isSettled(value))) machine.spill();
    const kept = machine.stack.slice(0, guard.depth);
    const wanted = this.handlerStacks.get(guard) ?? this.withVariables(guard, kept);
    this.handlerStacks.set(guard, wanted);
    for (const move of this.moves(guard, kept, wanted)) machine.append(move);
    return kept;
  }

  private runFrom(first: Point): void {
    const { machine } = this;
    const stretch = newStretch(first.zone, first.step.index);
    const guard = catcherOf(first.zone);
    machine.stack = this.stackAt(first);
    machine.statements = stretch.statements;
    this.started.set(first, { stretch, stack: [...machine.stack] });
    let provided: readonly Value[] | undefined;
    for (let point = first; ; point = point.successors[0]) {
      [machine.point, machine.step] = [point, point.step];
      if (guard && point.canRaise) provided = this.provideFor(guard, provided);
      const stacks = this.perform(point, stretch);
      const [next] = point.successors;
      const isAlone = (each: Point): boolean => each.action.kind === "step" && each.step.op === "FOR";
      if (!stacks && next?.entries === 1 && next.zone === point.zone && !isAlone(next) && next !== first) continue;
      if (!stacks && next) machine.spill();
      for (const [successor, target] of point.successors.entries()) {
        const arrival = { from: stretch, successor, stack: stacks?.[successor] ?? machine.stack };
        this.arrivals.set(target, [...(this.arrivals.get(target) ?? []), arrival]);
      }
      return;
    }
  }

  /** Ends the stretch with a test. Whatever waits under the tested value is worked out before it. */
  private branch(stretch: Stretch, test: Expr): Value[][] {
    const { machine } = this;
    machine.spill();
    const isConverted =
      test.kind === "UnaryOp" && test.op === "not" && test.operand.kind === "UnaryOp" && test.operand.op === "not";
    stretch.test = isConverted && test.operand.kind === "UnaryOp" ? test.operand.operand : test;
    return [machine.stack, machine.stack];
  }

  /** Gives the stack for each successor, if the point branches. */
  private perform(point: Point, stretch: Stretch): Value[][] | undefined {
    const { machine } = this;
    const { step, action } = point;
    if (action.kind !== "step") return this.act(action, stretch);
    switch (step.op) {
      case "BRANCH": {
        const value = machine.popExpr();
        const isNoneTest: Expr = { kind: "Compare", left: value, ops: ["is"], comparators: [constant(null)] };
        return this.branch(stretch, step.arg === "None" ? isNoneTest : value);
      }
      case "EXCEPT":
        return this.branch(stretch, exceptionTest(machine, machine.popExpr(), machine.pop()));
      case "KEEP":
      case "TEST": {
        const value = machine.standalone(machine.share(1));
        const [kept] = this.branch(
          stretch,
          step.arg === "and" ? value : { kind: "UnaryOp", op: "not", operand: value },
        );
        return [step.op === "KEEP" ? kept.slice(0, -1) : kept, kept];
      }
      case "FOR": {
        const iterator = machine.standalone(machine.share(machine.version.iteratorSlots));
        const item = machine.temporaries.fresh();
        stretch.fetch = { iterator, item: { ...item } };
        const { stack } = machine;
        return [[...stack, item], machine.features.loopEnd.length > 0 ? [...stack, HELD] : stack.slice(0, -1)];
      }
      case "END":
        machine.spill();
        stretch.successors = [this.end];
        return undefined;
      default:
        performWithTemporaries(machine, step);
        return undefined;
    }
  }

  private caught(part: Caught, clause: Clause): Value {
    const { machine } = this;
    const { variable } = this.heads.get(clause) as ClauseHead;
    if (part === "held") return HELD;
    const place = constant(BigInt(["type", "value", "traceback"].indexOf(part)));
    const value: Expr = !machine.features.savesExceptionState
      ? { kind: "Subscript", value: { ...variable }, slice: place }
      : this.partOf({ ...variable }, part);
    machine.exceptions.set(value, clause);
    return machine.asSettled(value);
  }

  private partOf(exception: Expr, part: Caught): Expr {
    if (part === "value") return exception;
    return part === "type" ? call(this.machine.builtin("type"), exception) : attribute(exception, "__traceback__");
  }

  /** The class, the value and the traceback of the exception on top. */
  private exceptionOnTop(): Expr[] {
    const { machine } = this;
    const at = (depth: number): Expr => machine.standalone(machine.share(depth));
    if (!machine.version.hasExceptionTable) return [at(1), at(2), at(3)];
    return (["type", "value", "traceback"] as const).map((part) => this.partOf(at(1), part));
  }

  private rethrow(zone: Zone): void {
    const { machine } = this;
    const [type, value, tback] = this.exceptionOnTop();
    const clause = machine.exceptions.get(value);
    const isHandled = clause !== undefined && clause === clauseOf(zone);
    const statement: Stmt = machine.features.savesExceptionState
      ? { kind: "Raise", exc: isHandled ? null : value, cause: null }
      : { kind: "Raise", exc: type, cause: null, inst: value, tback };
    if (isHandled) machine.rethrows.add(statement);
    machine.emit(statement);
  }

  private act(action: Exclude<Action, { kind: "step" }>, stretch: Stretch): Value[][] | undefined {
    const { machine } = this;
    const { stack } = machine;
    switch (action.kind) {
      case "splice":
        if (action.drop > 0) machine.spill();
        if (action.keep + action.drop > stack.length) machine.fail("the stack is empty");
        stack.splice(stack.length - action.keep - action.drop, action.drop);
        for (let left = action.held; left > 0; left--) machine.push(HELD);
        break;
      case "catch":
        this.heads.set(action.clause, { entry: stretch, variable: machine.temporaries.fresh("error") });
        for (const part of action.values) machine.push(this.caught(part, action.clause));
        break;
      case "rethrow":
        this.rethrow(stretch.zone);
        break;
      case "exit": {
        const args = action.hasException ? this.exceptionOnTop() : [null, null, null].map((none) => constant(none));
        machine.push(call(machine.standalone(machine.share(action.under + 1)), ...args));
        break;
      }
      case "test":
        return this.branch(stretch, machine.popExpr());
      case "isStop":
        return this.branch(stretch, exceptionTest(machine, machine.builtin("StopAsyncIteration"), machine.share(1)));
      case "starClause": {
        const head = this.heads.get(action.clause) as ClauseHead;
        if (head.entry !== stretch || stretch.statements.length > 0)
          machine.fail("the class of an except* is no single expression");
        head.type = machine.popExpr();
        head.target = action.target && nameOf(action.target);
        break;
      }
      case "return":
        this.leave(stretch);
    }
    return undefined;
  }

  private leave(stretch: Stretch): void {
    const { machine } = this;
    const result = machine.pop();
    if (!this.returns) stretch.successors = [this.end];
    if (this.returns) machine.emit({ kind: "Return", value: isNone(result) ? null : machine.standalone(result) });
    else if (machine.isSettled(result)) machine.spill();
    else machine.emit({ kind: "Expr", value: machine.standalone(result) });
  }
}

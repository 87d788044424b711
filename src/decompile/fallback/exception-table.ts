// Points for versions from 3.11. Each handler becomes a `try`, and the code between its `PUSH_EXC_INFO` and a
// `POP_EXCEPT` its clause. Handlers that do only what a clause or a comprehension does by itself are passed over.
import type { Instruction } from "../../ir/instruction.js";
import type { Version } from "../../versions/version.js";
import { fail } from "../failure.js";
import { skipStarSetUp } from "../frames/unwinding.js";
import { isIdle, matchRun, type Step, skipIdle, skipOptional, skipRun, successor } from "../steps/step.js";
import {
  type Caught,
  type Clause,
  catcherOf,
  clauseOf,
  Guard,
  isInside,
  type Move,
  move,
  type Point,
  PointWalk,
  splice,
  type Zone,
} from "./points.js";

interface State {
  /** Whose exception is being handled. */
  readonly clause: Clause | undefined;
  /** The zone, where the step's own handler does not decide it. */
  readonly zone?: Zone;
}

const DEEPEST = 200;
const LONGEST_TIDYING = 64;

/** The steps of a handler that only moves values and variables about, up to where it raises again. */
function tidying(handler: Step): Step[] | undefined {
  const steps = [skipIdle(handler)];
  for (let step = steps[0]; step.op !== "RERAISE"; steps.push(step)) {
    if (!/^(CONST|STORE|DELETE|SWAP|POP_TOP)$/.test(step.op) || steps.length > LONGEST_TIDYING) return undefined;
    step = successor(step);
  }
  return steps;
}

const restoresException = (handler: Step): boolean => matchRun(handler, "COPY", "POP_EXCEPT", "RERAISE") !== undefined;

const endsClause = (step: Step): boolean =>
  (matchRun(step, "POP_EXCEPT") ?? matchRun(step, "SWAP", "POP_EXCEPT")) !== undefined;

export class ExceptionTableWalk extends PointWalk<State> {
  private readonly version: Version;
  private readonly guards = new Map<string, Guard>();
  private readonly ids = new Map<Zone | undefined, number>([[undefined, 0]]);
  /** The variables that inlined comprehensions save. */
  private readonly saved: ReadonlySet<string>;
  /** For the clause of an `except*`, where it would go on to the next one. */
  private readonly clauseEnds = new Map<Clause | undefined, Step>();

  constructor(steps: readonly Step[], instructionOf: (step: Step) => Instruction, version: Version) {
    super(steps, instructionOf);
    this.version = version;
    this.saved = new Set(steps.flatMap(({ op, arg }) => (op === "LOAD_FAST_AND_CLEAR" ? [arg] : [])));
  }

  run(start: Step | null): Point {
    return this.walkFrom(start, { clause: undefined });
  }

  protected keyOf({ clause }: State): string {
    if (!this.ids.has(clause)) this.ids.set(clause, this.ids.size);
    return `${this.ids.get(clause)}`;
  }

  /** Whether the source needs no `try` for a handler. */
  private isImplied(handler: Step): boolean {
    const { op, arg } = skipIdle(handler);
    if (op === "OTHER" && arg === "INTRINSIC_STOPITERATION_ERROR") return true;
    if (matchRun(handler, "LIST_APPEND") ?? matchRun(handler, "CONST", "STORE", "DELETE", "LIST_APPEND")) return true;
    const restores = (step: Step): boolean =>
      step.op === "STORE" ? this.saved.has(step.arg) : step.op !== "CONST" && step.op !== "DELETE";
    return op === "SWAP" && this.saved.size > 0 && (tidying(handler)?.every(restores) ?? false);
  }

  /** The zone in which an exception of `from` goes where the table sends it, if there is one. */
  private zoneFor(from: Step, clause: Clause | undefined, nesting = 0): Zone | undefined {
    let [step, outer] = [from, clause];
    for (let count = 0; step.handler && (restoresException(step.handler) || this.isImplied(step.handler)); count++) {
      if (count > DEEPEST) fail("handlers nest without end", step);
      if (restoresException(step.handler)) outer = outer && clauseOf(outer.parent);
      step = skipIdle(step.handler);
    }
    const guard = step.handler ? this.guardFor(step, outer, nesting) : undefined;
    const zone = guard && outer === clause ? guard.body : (clause ?? this.root);
    return catcherOf(zone) === guard ? zone : undefined;
  }

  private guardFor(step: Step, clause: Clause | undefined, nesting: number): Guard {
    const handler = skipIdle(step.handler);
    const { depth = 0, lasti = false } = this.instructionOf(step).handler ?? {};
    const key = `${handler.index} ${this.keyOf({ clause })}`;
    const known = this.guards.get(key);
    if (known) return known;
    if (nesting > DEEPEST) fail("handlers nest without end", step);
    const isHandling = handler.op === "PUSH_EXC_INFO";
    const around =
      isHandling && handler.handler && restoresException(handler.handler) ? skipIdle(handler.handler) : handler;
    const protectsItself = around.handler !== null && skipIdle(around.handler) === handler;
    const parent = (protectsItself ? undefined : this.zoneFor(around, clause, nesting + 1)) ?? clause ?? this.root;
    const firstTest = skipStarSetUp(handler);
    const guard = new Guard(parent, depth, firstTest !== undefined);
    this.guards.set(key, guard);
    if (firstTest) this.addStarClause(guard, firstTest);
    else {
      const own = guard.addClause();
      const values: Caught[] = [...(lasti ? ["held" as const] : []), ...(isHandling ? ["held" as const] : []), "value"];
      own.entry = this.extra(handler, own, { kind: "catch", clause: own, values }, this.enter(handler, own, clause));
    }
    return guard;
  }

  /** Raising again outside the clause could change the exception's context, so a short way to that stays inside. */
  private enter(handler: Step, own: Clause, outer: Clause | undefined): Point {
    if (handler.op === "PUSH_EXC_INFO") return this.at(handler.next, { clause: own });
    const rethrow = this.extra(handler, own, { kind: "rethrow" });
    if (handler.op === "END_ASYNC_FOR") {
      const ended = this.extra(handler, own, splice(0, 2), this.at(handler.next, { clause: outer }));
      return this.extra(handler, own, { kind: "isStop" }, ended, rethrow);
    }
    const steps = tidying(handler)?.slice(0, -1);
    if (!steps) return this.at(handler, { clause: outer });
    return steps.reduceRight((next, step) => this.extra(step, own, { kind: "step" }, next), rethrow);
  }

  /** Its stack has the exception before, the whole group, the list, and what is left of the group. */
  private addStarClause(guard: Guard, test: Step): void {
    const clause = guard.addClause();
    const values: Caught[] = ["held", "held", "held", "held"];
    clause.entry = this.extra(test, clause, { kind: "catch", clause, values }, this.at(test, { clause }));
  }

  private testGroup(point: Point, { clause }: State): Move {
    const branch = matchRun(point.step.next, "COPY", "BRANCH");
    if (!branch || !clause?.guard.isStar) fail("an exception group is matched outside an except*", point.step);
    const end = skipIdle(skipOptional(skipIdle(branch.next), "POP_TOP"));
    this.clauseEnds.set(clause, end);
    if (end.op !== "LIST_APPEND") this.addStarClause(clause.guard, end);
    const target = matchRun(branch.jump, "STORE");
    if (target) target.isRead = true;
    const body = this.at(target ? target.next : skipRun(branch.jump, "POP_TOP"), { clause });
    return move({ kind: "starClause", clause, target }, body);
  }

  /** Goes to where an `except*` statement ends, if none of its clauses has raised. */
  private endStarClause(point: Point, clause: Clause): Move {
    let { step } = point;
    for (let count = 0; step.op !== "PREP_RERAISE_STAR"; count++) {
      if (count > 1 << 20) fail("except* does not end", step);
      step = successor(step.op === "CHECK_EG_MATCH" ? (matchRun(step.next, "COPY", "BRANCH") ?? step) : step);
    }
    const next = skipRun(step.next, "COPY", "BRANCH", "POP_TOP", "POP_EXCEPT");
    point.zone = clause;
    return move(splice(0, 4), this.at(next, { clause: clauseOf(clause.parent) }));
  }

  protected link(point: Point, state: State): Move {
    const { step } = point;
    const { clause } = state;
    const isLast = clause?.guard.isStar && matchRun(step, "LIST_APPEND", "PREP_RERAISE_STAR");
    if (clause && (isLast || this.clauseEnds.get(clause) === step)) return this.endStarClause(point, clause);
    const isSureTest = step.op === "BRANCH" && this.version.features.trustsBools;
    const opcode = this.version.opcode(this.instructionOf(step).op);
    point.canRaise = !isSureTest && !isIdle(step) && opcode?.canRaise !== false;
    // The last steps of a clause can have the handler of what follows it.
    const own = clause && endsClause(step) ? clause : this.zoneFor(step, clause);
    if (!own && point.canRaise) fail("an exception leaves a handler in a way that no statement does", step);
    // Compilers leave gaps in a range, which would cut the body of a `try` in two.
    const isInGap =
      !point.canRaise && (step.op === "BRANCH" || isIdle(step)) && state.zone && (!own || isInside(state.zone, own));
    point.zone = (isInGap ? state.zone : own) ?? clause ?? this.root;
    const next: State = { clause, zone: point.zone };
    switch (step.op) {
      case "PUSH_EXC_INFO":
        return fail("an exception is handled outside its handler", step);
      case "POP_EXCEPT":
        if (!clause) fail("POP_EXCEPT is outside any handler", step);
        return move(splice(0, 1), this.at(step.next, { clause: clauseOf(clause.parent) }));
      case "RERAISE":
        return move({ kind: "rethrow" });
      case "RETURN_VALUE":
        return move({ kind: "return" });
      case "WITH_EXCEPT_START": {
        const under = (opcode?.stackUse(0, false).needs ?? 0) - 1;
        return move({ kind: "exit", under, hasException: true }, this.at(step.next, next));
      }
      case "CHECK_EG_MATCH":
        return this.testGroup(point, state);
      default:
        return move(point.action, ...[step.next, step.jump].flatMap((to) => (to ? this.at(to, next) : [])));
    }
  }
}

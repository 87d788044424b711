// Says each jump in Python: by falling through, by `break` or `continue`, or else by a flag that skips what is between.
//   for x in a: for y in b: if y: goto L   becomes   if y: _jump1 = 1; break / if _jump1: break / L: _jump1 = 0
import type { ExceptHandler, Expr, Name, Stmt } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import type { LoopPiece, Piece, TryPiece } from "./nest.js";
import type { Clause } from "./points.js";
import { negate } from "./simplify.js";
import { assign, type SpillingMachine } from "./spilling-machine.js";
import type { ClauseHead, Stretch, Stretches } from "./stretches.js";

interface Loop {
  readonly piece: LoopPiece;
  /** Where `break` leads. */
  readonly after: Stretch | undefined;
  /** The other places outside that the flag may name when the loop ends. */
  readonly escapes: Set<Stretch>;
}

interface Context {
  /** Where control goes if it runs off the end of the list. */
  readonly after: Stretch | undefined;
  readonly loop: Loop | undefined;
}

/** The labels that the flag may name at some place. Everything up to them is skipped. */
type Pending = Set<Stretch>;

const ifThen = (test: Expr, body: Stmt[], orelse: Stmt[] = []): Stmt => ({ kind: "If", test, body, orelse });

export class JumpRemover {
  readonly flag: Name;
  private readonly graph: Stretches;
  private readonly machine: SpillingMachine;
  private jumpCount = 0;
  private isFlaggedInWith = false;
  private readonly numbers = new Map<Stretch, number>();

  constructor(graph: Stretches, machine: SpillingMachine) {
    this.graph = graph;
    this.machine = machine;
    this.flag = machine.temporaries.fresh("jump");
  }

  body(pieces: readonly Piece[]): Stmt[] {
    return this.list(pieces, { after: undefined, loop: undefined }, new Set());
  }

  /** Sets the flag to a label, or clears it. */
  setFlag(to?: Stretch): Stmt {
    return assign({ ...this.flag }, this.numberOf(to));
  }

  private numberOf(to: Stretch | undefined): Expr {
    if (to && !this.numbers.has(to)) this.numbers.set(to, this.numbers.size + 1);
    return constant(BigInt(to ? (this.numbers.get(to) as number) : 0));
  }

  private ifFlag(to: Stretch, body: Stmt[]): Stmt {
    return ifThen({ kind: "Compare", left: { ...this.flag }, ops: ["=="], comparators: [this.numberOf(to)] }, body);
  }

  /** `pending` comes in with what is pending at the start, and is left with what is at the end. */
  private list(pieces: readonly Piece[], context: Context, pending: Pending): Stmt[] {
    const statements: Stmt[] = [];
    let guarded: Stmt[] | undefined;
    for (const [at, piece] of pieces.entries()) {
      if (piece.kind === "$Label") {
        if (!pending.delete(piece.at)) continue;
        statements.push(pending.size > 0 ? this.ifFlag(piece.at, [this.setFlag()]) : this.setFlag());
        guarded = undefined;
        continue;
      }
      const next = pieces[at + 1];
      const after = !next
        ? context.after
        : next.kind === "$Label"
          ? next.at
          : next.kind === "$Jump"
            ? next.to
            : undefined;
      const raised: Pending = new Set();
      const made = this.piece(piece, { after, loop: context.loop }, raised);
      if (pending.size > 0 && !guarded && made.length > 0) {
        guarded = [];
        statements.push(ifThen(negate({ ...this.flag }), guarded));
      }
      for (const statement of made) (pending.size > 0 && guarded ? guarded : statements).push(statement);
      for (const label of raised) pending.add(label);
      if (raised.size > 0) guarded = undefined;
    }
    return statements;
  }

  private piece(piece: Exclude<Piece, { kind: "$Label" }>, context: Context, raised: Pending): Stmt[] {
    const inner = (pieces: readonly Piece[]): Stmt[] => {
      const own: Pending = new Set();
      const statements = this.list(pieces, context, own);
      for (const label of own) raised.add(label);
      return statements;
    };
    switch (piece.kind) {
      case "$Jump":
        return this.jump(piece.to, context, raised, false);
      case "$If":
        return [ifThen(piece.test, inner(piece.yes), inner(piece.no))];
      case "$Loop": {
        const loop: Loop = { piece, after: context.after, escapes: new Set() };
        const body = this.list(piece.body, { after: piece.head, loop }, new Set());
        const statement: Stmt = piece.each
          ? { kind: "For", isAsync: false, ...piece.each, body, orelse: inner(piece.orelse) }
          : { kind: "While", test: constant(this.machine.features.hasConstantKeywords ? true : 1n), body, orelse: [] };
        return [statement, ...this.resume(loop.escapes, context, raised)];
      }
      case "$Try": {
        const manager = this.graph.heads.get(piece.guard.clauses[0])?.manager;
        return manager
          ? this.withStatement(piece, manager, context, raised)
          : this.tryStatement(piece, context, raised);
      }
      default:
        return [piece];
    }
  }

  /** `isFlagged` says that the flag names the label already. */
  private jump(to: Stretch, { after, loop }: Context, raised: Pending, isFlagged: boolean): Stmt[] {
    const [clear, set] = isFlagged ? [[this.setFlag()], []] : [[], [this.setFlag(to)]];
    if (to === after) return clear;
    if (to === loop?.piece.head) return [...clear, { kind: "Continue" }];
    if (loop && to === loop.after && !loop.piece.members.has(to)) return [...clear, { kind: "Break" }];
    if (loop && !loop.piece.members.has(to)) {
      loop.escapes.add(to);
      this.jumpCount++;
      return [...set, { kind: "Break" }];
    }
    raised.add(to);
    this.jumpCount++;
    return set;
  }

  /** Goes on with the jumps that had to leave a statement first. */
  private resume(labels: ReadonlySet<Stretch>, context: Context, raised: Pending): Stmt[] {
    return [...labels].flatMap((to) => {
      const body = this.jump(to, context, raised, true);
      return body.length > 0 ? [this.ifFlag(to, body)] : [];
    });
  }

  private tryStatement({ guard, body, clauses, orelse }: TryPiece, context: Context, raised: Pending): Stmt[] {
    const [label] = orelse;
    const pending: Pending = new Set();
    const tried = this.list(
      body,
      { after: label?.kind === "$Label" ? label.at : context.after, loop: context.loop },
      pending,
    );
    const otherwise = this.list(orelse, context, pending);
    for (const each of pending) raised.add(each);
    // No `break` or `continue` may leave an `except*`.
    const escapes: Pending = new Set();
    const handlers = clauses.flatMap(({ clause, body }) =>
      this.handlers(clause, body, (pieces) => {
        const own: Pending = new Set();
        const statements = this.list(pieces, guard.isStar ? { ...context, loop: undefined } : context, own);
        for (const each of own) (guard.isStar ? escapes : raised).add(each);
        return statements;
      }),
    );
    // An `__exit__` can raise while a jump is under way.
    if (this.isFlaggedInWith) for (const handler of handlers) handler.body.unshift(this.setFlag());
    if (handlers.length === 0) return [...tried, ...otherwise];
    const statement: Stmt = {
      kind: "Try",
      isStar: guard.isStar,
      body: tried,
      handlers,
      orelse: otherwise,
      finalbody: [],
    };
    if (guard.hidesException) this.machine.hiding.add(statement);
    return [statement, ...this.resume(escapes, context, raised)];
  }

  /** To fall off its end is to go where a swallowed exception leads, so every other way out is a jump. */
  private withStatement(
    { body, clauses }: TryPiece,
    manager: NonNullable<ClauseHead["manager"]>,
    context: Context,
    raised: Pending,
  ): Stmt[] {
    const swallowed = clauses[0]?.body ?? [];
    const [first] = swallowed;
    const before = this.jumpCount;
    const inside = this.list(body, { ...context, after: first?.kind === "$Jump" ? first.to : undefined }, raised);
    this.isFlaggedInWith ||= this.jumpCount > before;
    const { isAsync, ...item } = manager;
    return [{ kind: "With", isAsync, items: [item], body: inside }, ...this.list(swallowed, context, raised)];
  }

  /** Each test of the exception that a clause begins with becomes an `except`. Raising it again needs none. */
  private handlers(
    clause: Clause,
    body: readonly Piece[],
    lower: (pieces: readonly Piece[]) => Stmt[],
  ): ExceptHandler[] {
    const { machine } = this;
    const { variable, type, target } = this.graph.heads.get(clause) as ClauseHead;
    if (clause.guard.isStar)
      return [{ type: type ?? machine.fail("an except* has no class"), target: target ?? null, body: lower(body) }];
    const handlers: ExceptHandler[] = [];
    let rest = body;
    for (let [only] = rest; rest.length === 1 && only.kind === "$If" && only.test.kind === "Call"; [only] = rest) {
      if (machine.clauseTests.get(only.test) !== clause) break;
      handlers.push({ type: only.test.args[1], target: { ...variable }, body: lower(only.yes) });
      rest = only.no;
    }
    if (rest.length === 1 && machine.rethrows.has(rest[0] as Stmt)) return handlers;
    return [...handlers, { type: null, target: { ...variable }, body: lower(rest) }];
  }
}

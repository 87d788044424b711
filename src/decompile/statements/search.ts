// Finds statements for a graph by trying each way to arrange them. It needs no help from the layout, and so reads what
// `structure.ts` cannot: above all a loop whose body always ends in a jump, which leaves no trace but its `break`s.

import type { Expr, MatchCase, Stmt, StmtOf } from "../../syntax/ast.js";
import type { Block } from "../expressions/block.js";
import { IMPOSSIBLE } from "../expressions/conditions.js";
import { raisesAssertion } from "../expressions/reduce.js";
import { constantOf, isFoldedLate } from "../expressions/values.js";
import { fail } from "../failure.js";
import type { Frame } from "../frames/node.js";
import { assertionAt, firstOutcome } from "./branches.js";
import { canJump, clausesOf, endOf, isDeadEnd, isStarClause, landing, returnedConstant } from "./graph.js";
import { handlerOf, tryStatement, withFinally, withStatement } from "./handlers.js";
import { forStatement, opensForever, whileStatement } from "./loops.js";
import { casesOf, defaultCase } from "./match.js";
import { successors } from "./order.js";
import type { StructureOptions } from "./structure.js";

/** Where the statements of a body can send control. */
interface Context {
  readonly frame: Frame;
  /** Where falling off the end goes. */
  readonly next: Block | null;
  readonly loop: { readonly head: Block | null; readonly after: Block | null; readonly frame: Frame } | null;
  readonly canReturn: boolean;
  /** The blocks that the body may hold. */
  readonly own: ReadonlySet<Block>;
}

/** `undefined` where there are none. */
type Found = Stmt[] | undefined;

/** How many blocks may be looked at in all. */
const MOST_WORK = 400_000;
/** How many loops are tried at one block, as in `while True: while x:`. */
const MOST_LOOPS = 2;

function firstOf<Choice>(choices: Iterable<Choice>, attempt: (choice: Choice) => Found): Found {
  for (const choice of choices) {
    const found = attempt(choice);
    if (found) return found;
  }
  return undefined;
}

/** A block can be written twice, and `tidy/` adds to the lists of a statement in place. */
function copyOf(statement: Stmt): Stmt {
  const fields = Object.entries(statement).map(([key, value]) => [key, Array.isArray(value) ? [...value] : value]);
  return Object.fromEntries(fields);
}

class Search {
  private readonly options: StructureOptions;
  /** Whether a loop may be one that never comes round again, and whether a block may be written more than once. */
  private readonly wraps: boolean;
  private readonly repeats: boolean;
  private readonly numbers = new Map<Block | Frame | null | undefined, number>();
  private readonly failed = new Set<string>();
  private work = 0;

  constructor(options: StructureOptions, wraps: boolean, repeats: boolean) {
    this.options = options;
    this.wraps = wraps;
    this.repeats = repeats;
  }

  /** The statement that takes control to a block with no code in between. */
  private jumpTo(target: Block, { next, loop, canReturn, frame }: Context): Found {
    const { features } = this.options;
    if (target === next) return [];
    if (target === loop?.head && canJump(frame, loop.frame, features)) return [{ kind: "Continue" }];
    if (target === loop?.after) return [{ kind: "Break" }];
    const isLost = isDeadEnd(target, features);
    const value = isLost ? null : returnedConstant(target);
    const isEarly = value && isFoldedLate(constantOf(value), features);
    if (value !== undefined && !isEarly && canReturn && canJump(frame, null, features))
      return [{ kind: "Return", value }];
    return isLost && loop && !target.frame.contains(loop.frame) ? [{ kind: "Break" }] : undefined;
  }

  /** The blocks that statements from `start` on must hold, short of `stop`. */
  private reach(start: Block, context: Context, stop?: Block | null): Set<Block> {
    const found = new Set([start]);
    for (const block of found) {
      if (++this.work > MOST_WORK) fail("its flow of control is too tangled", start.first.step);
      for (const { first } of successors(block)) {
        const target = landing(first);
        if (target !== stop && context.own.has(target) && !this.jumpTo(target, context)) found.add(target);
      }
    }
    return found;
  }

  /** Bodies that stand side by side, and so cannot share a block. */
  private arms(starts: readonly Block[], context: Context): Stmt[][] | undefined {
    const parts = starts.flatMap((start) => (this.jumpTo(start, context) ? [] : [...this.reach(start, context)]));
    if (!this.repeats && new Set(parts).size < parts.length) return undefined;
    const bodies: Stmt[][] = [];
    for (const start of starts) {
      const body = this.body(start, context);
      if (!body) return undefined;
      bodies.push(body);
    }
    return bodies;
  }

  body(start: Block, context: Context): Found {
    return this.jumpTo(start, context) ?? this.statementsFrom(start, context, 0);
  }

  /** `loops` counts those that have been opened at this block. */
  private statementsFrom(start: Block, context: Context, loops: number): Found {
    if (start.frame !== context.frame || !context.own.has(start) || start.first.op === "FRAME_END") return undefined;
    const own = this.reach(start, context);
    const { next, loop, canReturn } = context;
    const parts = [start, next, loop?.head, loop?.after, loop?.frame];
    for (const part of parts) if (!this.numbers.has(part)) this.numbers.set(part, this.numbers.size);
    const key = [...parts.map((part) => this.numbers.get(part)), own.size, loops, canReturn].join();
    if (this.failed.has(key)) return undefined;

    const comesRound =
      start !== loop?.head && [...own].some((block) => successors(block).some(({ first }) => landing(first) === start));
    const followers = this.followers(start, { ...context, own }, comesRound || start.exit === "FOR");
    const before =
      (attempt: (inside: Context) => Found) =>
      (follower: Block | null): Found => {
        const part = this.reach(start, { ...context, own }, follower);
        const isJump = !follower || this.jumpTo(follower, context) !== undefined;
        const rest = isJump ? [] : [...this.reach(follower, context)];
        if (rest.includes(start) || (!this.repeats && rest.some((block) => part.has(block)))) return undefined;
        const first = attempt({ ...context, next: follower, own: part });
        const others = first && (follower ? this.body(follower, { ...context, own: new Set(rest) }) : []);
        return others && [...first, ...others];
      };
    const mayLoop = (comesRound || this.wraps) && loops < MOST_LOOPS && !this.options.features.unwindsBlocks;
    const found =
      (comesRound
        ? undefined
        : firstOf(
            this.fixedFollower(start) ?? followers,
            before((inside) => this.statement(start, inside)),
          )) ??
      (mayLoop
        ? firstOf(
            followers,
            before((inside) => this.while(start, inside, loops)),
          )
        : undefined);
    if (!found) this.failed.add(key);
    return found;
  }

  /** What the bytecode says follows the statement that a block opens. */
  private fixedFollower(block: Block): (Block | null)[] | undefined {
    if (block.exit === "goto" || block.exit === "stop") return [block.next && landing(block.next)];
    const clauses = block.exit === "TRY" ? clausesOf(block) : [];
    const { after } =
      clauses.length > 0 && !isStarClause(clauses[0]) ? (clauses.find((each) => each.after) ?? { after: null }) : block;
    return after ? [landing(after)] : undefined;
  }

  /** The blocks that could follow the first statement, the likeliest first: that is one where paths meet. */
  private followers(start: Block, { own, frame, next, loop }: Context, isLoop: boolean): (Block | null)[] {
    const blocks = [...own].filter(
      (block) =>
        block !== start &&
        block.frame === frame &&
        block.order < Infinity &&
        !(block.waiting === 1 && raisesAssertion(block.first)),
    );
    blocks.sort((left, right) => left.order - right.order);
    const [reached, joins] = [new Set<Block>(), new Set<Block>()];
    for (const { first } of [...own].flatMap(successors))
      (reached.has(landing(first)) ? joins : reached).add(landing(first));
    const jumps = [loop?.after, loop?.head].filter(
      (block): block is Block => !!block && block !== next && reached.has(block),
    );
    // The start of the default is a join too, but what follows a `match` comes after that.
    if (start.exit === "MATCH") return [next, ...blocks.reverse(), ...jumps];
    const isLikely = (block: Block): boolean => isLoop || joins.has(block);
    return [...blocks.filter(isLikely), next, ...blocks.filter((block) => !isLikely(block)), ...jumps];
  }

  private while(head: Block, context: Context, loops: number): Found {
    const { frame, next, own } = context;
    const inside: Context = { ...context, next: head, loop: { head, after: next, frame } };
    const forever = (): Found => {
      const body = this.statementsFrom(head, inside, loops + 1);
      return body && [{ ...whileStatement(this.options, head, undefined), body }];
    };
    const written = loops === 0 && opensForever(head) ? forever() : undefined;
    if (written) return written;
    const outcomes =
      head.exit === "BRANCH" && head.statements.length === 0 ? [firstOutcome(head), !firstOutcome(head)] : [];
    const tested = firstOf(outcomes, (outcome) => {
      const { expr, cost } = head.test(outcome, this.options.features);
      const [start, exit] = (outcome ? [head.next, head.jump] : [head.jump, head.next]).map(landing);
      const rest = new Set(this.jumpTo(exit, context) ? [] : this.reach(exit, context));
      if (cost >= IMPOSSIBLE || rest.has(head) || assertionAt(head, this.options.features)?.failure === exit)
        return undefined;
      const body = this.body(start, {
        ...inside,
        own: this.repeats ? own : new Set([...own].filter((block) => !rest.has(block))),
      });
      const orelse = body && this.body(exit, context);
      return orelse && [{ ...whileStatement(this.options, head, expr), body, orelse }];
    });
    return tested ?? forever();
  }

  /** A block's own statements, and the one that it opens. */
  private statement(block: Block, context: Context): Found {
    const opened = this.opened(block, context);
    return opened && [...block.statements.map(copyOf), ...opened];
  }

  private opened(block: Block, context: Context): Found {
    const { inner } = block.last;
    switch (block.exit) {
      case "goto":
      case "stop":
        return [];
      case "BRANCH":
        return this.if(block, context);
      case "FOR":
        return this.for(block, context, context.next);
      case "LOOP":
        return this.loopBlock(block, context);
      case "WITH": {
        const body = this.inFrame(
          block,
          inner,
          this.options.features.sharesFinally ? endOf(inner) : context.next,
          context,
        );
        return body && [{ ...withStatement(block), body }];
      }
      case "TRY":
        return this.try(block, context);
      case "FINALLY":
        return this.finally(block, context);
      case "MATCH":
        return this.match(block, context);
      default:
        return undefined;
    }
  }

  private inFrame(
    opener: Block,
    frame: Frame | null,
    next: Block | null,
    context: Context,
    start = opener.next,
  ): Found {
    return this.body(landing(start), { ...context, frame: frame as Frame, next });
  }

  private if(branch: Block, context: Context): Found {
    const { features } = this.options;
    const assertion = assertionAt(branch, features);
    if (assertion && !this.jumpTo(assertion.failure, context)) {
      const rest = this.body(landing(assertion.passed.first), context);
      return rest && [assertion.statement, ...rest];
    }
    // An empty arm is left out, unless the `not` that this takes can show.
    const [holds, fails] = [branch.next, branch.jump].map(
      (arm) => !features.conditionsAreValues && landing(arm) === context.next,
    );
    const first = !holds && (fails || firstOutcome(branch));
    const outcome = branch.test(first, features).cost < IMPOSSIBLE ? first : !first;
    const [body, orelse] =
      this.arms((outcome ? [branch.next, branch.jump] : [branch.jump, branch.next]).map(landing), context) ?? [];
    if (!body) return undefined;
    const statement: Stmt = {
      kind: "If",
      test: branch.test(outcome, features).expr,
      body,
      orelse: [],
      offset: branch.last.step.offset,
    };
    return /^(Return|Raise|Break|Continue)$/.test(body.at(-1)?.kind ?? "")
      ? [statement, ...orelse]
      : [{ ...statement, orelse }];
  }

  /** `after` is where an edge can `break` to. */
  private for(block: Block, context: Context, after: Block | null): Found {
    const frame = block.last.inner as Frame;
    const head = endOf(frame);
    const body = this.body(landing(block.next), { ...context, frame, next: head, loop: { head, after, frame } });
    const orelse = body && this.body(landing(block.jump), context);
    return orelse && [{ ...forStatement(block), body, orelse }];
  }

  /** Up to 3.7 a loop is a frame, and `break` is an instruction. */
  private loopBlock(block: Block, context: Context): Found {
    const frame = block.last.inner as Frame;
    const head = landing(block.next);
    const isBare = head.frame === frame && head.statements.length === 0;
    if (isBare && head.exit === "FOR") return this.for(head, context, null);
    const outcome =
      isBare && head.exit === "BRANCH"
        ? [true, false].find((each) => !frame.contains(landing(each ? head.jump : head.next).frame))
        : undefined;
    const [start, exit] =
      outcome === undefined ? [head.first, null] : outcome ? [head.next, head.jump] : [head.jump, head.next];
    const body = this.body(landing(start), {
      ...context,
      frame,
      next: endOf(frame),
      loop: { head: endOf(frame), after: null, frame },
    });
    const orelse = body && (exit ? this.body(landing(exit), context) : []);
    const test = outcome === undefined ? undefined : head.test(outcome, this.options.features).expr;
    return orelse && [{ ...whileStatement(this.options, head, test), body, orelse }];
  }

  private try(block: Block, context: Context): Found {
    const clauses = clausesOf(block);
    const isStar = isStarClause(clauses[0]);
    const statement: StmtOf<"Try"> = { ...tryStatement(block), isStar };
    for (const clause of clauses) {
      const { inner } = clause.last;
      const next = isStar || clause.after ? endOf(inner) : context.next;
      const body = this.inFrame(clause, inner, next, isStar ? { ...context, loop: null, canReturn: false } : context);
      if (!body) return undefined;
      statement.handlers.push({ ...handlerOf(clause), body });
    }
    const starts =
      block.after && !isStar ? [landing(block.after)] : [context.next, ...this.followers(block, context, true)];
    return firstOf(starts, (start) => {
      const body = this.inFrame(block, block.last.inner, start, context);
      const orelse = body && (start ? this.body(start, context) : []);
      return orelse && [{ ...statement, body, orelse }];
    });
  }

  private finally(block: Block, context: Context): Found {
    const { inner, handling } = block.last;
    const next = this.options.features.sharesFinally ? endOf(inner) : (endOf(inner) ?? context.next);
    const body = this.inFrame(block, inner, next, context);
    const finalbody = body && this.inFrame(block, handling, endOf(handling), context, block.jump);
    return finalbody && [withFinally(block, body, finalbody, this.options)];
  }

  private match(block: Block, context: Context): Found {
    const { cases, rest, needsDefault } = casesOf(block, this.options.features);
    const starts = [...cases.map(({ start }) => start), rest].map((start) => start && landing(start.first));
    const bodies = this.arms(
      starts.filter((start) => start !== null),
      context,
    );
    if (!bodies) return undefined;
    const items: MatchCase[] = [...cases.map(({ item }) => item), defaultCase()].map((item, at) => ({
      ...item,
      body: (starts[at] && bodies.shift()) ?? [],
    }));
    // `case _: pass` leaves its line behind.
    if (!needsDefault && rest?.first.op !== "PASS" && items[items.length - 1].body.length === 0) items.pop();
    return [{ kind: "Match", subject: block.operand as Expr, cases: items, offset: block.last.step.offset }];
  }
}

/** `blocks` are in the order of the source. With `repeats`, code that no statement can share is written twice. */
export function searchStatements(blocks: readonly Block[], options: StructureOptions, repeats: boolean): Stmt[] {
  const [{ first, frame }] = blocks;
  const context = { frame, next: endOf(frame), loop: null, canReturn: options.isFunction, own: new Set(blocks) };
  const search = (wraps: boolean): Found => new Search(options, wraps, repeats).body(landing(first), context);
  return search(false) ?? search(true) ?? fail("control jumps in a way that no statement does");
}

// Checks nested statements against the blocks that they came from, by running both side by side under Python's rules.
// Each statement must come where the graph has it, in the same frame, and each way on must lead to the same block.
import { sameValue } from "../../marshal/equality.js";
import type { Expr, Stmt, StmtOf } from "../../syntax/ast.js";
import { isNone } from "../../syntax/nodes.js";
import { walk } from "../../syntax/walk.js";
import type { Block } from "../expressions/block.js";
import { visitConstants } from "../expressions/conditions.js";
import { constantOf, isFoldedLate } from "../expressions/values.js";
import { fail } from "../failure.js";
import type { FlowNode, Frame } from "../frames/node.js";
import { canJump, clausesOf, endOf, isDeadEnd, isStarClause, landing, returnedConstant } from "./graph.js";
import { isWildcard } from "./match.js";
import type { StructureOptions } from "./structure.js";

/** The block that control has come to, or `null` where it cannot come. */
type Place = Block | null;

interface Loop {
  readonly head: Place;
  /** The frame of its body. */
  readonly frame: Frame;
  broken: Place;
}

/** What stands around a statement. */
interface Surroundings {
  readonly frame: Frame;
  readonly loop: Loop | null;
  readonly canReturn: boolean;
}

function inside(around: Surroundings, frame: Frame, loop = around.loop): Surroundings {
  return { frame, loop, canReturn: around.canReturn };
}

function differ(what: string, at: Place): never {
  return fail(`the statements ${what}`, at?.last.step);
}

function meet(one: Place, other: Place): Place {
  return one && other && one !== other ? differ("join paths that the code keeps apart", one) : (one ?? other);
}

function arrive(place: Place, wanted: Place): void {
  if (place && place !== wanted) differ("go on elsewhere than the code", place);
}

const neverRuns = (node: Stmt): boolean =>
  node.kind === "If" && node.offset === undefined && constantOf(node.test) === false && node.orelse.length === 0;

const landingOrNull = (node: FlowNode | null): Place => node && landing(node);

/** Where the block goes if the test holds, and where if not; `undefined` if it does not make that test. */
function outcomes(block: Block, test: Expr | null): [Block, Block] | undefined {
  const side = block.exit === "BRANCH" ? (block.tests?.findIndex(({ expr }) => expr === test) ?? -1) : -1;
  if (side < 0) return undefined;
  return side === 0 ? [landing(block.next), landing(block.jump)] : [landing(block.jump), landing(block.next)];
}

class Checker {
  private readonly options: StructureOptions;

  constructor(options: StructureOptions) {
    this.options = options;
  }

  body(body: readonly Stmt[], start: Place, around: Surroundings): Place {
    let place = start;
    let done = 0;
    for (const statement of body) {
      if (statement.kind === "Pass" || neverRuns(statement)) continue;
      const own = place?.frame === around.frame ? place.statements[done] : undefined;
      if (place && own?.kind === statement.kind && own.offset === statement.offset) {
        if (own.kind === "Assert" && !this.options.features.foldsTests) differ("test what the code does not", place);
        if (own.kind === "Return" && !around.canReturn) differ("return where Python does not allow it", place);
        if (own.kind === "Return" && this.options.forbidsResult && own.value && !isNone(own.value))
          differ("return a value from a generator", place);
        if ((own.kind === "Break" || own.kind === "Continue") && !around.loop) differ("jump outside a loop", place);
        if (++done < place.statements.length || (place.exit !== "goto" && place.exit !== "stop")) continue;
        place = landingOrNull(place.next);
      } else if (statement.kind === "Return" || statement.kind === "Break" || statement.kind === "Continue") {
        if (done > 0) differ("leave a part of the code out", place);
        this.jump(statement, place, around);
        place = null;
      } else if (!place) differ("go on where the code does not", start);
      else if (statement.kind === "While" && done === 0 && !this.options.features.unwindsBlocks)
        place = this.while(statement, place, around);
      else if (place.frame !== around.frame) differ("put code under other handlers", place);
      else if (done < place.statements.length) differ("leave a part of the code out", place);
      else place = this.compound(statement, place, around);
      done = 0;
    }
    return done > 0 ? differ("leave a part of the code out", place) : place;
  }

  /** A statement that stands for an edge. */
  private jump(statement: StmtOf<"Return" | "Break" | "Continue">, place: Place, around: Surroundings): void {
    const { loop, frame, canReturn } = around;
    const { features } = this.options;
    if (statement.kind === "Return" ? !canReturn : !loop) differ("jump where Python does not allow it", place);
    if (!place) return;
    if (
      !canJump(frame, statement.kind === "Return" ? null : (loop as Loop).frame, features) ||
      (statement.kind === "Break" && features.unwindsBlocks)
    )
      differ("leave a block in another way than the code", place);
    if (statement.kind === "Return") {
      const [ours, theirs] = [statement.value, returnedConstant(place)].map((value) =>
        value ? constantOf(value) : value,
      );
      const isSame = ours !== undefined && theirs !== undefined && sameValue(ours, theirs);
      // Such a value is loaded before the frames are left.
      if (isSame && frame.kind !== "root" && isFoldedLate(ours, features)) differ("return too early", place);
      if (!isSame && !isDeadEnd(place, features)) differ("return where the code does not", place);
    } else if (!loop || (isDeadEnd(place, features) && !place.frame.contains(loop.frame))) return;
    else if (statement.kind === "Continue") arrive(place, loop.head);
    else loop.broken = meet(loop.broken, place);
  }

  private compound(statement: Stmt, block: Block, around: Surroundings): Place {
    const { exit, last, operand } = block;
    const inner = last.inner as Frame;
    if (statement.kind === "If") return this.if(statement, block, around);
    if (statement.kind === "Try") return this.try(statement, block, around);
    if (statement.kind === "Match" && exit === "MATCH" && statement.subject === operand)
      return this.match(statement, block, around);
    if (statement.kind === "For" && exit === "FOR" && statement.iter === operand)
      return this.for(statement, block, around);
    if (statement.kind === "With" && exit === "WITH" && statement.items[0].context === operand) {
      const end = this.body(statement.body, landing(block.next), inside(around, inner));
      arrive(end, this.options.features.sharesFinally ? endOf(inner) : landing(block.after));
      return landing(block.after);
    }
    if ((statement.kind === "For" || statement.kind === "While") && exit === "LOOP") {
      const head = landing(block.next);
      const isFor = statement.kind === "For" && head.exit === "FOR" && head.statements.length === 0;
      const end =
        statement.kind === "While"
          ? this.while(statement, head, around, inner)
          : isFor
            ? this.for(statement, head, around)
            : differ("have a loop that the code lacks", head);
      return meet(end, landing(block.after));
    }
    const [passed, failed] = (statement.kind === "Assert" && outcomes(block, statement.test)) || [];
    const isFailure = failed?.frame === block.frame && failed.exit === "stop" && failed.statements.length === 1;
    return passed && isFailure ? passed : differ(`have a ${statement.kind} that the code lacks`, block);
  }

  /** Takes a chain of `elif`s in a loop, as it can be thousands long. */
  private if(first: StmtOf<"If">, start: Block, around: Surroundings): Place {
    let end: Place = null;
    for (let [statement, block] = [first, start]; ; ) {
      const [holds, fails] = outcomes(block, statement.test) ?? differ("have a test that the code lacks", block);
      end = meet(end, this.body(statement.body, holds, around));
      const [only, other] = statement.orelse;
      if (only?.kind !== "If" || other || fails.statements.length > 0 || fails.frame !== around.frame)
        return meet(end, this.body(statement.orelse, fails, around));
      [statement, block] = [only, fails];
    }
  }

  private loop(statement: StmtOf<"For" | "While">, start: Block, exit: Place, loop: Loop, around: Surroundings): Place {
    arrive(this.body(statement.body, start, inside(around, loop.frame, loop)), loop.head);
    return meet(loop.broken, this.body(statement.orelse, exit, around));
  }

  private for(statement: StmtOf<"For">, block: Block, around: Surroundings): Place {
    const frame = block.last.inner as Frame;
    return this.loop(
      statement,
      landing(block.next),
      landing(block.jump),
      { head: endOf(frame), frame, broken: null },
      around,
    );
  }

  /** Up to 3.7 a loop has a frame. */
  private while(statement: StmtOf<"While">, head: Block, around: Surroundings, frame?: Frame): Place {
    const tested =
      head.frame === (frame ?? around.frame) && head.statements.length === 0 && outcomes(head, statement.test);
    if (!tested && statement.test.kind !== "Constant") differ("have a test that the code lacks", head);
    const [start, exit] = tested || [head, null];
    const loop = { head: frame ? endOf(frame) : head, frame: frame ?? around.frame, broken: null };
    return this.loop(statement, start, exit, loop, around);
  }

  private try(statement: StmtOf<"Try">, block: Block, around: Surroundings): Place {
    const { handlers, finalbody } = statement;
    const { inner, handling } = block.last;
    const hasFinally = handlers.length === 0 || finalbody.length > 0;
    if (block.exit !== (hasFinally ? "FINALLY" : "TRY")) differ("have a try that the code lacks", block);
    const body = hasFinally && handlers.length > 0 ? [{ ...statement, finalbody: [] }] : statement.body;
    const end = this.body(body, landing(block.next), inside(around, inner as Frame));
    if (!hasFinally) return this.clauses(statement, block, end, around);
    arrive(this.body(finalbody, landing(block.jump), inside(around, handling as Frame)), endOf(handling));
    if (!this.options.features.sharesFinally) return end === endOf(inner) ? null : end;
    arrive(end, endOf(inner));
    return landingOrNull(block.after);
  }

  private clauses({ handlers, orelse }: StmtOf<"Try">, block: Block, bodyEnd: Place, around: Surroundings): Place {
    const clauses = clausesOf(block);
    if (clauses.length !== handlers.length) differ("have other clauses than the code", block);
    const isStar = isStarClause(clauses[0]);
    const after = landingOrNull(block.after);
    let end = isStar
      ? meet(this.body(orelse, bodyEnd, around), after)
      : this.body(orelse, meet(bodyEnd, after), around);
    for (const [at, clause] of clauses.entries()) {
      const frame = clause.last.inner as Frame;
      if (handlers[at].type !== clause.operand || isStarClause(clause) !== isStar)
        differ("have other clauses than the code", clause);
      const left = this.body(
        handlers[at].body,
        landing(clause.next),
        isStar ? { frame, loop: null, canReturn: false } : inside(around, frame),
      );
      if (isStar || clause.after) arrive(left, endOf(frame));
      if (!isStar) end = meet(end, clause.after ? landing(clause.after) : left);
    }
    return end;
  }

  private match({ cases }: StmtOf<"Match">, block: Block, around: Surroundings): Place {
    let [end, rest]: Place[] = [null, landing(block.next)];
    for (const { pattern, guard, body } of cases) {
      if (!rest) differ("have a case that cannot be reached", block);
      const isOwn = rest.exit === "CASE" && rest.last.step.arg === pattern;
      if (!isOwn && !isWildcard(pattern)) differ("have a case that the code lacks", rest);
      const [matched, missed]: Place[] = isOwn ? [landingOrNull(rest.next), landingOrNull(rest.jump)] : [rest, null];
      const tested = matched?.frame === around.frame && matched.statements.length === 0 && outcomes(matched, guard);
      const [passed, failed]: Place[] = tested || [matched, null];
      end = meet(end, this.body(body, passed, around));
      rest = meet(missed, failed);
      // `case _ if True` is followed by a case that never runs.
      if (!rest && guard?.kind === "Constant") break;
    }
    return meet(end, rest);
  }
}

/** Up to 3.9 a true constant leaves no code only where its test would jump if it were false. */
export function checkAddedConstants(body: readonly Stmt[]): void {
  for (const statement of body)
    walk(statement, (node) => {
      if (!("test" in node)) return;
      visitConstants(node.test, node.kind === "Assert", ({ offset }, jumpsOn) => {
        if (jumpsOn && offset === undefined) fail("a constant would stay in a test", node);
      });
    });
}

/** Throws `Unreadable` unless `body` is valid Python that does what the blocks from `entry` on do. */
export function checkStatements(body: readonly Stmt[], entry: Block, options: StructureOptions): void {
  const { frame } = entry;
  const end = new Checker(options).body(body, landing(entry.first), {
    frame,
    loop: null,
    canReturn: options.canReturn,
  });
  arrive(end, endOf(frame));
}

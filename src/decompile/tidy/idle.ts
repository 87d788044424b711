// Statements that do nothing, or only jump. The raw tree has a `Pass` for each line that left nothing else.
//
//   pass (line 3); try: …      becomes   try: … (line 3)
//   pass (line 5); break       becomes   break (line 5)
import { ELLIPSIS } from "../../marshal/values.js";
import type { Stmt } from "../../syntax/ast.js";
import type { Lines } from "./lines.js";
import { returnsNone } from "./returns.js";
import {
  blocksIn,
  hasOwnCode,
  lastBlockOf,
  lastStatement,
  type ScopeNode,
  statementsIn,
  tailBlocks,
} from "./scope-tree.js";
import { widthOf } from "./spans.js";

/** The header of a definition leaves a trace for each line with a constant. */
const LONGEST_RUN = 600;
const LONGEST_STATEMENT = 10_000;

const isTrace = (node: Stmt | undefined): node is Stmt => node?.kind === "Pass" && node.offset !== undefined;

/** Whether the line of a statement's keyword leaves a `NOP` and nothing else. */
function hasIdleHeader(node: Stmt | undefined, { code }: Lines): node is Stmt & { body: Stmt[] } {
  if (node?.kind === "While") return node.test.kind === "Constant" && node.test.offset === undefined;
  return node?.kind === "Try" && code.version.hasExceptionTable;
}

/** Gives `try` and `while True` their lines, from the traces before them or at the start of their bodies. */
function claimHeaders(block: Stmt[], lines: Lines, claimed: Set<Stmt>): void {
  if (!block.some((node) => hasIdleHeader(node, lines))) return;
  const isNop = (node: Stmt | undefined): boolean =>
    isTrace(node) && lines.instructions.at(node.offset)?.opcode.name === "NOP";
  const kept: Stmt[] = [];
  for (const node of block) {
    const headers: (Stmt & { body: Stmt[] })[] = [];
    for (let inner = node; hasIdleHeader(inner, lines) && !claimed.has(inner); [inner] = inner.body)
      headers.push(inner);
    const traces: Stmt[] = [];
    while (traces.length < headers.length && isNop(kept.at(-1))) traces.unshift(kept.pop() as Stmt);
    const innermost = headers.at(-1)?.body ?? [];
    while (traces.length < headers.length && isNop(innermost[0])) traces.push(innermost.shift() as Stmt);
    for (const [at, header] of headers.entries()) {
      // One on the line of the first statement in it comes right before that.
      const before = lines.instructions.at(header.offset, -1);
      header.offset =
        traces[at]?.offset ?? (/^(NOP|SETUP_LOOP)$/.test(before?.opcode.name ?? "") ? before?.offset : undefined);
      claimed.add(header);
    }
    kept.push(node);
  }
  block.splice(0, block.length);
  for (const node of kept) block.push(node);
}

/** Whether a trace is that of `continue`, `break` or `return`, or `undefined` if nothing tells. */
function isJump(trace: Stmt, lines: Lines): boolean | undefined {
  if (lines.hasColumns) return [5, 6, 8].includes(widthOf(lines.at(trace)));
  if (lines.code.version.features.copiesBlocks) return undefined;
  // After the `continue` in a handler comes the code that would have ended the handler.
  const isHandlerEnd = /^(POP_EXCEPT|POP_BLOCK)$/.test(lines.instructions.at(trace.offset)?.opcode.name ?? "");
  return isHandlerEnd ? /^(POP_|JUMP_)/.test(lines.instructions.deadAfter(trace.offset)?.opcode.name ?? "") : undefined;
}

/** Gives a statement that only jumps the offset of the trace before it. */
function claimJumps(block: Stmt[], lines: Lines): void {
  if (!block.some((node) => node.kind === "Pass" || node.kind === "Try")) return;
  let kept = 0;
  for (const [at, node] of block.entries()) {
    const next: Stmt | undefined = block[at + 1];
    const previous: Stmt | undefined = block[kept - 1];
    // The trace of a jump can land just outside or inside the statement that the jump ends or follows.
    const last = previous?.kind === "While" ? lastStatement(previous.body) : undefined;
    if (isTrace(node) && last?.kind === "Break" && last.offset === undefined && isJump(node, lines) !== false) {
      last.offset = node.offset;
      continue;
    }
    if (node.kind === "Try" && node.orelse.length === 1 && isTrace(node.orelse[0]) && next?.kind === "Continue")
      next.offset ??= node.orelse.pop()?.offset;
    if (isTrace(node) && next) {
      // A constant is returned after all unwinding, and can have the line of that.
      const value = next.kind === "Return" && next.value?.kind === "Constant" ? next.value : undefined;
      const lead = value ? lines.at(value).line - lines.at(node).line : 0;
      if (value && (lead < 0 || (lead > 0 && next.offset === node.offset)))
        [next.offset, value.offset] = [node.offset, node.offset];
      const isJumpAlone = /^(Break|Continue|Return)$/.test(next.kind) && isJump(node, lines) !== false;
      if (next.kind === "Pass" || isJumpAlone) next.offset ??= node.offset;
      else if (next.kind === "Continue" && next.offset === node.offset && !lines.hasColumns) next.offset = undefined;
      if (next.offset === node.offset) continue;
    }
    block[kept++] = node;
  }
  block.length = kept;
}

/** The compiler's own instructions borrow the lines of other statements, and leave traces too. */
function dropBorrowedLines(blocks: readonly Stmt[][], lines: Lines): void {
  const mayBeBorrowed = (node: Stmt): boolean => isTrace(node) || (returnsNone(node) && !lines.hasColumns);
  if (!blocks.some((block) => block.some(mayBeBorrowed))) return;
  const taken = new Set([Number.NaN]);
  for (const block of blocks) {
    for (const node of block) {
      if (mayBeBorrowed(node)) continue;
      const { line, endLine } = lines.ofHeader(node);
      taken.add(line).add(endLine);
      for (let each = line; each < Math.min(endLine, line + LONGEST_STATEMENT); each++) taken.add(each);
      if (node.kind === "Try") for (const handler of node.handlers) taken.add(lines.at(handler).line);
    }
  }
  for (const block of blocks) {
    let kept = 0;
    for (let at = 0; at < block.length; at++) {
      const node = block[at];
      if (!mayBeBorrowed(node)) {
        block[kept++] = node;
        continue;
      }
      const { line } = lines.at(node);
      const next = block.slice(at + 1, at + LONGEST_RUN).find((each) => !isTrace(each));
      const isBorrowed =
        taken.has(line) ||
        (next !== undefined && line >= lines.firstLine(next)) ||
        (kept > 0 && line < lines.lastLine(block[kept - 1]));
      // In `if a: pass` the line is shared all the same.
      const isAlone =
        block.length === 1 && (node.kind === "Return" || !lines.hasColumns || widthOf(lines.at(node)) <= "pass".length);
      if (!isBorrowed || isAlone || node.kind === "Return") block[kept++] = node;
      if (isBorrowed && !isAlone && node.kind === "Return") Object.assign(node, { offset: undefined, value: null });
    }
    block.length = kept;
  }
}

/** A `continue` that ends the body of a loop changes nothing, and shows only by its width or by the jump after it. */
function restoreLastContinues(body: Stmt[], lines: Lines): void {
  const isContinue = (trace: Stmt, isAlone: boolean): boolean | undefined => {
    if (lines.hasColumns) return widthOf(lines.at(trace)) === "continue".length;
    // Nobody needs a `pass` after other statements.
    if (lines.code.version.features.copiesBlocks) return !isAlone;
    const isLoopJump = lines.instructions.at(trace.offset)?.opcode.name === "JUMP_ABSOLUTE";
    return isLoopJump && lines.instructions.deadAfter(trace.offset)?.opcode.name.startsWith("JUMP");
  };
  for (const [block, parent] of tailBlocks(body, lines.code.version.features)) {
    const last = block.at(-1);
    if (isTrace(last) && isContinue(last, block.length === 1 || !parent))
      block[block.length - 1] = { kind: "Continue", offset: last.offset };
  }
}

/** The last statement can lend its line to the `return` that the compiler adds, and leave nothing else. */
function addLastTrace(scope: ScopeNode, lines: Lines): void {
  const { body } = scope;
  const last = body.at(-1);
  if (last?.kind === "Unrecovered") return;
  const { returns } = lines.instructions;
  const endLine = returns.reduce((most, offset) => Math.max(most, lines.atOffset(offset).line || 0), 0);
  if (last && endLine <= lines.ofHeader(lastStatement(body) as Stmt).endLine) return;
  const lastLine = statementsIn(scope).reduce((most, node) => Math.max(most, lines.ofHeader(node).endLine || 0), 0);
  const end = returns.findLast(
    (offset) => lines.atOffset(offset).line > lastLine && !lines.instructions.isDead({ offset }),
  );
  if (end === undefined) return;
  let block = body;
  for (let inner = body.at(-1); inner && !hasOwnCode(inner) && lastBlockOf(inner); inner = block.at(-1))
    block = lastBlockOf(inner) as Stmt[];
  (block.length === 0 ? block : body).push({ kind: "Pass", offset: end });
}

/** Up to 3.7 the `pass` of a clause lends its line to the end of the clause. */
function addClauseTraces(node: Stmt, { instructions }: Lines): void {
  if (node.kind !== "Try") return;
  for (const { body, offset } of node.handlers) {
    const near = Array.from({ length: 8 }, (_, distance) => instructions.at(offset, distance));
    const end = near.find((each) => /^(POP_EXCEPT|POP_BLOCK)$/.test(each?.opcode.name ?? ""));
    if (body.length === 0 && end) body.push({ kind: "Pass", offset: end.offset });
  }
}

export function settleIdleStatements(scope: ScopeNode, lines: Lines): void {
  const claimed = new Set<Stmt>();
  const blocks = blocksIn(scope);
  for (const block of blocks) claimHeaders(block, lines, claimed);
  for (const block of blocks) claimJumps(block, lines);
  dropBorrowedLines(blocks, lines);
  if (blocks.some((block) => block.some(isTrace)))
    for (const node of statementsIn(scope))
      if (node.kind === "For" || node.kind === "While") restoreLastContinues(node.body, lines);
  if (lines.code.version.features.unwindsBlocks) for (const node of statementsIn(scope)) addClauseTraces(node, lines);
  addLastTrace(scope, lines);
}

/** Writes `...` where that was. Of the other traces, those that may have been a string stay only to keep their lines. */
export function spellTraces(block: Stmt[], lines: Lines, keepLines: boolean): void {
  if (!block.some(isTrace)) return;
  let kept = 0;
  for (const [at, node] of block.entries()) {
    const width = isTrace(node) ? widthOf(lines.at(node)) : "pass".length;
    const isNeeded =
      at === block.length - 1 &&
      (kept === 0 ||
        (kept === 1 && !lines.hasColumns && block[0].kind === "Expr" && block[0].offset === undefined) ||
        (block[kept - 1].kind === "If" && lines.code.version.features.losesHandlers));
    if (width === "...".length)
      block[kept++] = { kind: "Expr", value: { kind: "Constant", value: ELLIPSIS }, offset: node.offset };
    else if (keepLines || isNeeded || width === "pass".length) block[kept++] = node;
  }
  block.length = kept;
}

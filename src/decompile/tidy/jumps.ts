// Jumps that the structure has in one place, and the source had in another.
import type { Stmt, StmtOf } from "../../syntax/ast.js";
import type { Lines } from "./lines.js";
import { breaks, leaves, tailBlocks } from "./scope-tree.js";
import { widthOf } from "./spans.js";

const cannotRaise = (node: Stmt): boolean =>
  /^(Pass|Break|Continue)$/.test(node.kind) ||
  (node.kind === "Return" && (node.value?.kind ?? "Constant") === "Constant");

/** A jump at the end of a `try` body runs outside its handler, so only its line says on which side it stood. */
function restoreTryEnd(node: StmtOf<"Try">, block: Stmt[], lines: Lines): void {
  if (node.isStar || node.handlers.length === 0) return;
  const clauseLine = lines.at(node.handlers[0]).line;
  // Then what runs after the body can as well stand after the statement.
  const isOpen =
    node.finalbody.length === 0 && node.orelse.length === 0 && node.handlers.every(({ body }) => leaves(body));
  const [next, last] = [block[block.length - 1], node.body[node.body.length - 1]];
  if (node.orelse.length > 0) {
    if (node.orelse.every(cannotRaise) && lines.firstLine(node.orelse[0]) < clauseLine)
      node.body.push(...node.orelse.splice(0));
  } else if (isOpen && block.at(-2) === node && cannotRaise(next) && lines.firstLine(next) < clauseLine)
    node.body.push(...block.splice(-1));
  else if (isOpen && next === node && node.body.length > 1 && cannotRaise(last) && lines.firstLine(last) > clauseLine)
    block.push(...node.body.splice(-1));
}

/** Clauses and a `finally` are compiled as one `try` inside another. Where they were two, each has a line of its own. */
function splitFinally(node: StmtOf<"Try">, lines: Lines): void {
  if (node.finalbody.length === 0 || node.handlers.length === 0) return;
  const outer = lines.instructions.at(node.offset, -1);
  if (outer?.opcode.name !== "SETUP_FINALLY" || !(lines.at(outer).line < lines.at(node).line)) return;
  const finallyStart = lines.atOffset(outer.target).line;
  if (!(finallyStart >= lines.firstLine(node.finalbody[0]) - 1 && finallyStart <= lines.lastLine(node))) return;
  Object.assign(node, { body: [{ ...node, finalbody: [] }], handlers: [], orelse: [], offset: outer.offset });
}

/** What follows `while True` is copied to its only `break`, where it ends the function. It keeps its later lines. */
function restoreBreak(loop: StmtOf<"While">, block: Stmt[], lines: Lines): void {
  if (!lines.code.version.features.copiesBlocks || block.at(-1) !== loop || breaks(loop.body)) return;
  const blocks = [loop.body];
  for (const each of blocks) {
    for (const node of each) {
      if (node.kind === "If") blocks.push(node.body, node.orelse);
      else if (node.kind === "Try" && node.finalbody.length === 0) blocks.push(node.orelse);
    }
    const at = each.findIndex(
      (node) => node.kind === "Pass" && (!lines.hasColumns || widthOf(lines.at(node)) === "break".length),
    );
    const rest = each.slice(at + 1);
    if (at < 0 || !leaves(rest) || rest.some((node) => node.kind === "Continue" || "body" in node)) continue;
    each.splice(at, each.length, { kind: "Break", offset: each[at].offset });
    block.push(...rest);
    return;
  }
}

const isInvented = (node: Stmt | undefined): boolean => node?.kind === "Continue" && node.offset === undefined;

/** A `continue` that left no line of its own was the end of a branch, and the rest of the body stood in the other. */
function dropInventedContinues(body: Stmt[], lines: Lines): void {
  for (const [block] of tailBlocks(body, lines.code.version.features)) {
    const at = block.findIndex((node, index) => {
      if (!("orelse" in node) || node.orelse.length > 0 || index === block.length - 1) return false;
      if (node.kind === "If")
        return (
          node.body.length === 1 &&
          isInvented(node.body[0]) &&
          node.test.kind === "Compare" &&
          /^[<=>!]/.test(node.test.ops[0]) &&
          lines.firstLine(block[index + 1]) > lines.ofHeader(node).endLine
        );
      if (node.kind !== "Try" || node.finalbody.length > 0) return false;
      // Up to 3.8 a clause with a name is left in another way by a jump than at its end.
      if (lines.code.version.features.sharesFinally && node.handlers.some(({ target }) => target)) return false;
      const ends = node.handlers.map((each) => each.body);
      return ends.every(leaves) && ends.some((each) => isInvented(each.at(-1)) && each.at(-2)?.kind === "Pass");
    });
    const node = block[at];
    if (node?.kind === "If") {
      node.test = { kind: "UnaryOp", op: "not", operand: node.test, offset: node.test.offset };
      node.body = block.splice(at + 1);
    } else if (node?.kind === "Try") {
      for (const each of node.handlers) if (isInvented(each.body.at(-1))) each.body.pop();
      node.orelse = block.splice(at + 1);
    }
  }
}

/** `while 1` shows by its width, or by a constant that nothing loads, unless that came last and was trimmed. */
function wasWhileOne(loop: StmtOf<"While">, lines: Lines): boolean {
  const { consts, version } = lines.code;
  if (!version.features.listsLoopTests) return widthOf(lines.at(loop)) === 1;
  if (consts.includes(true) || !consts.includes(1n)) return false;
  const last = lines.instructions.find(({ opcode, arg }) => opcode.argKind === "const" && arg === consts.length - 1)[0];
  return last?.offset > (loop.offset ?? Number.NaN);
}

/** The test of `assert 0` leaves no instruction, but took its room. */
function wasAssertZero(node: StmtOf<"Assert">, lines: Lines): boolean {
  const own = lines.at(node);
  const message = lines.around(node.msg ? [node.msg] : []);
  const room = message.line === own.line ? message.column - own.column - ", ".length : widthOf(own);
  return node.test.kind === "Constant" && node.test.value === false && (room === 1 || room === "assert 0".length);
}

export function restoreJumps(block: Stmt[], lines: Lines): void {
  for (const node of block) {
    if (node.kind === "Assert" && wasAssertZero(node, lines)) node.test = { kind: "Constant", value: 0n };
    if (node.kind === "Try") {
      restoreTryEnd(node, block, lines);
      splitFinally(node, lines);
    }
    if (node.kind === "While" && node.test.kind === "Constant") {
      if (node.test.value === true && wasWhileOne(node, lines)) node.test.value = 1n;
      restoreBreak(node, block, lines);
    }
    if (node.kind === "While" || node.kind === "For") dropInventedContinues(node.body, lines);
  }
}

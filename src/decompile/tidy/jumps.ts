// Jumps that the structure has in one place, and the source had in another.
import type { Stmt, StmtOf } from "../../syntax/ast.js";
import { breaks } from "./branches.js";
import { type Lines, widthOf } from "./lines.js";
import { leaves, tailBlocks } from "./scope-tree.js";

const cannotRaise = (node: Stmt): boolean =>
  /^(Pass|Break|Continue)$/.test(node.kind) ||
  (node.kind === "Return" && (node.value?.kind ?? "Constant") === "Constant");

/** A `break` at the end of a `try` body runs outside its handler, as if it stood in the `else`. */
function restoreTryEnd(node: StmtOf<"Try">, lines: Lines): void {
  if (node.isStar || !node.orelse.every(cannotRaise) || !node.orelse[0]) return;
  if (lines.firstLine(node.orelse[0]) < lines.at(node.handlers[0]).line) node.body.push(...node.orelse.splice(0));
}

/** What follows `while True` is copied to its only `break`, where it ends the function. It keeps its later lines. */
function restoreBreak(loop: StmtOf<"While">, block: Stmt[], lines: Lines): void {
  if (block.at(-1) !== loop || breaks(loop.body)) return;
  const blocks = [loop.body];
  for (const each of blocks) {
    for (const node of each) if (node.kind === "If") blocks.push(node.body, node.orelse);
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
      const ends = node.kind === "Try" && node.finalbody.length === 0 ? node.handlers.map((each) => each.body) : [];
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

export function restoreJumps(block: Stmt[], lines: Lines): void {
  for (const node of block) {
    if (node.kind === "Try") restoreTryEnd(node, lines);
    if (node.kind === "While" && node.test.kind === "Constant") {
      if (node.test.value === true && wasWhileOne(node, lines)) node.test.value = 1n;
      restoreBreak(node, block, lines);
    }
    if (node.kind === "While" || node.kind === "For") dropInventedContinues(node.body, lines);
  }
}

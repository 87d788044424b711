// Reads a comprehension from the blocks of its loops.

import { isComprehension } from "../../code/kinds.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Comprehension, Expr, Stmt } from "../../syntax/ast.js";
import { constant, emptyLoop, isNone } from "../../syntax/nodes.js";
import { walk } from "../../syntax/walk.js";
import { fail } from "../failure.js";
import type { FlowNode, Frame } from "../frames/node.js";
import { type Block, blockAt } from "./block.js";
import { boolOp, type Condition, join } from "./conditions.js";
import type { Machine } from "./machine.js";

type ComprehensionKind = "ListComp" | "SetComp" | "DictComp" | "GeneratorExp";

/** The next block that does something. */
function skipEmpty(start: Block): Block {
  let block = start;
  while (block.exit === "goto" && block.statements.length === 0 && !block.next?.isLoopHead) block = blockAt(block.next);
  return block;
}

function isSkip(block: Block): boolean {
  return skipEmpty(block).first.op === "FRAME_END";
}

function isInComprehension({ frame }: FlowNode, code: CodeObject): boolean {
  for (let open: Frame | null = frame; open; open = open.parent) if (open.opener?.jump?.op === "FOR_END") return true;
  return isComprehension(code);
}

/** A jump to the next round of a comprehension loses its handler, unless a constant after the test made that jump. */
export function withKeptHandler(condition: Condition, branch: FlowNode, { features, code }: Machine): Condition {
  const { step, next, jump } = branch;
  if (!step.handler || step.lostHandler || !features.losesHandlers || features.mayLoseJumpHandlers) return condition;
  const [skipsIfTrue, skipsIfFalse] = [next, jump].map((to) => (to?.op === "PASS" ? to.next : to)?.op === "FRAME_END");
  if (skipsIfTrue === skipsIfFalse || !isInComprehension(branch, code)) return condition;
  const last: Condition = { kind: "value", value: constant(skipsIfTrue) };
  return join(skipsIfTrue ? "and" : "or", condition, { condition: last, isNegated: false });
}

function build(statement: Stmt, generators: Comprehension[], offset: number): Expr {
  const made = statement.kind === "Return" || statement.kind === "Expr" ? statement.value : null;
  switch (made?.kind) {
    case "List":
      return { kind: "ListComp", elt: made.elts[0], generators, code: null, offset };
    case "Set":
      return { kind: "SetComp", elt: made.elts[0], generators, code: null, offset };
    case "Dict":
      return { kind: "DictComp", key: made.keys[0], value: made.values[0], generators, code: null, offset };
    case "Yield":
      return { kind: "GeneratorExp", elt: made.value as Expr, generators, code: null, offset };
    default:
      return fail("a comprehension holds a statement", statement);
  }
}

const KINDS: ReadonlyMap<string | undefined, ComprehensionKind> = new Map([
  ["List", "ListComp"],
  ["Set", "SetComp"],
  ["Dict", "DictComp"],
]);

/** An inlined comprehension saves the variables that it hides, below its display. Any other has its own code. */
function variablesOf({ stack }: Block, code: CodeObject): readonly string[] {
  if (stack.length === 0 || !code.version.inlinesComprehensions)
    return isComprehension(code) ? code.varnames.slice(1) : [];
  const below = stack.slice(0, -1);
  const saved = below.slice(below.findLastIndex(({ kind }) => kind !== "$Saved") + 1);
  // The last to be saved has changed places with the iterator, which was below them.
  return [...saved.slice(1), ...saved.slice(0, 1)].flatMap((value) => (value.kind === "$Saved" ? [value.name] : []));
}

/** Loops that give the comprehension those of its variables that only its dead part had. */
function lostLoops(generators: readonly Comprehension[], variables: readonly string[]): Comprehension[] {
  const lost = new Set(variables.filter((name) => name !== ".0"));
  for (const { target, iter, ifs } of generators)
    for (const part of [target, iter, ...ifs])
      walk(part, (node) => {
        if (node.kind === "Name" && node.scope !== "global" && node.scope !== "name") lost.delete(node.id);
      });
  return [...lost].map(emptyLoop);
}

/** The comprehension whose outermost loop ends `outermost`, with the display that it fills on the stack. */
export function readComprehension(outermost: Block, code: CodeObject): Expr {
  const { features } = code.version;
  const kind = KINDS.get(outermost.stack.at(-1)?.kind) ?? "GeneratorExp";
  const generators: Comprehension[] = [];
  const { offset } = outermost.last.step;
  let element: Stmt | undefined;
  for (let block = outermost; block.first.op !== "FRAME_END"; ) {
    for (const statement of block === outermost ? [] : block.statements) {
      if (element) fail("a comprehension goes on after its element", statement);
      if (statement.kind !== "Assign") element = statement;
      // `for x in [y]` is compiled as an assignment.
      else
        generators.push({
          isAsync: false,
          target: statement.targets[0],
          iter: { kind: "List", elts: [statement.value] },
          ifs: [],
        });
    }
    let next = block.next;
    if (block.exit === "FOR") {
      const target = block.last.inner?.target;
      const iter = block.operand as Expr;
      // From 3.15 `(*x for …)` loops over `x`, and yields the items without storing them.
      if (!target) element = { kind: "Expr", value: { kind: "Yield", value: { kind: "Starred", value: iter } } };
      else generators.push({ isAsync: block.last.step.arg === "async", target, iter, ifs: [] });
      if (!target) break;
    } else if (block.exit === "BRANCH" && block.next === block.jump) {
      // A test that fails to the next round either way is followed by a false constant, unless its handler says otherwise.
      const { expr } = block.test(true, features);
      const { handler, lostHandler } = block.last.step;
      const isPlain = isSkip(blockAt(next)) && (!handler || lostHandler || !features.losesHandlers);
      generators[generators.length - 1].ifs.push(isPlain ? expr : boolOp("or", expr, constant(true)));
    } else if (block.exit === "BRANCH") {
      const outcome = isSkip(blockAt(block.jump));
      if (!outcome && !isSkip(blockAt(block.next))) fail("a comprehension has an else", block.last.step);
      generators[generators.length - 1].ifs.push(block.test(outcome, features).expr);
      next = outcome ? block.next : block.jump;
    } else if (block.exit !== "goto") fail("a comprehension holds a statement", block.last.step);
    if (next?.isLoopHead) fail("a comprehension holds a while loop", next.step);
    block = blockAt(next);
  }
  if (generators.length === 0) fail("a comprehension has no loop", { offset });
  if (element) return build(element, generators, offset);
  // The element of a comprehension whose condition is constant and false has left no trace.
  generators[generators.length - 1].ifs.push(constant(false));
  generators.push(...lostLoops(generators, variablesOf(outermost, code)));
  const none = constant(null);
  const rest = { generators, code: null, offset };
  return kind === "DictComp" ? { kind, key: none, value: none, ...rest } : { kind, elt: none, ...rest };
}

/** The generator expression that a code object consists of. Its first block ends in the outermost loop. */
export function readGenerator(blocks: readonly Block[], code: CodeObject): Expr {
  for (const { frame, statements } of blocks)
    for (const each of frame.kind === "root" ? statements : [])
      if (each.kind !== "Return" || (each.value && !isNone(each.value)))
        fail("a generator expression holds a statement", each);
  return readComprehension(blocks[0], code);
}

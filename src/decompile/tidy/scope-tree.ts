// The scopes of a tree, and the blocks of a scope.
import type { ClassDef, FunctionDef, Module, Stmt, Tree } from "../../syntax/ast.js";
import { blocksOf, elseOf, isDefinition } from "../../syntax/walk.js";
import type { Features } from "../../versions/features.js";

export type ScopeNode = Module | ClassDef | FunctionDef;

const NO_BLOCKS: readonly Stmt[][] = [];

/** The blocks of a statement that are in the scope around it. */
export function innerBlocksOf(node: Stmt): readonly Stmt[][] {
  const { kind } = node;
  const isCompound =
    kind === "If" || kind === "For" || kind === "Try" || kind === "While" || kind === "With" || kind === "Match";
  return isCompound ? blocksOf(node) : NO_BLOCKS;
}

/** The blocks of a scope, outer ones first, but not those of the scopes in it. */
export function blocksIn(scope: ScopeNode): Stmt[][] {
  const blocks = [scope.body];
  for (const block of blocks) for (const node of block) for (const inner of innerBlocksOf(node)) blocks.push(inner);
  return blocks;
}

/** The statements in those blocks. */
export function statementsIn(scope: ScopeNode): Stmt[] {
  const statements = scope.body.slice();
  for (const node of statements)
    for (const block of innerBlocksOf(node)) for (const inner of block) statements.push(inner);
  return statements;
}

/** A module and all classes and functions in it, outer ones first. */
export function scopesOf(tree: Tree): ScopeNode[] {
  const scopes: ScopeNode[] = tree.kind === "Module" ? [tree] : [];
  for (const scope of scopes) for (const node of statementsIn(scope)) if (isDefinition(node)) scopes.push(node);
  return scopes;
}

/** The block that is written last in a statement. It is empty where it holds only `pass`. */
export function lastBlockOf(node: Stmt): Stmt[] | undefined {
  const blocks = blocksOf(node);
  for (let at = blocks.length - 1; at >= 0; at--) {
    const block = blocks[at];
    if (block.length > 0 || !(block === elseOf(node) || (node.kind === "Try" && block === node.finalbody)))
      return block;
  }
  return undefined;
}

/** Whether a statement is a definition, or stands for a body that was lost. */
export const hasOwnCode = (node: Stmt): boolean => isDefinition(node) || node.kind === "Unrecovered";

/** The simple statement that a block ends in. */
export function lastStatement(block: readonly Stmt[]): Stmt | undefined {
  let last = block.at(-1);
  for (let inner = last; inner && !hasOwnCode(inner); inner = lastBlockOf(inner)?.at(-1)) last = inner;
  return last;
}

/** The blocks of a statement after which it ends, and from which a jump is the same bytecode as going on. */
export function finalBlocks(node: Stmt, { sharesFinally }: Features): readonly Stmt[][] {
  if (node.kind === "If" || node.kind === "Match") return blocksOf(node);
  if (sharesFinally) return [];
  if (node.kind === "With") return [node.body];
  return node.kind === "Try"
    ? [node.orelse.length > 0 ? node.orelse : node.body, ...(node.isStar ? [] : node.handlers.map(({ body }) => body))]
    : [];
}

/** A body, and the blocks in it after which it ends, with their statements. Each may be changed before those in it are found. */
export function* tailBlocks(body: Stmt[], features: Features): Generator<[Stmt[], Stmt?]> {
  const pending: [Stmt[], Stmt?][] = [[body]];
  for (const [block, parent] of pending) {
    yield [block, parent];
    const last = block.findLast(({ kind }) => kind !== "Pass");
    for (const inner of last ? finalBlocks(last, features) : []) pending.push([inner, last]);
  }
}

export function isExit(node: Stmt | undefined): boolean {
  const kind = node?.kind;
  return kind === "Return" || kind === "Raise" || kind === "Break" || kind === "Continue";
}

/** Whether control never gets to the end of a block. */
export function leaves(block: readonly Stmt[]): boolean {
  let last = block.at(-1);
  while (last?.kind === "If" && leaves(last.body)) last = last.orelse.at(-1);
  if (last?.kind === "Try" && !last.isStar)
    return (leaves(last.body) || leaves(last.orelse)) && last.handlers.every(({ body }) => leaves(body));
  if (last?.kind === "While") return last.test.kind === "Constant" && Boolean(last.test.value) && !breaks(last.body);
  if (last?.kind === "Assert") return last.test.kind === "Constant" && !last.test.value;
  return isExit(last);
}

/** The body of a loop and the blocks in it whose `break` is that loop's, but for those in a statement that is `skipped`. */
export function blocksOfLoop(body: Stmt[], skipped: (node: Stmt) => boolean = () => false): Stmt[][] {
  const blocks = [body];
  for (const block of blocks) {
    for (const node of block) {
      if (node.kind === "For" || node.kind === "While") blocks.push(node.orelse);
      else if (!skipped(node)) for (const inner of innerBlocksOf(node)) blocks.push(inner);
    }
  }
  return blocks;
}

/** Whether the body of a loop has a `break` of that loop. */
export function breaks(body: Stmt[]): boolean {
  return blocksOfLoop(body).some((block) => block.some(({ kind }) => kind === "Break"));
}

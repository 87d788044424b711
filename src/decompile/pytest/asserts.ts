// Undoes pytest's rewriting of `assert`:
//
//     @py_assert1 = x == 4
//     if not @py_assert1:                                   becomes      assert x == 4
//         @py_format3 = "%(py0)s == 4" % {…}
//         raise AssertionError(@pytest_ar._format_explanation(@py_format3))
//     @py_assert1 = None
import type { Expr, Stmt, StmtOf, Tree } from "../../syntax/ast.js";
import { blocksOf, walk } from "../../syntax/walk.js";
import { ADDED_IMPORTS, callsHelper, isFormat } from "./names.js";
import { isBookkeeping, negated, Temporaries } from "./temporaries.js";

/** Whether a statement only builds the text that explains a failure. */
function explains(node: Stmt): boolean {
  if (node.kind === "Assign") return node.targets.every(isFormat);
  if (node.kind === "Expr") return node.value.kind === "Call" && node.value.args.some(isFormat);
  const inner = node.kind === "If" ? [...node.body, ...node.orelse] : [];
  return inner.length > 0 && inner.every(explains);
}

/** Where the statements are the failure of an assertion, this gives its message. */
function failureIn(block: readonly Stmt[]): Pick<StmtOf<"Assert">, "msg"> | undefined {
  const last = block.at(-1);
  const [text] = last?.kind === "Raise" && last.exc?.kind === "Call" ? last.exc.args : [];
  if (!text || !callsHelper(text, "_format_explanation") || !block.slice(0, -1).every(explains)) return undefined;
  let msg: Expr | null = null;
  for (const statement of block) {
    walk(statement, (node) => {
      if (node.kind === "Call" && callsHelper(node, "_format_assertmsg")) [msg] = node.args;
    });
  }
  return { msg };
}

function conjuncts(test: Expr): Expr[] {
  if (test.kind === "BoolOp" && test.op === "and") return test.values.flatMap(conjuncts);
  const inner = test.kind === "UnaryOp" && test.op === "not" ? test.operand : undefined;
  return inner?.kind === "BoolOp" && inner.op === "or" ? inner.values.map(negated).flatMap(conjuncts) : [test];
}

/** A bare name needs no temporary, so `if a: assert b` comes out as one test that fails on `a and not b`. */
function assertion(failsOn: Expr, { msg }: Pick<StmtOf<"Assert">, "msg">, values: Temporaries, offset?: number): Stmt {
  const guards = conjuncts(failsOn);
  const node: Stmt = { kind: "Assert", test: values.resolve(negated(guards.pop() as Expr)), msg, offset };
  if (guards.length === 0) return node;
  const test: Expr = guards.length === 1 ? guards[0] : { kind: "BoolOp", op: "and", values: guards };
  return { kind: "If", test, body: [node], orelse: [], offset };
}

const isAdded = (node: Stmt): boolean =>
  (node.kind === "Import" && ADDED_IMPORTS.includes(node.names[0].asname)) ||
  (node.kind === "Assign" && node.targets.every(isFormat));

function restoreBlock(block: Stmt[]): void {
  const values = new Temporaries();
  // What follows an assertion may have been read as a branch of it, and comes back here.
  const pending = block.splice(0).reverse();
  const resume = (statements: readonly Stmt[]): void => {
    for (const statement of statements.toReversed()) if (statement.kind !== "Pass") pending.push(statement);
  };
  /** Takes the rest of the block where that is a failure. */
  const failureAfter = (): ReturnType<typeof failureIn> => {
    const failure = pending[0]?.kind === "Raise" ? failureIn(pending.toReversed()) : undefined;
    if (failure) pending.length = 0;
    return failure;
  };
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (isBookkeeping(node)) values.record(node);
    else if (node.kind === "If" && callsHelper(node.test, "_check_if_assertion_pass_impl")) resume(node.orelse);
    else if (node.kind === "If" && failureIn(node.body)) {
      block.push(assertion(node.test, failureIn(node.body) ?? { msg: null }, values, node.offset));
      resume(node.orelse);
    } else if (node.kind === "If" || node.kind === "While") {
      const failure = node.orelse.length > 0 ? failureIn(node.orelse) : failureAfter();
      const check = failure && assertion(negated(node.test), failure, values, node.offset);
      if (check && node.kind === "If") resume([check, ...node.body]);
      else if (!check) block.push(node);
      else block.push({ ...node, test: { kind: "Constant", value: true }, body: [check, ...node.body], orelse: [] });
    } else if (!isAdded(node) || (node.kind === "Assign" && node.value.kind !== "Constant")) block.push(node);
  }
}

/** In place, for a module that pytest has rewritten. */
export function restoreAsserts(tree: Tree): void {
  walk(tree, (node) => {
    for (const block of blocksOf(node)) restoreBlock(block);
  });
}

// Docstrings, and the statements that leave next to no code.
import { isDocstring } from "../../ir/docstring.js";
import { sameValue } from "../../marshal/equality.js";
import { decodeLatin1 } from "../../marshal/text.js";
import type { ClassDef, FunctionDef, Module, Tree } from "../../syntax/ast.js";
import { indentDocstring } from "../../syntax/docstring.js";
import { isLone } from "../../syntax/walk.js";
import { CodeFlag } from "../../versions/flags.js";
import { settleIdleStatements } from "./idle.js";
import { indentOf } from "./indentation.js";
import type { Lines, Survey } from "./lines.js";
import { tidyReturns } from "./returns.js";
import { type ScopeNode, statementsIn } from "./scope-tree.js";
import { type Span, UNKNOWN } from "./spans.js";

/** With nothing after a docstring, the `return` has the line of the `def`, or up to 3.9 that of the docstring. */
function isLineOfDocstring(line: number, { code, decorators }: FunctionDef): boolean {
  const [text] = code.consts;
  const header = code.firstlineno + decorators.length;
  if (code.version.features.copiesBlocks) return line <= header;
  const length =
    [...(text instanceof Uint8Array ? decodeLatin1(text) : String(text))].filter((each) => each === "\n").length + 1;
  return line !== header + length + 1;
}

function addFunctionDocstring(scope: FunctionDef, lines: Lines): void {
  const { body, code } = scope;
  const { version, consts, flags } = code;
  if (version.features.evaluatesDocstrings) return;
  if (!isDocstring(consts[0], version) || (version.hasDocstringFlag && !(flags & CodeFlag.HAS_DOCSTRING))) return;
  const isAlone = body.length === 1 && body[0].kind === "Pass" && isLineOfDocstring(lines.at(body[0]).line, scope);
  const offset = isAlone ? body.pop()?.offset : undefined;
  body.unshift({
    kind: "Expr",
    value: { kind: "Constant", value: consts[0] },
    offset: version.features.copiesBlocks ? undefined : offset,
  });
}

function restoreStoredDocstring({ body, code }: Module | ClassDef): void {
  const [first] = body;
  if (first?.kind !== "Assign" || first.targets.length !== 1 || first.value.kind !== "Constant") return;
  const [[target], { value }] = [first.targets, first.value];
  if (target.kind !== "Name" || target.id !== "__doc__" || !isDocstring(value, code.version)) return;
  const { removableDocstringBit } = code.version.features;
  if (removableDocstringBit && !(code.flags & removableDocstringBit)) return;
  const wouldChange =
    code.version.features.dedentsDocstrings && (typeof value !== "string" || indentDocstring(value, 0) === undefined);
  if (code.version.features.evaluatesDocstrings) {
    if (body[1]?.kind === "Expr" && body[1].value.kind === "Constant" && sameValue(body[1].value.value, value))
      body.shift();
  } else if (!wouldChange) body[0] = { kind: "Expr", value: first.value, offset: first.offset };
}

export function tidyBodies(tree: Tree, scopes: readonly ScopeNode[], survey: Survey): void {
  const starts = new Map<ScopeNode, Span>();
  survey.indent = indentOf(scopes, survey);
  for (const scope of scopes) {
    const lines = survey.of(scope.code);
    for (const node of statementsIn(scope)) if (node.kind === "FunctionDef") starts.set(node, lines.at(node));
    // The module around a lone function has the code of that function, and no lines of its own.
    if (scope !== tree || !isLone(tree)) settleIdleStatements(scope, lines);
    if (scope.kind === "FunctionDef") {
      tidyReturns(scope, starts.get(scope) ?? UNKNOWN, lines);
      addFunctionDocstring(scope, lines);
    } else restoreStoredDocstring(scope);
  }
  // Only now have `try` and `while True` their own columns.
  survey.indent = indentOf(scopes, survey);
}

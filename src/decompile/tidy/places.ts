// Where each node stood in the original source, as far as the instructions that it came from tell.
import { positionAt } from "../../code/lines.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Expr, Tree } from "../../syntax/ast.js";
import type { Place } from "../../syntax/print/index.js";
import { codeOf, forEachPart, type SyntaxNode, walkInCode } from "../../syntax/walk.js";

/** A table that goes beyond this is false, and would only make the source huge. */
const LAST_LINE = 2 ** 20;

function placeAt(code: CodeObject, offset: number | undefined): Place | undefined {
  const position = offset === undefined ? null : positionAt(code, offset);
  if (!position || position.line < 1 || position.endLine > LAST_LINE) return undefined;
  const { line, endLine, column, endColumn } = position;
  return column === null || endColumn === null ? { line } : { line, endLine, column, endColumn };
}

/** The operand that a node begins with. */
function firstOperand(node: SyntaxNode): Expr | undefined {
  if (node.kind === "Attribute" || node.kind === "Subscript") return node.value;
  return node.kind === "Call" ? node.func : node.kind === "BinOp" ? node.left : undefined;
}

function isLeaf(node: SyntaxNode): boolean {
  let hasParts = false;
  forEachPart(node, () => (hasParts = true));
  return !hasParts;
}

function ownPlace(node: SyntaxNode, code: CodeObject): Place | undefined {
  const { nodesKeepLines, attributesHaveOwnLines } = code.version.features;
  const made = codeOf(node);
  const place = "offset" in node ? placeAt(code, node.offset) : undefined;
  if (node.kind === "FunctionDef" || node.kind === "ClassDef") {
    if (node.decorators.length > 0) return nodesKeepLines ? place : undefined;
  } else if (!made || node.kind === "Module" || node.kind === "Expression") {
    if (node.kind === "Attribute" && attributesHaveOwnLines && place)
      return { ...place, nameLine: place.endLine ?? place.line };
    if (node.kind === "Constant" && place && !nodesKeepLines) return { ...place, isLastLine: true };
    return nodesKeepLines || !("value" in node || "elts" in node) || isLeaf(node) ? place : undefined;
  }
  const line = (made as CodeObject).firstlineno;
  return line >= 1 && line <= LAST_LINE ? { line } : undefined;
}

export function findPlaces(tree: Tree): Map<object, Place> {
  const places = new Map<object, Place>();
  const nodes: SyntaxNode[] = [];
  walkInCode(tree, (node, code) => {
    const place = ownPlace(node, code);
    if (place) places.set(node, place);
    for (const handler of node.kind === "Try" ? node.handlers : []) {
      const own = placeAt(code, handler.offset);
      if (own) places.set(handler, own);
    }
    nodes.push(node);
  });
  // The call of a method has the line of the method's name, though it starts with its owner.
  for (const node of nodes.reverse()) {
    const [own, first] = [places.get(node), places.get(firstOperand(node) as Expr)];
    if (own && first && first.line < own.line) places.set(node, { ...own, line: first.line });
  }
  return places;
}

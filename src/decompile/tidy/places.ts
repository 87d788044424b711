// Where each node stood in the original source, as far as the instructions that it came from tell.
import { positionAt } from "../../code/lines.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { isText, kindOf } from "../../marshal/values.js";
import type { Expr, ExprOf, Tree } from "../../syntax/ast.js";
import type { Place } from "../../syntax/print/index.js";
import { blocksOf, codeOf, forEachPart, type SyntaxNode, walkInCode } from "../../syntax/walk.js";
import { Instructions } from "./instructions.js";
import { firstOperand as firstInTest } from "./lines.js";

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

/** Whether an instruction loads just this constant, and not a tuple that it was taken from. */
function loadsAlone({ offset, value }: ExprOf<"Constant">, code: CodeObject, instructions: Instructions): boolean {
  const load = instructions.at(offset);
  return load?.opcode.argKind !== "const" || kindOf(value) === "frozenset" || Object.is(code.consts[load.arg], value);
}

function ownPlace(node: SyntaxNode, code: CodeObject, instructions: Instructions): Place | undefined {
  if (node.kind === "Module" || node.kind === "Expression") return undefined;
  const { nodesKeepLines, attributesHaveOwnLines } = code.version.features;
  const place = "offset" in node ? placeAt(code, node.offset) : undefined;
  const made = codeOf(node);
  if (made && "decorators" in node && node.decorators.length > 0) return nodesKeepLines ? place : undefined;
  if (made) return made.firstlineno >= 1 && made.firstlineno <= LAST_LINE ? { line: made.firstlineno } : undefined;
  if (!place) return undefined;
  switch (node.kind) {
    case "Constant":
      if (!loadsAlone(node, code, instructions)) return undefined;
      return nodesKeepLines ? place : { ...place, isLastLine: isText(node.value) || node.value instanceof Uint8Array };
    case "Attribute":
      if (attributesHaveOwnLines) return { ...place, nameLine: place.endLine ?? place.line };
      break;
    case "If":
    case "While":
      if (node.test.offset === undefined) return place;
      return placeAt(code, instructions.branchFrom(firstInTest(node.test)[0].offset)?.offset);
  }
  // Up to 3.7 the line of a node that is completed after its parts says nothing.
  return nodesKeepLines || isLeaf(node) || blocksOf(node).length > 0 ? place : undefined;
}

export function findPlaces(tree: Tree): Map<object, Place> {
  const places = new Map<object, Place>();
  const decoded = new Map<CodeObject, Instructions>();
  const nodes: SyntaxNode[] = [];
  walkInCode(tree, (node, code) => {
    if (!decoded.has(code)) decoded.set(code, new Instructions(code));
    const place = ownPlace(node, code, decoded.get(code) as Instructions);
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

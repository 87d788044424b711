// Where each node stood in the original source, as far as the instructions that it came from tell.
import type { CodeObject } from "../../marshal/code-object.js";
import { isText, isTuple, kindOf } from "../../marshal/values.js";
import type { Comprehension, Expr, ExprOf, Stmt, Tree } from "../../syntax/ast.js";
import type { Place } from "../../syntax/print/index.js";
import {
  blocksOf,
  codeOf,
  hasGenerators,
  parametersOf,
  partsOf,
  type SyntaxNode,
  walk,
  walkInCode,
} from "../../syntax/walk.js";
import type { Instructions } from "./instructions.js";
import { firstOperand, type Lines, type Survey } from "./lines.js";

/** A table that goes beyond this is false, and would only make the source huge. */
const LAST_LINE = 2 ** 20;

const isString = (node: SyntaxNode): boolean =>
  node.kind === "Constant" && (isText(node.value) || node.value instanceof Uint8Array);

/** The operand that a node begins with. */
function leftmostPart(node: SyntaxNode): Expr | undefined {
  if (node.kind === "Attribute" || node.kind === "Subscript") return node.value;
  return node.kind === "Call" ? node.func : node.kind === "BinOp" ? node.left : undefined;
}

class Placer {
  private readonly code: CodeObject;
  private readonly lines: Lines;
  private readonly instructions: Instructions;

  constructor(lines: Lines) {
    this.code = lines.code;
    this.lines = lines;
    this.instructions = lines.instructions;
  }

  at(offset: number | undefined): Place | undefined {
    const span = this.lines.atOffset(offset);
    if (!(span.line >= 1 && span.endLine <= LAST_LINE)) return undefined;
    return Number.isNaN(span.column + span.endColumn) ? { line: span.line } : span;
  }

  ofLiteral(node: Expr): Place | undefined {
    const place = this.isFolded(node) ? undefined : this.at(node.offset);
    return place && this.code.version.features.foldsInFlowGraph && this.isBorrowed(node, place) ? undefined : place;
  }

  /** A constant that is returned after a `finally` body has the place of the end of that. */
  private isBorrowed({ offset }: Expr, { line, column }: Place): boolean {
    if (this.instructions.at(offset, 1)?.opcode.name !== "RETURN_VALUE") return false;
    const before = this.instructions.at(offset, -1);
    const other = before?.opcode.name === "NOP" ? undefined : this.at(before?.offset);
    return other?.line === line && other.column === column;
  }

  placeOf(node: Stmt | Expr): Place | undefined {
    const { nodesKeepLines, attributesHaveOwnLines, buildsMapFromStack, foldsOnShortLines, hasFragilePeephole } =
      this.code.version.features;
    const place = this.at(node.offset);
    const made = codeOf(node);
    if (made && "decorators" in node && node.decorators.length > 0) return nodesKeepLines ? place : undefined;
    if (made) return made.firstlineno >= 1 && made.firstlineno <= LAST_LINE ? { line: made.firstlineno } : undefined;
    if (!place || this.isFolded(node)) return undefined;
    if (node.kind === "Return" && node.value && this.at(node.value.offset) && !this.lines.returnsDirectly(node))
      return undefined;
    if (hasGenerators(node)) return this.at(this.startOfDisplay(node.offset)) ?? place;
    if (!nodesKeepLines) {
      if (node.kind === "Dict" && !buildsMapFromStack) return place;
      // A tuple that is folded in the finished bytecode takes the line of its last item.
      if (node.kind === "Constant" && isTuple(node.value) && (foldsOnShortLines || hasFragilePeephole))
        return { ...place, isLastLine: true };
      if (isString(node) || (node.kind === "Expr" && isString(node.value) && node.value.offset === undefined))
        return { ...place, isLastLine: true };
      // The line of a node that is completed after its parts says nothing.
      if (blocksOf(node).length === 0) return partsOf(node).length === 0 ? place : undefined;
    }
    if (node.kind === "Attribute" && attributesHaveOwnLines) return { ...place, nameLine: place.endLine ?? place.line };
    return this.at(this.firstOwnOffset(node)) ?? place;
  }

  /** The lines of the constants that a node's parts were folded from, which leave a `NOP` for each change of line. */
  placeFoldedParts(node: SyntaxNode, places: Map<object, Place>): void {
    const groups = new Map<number | undefined, SyntaxNode[]>();
    for (const part of partsOf(node) as Expr[])
      if (this.isFolded(part) && !groups.get(part.offset)?.push(part)) groups.set(part.offset, [part]);
    const annotations = new Set<SyntaxNode | null>(node.kind === "FunctionDef" ? [node.returns] : []);
    if (node.kind === "FunctionDef") for (const { annotation } of parametersOf(node.args)) annotations.add(annotation);
    const hasAnnotationLines = [...groups].some(
      ([offset, parts]) => annotations.has(parts[0]) && this.idleLinesBefore(offset).length > 0,
    );
    for (const [offset, parts] of groups) {
      const place = this.at(offset);
      // Up to 3.7 the tuple has the line of its last item.
      if (place && !this.code.version.features.nodesKeepLines) places.set(parts[parts.length - 1], place);
      const own = place?.line;
      let lines = this.idleLinesBefore(offset);
      if (annotations.has(parts[0])) {
        // Each annotation follows its parameter's name, which has the line of the `def`.
        lines = lines.filter((line) => line !== own).sort((a, b) => a - b);
        for (const [at, part] of parts.slice(parts.length - lines.length).entries())
          if (lines[at]) places.set(part, { line: lines[at] });
      } else if (lines.length > 0 && !this.followAnnotations(node, parts, hasAnnotationLines))
        for (const [at, part] of parts.entries())
          places.set(part, { line: lines[Math.floor((at * lines.length) / parts.length)] });
    }
  }

  /** Whether each of these defaults stands behind an annotation whose line is known. */
  private followAnnotations(node: SyntaxNode, parts: readonly SyntaxNode[], hasLines: boolean): boolean {
    if (node.kind !== "FunctionDef") return false;
    const owners = parametersOf(node.args).filter((each) => each.default && parts.includes(each.default));
    return owners.every(({ annotation }) => annotation && (hasLines || !this.isFolded(annotation)));
  }

  private idleLinesBefore(offset: number | undefined): number[] {
    const lines: number[] = [];
    const first = this.at(offset)?.line ?? 0;
    for (let back = -1; this.instructions.at(offset, back)?.opcode.name === "NOP"; back--) {
      const line = this.at(this.instructions.at(offset, back)?.offset)?.line ?? 0;
      if (line >= first) lines.unshift(line);
    }
    return lines;
  }

  /** Whether a node was taken from a tuple of constants, and has the offset of that. */
  private isFolded(node: Stmt | Expr): boolean {
    if (node.kind !== "Constant" && node.kind !== "AnnotationText") return false;
    const load = this.instructions.at(node.offset);
    const loaded = load?.opcode.argKind === "const" ? this.code.consts[load.arg] : undefined;
    if (loaded === undefined || !(isTuple(loaded) || kindOf(loaded) === "frozenset")) return false;
    return node.kind === "AnnotationText" || (loaded !== node.value && kindOf(node.value) !== "frozenset");
  }

  /** An inlined comprehension builds its empty display before its loop: on 2.7, before it works out what to loop over. */
  private startOfDisplay(loop: number | undefined): number | undefined {
    for (let back = 1; back <= (this.code.version.inlinesComprehensions ? 4 : 100); back++) {
      const each = this.instructions.at(loop, -back);
      if (each && /^BUILD_(LIST|SET|MAP)$/.test(each.opcode.name) && each.arg === 0) return each.offset;
    }
    return undefined;
  }

  /** An instruction that has the node's own line, where the one that completes it need not. */
  private firstOwnOffset(node: Stmt | Expr): number | undefined {
    const { instructions } = this;
    if (node.kind === "Assert" && node.test.offset !== undefined) return instructions.at(node.offset, 1)?.offset;
    if (node.kind === "If" || node.kind === "While")
      return instructions.branchFrom(firstOperand(node.test)[0].offset)?.offset;
    const branch = node.kind === "BoolOp" ? instructions.branchFrom(node.values[0].offset) : undefined;
    // Only where it gives a value. The jumps of a test can have the line of anything around it.
    const copies = [-1, -2].some((back) => instructions.at(branch?.offset, back)?.opcode.name === "COPY");
    if (branch) return copies || branch.opcode.name.endsWith("_OR_POP") ? branch.offset : undefined;
    const before = node.kind === "Tuple" ? instructions.at(node.elts[0]?.offset, -1) : undefined;
    return before?.opcode.name.startsWith("UNPACK_") ? before.offset : undefined;
  }
}

/** Up to 3.7 a comprehension has the line of its element, whose instructions come last and so have that of the loops. */
function placeElement(node: Expr & { generators: Comprehension[] }, places: Map<object, Place>): void {
  const [element, ...others] = partsOf(node).filter(
    (part) => !node.generators.some(({ iter, target, ifs }) => [iter, target, ...ifs].includes(part as Expr)),
  );
  let loopLine = 0;
  for (const { target, iter, ifs } of node.generators)
    for (const part of [target, iter, ...ifs])
      walk(part, (each) => (loopLine = Math.max(loopLine, places.get(each)?.line ?? 0)));
  for (const part of [element, ...others])
    walk(part, (each) => void ((places.get(each)?.line ?? 0) <= loopLine && places.delete(each)));
  const own = places.get(node);
  places.delete(node);
  if (own) places.set(element, own);
}

/** Where lines are not kept, only literals need places, for their widths. */
export function placeLiteral(
  node: ExprOf<"Constant" | "JoinedStr" | "FormattedValue">,
  lines: Lines,
  places: Map<object, Place>,
): void {
  if (!lines.hasColumns || (node.kind === "Constant" && (node.value === null || typeof node.value === "boolean")))
    return;
  const placer = new Placer(lines);
  const field = node.kind === "FormattedValue" && placer.at(node.value.offset);
  if (field) places.set(node.value, field);
  const place = placer.ofLiteral(node);
  if (place) places.set(node, place);
}

export function findPlaces(tree: Tree, survey: Survey): Map<object, Place> {
  const places = new Map<object, Place>();
  const nodes: SyntaxNode[] = [];
  // These are stored on the line of their `except`.
  const clauseTargets = new Set<SyntaxNode | null>();
  walkInCode(tree, (node, code) => {
    if (clauseTargets.has(node)) return;
    const placer = new Placer(survey.of(code));
    const place = placer.placeOf(node as Stmt | Expr);
    if (place && node.kind !== "Module" && node.kind !== "Expression") places.set(node, place);
    if (node.kind === "FunctionDef" || node.kind === "Lambda" || node.kind === "Call")
      placer.placeFoldedParts(node, places);
    for (const handler of node.kind === "Try" ? node.handlers : []) {
      const own = placer.at(handler.offset);
      if (own) places.set(handler, own);
      clauseTargets.add(handler.target);
    }
    nodes.push(node);
  });
  // The call of a method has the line of the method's name, though it starts with its owner.
  for (const node of nodes.reverse()) {
    if (hasGenerators(node) && !tree.code.version.features.nodesKeepLines) placeElement(node, places);
    const [own, first] = [places.get(node), places.get(leftmostPart(node) as Expr)];
    if (own && first && first.line < own.line) places.set(node, { ...own, line: first.line });
  }
  return places;
}

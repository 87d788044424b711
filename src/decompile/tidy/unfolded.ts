// Compilers fold constants in one pass, and so leave some half done: of `1 << 31 - 1`, 2.7 leaves `1 << 30`.
// Written like that, the rest would be folded too, so an operand gets a fold of its own again.
import { foldBinary } from "../../fold/index.js";
import type { CodeObject } from "../../marshal/code-object.js";
import { sameValue } from "../../marshal/equality.js";
import { isTuple, type PyValue } from "../../marshal/values.js";
import { habitsOf } from "../../versions/decompile-traits.js";
import { syntaxTraits } from "../../versions/syntax-traits.js";
import type { Expr, ExprOf, Stmt, Tree } from "../ast.js";
import { itemsOf } from "../expressions/values.js";
import { skipsOptimizer } from "../print/spacing.js";
import { type Node, walk, walkInCode } from "../walk.js";

/** The optimiser leaves longer results alone. */
const LONGEST_RESULT = 20;

const lengthOf = (value: PyValue): number =>
  typeof value === "string" || value instanceof Uint8Array || isTuple(value) ? value.length : 0;

const constantOf = (node: Expr): PyValue | undefined => (node.kind === "Constant" ? node.value : undefined);

/** A product that folds to the constant, if there is one. */
function asProduct(node: Expr): Expr | undefined {
  const value = constantOf(node);
  if (value === undefined || value === null || typeof value === "boolean" || lengthOf(value) > LONGEST_RESULT)
    return undefined;
  const repeats = value instanceof Uint8Array && value.length > 1 && value.every((byte) => byte === value[0]);
  const left: Expr = repeats ? { kind: "Constant", value: value.subarray(0, 1) } : node;
  return { kind: "BinOp", left, op: "*", right: { kind: "Constant", value: BigInt(repeats ? value.length : 1) } };
}

function wouldFold({ left, op, right }: ExprOf<"BinOp">, { version, flagNames }: CodeObject): boolean {
  const [first, second] = [constantOf(left), constantOf(right)];
  if (first === undefined || second === undefined || isTuple(second)) return false;
  // What classic division gives depends on an option of the interpreter.
  if (op === "/" && !flagNames.includes("FUTURE_DIVISION")) return false;
  const result = foldBinary(op, first, second, version);
  if (result !== undefined) return lengthOf(result) <= LONGEST_RESULT;
  // The compiler also folds what we do not: formats, and numbers of any size.
  return op === "%" ? lengthOf(first) + lengthOf(second) <= LONGEST_RESULT + "%s".length : op === "<<" || op === "**";
}

function keepTupleUnfolded({ elts }: ExprOf<"Tuple" | "List">): void {
  if (elts.some((item, at) => item.kind !== "Constant" || (at > 0 && isTuple(item.value) && item.value.length > 0)))
    return;
  const at = elts.findLastIndex((item) => asProduct(item) !== undefined);
  if (at > 0) elts[at] = asProduct(elts[at]) as Expr;
}

/** `x[:16 - 3]` has no constant slice, as `x[:13]` does. */
function keepSliceUnfolded(slice: ExprOf<"Slice">): void {
  const parts = (["lower", "upper", "step"] as const).filter((part) => slice[part]);
  const values = parts.map((part) => constantOf(slice[part] as Expr));
  if (parts.length === 0 || !values.every((value) => value === null || (typeof value === "bigint" && value >= 0n)))
    return;
  const part = parts.findLast((_, at) => values[at] !== null);
  if (part) slice[part] = { kind: "UnaryOp", op: "+", operand: slice[part] as Expr };
}

/** Of `__debug__ and "c" or "o"`, a test of `"c"` can be left. */
function keepTestUnfolded({ op, values }: ExprOf<"BoolOp">): void {
  const guard: Expr = { kind: "Constant", value: op === "or" };
  values[0] = { kind: "BoolOp", op: op === "or" ? "and" : "or", values: [guard, values[0]] };
}

/** 3.6 packs the keys of a dict before it folds them, so it does that only where all are literals. */
function keepKeysUnpacked({ keys, offset = 0 }: ExprOf<"Dict">, { code, version }: CodeObject): void {
  const values = keys.map((key) => (key ? constantOf(key) : undefined));
  const isLiteral = (value: PyValue | undefined): boolean =>
    value !== undefined && !isTuple(value) && !((typeof value === "bigint" || typeof value === "number") && value < 0);
  if (keys.length > 1 && version.opcodes[code[offset]]?.name === "BUILD_MAP" && values.every(isLiteral))
    keys[0] = asProduct(keys[0] as Expr) ?? keys[0];
}

/** The compiler turns `"%s" % (a,)` into an f-string. Where it did not, the source had an `f` on its format. */
function keepPercent(node: ExprOf<"BinOp">): void {
  const { left, op, right } = node;
  const format = constantOf(left);
  if (op !== "%" || typeof format !== "string" || right.kind !== "Tuple") return;
  const pieces = format.replaceAll("%%", "").split(/%[-+ #0]*\d{0,2}(?:\.\d{0,2})?[sra]/);
  const isPlain = !pieces.some((piece) => piece.includes("%")) && !right.elts.some(({ kind }) => kind === "Starred");
  if (isPlain && pieces.length === right.elts.length + 1) node.left = { kind: "JoinedStr", values: [left] };
}

const isLeftUnfolded = (node: Expr): boolean =>
  node.kind === "Tuple" && node.elts.length > 0 && node.elts.every(({ kind }) => kind === "Constant");

/** In `return (1 if a else 2), 3` the end is copied to each arm, and then can be folded in one of them alone. */
function refoldArms(node: ExprOf<"IfExp">): void {
  if (!isLeftUnfolded(node.body) && !isLeftUnfolded(node.orelse)) return;
  const [[body, ...rest] = [], [orelse, ...others] = []] = [itemsOf(node.body), itemsOf(node.orelse)];
  const valuesOf = (items: Expr[]): PyValue => items.map((item) => constantOf(item) ?? null);
  if (!body || !orelse || [...rest, ...others].some(({ kind }) => kind !== "Constant")) return;
  if (sameValue(valuesOf(rest), valuesOf(others)))
    replaceNode(node, { kind: "Tuple", elts: [{ ...node, body, orelse }, ...rest] });
}

/** A constant that is loaded and dropped was no statement of its own, as that leaves no code. */
function keepDropped(node: Stmt): void {
  if (node.kind === "Expr" && node.value.kind === "Constant" && typeof node.value.value === "string")
    node.value = { kind: "JoinedStr", values: [node.value] };
  if (node.kind !== "If" || node.body.length !== 1 || node.orelse.length !== 1) return;
  const [[one], [other]] = [node.body, node.orelse];
  if (
    one.kind === "Expr" &&
    other.kind === "Expr" &&
    (one.value.kind === "Constant" || other.value.kind === "Constant")
  )
    replaceNode(node, {
      kind: "Expr",
      value: { kind: "IfExp", test: node.test, body: one.value, orelse: other.value },
    });
}

function replaceNode(node: Expr | Stmt, replacement: Expr | Stmt): void {
  for (const key of Object.keys(node)) if (key !== "offset") Reflect.deleteProperty(node, key);
  Object.assign(node, replacement);
}

export function keepUnfolded(tree: Tree): void {
  const { version } = tree.code;
  const { foldsSlices, foldsTests } = habitsOf(version);
  const { foldsOnShortLines, compilesPercentFormat } = syntaxTraits(version);
  if (foldsOnShortLines) walkInCode(tree, (node, code) => node.kind === "Dict" && keepKeysUnpacked(node, code));
  if (!version.isPython2) {
    const guards = new Set<Node>();
    walk(tree, (node) => {
      if (node.kind === "Expr" || node.kind === "If") keepDropped(node);
      else if (node.kind === "BinOp" && compilesPercentFormat) keepPercent(node);
      else if (node.kind === "IfExp") refoldArms(node);
      else if (node.kind === "Slice" && foldsSlices) keepSliceUnfolded(node);
      else if (node.kind === "BoolOp" && foldsTests && node.values[0].kind === "Constant" && !guards.has(node)) {
        keepTestUnfolded(node);
        guards.add(node.values[0]);
      }
    });
    return;
  }
  walkInCode(tree, (node, code) => {
    // A product that was made here has no offset.
    if (node.kind === "BinOp" && node.offset !== undefined && wouldFold(node, code) && !skipsOptimizer(code))
      node.right = asProduct(node.right) ?? node.right;
    else if (node.kind === "Tuple" && node.elts[0]?.kind === "Constant" && !skipsOptimizer(code))
      keepTupleUnfolded(node);
    else if (node.kind === "Compare" && node.ops.at(-1)?.endsWith("in") && !skipsOptimizer(code)) {
      const searched = node.comparators.at(-1);
      if (searched?.kind === "List") keepTupleUnfolded(searched);
    }
  });
}

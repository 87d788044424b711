// The printed form of what each pass makes, for `decompile --dump`. It is for people, and can change in any release.
import { qualifiedNames } from "../code/qualified-names.js";
import { CodeObject } from "../marshal/code-object.js";
import { repr } from "../marshal/repr.js";
import type { Expr, Stmt } from "../syntax/ast.js";
import { printTree } from "../syntax/print/index.js";
import { buildTree } from "./build-tree.js";
import type { Block } from "./expressions/block.js";
import { phrase } from "./expressions/conditions.js";
import { functionDefinition, plainFunction } from "./expressions/definitions.js";
import { Unreadable } from "./failure.js";
import { Rewriter } from "./fallback/tree.js";
import type { FlowNode, Frame } from "./frames/node.js";
import type { Outputs, PassName } from "./pipeline.js";
import type { Region, Step } from "./steps/step.js";

const nesting = (inner: Frame | Region | null): string => (inner ? `${nesting(inner.parent)}/${inner.kind}` : "");

function sourceOf(body: Stmt[], code: CodeObject): string {
  // Only a function can hold a `return`.
  const host = functionDefinition(plainFunction(CodeObject.empty(code.version, code.filename, "f", 1)));
  const { source } = printTree({ kind: "Module", code, body: [{ ...host, body }] });
  return source.replace(/^.*\n/, "").replace(/^ {4}/gm, "").trimEnd();
}

function operationOf({ op, arg }: Step, code: CodeObject): string {
  if (op === "CONST") return `CONST ${repr(arg, code.version)}`;
  return arg === undefined ? op : `${op} ${typeof arg === "object" ? "…" : JSON.stringify(arg).replace(/^"|"$/g, "")}`;
}

/** Numbers the items, and says where each leads. */
function table<Item>(
  items: readonly Item[],
  describe: (item: Item) => [string, (Item | null | undefined)[], string],
): string {
  const numbers = new Map<Item | null | undefined, number>(items.map((item, at) => [item, at]));
  const rows = items.map((item, at) => {
    const [text, targets, place] = describe(item);
    const edges = targets.flatMap((to, side) =>
      to ? `${["next", "jump", "after"][side]} ${numbers.get(to) ?? "?"}` : [],
    );
    const [last, ...above] = text.split("\n").reverse();
    const lines = [...above.reverse(), `${last.padEnd(32)} ${edges.join(", ").padEnd(26)} ${place}`];
    return `${String(at).padStart(4)}  ${lines.join("\n      ")}`.trimEnd();
  });
  return rows.join("\n");
}

const steps = (all: Step[], code: CodeObject): string =>
  table(all, (step) => [operationOf(step, code), [step.next, step.jump], nesting(step.region)]);

const nodes = (all: FlowNode[], code: CodeObject): string =>
  table(all, ({ op, step, next, jump, after, frame }) => [
    op === step.op ? operationOf(step, code) : op,
    [next, jump, after],
    nesting(frame),
  ]);

const blocks = (all: Block[], code: CodeObject): string =>
  table(all, ({ statements, exit, condition, operand, next, jump, after, frame }) => {
    const value: Expr | null =
      exit === "BRANCH" && condition ? phrase(condition, true, code.version.features).expr : operand;
    const last = value && /^[A-Z]/.test(exit) ? `${exit} ${sourceOf([{ kind: "Expr", value }], code)}` : exit;
    const text = statements.length > 0 ? `${sourceOf(statements, code)}\n${last}` : last;
    return [text, [next?.block, jump?.block, after?.block], nesting(frame)];
  });

const PRINTERS: { readonly [Name in PassName]: (output: Outputs[Name], code: CodeObject) => string } = {
  neutralise: steps,
  idioms: steps,
  regions: steps,
  patterns: steps,
  frames: nodes,
  copies: nodes,
  expressions: blocks,
  statements: sourceOf,
  check: sourceOf,
};

export const PASS_NAMES = [...Object.keys(PRINTERS), "fallback"];

/** What one pass, or `all`, makes of `only` and the code in it, under each reading that is tried. */
export function dumpPasses(module: CodeObject, wanted: string, only = module): string {
  const [qualnames, shown] = [qualifiedNames(module), qualifiedNames(only)];
  const sections: string[] = [];
  const tree = buildTree(module, (name, output, code) => {
    const isFailure = output instanceof Unreadable;
    if (!shown.has(code) || (wanted !== "all" && wanted !== name && !isFailure)) return;
    sections.push(
      `== ${name}: ${qualnames.get(code)}\n${isFailure ? `failed: ${output.message}` : PRINTERS[name](output, code)}\n`,
    );
  });
  if (wanted === "all" || wanted === "fallback") {
    new Rewriter(module, new Map(), (code, body) => {
      const text = body instanceof Unreadable ? `failed: ${body.message}` : sourceOf(body, code);
      if (shown.has(code)) sections.push(`== fallback: ${qualnames.get(code)}\n${text}\n`);
    }).mend(tree);
  }
  return sections.join("\n");
}

// The state of symbolic execution: a stack of values, and the statements made so far.

import type { CodeObject } from "../../marshal/code-object.js";
import type { Expr, Stmt, TypeParam } from "../../syntax/ast.js";
import type { Features } from "../../versions/features.js";
import type { Version } from "../../versions/version.js";
import { fail, INSERTED } from "../failure.js";
import type { Op } from "../steps/operations.js";
import type { Step } from "../steps/step.js";
import { type FunctionValue, isExpr, itemsOf, textOf, type Unfinished, type Value } from "./values.js";

export interface DeferredAnnotation {
  readonly name: string;
  readonly annotation: Expr;
  /** The number by which its statement records that it ran. Those at the top of a class have none. */
  readonly number: number | undefined;
  readonly line: number;
}

/** How the machine reads the code objects that it meets. */
export interface NestedCode {
  lambda(made: FunctionValue): Expr;
  comprehension(code: CodeObject, iterable: Expr): Expr;
  /** What the `__annotate__` function of a module or class holds. */
  annotations(code: CodeObject): DeferredAnnotation[];
  /** What a function that the compiler made up returns, given values for its parameters. */
  evaluate(code: CodeObject, parameters: readonly Value[]): Value;
}

/** Three values, and the locals that a comprehension among them hides. */
const MOST_IN_PARALLEL = 16;

export type Operation<Ops extends Op = Op> = (machine: Machine, step: Step<Ops>) => void;
export type Operations = { readonly [Each in Op]?: Operation<Each> };

/** Every field has a first value, so that all machines have one shape. */
export class Machine {
  readonly code: CodeObject;
  readonly version: Version;
  readonly features: Features;
  readonly nested: NestedCode;
  stack: Value[] = [];
  statements: Stmt[] = [];
  /** The step that runs. */
  step: Step | undefined = undefined;
  /** The stores so far of `a, b = c, d`, which builds no tuple. */
  parallel: { target: Expr; value: Expr; rank: number; line: number; isDropped: boolean }[] = [];
  /** The stack before the latest run of swaps, which has those values in the order of the source. */
  unswapped: Value[] | undefined = undefined;
  /** The line of the comprehension whose variable was put back last. */
  restoredLine: number | undefined = undefined;
  private swappedSaved = false;
  /** What stands for the variables that the compiler made up, such as `.0` and `.defaults`. */
  readonly bindings = new Map<string, Value>();
  /** Up to 3.8, the tuples and dicts with starred items that are the arguments of a call. */
  readonly argumentDisplays = new Set<Value>();
  /** Displays that were read from one folded constant, with that constant. */
  readonly folded = new Map<Value, Expr>();
  readonly unawaited = new Set<Value>();
  /** Displays that have been on the stack twice. To add to one could put it inside itself. */
  copiedDisplays: Set<Value> | undefined = undefined;
  /** What was on the stack before the branch that is being read. The other branch has the same objects. */
  inherited: readonly Value[] = [];
  readonly typeParams: TypeParam[] = [];
  /** The code is a function that the compiler made up, and `result` is what it returns. */
  isGenerated = false;
  result: Value | undefined = undefined;
  usesPositions = false;
  /** Whether the module or class sets up `__annotations__`, and whether it stores anything there. */
  hasAnnotations = false;
  hasAnnotatedNames = false;
  /** From 3.14, the annotations of the module or class that are not placed yet. */
  deferred: DeferredAnnotation[] = [];
  recordedAnnotations = 0;
  /** Whether an annotation has more numbers than a plain `finally` gives it, so that the source may count otherwise. */
  hasOddNumbers = false;
  /** Class bodies that wait among the arguments of a call. */
  waitingBodies = 0;

  constructor(code: CodeObject, nested: NestedCode) {
    this.code = code;
    this.version = code.version;
    this.features = code.version.features;
    this.nested = nested;
  }

  fail(reason: string): never {
    return fail(reason, this.step);
  }

  push(value: Value): void {
    if (this.isGenerated && isExpr(value) && value.offset === this.step?.offset) value.within = this.code;
    this.stack.push(value);
  }

  /** Pushes a value that is held elsewhere too. */
  pushCopy(value: Value): void {
    if (value.kind === "List" || value.kind === "Set" || value.kind === "Dict")
      this.copiedDisplays = (this.copiedDisplays ?? new Set()).add(value);
    this.push(value);
  }

  pop(): Value {
    return this.stack.pop() ?? this.fail("the stack is empty");
  }

  top(): Value | undefined {
    return this.stack.at(-1);
  }

  replaceTop(value: Value): void {
    this.stack[this.stack.length - 1] = value;
  }

  popMany(count: number): Value[] {
    if (count > this.stack.length) this.fail("the stack is empty");
    return this.stack.splice(this.stack.length - count, count);
  }

  popExpr(): Expr {
    return this.expr(this.pop());
  }

  popExprs(count: number): Expr[] {
    return this.popMany(count).map((value) => this.expr(value));
  }

  /** Notes the order of the stack, unless its values have been moved already. */
  willSwap(): void {
    const { stack, unswapped } = this;
    if (stack.length > MOST_IN_PARALLEL) return;
    const values = stack.filter(({ kind }) => kind !== "$Saved");
    // A comprehension in a target moves only its own values.
    if (values.length < stack.length && unswapped?.includes(values[0]) && !this.swappedSaved) return;
    this.swappedSaved = values.length < stack.length;
    if (!(unswapped && values.every((value) => unswapped.includes(value)))) this.unswapped = values;
  }

  expr(value: Value): Expr {
    return isExpr(value) ? value : this.finish(value);
  }

  private finish(value: Unfinished): Expr {
    if (value.kind === "$Function" && value.code.name === "<lambda>") return this.nested.lambda(value);
    // The annotation of `*args: *Ts` is the one item of `Ts`.
    if (value.kind === "$Item" && value.unpacking.size === 1)
      return { kind: "Starred", value: this.expr(value.unpacking.source) };
    if (value.kind === "$Assigned") {
      return value.targets.reduce((inner: Expr, target): Expr => {
        if (target.kind !== "Name") this.fail("an assignment is used as a value");
        return { kind: "NamedExpr", target, value: inner, offset: target.offset };
      }, value.value);
    }
    return this.fail(`no expression stands for this value (${value.kind.slice(1)})`);
  }

  iterable(value: Value): Expr {
    return value.kind === "$Iterator" ? value.iterable : this.expr(value);
  }

  text(value: Value | null): string {
    return textOf(value) ?? this.fail("a name is not a constant string");
  }

  items(value: Value): Expr[] {
    return itemsOf(value) ?? this.fail("expected a tuple");
  }

  /** Whether a part of the current statement is still on the stack. */
  holdsValues(): boolean {
    return this.stack.some(({ kind }) => kind !== "$Held" && kind !== "$Saved");
  }

  emit(statement: Stmt): void {
    if (this.holdsValues() || this.parallel.length > 0 || this.waitingBodies > 0) {
      this.fail(INSERTED);
    }
    this.unswapped = undefined;
    statement.offset = this.step?.offset;
    this.statements.push(statement);
  }
}

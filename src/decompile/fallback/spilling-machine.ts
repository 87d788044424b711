// The symbolic stack of the fallback. Expressions wait on it as usual, and are put in temporaries, in order, as soon as
// anything else would happen before them.
//   LOAD a; LOAD b; STORE c; STORE d   becomes   _t1 = a; c = b; d = _t1
import type { Instruction } from "../../ir/instruction.js";
import type { CodeObject } from "../../marshal/code-object.js";
import type { Expr, ExprOf, Stmt } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import { Machine, type NestedCode } from "../expressions/machine.js";
import { ASSERTION_ERROR, isExpr, type Value } from "../expressions/values.js";
import type { Step } from "../steps/step.js";
import type { Clause, Point } from "./points.js";
import { isTemporary, type Temporaries } from "./temporaries.js";

/** What the fallback asks of the module around a code object. */
export interface Surroundings {
  readonly nested: NestedCode;
  /** Why an expression cannot be used, as where a lambda in it holds statements. */
  faultIn(nodes: readonly Expr[]): string | undefined;
  /** Whether any code of the module may bind this name, and so hide the built-in. */
  binds(name: string): boolean;
  /** Whether any code of the module uses this name at all. */
  mentions(name: string): boolean;
  /** Is told of a function or class that the source defines under another name. */
  rename(code: CodeObject): void;
}

export const call = (func: Expr, ...args: Expr[]): ExprOf<"Call"> => ({ kind: "Call", func, args, keywords: [] });
export const attribute = (value: Expr, attr: string): Expr => ({ kind: "Attribute", value, attr });
export const assign = (target: Expr, value: Expr): Stmt => ({ kind: "Assign", targets: [target], value });

const hasKeywordKeys = ({ keys }: ExprOf<"Dict">): boolean =>
  keys.length > 0 && keys.every((key) => key?.kind === "Constant" && typeof key.value === "string");

export class SpillingMachine extends Machine {
  readonly surroundings: Surroundings;
  readonly temporaries: Temporaries;
  /** The point that runs. */
  point: Point | undefined;
  /** Expressions that have no effect, and the same value whenever they are worked out. */
  readonly settled = new WeakSet<Value>();
  /** The clause whose exception a value is, or is the class of. */
  readonly exceptions = new WeakMap<Value, Clause>();
  /** What `iter` was called on, and which dicts must refuse a repeated key. */
  readonly iterables = new WeakMap<Value, Expr>();
  readonly keywordDicts = new WeakSet<Value>();
  /** The tests of a clause's own exception, and the statements that only raise it again. */
  readonly clauseTests = new WeakMap<Expr, Clause>();
  readonly rethrows = new WeakSet<Stmt>();
  /** The `try` statements whose clause must not see the exception that it has caught. */
  readonly hiding = new WeakSet<Stmt>();
  readonly steps: readonly Step[];
  readonly instructionOf: (step: Step) => Instruction;
  /** The parameters that are never assigned. */
  private readonly fixed: ReadonlySet<string>;

  constructor(
    code: CodeObject,
    { steps, instructionOf }: Pick<SpillingMachine, "steps" | "instructionOf">,
    surroundings: Surroundings,
    temporaries: Temporaries,
  ) {
    super(code, surroundings.nested);
    this.steps = steps;
    this.instructionOf = instructionOf;
    this.surroundings = surroundings;
    this.temporaries = temporaries;
    const fixed = new Set(code.varnames.slice(0, code.parameterCount));
    for (const { op, arg } of steps)
      if (op === "STORE" || op === "DELETE" || op === "LOAD_FAST_AND_CLEAR") fixed.delete(arg);
    this.fixed = fixed;
  }

  override holdsValues(): boolean {
    return false;
  }

  override emit(statement: Stmt): void {
    this.spill();
    this.append(statement);
  }

  /** Adds a statement before which no waiting expression needs to be worked out. */
  append(statement: Stmt): void {
    statement.offset = this.step?.offset;
    this.statements.push(statement);
  }

  /** Works out every expression on the stack. */
  spill(): void {
    const { stack } = this;
    for (let at = 0; at < stack.length; at++) stack[at] = this.settle(stack[at]);
  }

  isSettled(value: Value): boolean {
    if (value.kind === "Constant" || value === ASSERTION_ERROR || this.settled.has(value) || isTemporary(value))
      return true;
    if (value.kind === "Name") return value.scope === "fast" && this.fixed.has(value.id);
    return /^\$(Null|Held|Saved|BuildClass|Function)$/.test(value.kind);
  }

  /** A tuple or a dict of keywords keeps its shape, which a `def` or a `class` may need. */
  private settle(value: Value): Value {
    if (this.isSettled(value)) return value;
    const part = (each: Expr): Expr => this.settle(each) as Expr;
    if (value.kind === "Tuple" && value.elts.every(({ kind }) => kind !== "Starred"))
      return this.asSettled({ ...value, elts: value.elts.map(part) });
    if (value.kind === "Dict" && hasKeywordKeys(value) && !this.keywordDicts.has(value))
      return this.asSettled({ ...value, values: value.values.map(part) });
    return this.inTemporary(value);
  }

  asSettled<Settled extends Value>(value: Settled): Settled {
    this.settled.add(value);
    return value;
  }

  /** Any value as an expression that can stand alone. */
  standalone(value: Value): Expr {
    if (value.kind === "$Held") return constant(null);
    if (value.kind === "$Converted") {
      const { conversion } = value;
      return {
        kind: "JoinedStr",
        values: [{ kind: "FormattedValue", value: value.value, conversion, formatSpec: null }],
      };
    }
    if (value.kind === "Dict" && this.keywordDicts.has(value)) {
      const keywords = value.keys.map((key, at) => ({ arg: key && this.text(key), value: value.values[at] }));
      return { ...call(this.builtin("dict")), keywords };
    }
    if (!isExpr(value)) return this.fail(`no variable can hold this value (${value.kind.replace("$", "")})`);
    return value;
  }

  private inTemporary(value: Value): Expr {
    const name = this.temporaries.fresh();
    this.append(assign({ ...name }, this.standalone(value)));
    return name;
  }

  /** Makes the value at a depth one object, which can be used twice or changed. Gives another node for it. */
  share(depth: number): Value {
    this.spill();
    const at = this.stack.length - depth;
    if (at < 0 || depth < 1) this.fail("the stack is empty");
    if (this.stack[at].kind === "Tuple" || this.stack[at].kind === "Dict")
      this.stack[at] = this.inTemporary(this.stack[at]);
    const value = this.stack[at];
    if (!isExpr(value) || value === ASSERTION_ERROR) return value;
    const copy = this.asSettled({ ...value });
    const clause = this.exceptions.get(value);
    if (clause) this.exceptions.set(copy, clause);
    return copy;
  }

  /** Pops a value that may be used any number of times. */
  popShared(): Expr {
    const value = this.share(1);
    this.pop();
    return this.standalone(value);
  }

  /** The version's own `str`. */
  string(text: string): Expr {
    return constant(this.features.strIsBytes ? new TextEncoder().encode(text) : text);
  }

  builtin(id: string): Expr {
    if (!this.surroundings.binds(id)) return { kind: "Name", id, scope: "name" };
    return attribute(this.module(this.features.strIsBytes ? "__builtin__" : "builtins"), id);
  }

  module(name: string): Expr {
    return call({ kind: "Name", id: "__import__", scope: "name" }, this.string(name));
  }
}

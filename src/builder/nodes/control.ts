import { truthOf } from "../../fold/index.js";
import { Label } from "../../ir/instruction.js";
import type { Builder } from "../builder.js";
import type { ExceptClause } from "../exceptions.js";
import { defineNode, type Emittable, isLiteral, Node, type NodeType } from "../node.js";
import { Const, constValue } from "./constants.js";
import { Unary } from "./values.js";
import { Global, Local } from "./variables.js";

/** Things in order. An array does the same, wherever a node can stand. */
export const Suite = defineNode("Suite", { emit: (b, body: readonly Emittable[]) => b.emit(body) });

/** No code. */
export const Pass: Node = defineNode("Pass", { emit: () => {} })();

/** Sets the line of what follows. */
export const Line = defineNode("Line", { emit: (b, line: number) => b.line(line) });

/** A value as a statement: it is computed and popped. */
export const Discard = defineNode("Discard", { emit: (b, value: Emittable) => b.value(value).POP_TOP() });

const asNode = (thing: Emittable): Node =>
  thing instanceof Node ? thing : isLiteral(thing) ? Const(thing) : Suite([thing]);

function knownTruth(thing: Emittable): boolean | undefined {
  const value = constValue(thing);
  return value === undefined ? undefined : truthOf(value);
}

/** Whether it can be dropped unseen. Anything else may hold a yield or an assignment, which count even if never run. */
const isInert = (thing: Emittable): boolean =>
  thing === Pass || constValue(thing) !== undefined || [Local, Global].some((type) => type.is(thing));

/** `stopsAt` is the truth that ends the evaluation. */
function shortCircuit(name: string, stopsAt: boolean): NodeType<[values: readonly Emittable[]]> {
  const type: NodeType<[values: readonly Emittable[]]> = defineNode(name, {
    emit(b, values: readonly Emittable[]) {
      if (!Array.isArray(values) || values.length === 0) b.fail(`${name} needs an array of at least one value`);
      const end = new Label(`end ${name}`);
      for (const value of values.slice(0, -1)) b.value(value).jumpOrPop(stopsAt, end);
      b.value(values[values.length - 1]).mark(end);
    },
    fold(values) {
      if (!Array.isArray(values)) return undefined;
      const kept = values.filter((value, at) => at === values.length - 1 || knownTruth(value) !== !stopsAt);
      if (kept.length === 1 || (knownTruth(kept[0]) === stopsAt && kept.every(isInert))) return asNode(kept[0]);
      return kept.length < values.length ? type(kept) : undefined;
    },
  });
  return type;
}

/** `a and b and c` */
export const And = shortCircuit("And", false);

/** `a or b or c` */
export const Or = shortCircuit("Or", true);

/** Jumps if the test has that truth, asking each operand of `and`, `or` and `not` for its truth only once. */
function branch(b: Builder, test: Emittable, truth: boolean, target: Label): void {
  const known = knownTruth(test);
  if (known !== undefined) {
    if (known === truth) b.jump(target);
  } else if (Unary.is(test) && test.args[0] === "not") branch(b, test.args[1], !truth, target);
  else if ((And.is(test) || Or.is(test)) && test.args[0].length > 0) {
    const [values] = test.args;
    const stopsAt = Or.is(test);
    const skip = new Label();
    for (const value of values.slice(0, -1)) branch(b, value, stopsAt, stopsAt === truth ? target : skip);
    branch(b, values[values.length - 1], truth, target);
    b.mark(skip);
  } else b.value(test).jumpIf(truth, target);
}

/** A statement if its branches are statements, and a value if both are values. */
export const If = defineNode("If", {
  emit(b, test: Emittable, then: Emittable, orElse: Emittable = Pass) {
    const [otherwise, end] = [new Label("else"), new Label("end if")];
    branch(b, test, false, otherwise);
    b.emit([then]).jump(end).mark(otherwise).emit([orElse]).mark(end);
  },
  fold(test, then, orElse = Pass) {
    const known = knownTruth(test);
    return known !== undefined && isInert(known ? orElse : then) ? asNode(known ? then : orElse) : undefined;
  },
});

/** `while test: body`, and perhaps `else`. */
export const While = defineNode("While", {
  emit: (b, test: Emittable, body: Emittable, orElse?: Emittable) =>
    b.loop({ test: (_, done) => branch(b, test, false, done), body, orElse }),
});

/** `for target in iterable: body`, with a target such as `LocalAssign("x")`. */
export const For = defineNode("For", {
  emit: (b, iterable: Emittable, target: Emittable, body: Emittable, orElse?: Emittable) =>
    b.forEach(iterable, target, body, orElse),
});

/** `break` */
export const Break: Node = defineNode("Break", { emit: (b) => b.break() })();

/** `continue`, which may leave a `finally` body on every version. */
export const Continue: Node = defineNode("Continue", { emit: (b) => b.continue() })();

/** `return value` */
export const Return = defineNode("Return", { emit: (b, value: Emittable = null) => b.value(value).return() });

/** `raise`, `raise exception` or, but for 2.7, `raise exception from cause`. */
export const Raise = defineNode("Raise", {
  emit(b, exception?: Emittable, cause?: Emittable) {
    if (cause !== undefined && exception === undefined) b.fail("a cause needs an exception");
    if (cause !== undefined && !b.version.features.hasRaiseFrom) b.fail(`Python ${b.version} has no raise … from`);
    const operands = [exception, cause].filter((operand) => operand !== undefined);
    b.value(...operands).RAISE_VARARGS(operands.length);
  },
});

/** `try` with `except` clauses, and perhaps `else`. */
export const TryExcept = defineNode("TryExcept", {
  emit: (b, body: Emittable, clauses: readonly ExceptClause[], orElse?: Emittable) =>
    b.tryExcept(body, clauses, orElse),
});

/** `try` with `finally`. */
export const TryFinally = defineNode("TryFinally", {
  emit: (b, body: Emittable, final: Emittable) => b.tryFinally(body, final),
});

/** `with manager as target: body`. The target may be `undefined`. */
export const With = defineNode("With", {
  emit: (b, manager: Emittable, target: Emittable | undefined, body: Emittable) => b.with(manager, target, body),
});

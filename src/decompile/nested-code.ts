// Code objects that are a part of an expression: lambdas, comprehensions, and functions that the compiler made up.
import { PyckitError } from "../errors.js";
import type { CodeObject } from "../marshal/code-object.js";
import type { Arguments, Expr, Stmt, Unrecovered } from "../syntax/ast.js";
import { isNone } from "../syntax/nodes.js";
import { readGenerator } from "./expressions/comprehensions.js";
import { argumentsOf, definitionOf } from "./expressions/definitions.js";
import { type DeferredAnnotation, Machine, type NestedCode } from "./expressions/machine.js";
import { type FunctionValue, isExpr, isName, type Value } from "./expressions/values.js";
import { fail, Unreadable } from "./failure.js";
import { type BodyKind, type Job, type Observer, statementsOf, withBlocks } from "./pipeline.js";
import { withLostVariables } from "./tidy/dead-code.js";

/** Compilers load a code object in a few places at most. Made-up input could load each one twice, at every level. */
const MOST_VISITS = 200;

/** Why a code object could not be read. Anything but bad input or a full stack is a bug, and is reported as one. */
export function unrecovered(code: CodeObject, error: unknown): Unrecovered {
  const { message } = error as Error;
  const pass = error instanceof Unreadable && error.pass ? ` (pass ${error.pass})` : "";
  if (error instanceof RangeError) return { kind: "Unrecovered", code, reason: "it nests too deeply" };
  return {
    kind: "Unrecovered",
    code,
    reason: error instanceof PyckitError ? message + pass : `internal error: ${message}`,
  };
}

/** Up to 2.7 a tuple parameter has a made-up name, or none, and is unpacked by the first statements. */
export function takeTupleParameters(args: Arguments, body: Stmt[]): void {
  for (const parameter of args.positional) {
    const [first] = body;
    if (!/^(\.|$)/.test(parameter.name) || first?.kind !== "Assign" || !isName(first.value, parameter.name)) continue;
    parameter.unpacked = first.targets[0];
    body.shift();
  }
}

/** The one expression that the body of a lambda, or code for `eval`, consists of. */
export function soleExpression([first, second, third]: readonly Stmt[]): Expr {
  if (first?.kind === "Return" && first.value && !second) return first.value;
  // A lambda that yields drops its value.
  const isDropped =
    first?.kind === "Expr" && second?.kind === "Return" && second.value && isNone(second.value) && !third;
  return isDropped ? first.value : fail("an expression holds statements", first);
}

export class NestedReader implements NestedCode {
  private readonly visits = new Map<CodeObject, number>();
  observer: Observer | undefined;
  /** Whether any code could not be read. */
  hasGivenUp = false;

  giveUp(code: CodeObject, error: unknown): Unrecovered {
    this.hasGivenUp = true;
    return unrecovered(code, error);
  }

  /** Counts the visit. */
  jobFor(code: CodeObject, kind: BodyKind = "expression", parameters: readonly Value[] = []): Job {
    const visits = (this.visits.get(code) ?? 0) + 1;
    this.visits.set(code, visits);
    if (visits > MOST_VISITS) fail("the code is used in too many places");
    const newMachine = (): Machine => {
      const machine = new Machine(code, this);
      for (const [at, value] of parameters.entries()) machine.bindings.set(code.varnames[at], value);
      return machine;
    };
    return { code, kind, newMachine, observer: this.observer };
  }

  lambda(made: FunctionValue): Expr {
    const { code, offset } = made;
    const args = argumentsOf(made);
    try {
      const body = statementsOf(this.jobFor(code));
      takeTupleParameters(args, body);
      const value = soleExpression(body);
      return { kind: "Lambda", args, body: withLostVariables(value, [value], code), code, offset };
    } catch (error) {
      return { kind: "Lambda", args, body: this.giveUp(code, error), code, offset };
    }
  }

  comprehension(code: CodeObject, iterable: Expr): Expr {
    try {
      const made = withBlocks(this.jobFor(code, "expression", [iterable]), (blocks) =>
        blocks[0].exit === "FOR" ? readGenerator(blocks, code) : soleExpression(blocks[0].statements),
      );
      if (!("generators" in made) || made.generators[0].iter !== iterable) fail("the code is no comprehension");
      const parts = made.generators.flatMap(({ target, iter, ifs }) => [
        target,
        ...(iter === iterable ? [] : [iter]),
        ...ifs,
      ]);
      if (made.kind === "DictComp")
        made.value = withLostVariables(made.value, [...parts, made.key ?? made.value, made.value], code);
      else made.elt = withLostVariables(made.elt, [...parts, made.elt], code);
      return { ...made, code, offset: iterable.offset };
    } catch (error) {
      return this.giveUp(code, error);
    }
  }

  annotations(code: CodeObject): DeferredAnnotation[] {
    return this.runGenerated(code, []).deferred;
  }

  evaluate(code: CodeObject, parameters: readonly Value[]): Value {
    const machine = this.runGenerated(code, parameters);
    const { result, typeParams } = machine;
    // Annotations and defaults come in displays, which are taken apart.
    if (result && isExpr(result) && typeParams.length === 0 && result.kind !== "Dict" && result.kind !== "Tuple")
      return withLostVariables(result, [result], code);
    const statement = typeParams.length > 0 ? definitionOf(machine, result as Value) : undefined;
    return statement ? { kind: "$Definition", statement: { ...statement, typeParams } } : (result as Value);
  }

  private runGenerated(code: CodeObject, defaults: readonly Value[]): Machine {
    const job = this.jobFor(code);
    const newMachine = (): Machine => {
      const machine = job.newMachine();
      // Whichever kinds of default a generic function has, they are passed in order.
      for (const [at, value] of defaults.entries()) {
        machine.bindings.set(code.varnames[at], value);
        if (value.kind === "Dict") machine.bindings.set(".kwdefaults", value);
      }
      machine.isGenerated = true;
      return machine;
    };
    return withBlocks({ ...job, newMachine }, (blocks, machine) => {
      const hasStatements = blocks.some(({ exit, statements }) => statements.length > 0 || exit === "BRANCH");
      return machine.result && !hasStatements ? machine : fail(`${code.name} holds statements`);
    });
  }
}

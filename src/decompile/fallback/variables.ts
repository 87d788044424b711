// Loads and stores. From 3.12 a comprehension saves the locals that it hides; here its own get other names instead.
import type { Name } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import { CodeFlag } from "../../versions/flags.js";
import { perform } from "../expressions/operations.js";
import { nameOf } from "../expressions/operators.js";
import { store } from "../expressions/stores.js";
import type { Value } from "../expressions/values.js";
import type { Step } from "../steps/step.js";
import { closureFor } from "./definitions.js";
import type { FallbackOperations } from "./operations.js";
import type { SpillingMachine } from "./spilling-machine.js";

type Access = Step<"LOAD" | "STORE" | "DELETE">;

/** The variable that is used while a saved one waits on the stack, by the slot that stands for that. */
const standIns = new WeakMap<Value, { readonly name: string; readonly variable: Name }>();

const SHARED = "a comprehension shares its variable with a closure, and other code uses that name";

function variableOf(machine: SpillingMachine, step: Access): Name {
  if (step.scope !== "fast" && step.scope !== "deref") return nameOf(step);
  const saved = machine.stack.findLast((value) => standIns.get(value)?.name === step.arg);
  if (saved) return { ...(standIns.get(saved)?.variable as Name) };
  if (
    machine.steps.some((each) => each.op === "LOAD_FAST_AND_CLEAR" && each.arg === step.arg && makesCell(machine, each))
  )
    machine.fail(SHARED);
  return nameOf(step);
}

function makesCell(machine: SpillingMachine, { next, arg }: Step): boolean {
  const following = next && machine.instructionOf(next);
  return following?.op === "MAKE_CELL" && following.arg === arg;
}

/** A closure knows the variable by its name, so that stays. Each run has its own cell, so there may be only one run. */
function keptVariable(machine: SpillingMachine, save: Step<"LOAD_FAST_AND_CLEAR">): Name {
  const { steps, code } = machine;
  const runsAgain = steps.some(
    (step) =>
      (step !== save && step.op === save.op && step.arg === save.arg && makesCell(machine, step)) ||
      (step.op === "JUMP" && step.index > save.index && (step.next?.index ?? 0) <= save.index && step.next?.isTarget),
  );
  const isOuter = code.freevars.includes(save.arg) || code.varnames.slice(0, code.parameterCount).includes(save.arg);
  if (runsAgain || isOuter || !(code.flags & CodeFlag.OPTIMIZED)) machine.fail(SHARED);
  return { kind: "Name", id: save.arg, scope: "deref" };
}

export const VARIABLES: FallbackOperations = {
  LOAD_FAST_AND_CLEAR(machine, step) {
    const saved: Value = { kind: "$Saved", name: step.arg };
    const variable = makesCell(machine, step)
      ? keptVariable(machine, step)
      : machine.temporaries.variableLike(step.arg);
    standIns.set(saved, { name: step.arg, variable });
    machine.push(saved);
  },
  LOAD(machine, step) {
    const variable = variableOf(machine, step);
    if (closureFor(machine, step)) machine.push(constant(null));
    else if (machine.instructionOf(step).op === "LOAD_CLOSURE") machine.fail("a cell is used as a value");
    else if (variable.id === step.arg) perform(machine, step);
    else machine.push(variable);
  },
  STORE(machine, step) {
    const value = machine.pop();
    const isHalfMade = value.kind === "$Converted" || value.kind === "Dict";
    if (value.kind !== "$Saved")
      store(machine, variableOf(machine, step), isHalfMade ? machine.standalone(value) : value);
  },
  DELETE: (machine, step) => machine.emit({ kind: "Delete", targets: [variableOf(machine, step)] }),
};

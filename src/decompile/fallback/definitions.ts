// Functions and classes that are not simply stored under their own name. Each gets a statement, and its name is the value.
//   MAKE_FUNCTION f; STORE g   becomes   def f(): …; g = f
import { isComprehension } from "../../code/kinds.js";
import { isClassBody } from "../../code/qualified-names.js";
import { CodeObject } from "../../marshal/code-object.js";
import type { Expr, StmtOf } from "../../syntax/ast.js";
import { constant } from "../../syntax/nodes.js";
import { parametersOf } from "../../syntax/walk.js";
import { keywordsOf } from "../../versions/keywords.js";
import { definitionOf, functionDefinition } from "../expressions/definitions.js";
import { type FunctionValue, isExpr, NULL, textOf, type Value } from "../expressions/values.js";
import { matchRun, type Step, successor } from "../steps/step.js";
import { isSameName } from "../tidy/private-names.js";
import type { Point } from "./points.js";
import { assign, attribute, type SpillingMachine } from "./spilling-machine.js";

type Definition = StmtOf<"FunctionDef" | "ClassDef">;

/** The steps that surely follow a point at once, less those that do nothing. */
export function* stepsAfter(start: Point | undefined): Generator<Step> {
  for (let point = start; point?.successors.length === 1; ) {
    const [next]: readonly Point[] = point.successors;
    if (next.entries > 1 || next.zone !== point.zone || next.action.kind !== "step") return;
    if (next.step.op !== "NOP" && next.step.op !== "JUMP") yield next.step;
    point = next;
  }
}

/** Whether the value on top goes through decorators, if any, and then into the variable of its name. */
function isStoredAs(machine: SpillingMachine, name: string): boolean {
  let decorators = 0;
  for (const step of stepsAfter(machine.point)) {
    if (step.op === "STORE") return isSameName(step.arg, name);
    const isDecoration = step.pops === 2 && (step.op === "CALL" || (step.op === "CALL_PACKED" && step.arg === 1));
    const decorator = machine.stack.at(-2 - decorators++);
    if (!isDecoration || !decorator || decorator === NULL) break;
  }
  return false;
}

const isIdentifier = ({ version }: SpillingMachine, name: string): boolean =>
  /^[A-Za-z_]\w*$/.test(name) && !keywordsOf(version).has(name) && !name.startsWith("__");

function evaluatesNothing(definition: Definition): boolean {
  if (definition.kind === "ClassDef" || definition.returns || definition.decorators.length > 0) return false;
  return parametersOf(definition.args).every((each) => !each.default && !each.annotation);
}

/** Defines it under its own name if nothing else has that, and otherwise sets its name afterwards. */
function define(machine: SpillingMachine, definition: Definition): Expr {
  const { temporaries, surroundings, features } = machine;
  const { name, code } = definition;
  const isFree = isIdentifier(machine, name) && !surroundings.mentions(name) && !temporaries.borrowed.has(name);
  const variable = isFree
    ? temporaries.variable(name)
    : temporaries.fresh(definition.kind === "ClassDef" ? "class" : "def");
  if (!evaluatesNothing(definition)) machine.spill();
  machine.append({ ...definition, name: variable.id });
  if (isFree) temporaries.borrowed.add(name);
  else {
    machine.append(assign(attribute({ ...variable }, "__name__"), machine.string(name)));
    if (features.storesClassQualname)
      machine.append(assign(attribute({ ...variable }, "__qualname__"), machine.string(code.qualname)));
  }
  if (!isFree || name !== code.name) surroundings.rename(code);
  return machine.asSettled(variable);
}

/** Whether the compiler made the function up, for a later step to take apart. */
function isPartOfStatement({ code }: FunctionValue, step: Step): boolean {
  if (isClassBody(code) || code.name.startsWith("<generic parameters of ")) return true;
  const isAlias = matchRun(step.next, "BUILD_TUPLE", "INTRINSIC_TYPEALIAS") !== undefined;
  return isAlias || (code.name === "__annotate__" && code.posonlyargcount === 1);
}

function settleFunction(machine: SpillingMachine, made: FunctionValue, step: Step): void {
  const { code } = made;
  if (successor(step).op === "SET_FUNCTION_ATTRIBUTE" || isPartOfStatement(made, step)) return;
  const isSound = (expression: Expr): boolean => machine.surroundings.faultIn([expression]) === undefined;
  if (isComprehension(code) && isSound(machine.nested.comprehension(code, constant(null)))) return;
  const lambda = code.name === "<lambda>" ? machine.nested.lambda(made) : undefined;
  if (!lambda && isStoredAs(machine, code.name)) return;
  machine.pop();
  machine.push(lambda && isSound(lambda) ? lambda : define(machine, functionDefinition(made)));
}

/** The name that a step gives to the class that it builds, which an obfuscator leaves alone. */
export function classNameAmong(operands: readonly Value[], { op }: Step): string | undefined {
  if (op === "BUILD_CLASS") return textOf(operands[0]);
  const [callee, first, second] = operands.filter((value) => value !== NULL);
  if (callee?.kind !== "$BuildClass") return undefined;
  return textOf((first?.kind === "Tuple" ? first.elts[1] : second) ?? null);
}

/** Looks at what a step has just left on top. */
export function settleDefinition(machine: SpillingMachine, step: Step, className: string | undefined): void {
  const made = machine.top();
  if (!made || isExpr(made)) return;
  if (made.kind === "$Function" && (step.op === "MAKE_FUNCTION" || step.op === "SET_FUNCTION_ATTRIBUTE"))
    settleFunction(machine, made, step);
  if (made.kind !== "$Definition") return;
  const definition = definitionOf(machine, made);
  if (!definition || definition.kind === "TypeAlias") return;
  if (className !== undefined && definition.kind === "ClassDef") definition.name = className;
  if (!isStoredAs(machine, definition.name)) {
    machine.pop();
    machine.push(define(machine, definition));
  } else if (definition.name !== definition.code.name) machine.surroundings.rename(definition.code);
}

/** The code whose closure a load helps to build. The source shares the variable by using its name. */
export function closureFor(machine: SpillingMachine, load: Step<"LOAD">): CodeObject | undefined {
  let [step, later]: [Step, number] = [successor(load), 0];
  for (; step.op === "LOAD" && later < machine.code.localsplusnames.length; later++) step = successor(step);
  const code = step.op === "BUILD_TUPLE" ? matchRun(step.next, "CONST")?.arg : undefined;
  if (!(code instanceof CodeObject) || later >= code.freevars.length || step.pops !== code.freevars.length)
    return undefined;
  if (code.freevars.at(-1 - later) !== load.arg) machine.fail("a closure takes a variable under another name");
  return code;
}

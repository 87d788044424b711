// Translates the instructions of any version, one by one, into steps.
import { Code } from "../../ir/code.js";
import { constantOf } from "../../ir/constants.js";
import { ArgFlag, FUSED_OPS, type Instruction, type Item, Label, unfuse } from "../../ir/instruction.js";
import { oncePerVersion } from "../../versions/once.js";
import type { Opcode } from "../../versions/opcode.js";
import { OPERATOR_SIGNS } from "../../versions/operators.js";
import type { StackUse } from "../../versions/stack-use.js";
import type { Version } from "../../versions/version.js";
import { fail } from "../failure.js";
import { type Args, KEPT_NAMES, type Kept, type Op, Unpacks } from "./operations.js";
import { newStep, type Step } from "./step.js";

/** Makes a step do what an instruction does. */
type Rewrite = (step: Step, instruction: Instruction) => void;

const OPERATORS = { ...OPERATOR_SIGNS, DIVIDE: "/" } as const;
const COMPARISONS = ["<", "<=", "==", "!=", ">", ">=", "is", "is not", "in", "not in", "exception match"] as const;

const IDLE = `NOT_TAKEN RESUME PRECALL MAKE_CELL COPY_FREE_VARS GEN_START ASYNC_GEN_WRAP
  INTRINSIC_ASYNC_GEN_WRAP INTRINSIC_PRINT EXTENDED_ARG`;

function to<To extends Op>(op: To, arg: Args[To]): Rewrite {
  return (step) => step.become(op, arg);
}

function counting(op: Kept<"number">): Rewrite {
  return (step, { arg }) => step.become(op, Number(arg ?? 0));
}

/** They pass through the keys of an object, which interns them, so that comparing operations compares no text. */
function namesOf<Type extends keyof typeof KEPT_NAMES>(type: Type): Kept<Type>[] {
  const names = KEPT_NAMES[type].join(" ").split(" ");
  return Object.keys(Object.fromEntries(names.map((name) => [name, true]))) as Kept<Type>[];
}

const comparison: Rewrite = (step, { arg }) =>
  step.become("COMPARE", COMPARISONS.find((sign) => sign === arg) ?? fail("a comparison has no operator", step));

/** By the name of an opcode, of an intrinsic, or of an operator of `BINARY_OP`. */
const REWRITES: ReadonlyMap<unknown, Rewrite> = new Map<unknown, Rewrite>([
  ...namesOf("none").map((op) => [op, to(op, undefined)] as const),
  ...namesOf("number").map((op) => [op, counting(op)] as const),
  ...namesOf("string").map((op): [Op, Rewrite] => [op, (step, { arg }) => step.become(op, String(arg))]),
  ...IDLE.split(/\s+/).map((name) => [name, to("NOP", undefined)] as const),
  ...Object.entries(OPERATORS).flatMap(([name, sign]) => [
    ...[`BINARY_${name}`, sign].map((key) => [key, to("BINARY", sign)] as const),
    ...[`INPLACE_${name}`, `${sign}=`].map((key) => [key, to("INPLACE", sign)] as const),
  ]),
  ...["COMPARE_OP", "IS_OP", "CONTAINS_OP"].map((name) => [name, comparison] as const),
  ["[]", to("BINARY_SUBSCR", undefined)],
  ["UNARY_POSITIVE", to("UNARY", "+")],
  ["INTRINSIC_UNARY_POSITIVE", to("UNARY", "+")],
  ["UNARY_NEGATIVE", to("UNARY", "-")],
  ["UNARY_INVERT", to("UNARY", "~")],
  ["UNARY_NOT", to("UNARY", "not")],
  ["DUP_TOP", to("COPY", 1)],
  ["DUP_TOP_TWO", to("DUP_TOPX", 2)],
  ["ROT_TWO", to("SWAP", 2)],
  ["ROT_THREE", to("ROT_N", 3)],
  ["ROT_FOUR", to("ROT_N", 4)],
  ["JUMP_IF_TRUE_OR_POP", to("KEEP", "or")],
  ["JUMP_IF_FALSE_OR_POP", to("KEEP", "and")],
  ["JUMP_IF_TRUE", to("TEST", "or")],
  ["JUMP_IF_FALSE", to("TEST", "and")],
  ["JUMP_IF_NOT_DEBUG", to("IF_DEBUG", undefined)],
  ["UNPACK_TUPLE", counting("UNPACK_SEQUENCE")],
  ["UNARY_CALL", to("CALL", 0)],
  ["BUILD_FUNCTION", to("MAKE_FUNCTION", 0)],
  ["SET_FUNC_ARGS", to("SET_FUNCTION_ATTRIBUTE", 1)],
  ["CALL_METHOD_KW", counting("CALL_KW")],
  ["JUMP_IF_NOT_EXC_MATCH", to("EXCEPT", undefined)],
  ["FOR_ITER", to("FOR", undefined)],
  ["SETUP_WITH", to("WITH", undefined)],
  ["BEFORE_WITH", to("WITH", undefined)],
  ["CALL_METHOD", counting("CALL")],
  ["CALL_FUNCTION", counting("CALL")],
  ["CALL_FUNCTION_KW", counting("CALL_KW")],
  ["MAKE_CLOSURE", counting("MAKE_FUNCTION")],
  ["PRINT_EXPR", to("POP_TOP", undefined)],
  ["INTRINSIC_LIST_TO_TUPLE", to("LIST_TO_TUPLE", undefined)],
  ["INTRINSIC_PREP_RERAISE_STAR", to("PREP_RERAISE_STAR", undefined)],
  ["INTRINSIC_IMPORT_STAR", to("IMPORT_STAR", undefined)],
  ["LOAD_ASSERTION_ERROR", to("LOAD_COMMON_CONSTANT", "AssertionError")],
]);

const rewriteNamed = (name: unknown): Rewrite => REWRITES.get(name) ?? to("OTHER", String(name));

const METHOD = /^(LOAD|LOOKUP)_METHOD$/;
const VARIABLE =
  /^(?:LOAD|STORE|DELETE)_(?:FROM_DICT_OR_|CLASS)?(NAME|LOCAL|GLOBALS?|FAST|DEREF|CLOSURE)(_CHECK|_BORROW)?$/;

/** What is done to every instruction of an opcode, decided once. */
function rewriteFor({ name, flow }: Opcode, version: Version): Rewrite {
  const access = name.startsWith("STORE") ? "STORE" : name.startsWith("DELETE") ? "DELETE" : "LOAD";
  const [, place] = (name !== "LOAD_GLOBALS" && VARIABLE.exec(name)) || [];
  if (place) {
    const scope = place === "FAST" ? "fast" : place === "GLOBAL" ? "global" : /^[NLG]/.test(place) ? "name" : "deref";
    return (step, { arg }) => {
      step.become(access, String(arg));
      step.scope = scope;
    };
  }
  if (METHOD.test(name)) return (step, { arg }) => step.become("LOAD_ATTR", String(arg), 1, 1);
  if (name === "SETUP_FINALLY") return to(name, version.has("SETUP_EXCEPT") ? "finally" : undefined);
  if (name === "YIELD_VALUE") return (step) => step.become(name, undefined, 1, 1);
  if (name.includes("SLICE+")) return to(`${access}_BOUNDS`, Number(name.at(-1)));
  if (name.startsWith("POP_JUMP_")) {
    const [tested, isInverted] = [name.endsWith("NONE") ? "None" : "truth", /IF_(TRUE|NONE)$/.test(name)] as const;
    return (step) => {
      step.become("BRANCH", tested);
      step.isInverted = isInverted;
    };
  }
  if (flow === "goto" && name !== "CONTINUE_LOOP") return to("JUMP", undefined);
  if (/^(CALL_INTRINSIC|BINARY_OP)/.test(name)) return (step, from) => rewriteNamed(from.arg)(step, from);
  if (/^LOAD_(CONST|SMALL_INT|COMMON_CONSTANT)$|^(RETURN_CONST|KW_NAMES)$/.test(name)) {
    return (step, instruction) => {
      const value = constantOf(instruction, version);
      if (value === undefined || value instanceof Code) rewriteNamed(name)(step, instruction);
      else step.become("CONST", value, 0, 1);
    };
  }
  if (version.features.packsCallCounts && /^CALL_(FUNCTION|METHOD)/.test(name)) {
    return (step, { arg }) => {
      step.become("CALL_PACKED", Number(arg));
      step.flags = (name.includes("VAR") ? Unpacks.SEQUENCE : 0) | (name.endsWith("KW") ? Unpacks.MAPPING : 0);
    };
  }
  return rewriteNamed(name);
}

/** What is known of all instructions of one name. */
interface Recipe {
  readonly opcode: Opcode;
  readonly rewrite: Rewrite;
  /** Unless it depends on the argument. */
  readonly use: StackUse | undefined;
  readonly isFused: boolean;
}

function recipeFor(opcode: Opcode, version: Version): Recipe {
  const use = opcode.argKind === "number" ? undefined : opcode.stackUse(0, false);
  return { opcode, rewrite: rewriteFor(opcode, version), use, isFused: FUSED_OPS.has(opcode.name) };
}

const recipesOf = oncePerVersion(() => new Map<string, Recipe>());

class Translator {
  readonly steps: Step[] = [];
  private readonly version: Version;
  private readonly recipes: Map<string, Recipe>;
  private readonly labelled = new Map<Label, number>();
  readonly jumps: Step[] = [];
  private readonly targets: Label[] = [];
  private readonly handlers: (Label | undefined)[] = [];
  private readonly exits: Step[] = [];
  private readonly closureLoads = new Set<number>();
  private hasKeywordNames = false;

  constructor(version: Version) {
    this.version = version;
    this.recipes = recipesOf(version);
  }

  translate(body: readonly Item[]): void {
    for (const item of body) {
      if (item instanceof Label) this.labelled.set(item, this.steps.length);
      else this.instruction(item);
    }
    this.link();
  }

  private add(op: Kept<"none">, from: Instruction, pops: number, pushes: number): Step {
    const step = newStep(this.steps.length, from.offset ?? 0, from.position ?? null);
    step.become(op, undefined, pops, pushes);
    this.steps.push(step);
    this.handlers.push(from.handler?.target);
    return step;
  }

  private learn(op: string): Recipe {
    const recipe = recipeFor(this.version.opcode(op) as Opcode, this.version);
    this.recipes.set(op, recipe);
    return recipe;
  }

  private instruction(instruction: Instruction): void {
    const { op, arg, flags } = instruction;
    const { version } = this;
    const { opcode, rewrite, use, isFused } = this.recipes.get(op) ?? this.learn(op);
    if (isFused) {
      for (const half of unfuse(instruction)) this.instruction(half);
      return;
    }
    const isMethod =
      op === "LOAD_METHOD" ||
      op === "LOOKUP_METHOD" ||
      (flags & ArgFlag.METHOD && (op === "LOAD_ATTR" || op === "LOAD_SUPER_ATTR"));
    const hasNull = op === "LOAD_GLOBAL" && flags & ArgFlag.NULL;
    if (hasNull && !version.nullFollowsCallable) this.add("PUSH_NULL", instruction, 0, 1);

    const count = typeof arg === "number" ? arg : 0;
    const { pops, pushes } = use ?? opcode.stackUse(count + (op === "MAKE_CLOSURE" ? this.looseCells() : 0), false);
    const step = this.add("NOP", instruction, pops, pushes);
    step.flags = flags;
    rewrite(step, instruction);
    if (opcode.argKind === "jump" && arg instanceof Label && opcode.flow !== "reference") {
      this.jumps.push(step);
      this.targets.push(arg);
    }

    if (isMethod || (hasNull && version.nullFollowsCallable)) this.add("PUSH_NULL", instruction, 0, 1);
    else if (op === "YIELD_VALUE" && pushes === 0) this.add("POP_TOP", instruction, 1, 0);
    else if (op === "RETURN_CONST") this.exits.push(this.add("RETURN_VALUE", instruction, 1, 0));
    else if (opcode.flow === "exit" || op === "CONTINUE_LOOP") this.exits.push(step);
    else if (op === "LOAD_CLOSURE") this.closureLoads.add(step.index);
    else if (op === "KW_NAMES") this.hasKeywordNames = true;
    else if (op === "CALL" && this.hasKeywordNames) {
      step.become("CALL_KW", Number(arg), pops + 1, 1);
      this.hasKeywordNames = false;
    }
  }

  /** Up to 2.4 the cells of a closure are loaded just before its code, and are not put in a tuple. */
  private looseCells(): number {
    if (!this.version.features.hasLooseCells) return 0;
    let count = 0;
    while (this.closureLoads.has(this.steps.length - 2 - count)) count++;
    return count;
  }

  private link(): void {
    const { steps, handlers } = this;
    const at = (label: Label): Step | null => steps[this.labelled.get(label) as number] ?? null;
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index];
      const handler = handlers[index];
      step.next = index + 1 < steps.length ? steps[index + 1] : null;
      step.previous = index > 0 ? steps[index - 1] : null;
      if (handler) step.handler = index > 0 && handler === handlers[index - 1] ? steps[index - 1].handler : at(handler);
    }
    for (const step of this.exits) step.next = null;
    for (let index = 0; index < this.jumps.length; index++) {
      const step = this.jumps[index];
      const target = at(this.targets[index]);
      if (target) {
        target.isTarget = true;
        target.isJumpedBackTo ||= target.index < step.index && target.line <= step.line;
      }
      if (step.op === "JUMP") step.next = target;
      else if (step.isInverted) {
        step.jump = step.next;
        step.next = target;
      } else step.jump = target;
    }
  }
}

/** Puts a `SPIN` in each cycle of steps that do nothing, so that skipping such steps always ends. */
function breakIdleCycles(jumps: readonly Step[]): void {
  const visitedFrom = new Map<Step, Step>();
  for (const start of jumps) {
    if (start.op !== "JUMP") continue;
    let step: Step | null = start;
    while (step !== null && (step.op === "JUMP" || step.op === "NOP") && !visitedFrom.has(step)) {
      visitedFrom.set(step, start);
      step = step.next;
    }
    if (step !== null && visitedFrom.get(step) === start) step.become("SPIN", undefined);
  }
}

/** The steps of a body, in the order of its layout. */
export function neutralise(body: readonly Item[], version: Version): Step[] {
  const translator = new Translator(version);
  translator.translate(body);
  breakIdleCycles(translator.jumps);
  return translator.steps;
}

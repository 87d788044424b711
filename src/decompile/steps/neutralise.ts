// Translates the instructions of any version, one by one, into steps.
import { constantOf } from "../../ir/constants.js";
import { ArgFlag, FUSED_OPS, type Instruction, type Item, Label, unfuse } from "../../ir/instruction.js";
import { oncePerVersion } from "../../versions/once.js";
import type { Opcode } from "../../versions/opcode.js";
import { OPERATOR_SIGNS } from "../../versions/operators.js";
import type { Version } from "../../versions/version.js";
import { Step } from "./step.js";

type Translation = readonly [op: string, arg?: unknown];

const OPERATORS = { ...OPERATOR_SIGNS, DIVIDE: "/" };

const IDLE = `NOT_TAKEN RESUME PRECALL MAKE_CELL COPY_FREE_VARS GEN_START ASYNC_GEN_WRAP
  INTRINSIC_ASYNC_GEN_WRAP EXTENDED_ARG`;

/** Opcodes and intrinsics that become another operation. With no argument given, they keep their own. */
const RENAMED: ReadonlyMap<string, Translation> = new Map<string, Translation>([
  ...IDLE.split(/\s+/).map((name): [string, Translation] => [name, ["NOP"]]),
  ...Object.entries(OPERATORS).flatMap(([name, sign]): [string, Translation][] => [
    [`BINARY_${name}`, ["BINARY", sign]],
    [`INPLACE_${name}`, ["INPLACE", sign]],
  ]),
  ["UNARY_POSITIVE", ["UNARY", "+"]],
  ["INTRINSIC_UNARY_POSITIVE", ["UNARY", "+"]],
  ["UNARY_NEGATIVE", ["UNARY", "-"]],
  ["UNARY_INVERT", ["UNARY", "~"]],
  ["UNARY_NOT", ["UNARY", "not"]],
  ["COMPARE_OP", ["COMPARE"]],
  ["IS_OP", ["COMPARE"]],
  ["CONTAINS_OP", ["COMPARE"]],
  ["DUP_TOP", ["COPY", 1]],
  ["DUP_TOP_TWO", ["DUP_TOPX", 2]],
  ["ROT_TWO", ["SWAP", 2]],
  ["ROT_THREE", ["ROT_N", 3]],
  ["ROT_FOUR", ["ROT_N", 4]],
  ["JUMP_IF_TRUE_OR_POP", ["KEEP", "or"]],
  ["JUMP_IF_FALSE_OR_POP", ["KEEP", "and"]],
  ["JUMP_IF_NOT_EXC_MATCH", ["EXCEPT"]],
  ["FOR_ITER", ["FOR", false]],
  ["SETUP_WITH", ["WITH", false]],
  ["BEFORE_WITH", ["WITH", false]],
  ["CALL_METHOD", ["CALL"]],
  ["MAKE_CLOSURE", ["MAKE_FUNCTION"]],
  ["PRINT_EXPR", ["POP_TOP"]],
  ["INTRINSIC_PRINT", ["NOP"]],
  ["INTRINSIC_LIST_TO_TUPLE", ["LIST_TO_TUPLE"]],
  ["INTRINSIC_PREP_RERAISE_STAR", ["PREP_RERAISE_STAR"]],
  ["INTRINSIC_IMPORT_STAR", ["IMPORT_STAR"]],
  ["LOAD_ASSERTION_ERROR", ["LOAD_COMMON_CONSTANT", "AssertionError"]],
]);

const VARIABLE = /^(LOAD|STORE|DELETE)_(?:FROM_DICT_OR_|CLASS)?(NAME|GLOBAL|FAST|DEREF|CLOSURE)(?:S|_CHECK|_BORROW)?$/;

type Rewrite = (step: Step, instruction: Instruction) => void;

/** What is done to every instruction of an opcode, decided once. */
function rewriteFor({ name, flow }: Opcode, version: Version): Rewrite {
  const variable = VARIABLE.exec(name);
  if (variable) {
    const [, op, place] = variable;
    const scope = name.endsWith("GLOBALS") ? "name" : place === "CLOSURE" ? "deref" : place.toLowerCase();
    return (step) => {
      step.op = op;
      step.detail = scope;
    };
  }
  if (name.startsWith("POP_JUMP_")) {
    const tested = name.endsWith("NONE") ? "None" : undefined;
    const jumpsWhenTrue = /IF_(TRUE|NONE)$/.test(name);
    return (step) => {
      step.become("BRANCH", tested, 1, 0);
      step.detail = jumpsWhenTrue ? "inverted" : 0;
    };
  }
  if (flow === "goto" && name !== "CONTINUE_LOOP") return (step) => step.become("JUMP", undefined, 0, 0);
  if (name.startsWith("CALL_INTRINSIC")) return (step) => renaming(step.arg as string)(step);
  if (name === "BINARY_OP") return rewriteBinary;
  if (/^LOAD_(CONST|SMALL_INT|COMMON_CONSTANT)$|^(RETURN_CONST|KW_NAMES)$/.test(name)) {
    return (step, instruction) => {
      const value = constantOf(instruction, version);
      if (value !== undefined) step.become("CONST", value, 0, 1);
    };
  }
  if (version.isPython2 && name.startsWith("CALL_FUNCTION")) {
    return (step) => {
      step.op = "CALL_PACKED";
      step.detail = name;
    };
  }
  return renaming(name === "CALL_FUNCTION" ? "CALL" : name === "CALL_FUNCTION_KW" ? "CALL_KW" : name);
}

function renaming(name: string): (step: Step) => void {
  const renamed = RENAMED.get(name) ?? [name];
  return (step) => {
    step.op = renamed[0];
    if (renamed.length === 2) step.arg = renamed[1];
  };
}

function rewriteBinary(step: Step): void {
  const sign = step.arg as string;
  if (sign === "[]") step.op = "BINARY_SUBSCR";
  else if (sign.endsWith("=")) step.become("INPLACE", sign.slice(0, -1), 2, 1);
  else step.op = "BINARY";
}

const rewritesOf = oncePerVersion(({ opcodes }) => new Array<Rewrite>(opcodes.length));

class Translator {
  readonly steps: Step[] = [];
  private readonly version: Version;
  private readonly rewrites: Rewrite[];
  private readonly labelled = new Map<Label, number>();
  readonly jumps: [Step, Label][] = [];
  private readonly handlers: (Label | undefined)[] = [];
  private readonly exits: Step[] = [];
  private hasKeywordNames = false;

  constructor(version: Version) {
    this.version = version;
    this.rewrites = rewritesOf(version);
  }

  translate(body: readonly Item[]): void {
    for (const item of body) {
      if (item instanceof Label) this.labelled.set(item, this.steps.length);
      else if (FUSED_OPS.has(item.op)) for (const half of unfuse(item)) this.instruction(half);
      else this.instruction(item);
    }
    this.link();
  }

  private add(op: string, arg: unknown, from: Instruction, pops: number, pushes: number): Step {
    const step = new Step(op, arg, this.steps.length, from.offset ?? 0, from.position ?? null);
    step.pops = pops;
    step.pushes = pushes;
    this.steps.push(step);
    this.handlers.push(from.handler?.target);
    return step;
  }

  private instruction(instruction: Instruction): void {
    const { op, arg, flags } = instruction;
    const { version } = this;
    const opcode = version.opcode(op) as Opcode;
    const isMethod =
      op === "LOAD_METHOD" || (flags & ArgFlag.METHOD && (op === "LOAD_ATTR" || op === "LOAD_SUPER_ATTR"));
    const hasNull = op === "LOAD_GLOBAL" && flags & ArgFlag.NULL;
    if (hasNull && !version.nullFollowsCallable) this.add("PUSH_NULL", undefined, instruction, 0, 1);

    const { pops, pushes } = opcode.stackUse(typeof arg === "number" && opcode.argKind === "number" ? arg : 0, false);
    const step = this.add(op, arg, instruction, pops, pushes);
    step.detail = flags;
    this.rewrites[opcode.code] ??= rewriteFor(opcode, version);
    this.rewrites[opcode.code](step, instruction);
    if (arg instanceof Label && opcode.flow !== "reference") this.jumps.push([step, arg]);

    if (op === "LOAD_METHOD") step.become("LOAD_ATTR", arg, 1, 1);
    if (isMethod || (hasNull && version.nullFollowsCallable)) this.add("PUSH_NULL", undefined, instruction, 0, 1);
    else if (op === "RETURN_CONST") this.exits.push(this.add("RETURN_VALUE", undefined, instruction, 1, 0));
    else if (opcode.flow === "exit" || op === "CONTINUE_LOOP") this.exits.push(step);
    else if (op === "KW_NAMES") this.hasKeywordNames = true;
    else if (op === "CALL" && this.hasKeywordNames) {
      step.become("CALL_KW", arg, pops + 1, 1);
      this.hasKeywordNames = false;
    }
  }

  private link(): void {
    const { steps, handlers } = this;
    const at = (label: Label): Step | null => steps[this.labelled.get(label) as number] ?? null;
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index];
      const handler = handlers[index];
      step.next = steps[index + 1] ?? null;
      step.previous = index > 0 ? steps[index - 1] : null;
      if (handler) step.handler = index > 0 && handler === handlers[index - 1] ? steps[index - 1].handler : at(handler);
    }
    for (const step of this.exits) step.next = null;
    for (const [step, label] of this.jumps) {
      const target = at(label);
      if (target) {
        target.isTarget = true;
        target.isJumpedBackTo ||= target.index < step.index && target.line <= step.line;
      }
      if (step.op === "JUMP") step.next = target;
      else if (step.detail === "inverted") [step.next, step.jump] = [target, step.next];
      else step.jump = target;
    }
  }
}

/** Puts a `SPIN` in each cycle of steps that do nothing, so that skipping such steps always ends. */
function breakIdleCycles(steps: readonly Step[]): void {
  const visitedFrom = new Int32Array(steps.length).fill(-1);
  for (const start of steps) {
    if (start.op !== "JUMP") continue;
    let step: Step | null = start;
    while (step !== null && (step.op === "JUMP" || step.op === "NOP") && visitedFrom[step.index] < 0) {
      visitedFrom[step.index] = start.index;
      step = step.next;
    }
    if (step !== null && visitedFrom[step.index] === start.index) step.op = "SPIN";
  }
}

/** The steps of a body, in the order of its layout. */
export function neutralise(body: readonly Item[], version: Version): Step[] {
  const translator = new Translator(version);
  translator.translate(body);
  if (translator.jumps.length > 0) breakIdleCycles(translator.steps);
  return translator.steps;
}

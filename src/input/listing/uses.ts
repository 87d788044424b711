// What the instructions that make a function say about it: its defaults, its annotations and its closure.
import type { Flat } from "../../ir/flat.js";
import type { Flow } from "../../ir/flow.js";
import { isTuple, type PyValue } from "../../marshal/values.js";
import type { Step } from "./encode.js";
import type { Tables } from "./tables.js";

export interface Making {
  defaults: number;
  /** The keyword-only parameters that have defaults. */
  keywordOnly: readonly string[];
  freevars: readonly string[] | undefined;
  isStatic: boolean;
}

export interface Uses {
  /** By the index of the constant that holds the code. */
  readonly makings: ReadonlyMap<number, Making>;
  /** The variables that are passed on with a star. */
  readonly starred: ReadonlySet<string>;
}

const Attribute = { DEFAULTS: 1, KEYWORD_DEFAULTS: 2, CLOSURE: 8 } as const;
const UNPACKS = /^(CALL_FUNCTION_(EX|VAR.*)|LIST_EXTEND|DICT_MERGE|BUILD_(TUPLE|MAP)_UNPACK_WITH_CALL)$/;

/** For each instruction, those that pushed what it pops, deepest first. */
function operandsOf({ opcodes, args }: Flat, { depths }: Flow): number[][] {
  const stack: number[] = [];
  return opcodes.map((opcode, at) => {
    if (depths[at] < 0) return [];
    const { pops, pushes } = opcode.stackUse(args[at], false);
    const base = Math.max(depths[at] - pops, 0);
    const operands = Array.from(stack.slice(base, depths[at]), (producer) => producer ?? at);
    for (let slot = 0; slot < Math.min(pushes, 2); slot++) stack[base + slot] = at;
    return operands;
  });
}

export function findUses(steps: readonly Step[], tables: Tables, flat: Flat, flow: Flow): Uses {
  const { features } = flat.version;
  const operands = operandsOf(flat, flow);
  const constantAt = (at: number | undefined): PyValue | undefined =>
    at !== undefined && steps[at].opcode.argKind === "const" ? tables.consts[steps[at].arg] : undefined;
  const lengthAt = (at: number): number => {
    const value = constantAt(at);
    return isTuple(value) ? value.length : steps[at].opcode.name === "BUILD_TUPLE" ? operands[at].length : 0;
  };
  const textsOf = (values: readonly (PyValue | undefined)[]): string[] => values.filter((it) => typeof it === "string");
  const keysAmong = (pairs: readonly number[]): string[] =>
    textsOf(pairs.filter((_, n) => n % 2 === 0).map(constantAt));
  const keysAt = (at: number): string[] => {
    const keys = constantAt(operands[at].at(-1));
    return steps[at].opcode.name === "BUILD_CONST_KEY_MAP" && isTuple(keys) ? textsOf(keys) : keysAmong(operands[at]);
  };
  const describe = (making: Making, attribute: number, at: number): void => {
    if (attribute === Attribute.DEFAULTS) making.defaults = lengthAt(at);
    else if (attribute === Attribute.KEYWORD_DEFAULTS) making.keywordOnly = keysAt(at);
    else if (attribute === Attribute.CLOSURE) making.freevars = textsOf(operands[at].map((it) => steps[it].row.detail));
  };

  const makings = new Map<number, Making>();
  const made = new Map<number, Making>();
  const starred = new Set<string>();
  for (const [at, { opcode, arg }] of steps.entries()) {
    const taken = [...(operands[at] ?? [])];
    if (UNPACKS.test(opcode.name)) {
      for (const { row } of taken.map((it) => steps[it]))
        for (const name of row.detail?.split(", ") ?? []) starred.add(name);
    } else if (opcode.name === "SET_FUNCTION_ATTRIBUTE" && made.has(taken[1])) {
      made.set(at, made.get(taken[1]) as Making);
      describe(made.get(at) as Making, arg, taken[0]);
    } else if (/^MAKE_(FUNCTION|CLOSURE)$/.test(opcode.name)) {
      const load = taken.splice(features.pushesQualname ? -2 : -1)[0];
      if (load === undefined || steps[load].opcode.argKind !== "const") continue;
      const isStatic = steps[Math.min(load, ...taken.slice(0, 1)) - 1]?.row.detail === "staticmethod";
      const making: Making = { defaults: 0, keywordOnly: [], freevars: [], isStatic };
      made.set(at, making);
      makings.set(steps[load].arg, making);
      if (features.countsDefaults) {
        if (opcode.name === "MAKE_CLOSURE" && taken.length > 0)
          describe(making, Attribute.CLOSURE, taken.pop() as number);
        making.defaults = arg & 0xff;
        making.keywordOnly = keysAmong(taken.slice(making.defaults, making.defaults + 2 * ((arg >> 8) & 0xff)));
      } else {
        for (let bit = 1; bit <= Attribute.CLOSURE && taken.length > 0; bit *= 2)
          if (arg & bit) describe(making, bit, taken.shift() as number);
      }
    }
  }
  return { makings, starred };
}

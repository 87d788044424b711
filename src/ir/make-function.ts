import type { Code } from "./code.js";
import { type Arg, type Instruction, inPlaceOf } from "./instruction.js";

/** The bits of `MAKE_FUNCTION` and `SET_FUNCTION_ATTRIBUTE`, last pushed first. */
const Attribute = { CLOSURE: 8, KEYWORD_DEFAULTS: 2, DEFAULTS: 1 } as const;

/** Makes a function of the code and of the defaults that are on the stack. `place` gives the position and the handler. */
export function makeFunction(
  code: Code,
  defaults: number,
  hasKeywordDefaults: boolean,
  place: Instruction,
): Instruction[] {
  const { version, freevars } = code;
  const at = (op: string, arg?: Arg): Instruction => inPlaceOf(place, op, arg);
  const isClosure = freevars.length > 0;
  const loads = freevars.map((name) => at("LOAD_CLOSURE", name));
  if (isClosure) loads.push(at("BUILD_TUPLE", freevars.length));
  loads.push(at("LOAD_CONST", code));
  if (version.features.countsDefaults) return [...loads, at(isClosure ? "MAKE_CLOSURE" : "MAKE_FUNCTION", defaults)];
  if (!version.hasQualname) loads.push(at("LOAD_CONST", code.qualname));
  const bits = [
    isClosure ? Attribute.CLOSURE : 0,
    hasKeywordDefaults ? Attribute.KEYWORD_DEFAULTS : 0,
    defaults > 0 ? Attribute.DEFAULTS : 0,
  ].filter((bit) => bit !== 0);
  if (version.has("SET_FUNCTION_ATTRIBUTE")) {
    return [...loads, at("MAKE_FUNCTION"), ...bits.map((bit) => at("SET_FUNCTION_ATTRIBUTE", bit))];
  }
  return [
    ...loads,
    at(
      "MAKE_FUNCTION",
      bits.reduce<number>((sum, bit) => sum | bit, 0),
    ),
  ];
}

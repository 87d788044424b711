// Words for the value that an instruction pushes. What is no Python expression stands in angle brackets.
import { CodeObject } from "../marshal/code-object.js";
import { repr } from "../marshal/repr.js";
import { isTuple, type PyValue } from "../marshal/values.js";
import { OPERATOR_SIGNS } from "../versions/operators.js";
import {
  callAt,
  constantAt,
  constantBehind,
  hasExplicitSuper,
  importAt,
  isBesideCallable,
  namesAt,
} from "./operands.js";
import { type Origin, type StackOrigins, topOf, type Value } from "./origins.js";

export interface Phrase {
  readonly text: string;
  /** It needs brackets to be an operand. */
  readonly isLoose?: boolean;
}

export type PhraseOf = (value: Value) => Phrase;

/**
 * By opcode, or by the choice that its argument makes. `$0` is the deepest operand and `%0` the same with brackets if it
 * needs them; `$*` is all operands, and `$n` the argument. A leading `~` marks a loose phrase, and a list has one
 * phrase for each value that is pushed.
 */
const TEMPLATES: Readonly<Record<string, string | readonly string[]>> = {
  LOAD_ASSERTION_ERROR: "AssertionError",
  LOAD_BUILD_CLASS: "__build_class__",
  LOAD_LOCALS: "locals()",
  LOAD_GLOBALS: "globals()",
  UNARY_CALL: "%0()",
  BINARY_CALL: "%0(*%1)",
  FOR_LOOP: "%0[$1]",
  BUILD_LIST_FROM_ARG: "[]",
  INTRINSIC_IMPORT_STAR: "None",
  INTRINSIC_PRINT: "None",
  INTRINSIC_STOPITERATION_ERROR: "<exception, or RuntimeError for StopIteration>",
  INTRINSIC_ASYNC_GEN_WRAP: "<wrapped $0>",
  ASYNC_GEN_WRAP: "<wrapped $0>",
  LOAD_CLOSURE: "<cell $n>",
  LOAD_FAST_AND_CLEAR: "<saved $n>",
  LOAD_ATTR: "%0.$n",
  LOAD_METHOD: "%0.$n",
  LOOKUP_METHOD: "%0.$n",
  LOAD_SPECIAL: "%0.$n",
  UNARY_POSITIVE: "~+%0",
  INTRINSIC_UNARY_POSITIVE: "~+%0",
  UNARY_NEGATIVE: "~-%0",
  UNARY_INVERT: "~~%0",
  UNARY_NOT: "~not %0",
  UNARY_CONVERT: "repr($0)",
  TO_BOOL: "bool($0)",
  COMPARE_OP: "~%0 $n %1",
  IS_OP: "~%0 $n %1",
  CONTAINS_OP: "~%0 $n %1",
  BINARY_OP: "~%0 $n %1",
  "[]": "%0[$1]",
  BINARY_SUBSCR: "%0[$1]",
  BINARY_SLICE: "%0[$1:$2]",
  "SLICE+0": "%0[:]",
  "SLICE+1": "%0[$1:]",
  "SLICE+2": "%0[:$1]",
  "SLICE+3": "%0[$1:$2]",
  BUILD_SLICE: "slice($*)",
  BUILD_LIST: "[$*]",
  LIST_TO_TUPLE: "tuple($0)",
  INTRINSIC_LIST_TO_TUPLE: "tuple($0)",
  BUILD_STRING: "''.join([$*])",
  CONVERT_VALUE: "$n($0)",
  FORMAT_SIMPLE: "format($0)",
  FORMAT_WITH_SPEC: "format($*)",
  BUILD_INTERPOLATION: "Interpolation($*)",
  BUILD_TEMPLATE: "<template of $*>",
  BUILD_CLASS: "<class $0>",
  GET_ITER: ["iter($0)", "<index>"],
  GET_YIELD_FROM_ITER: "iter($0)",
  GET_AITER: "aiter($0)",
  GET_AWAITABLE: "<awaitable $0>",
  FOR_ITER: "next($0)",
  GET_ANEXT: "anext($0)",
  GET_LEN: "len($0)",
  YIELD_VALUE: "~yield $0",
  YIELD_FROM: "<result of $0>",
  END_SEND: "<result of $0>",
  SEND: "<next from $0>",
  RETURN_GENERATOR: "<sent value>",
  SET_FUNCTION_ATTRIBUTE: "$1",
  BEFORE_WITH: ["%0.__exit__", "%0.__enter__()"],
  SETUP_WITH: ["%0.__exit__", "%0.__enter__()"],
  BEFORE_ASYNC_WITH: ["%0.__aexit__", "%0.__aenter__()"],
  WITH_EXCEPT_START: "<result of __exit__>",
  WITH_CLEANUP_START: ["<exception or None>", "<result of __exit__>"],
  PUSH_EXC_INFO: "<previous exception>",
  CHECK_EXC_MATCH: "isinstance($*)",
  "exception match": "issubclass($*)",
  CHECK_EG_MATCH: ["<rest of $0>", "<$1 in $0>"],
  MATCH_SEQUENCE: "<whether $0 is a sequence>",
  MATCH_MAPPING: "<whether $0 is a mapping>",
  MATCH_KEYS: ["<values of $1 in $0>", "<whether $0 has $1>"],
  MATCH_CLASS: ["<attributes of $0 as $1>", "<whether $0 matches $1>"],
};

const CAUGHT: Readonly<Record<number, readonly string[]>> = {
  1: ["exception"],
  2: ["offset of the failing instruction", "exception"],
  3: ["traceback", "exception", "exception type"],
  6: ["previous traceback", "previous exception", "previous type", "traceback", "exception", "exception type"],
};

const SIGNS: Readonly<Record<string, string>> = { ...OPERATOR_SIGNS, DIVIDE: "/" };
const CONVERTERS = ["", "str", "repr", "ascii"];

const operand = ({ text, isLoose }: Phrase): string => (isLoose ? `(${text})` : text);
const item = ({ text }: Phrase): string => (text.startsWith("yield ") ? `(${text})` : text);
const list = (phrases: readonly Phrase[]): string => phrases.map(item).join(", ");

function fill(template: string, operands: readonly Phrase[], name: string): Phrase {
  const isLoose = template.startsWith("~");
  const text = template.slice(isLoose ? 1 : 0).replace(/([$%])([\d*n])/g, (_, style: string, which: string) => {
    if (which === "n") return name;
    if (which === "*") return list(operands);
    return (style === "%" ? operand : item)(operands[Number(which)] ?? { text: "?" });
  });
  return { text, isLoose };
}

function constantPhrase(value: PyValue, { version }: CodeObject): Phrase {
  if (value instanceof CodeObject) return { text: `<code ${value.name}>` };
  const text = repr(value, version);
  // `1 .real` and `(-1) ** 2` need brackets, and it is no harm that `(-1) + x` gets them too.
  return { text, isLoose: text.startsWith("-") };
}

function containerPhrase(origins: StackOrigins, at: number, items: readonly Phrase[]): string | undefined {
  const { name } = origins.flat.opcodes[at];
  const stars = (star: string): string => items.map((each) => star + operand(each)).join(", ");
  const entries = (keys: readonly Phrase[], values: readonly Phrase[]): string =>
    `{${values.map((value, place) => `${item(keys[place] ?? { text: "?" })}: ${item(value)}`).join(", ")}}`;
  switch (name.replace("_WITH_CALL", "")) {
    case "BUILD_TUPLE":
      return `(${list(items)}${items.length === 1 ? "," : ""})`;
    case "BUILD_SET":
      return items.length > 0 ? `{${list(items)}}` : "set()";
    case "BUILD_MAP":
      return entries(
        items.filter((_, place) => place % 2 === 0),
        items.filter((_, place) => place % 2 === 1),
      );
    case "BUILD_CONST_KEY_MAP": {
      const keys = constantBehind(origins, origins.operands(at).at(-1));
      return entries(isTuple(keys) ? keys.map((key) => constantPhrase(key, origins.code)) : [], items.slice(0, -1));
    }
    case "BUILD_TUPLE_UNPACK":
      return `(${stars("*")},)`;
    case "BUILD_LIST_UNPACK":
      return `[${stars("*")}]`;
    case "BUILD_SET_UNPACK":
      return `{${stars("*")}}`;
    case "BUILD_MAP_UNPACK":
      return `{${stars("**")}}`;
    default:
      return undefined;
  }
}

function updatePhrase(origins: StackOrigins, at: number, phraseOf: PhraseOf): Phrase {
  const { name } = origins.flat.opcodes[at];
  const [container] = topOf(origins.before[at] ?? null, origins.containerDepth(at) as number);
  const added = origins.operands(at).map(phraseOf);
  const isKeyFirst = name === "MAP_ADD" && origins.code.version.features.addsKeyFirst;
  const entry =
    added.length > 1
      ? (isKeyFirst ? added : added.toReversed()).map(item).join(": ")
      : /APPEND|ADD/.test(name)
        ? item(added[0])
        : (name.startsWith("DICT") ? "**" : "*") + operand(added[0]);
  const [open, close] = name.startsWith("LIST") ? "[]" : "{}";
  const { text } = phraseOf(container);
  const held = text === "set()" ? "" : text.startsWith(open) && text.endsWith(close) ? text.slice(1, -1) : "…";
  return { text: `${open}${held}${held && ", "}${entry}${close}` };
}

/** What takes more than a template. */
function specialPhrase(origins: StackOrigins, origin: Origin, phraseOf: PhraseOf): string | undefined {
  const { at, slot, count } = origin;
  const { name } = origins.flat.opcodes[at];
  const arg = origins.flat.args[at];
  const values = origins.operands(at);
  const operands = values.map(phraseOf);
  const call = callAt(origins, at);
  if (call) {
    const args = call.args.map(({ keyword = "", value }) =>
      keyword.startsWith("*") ? keyword + operand(phraseOf(value)) : (keyword && `${keyword}=`) + item(phraseOf(value)),
    );
    return `${operand(phraseOf(call.callee))}(${args.join(", ")})`;
  }
  if (name.startsWith("BUILD_") && name !== "BUILD_FUNCTION") return containerPhrase(origins, at, operands);
  if (name.startsWith("UNPACK_")) return `<item ${count - 1 - slot} of ${operands[0].text}>`;
  switch (name) {
    case "MAKE_FUNCTION":
    case "BUILD_FUNCTION":
    case "MAKE_CLOSURE": {
      const code = values.map((value) => constantBehind(origins, value)).find((each) => each instanceof CodeObject);
      return `<function ${code?.name ?? "?"}>`;
    }
    case "IMPORT_NAME": {
      const { module, isFrom } = importAt(origins, at);
      return `<module ${isFrom ? module : module.split(".")[0]}>`;
    }
    case "IMPORT_FROM":
      return `${phraseOf(topOf(origins.before[at] ?? null, 1)[0]).text}.${namesAt(origins, at)[0]}`;
    case "LOAD_SUPER_ATTR":
      return `super(${hasExplicitSuper(origins, at) ? list(operands.slice(1)) : ""}).${namesAt(origins, at)[0]}`;
    case "FORMAT_VALUE": {
      const [value, ...spec] = operands;
      return `format(${list([arg & 3 ? { text: `${CONVERTERS[arg & 3]}(${item(value)})` } : value, ...spec])})`;
    }
    case "CLEANUP_THROW":
      return slot < count - 1 ? "None" : `<result of ${operands[0].text}>`;
    case "BEGIN_FINALLY":
    case "CALL_FINALLY":
      return slot < count - 1 ? "<unused>" : name === "CALL_FINALLY" ? "<return address>" : "NULL";
    default:
      return undefined;
  }
}

/** From 3.11 `LOAD_FAST` also fetches the cells for a closure. */
const loadsCell = ({ code, flat }: StackOrigins, at: number, name: string): boolean =>
  flat.opcodes[at].argKind !== "free" &&
  flat.opcodes[at].argKind !== "name" &&
  code.version.hasLocalsPlus &&
  (code.cellvars.includes(name) || code.freevars.includes(name));

/** `phraseOf` gives the words for the values that went into it. */
export function phraseFor(origins: StackOrigins, origin: Origin, phraseOf: PhraseOf): Phrase {
  const { kind, at, slot, count } = origin;
  if (kind === "padding") return { text: "<unused>" };
  if (kind === "caught") return { text: `<${CAUGHT[count]?.[slot] ?? "exception"}>` };
  if (kind === "update") return updatePhrase(origins, at, phraseOf);
  const opcode = origins.flat.opcodes[at];
  if (isBesideCallable(origins, origin)) {
    const receiver = origins.operands(at).at(-1);
    return { text: receiver ? `<self ${phraseOf(receiver).text}, or NULL>` : "NULL" };
  }
  const constant = constantAt(origins, at);
  if (constant !== undefined) return constantPhrase(constant, origins.code);
  const special = specialPhrase(origins, origin, phraseOf);
  if (special !== undefined) return { text: special };

  const names = namesAt(origins, at);
  const name = (count === names.length ? names[slot] : names.at(-1)) ?? "";
  const [, style, operation] = /^(BINARY|INPLACE)_(.*)/.exec(opcode.name) ?? [];
  const sign = SIGNS[operation];
  const found = (opcode.argKind === "choice" ? TEMPLATES[name] : undefined) ?? TEMPLATES[opcode.name];
  const template = sign
    ? `~%0 ${sign}${style === "INPLACE" ? "=" : ""} %1`
    : Array.isArray(found)
      ? found[slot]
      : found;
  // Up to 1.2 a local has only a number.
  if (opcode.name === "LOAD_FAST" && names.length === 0) return { text: `<local ${origins.flat.args[at]}>` };
  if (!template && names.length > 0 && opcode.name.includes("LOAD_"))
    return { text: loadsCell(origins, at, name) ? `<cell ${name}>` : name };
  const inputs = topOf(origins.before[at] ?? null, opcode.stackUse(origins.flat.args[at], false).needs);
  const isNumber = typeof constantBehind(origins, inputs[0]) === "bigint";
  const operands = inputs.map(phraseOf);
  if (isNumber && template?.startsWith("%0.")) operands[0] = { ...operands[0], isLoose: true };
  return fill(
    template ?? `<${opcode.argKind === "choice" ? "$n" : opcode.name}${inputs.length ? " of $*" : ""}>`,
    operands,
    name,
  );
}

// The library's types are near neighbours, and plain JavaScript has no compiler to tell them apart. A public function
// checks what it is given here, and the error says how to get from that to what it takes.
import { ArgumentError } from "./errors.js";

/** Every layer uses this file, so it knows the types by their shape. */
type Shape = Readonly<Record<string, unknown>>;

interface KindRow {
  readonly words: string;
  readonly is: (value: Shape) => boolean;
  /** The expression that makes another kind of it, with `$` for the value. */
  readonly to?: Readonly<Record<string, string>>;
}

const isCodeObject = (value: unknown): boolean => (value as Shape | undefined)?.kind === "code";
const isCode = (value: unknown): boolean => typeof (value as Shape | undefined)?.mapCode === "function";

const isCollection = (value: Shape): boolean =>
  (Symbol.iterator in value || Symbol.asyncIterator in value) &&
  !(value instanceof String || value instanceof Uint8Array);

/** A value is described by the first row that it fits. */
const KINDS = {
  codeObject: {
    words: "a CodeObject",
    is: isCodeObject,
    to: { code: "lift($)", bytes: "writePyc($)", graph: "ControlFlowGraph.from($)", scope: "inspectCode($)" },
  },
  code: { words: "a symbolic Code", is: isCode, to: { codeObject: "assemble($)", graph: "ControlFlowGraph.from($)" } },
  graph: { words: "a ControlFlowGraph", is: (it) => isCode(it.code) && "blocks" in it, to: { code: "$.code" } },
  scope: {
    words: "a ModuleInfo, ClassInfo or FunctionInfo",
    is: (it) => "parent" in it && "qualname" in it && isCodeObject(it.code),
    to: { codeObject: "$.code" },
  },
  class: { words: "a ClassInfo", is: (it) => ["class", "builtin", "unknown"].includes(it.kind as string) },
  definedFunction: { words: "a FunctionInfo", is: (it) => "signature" in it && "role" in it },
  file: {
    words: "the content of a file",
    is: (it) => isCodeObject(it.code),
    to: { codeObject: "$.code", bytes: "writePyc($)" },
  },
  header: { words: "the result of readPyc or readPycHeader", is: (it) => it.header !== undefined && "version" in it },
  version: { words: "a Version", is: (it) => "magic" in it && "features" in it },
  document: { words: "a document", is: (it) => isCode(it.code), to: { code: "$.code" } },
  recognized: {
    words: "the result of recognize",
    is: (it) => "kind" in it && Array.isArray(it.notes),
    to: { file: "$.pyc" },
  },
  builder: { words: "a Builder", is: (it) => typeof it.emit === "function" && "track" in it, to: { code: "$.code()" } },
  comparison: { words: "the result of compare", is: (it) => "verdict" in it && Array.isArray(it.functions) },
  program: { words: "a Program", is: (it) => "modules" in it && "entryPoints" in it },
  runtime: { words: "a Runtime", is: (it) => typeof it.compile === "function" },
  source: { words: "a Source", is: (it) => typeof it.deindent === "function", to: { string: "String($)" } },
  frame: { words: "an entry of a traceback", is: (it) => typeof it.instruction === "function" },
  bytes: {
    words: "a Uint8Array",
    is: (it) => ArrayBuffer.isView(it) && it.BYTES_PER_ELEMENT === 1,
    to: {
      file: "readPyc($)",
      header: "readPyc($)",
      recognized: "recognize($)",
      program: "openProgram($)",
      string: "new TextDecoder().decode($)",
    },
  },
  buffer: { words: "an ArrayBuffer", is: (it) => it instanceof ArrayBuffer, to: { bytes: "new Uint8Array($)" } },
  string: {
    words: "a string",
    is: (it) => it instanceof String,
    to: { bytes: "readFileSync($)", version: "getVersion($)" },
  },
  promise: { words: "a promise", is: (it) => typeof it.then === "function" },
  function: { words: "a function", is: (it) => typeof it === "function" },
  array: { words: "an array", is: (it) => Array.isArray(it) },
  map: { words: "a Map", is: (it) => it instanceof Map },
  iterable: { words: "a collection", is: isCollection },
} as const satisfies Record<string, KindRow>;

type Kind = keyof typeof KINDS;

const rowOf = (kind: string): KindRow => KINDS[kind as Kind];

/** The shortest expression that leads from one kind to any of some others. */
function conversion(from: string, wanted: readonly string[]): string | undefined {
  const reached = new Map([[from, "value"]]);
  for (const [kind, expression] of reached) {
    if (wanted.includes(kind)) return expression;
    for (const [next, template] of Object.entries(rowOf(kind).to ?? {})) {
      // The bytes of a .pyc file are no text.
      const isNonsense = next === "string" && kind !== from;
      if (!reached.has(next) && !isNonsense) reached.set(next, template.replace("$", expression));
    }
  }
  return undefined;
}

function advice(found: string | undefined, wanted: readonly Kind[]): string {
  if (found === "promise") return "; await it";
  const expression = found && conversion(found, wanted);
  if (!expression) return "";
  if (found !== "string" || !expression.includes("readFileSync")) return `; pass ${expression}`;
  const fromSource = conversion("codeObject", wanted)?.replace("value", "await runtime.compile(value)");
  const forSource = wanted.includes("bytes") ? "new TextEncoder().encode(value)" : fromSource;
  return `; pass ${expression} for a path${forSource ? `, or ${forSource} for source` : ""}`;
}

/** Throws an `ArgumentError` unless the value is of one of the kinds. `who` is the function that was called. */
export function expectArgument(who: string, value: unknown, ...wanted: readonly Kind[]): void {
  const shape: Shape = Object(value);
  for (const kind of wanted) if (rowOf(kind).is(shape)) return;
  const found = Object.keys(KINDS).find((kind) => rowOf(kind).is(shape));
  const other = value === undefined || value === null ? String(value) : `this ${typeof value}`;
  const takes = wanted.map((kind) => rowOf(kind).words).join(" or ");
  throw new ArgumentError(`${who} takes ${takes}, not ${found ? rowOf(found).words : other}${advice(found, wanted)}`);
}

/** Whether it is what JSON calls an object. */
export const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

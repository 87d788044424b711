import { CodeError } from "../errors.js";
import { valueKey } from "../marshal/equality.js";
import { isShareable, kindOf, type PyValue } from "../marshal/values.js";
import { Code } from "./code.js";
import { firstConstantIsDocstring, isDocstring } from "./docstring.js";
import { type Constant, Label } from "./instruction.js";

/** A table that gives each entry an index, adding the entries that it lacks. */
export class Table<Entry> {
  readonly entries: Entry[];
  private readonly keyOf: (entry: Entry) => unknown;
  /** Built on the first miss: unedited code finds every entry by its hint. */
  private indexes: Map<unknown, number> | undefined;

  constructor(entries: readonly Entry[], keyOf: (entry: Entry) => unknown) {
    this.entries = entries.slice();
    this.keyOf = keyOf;
  }

  indexOf(entry: Entry, hint?: number): number {
    const { entries, keyOf } = this;
    if (hint !== undefined && hint >= 0 && hint < entries.length) {
      if (Object.is(entries[hint], entry) || keyOf(entries[hint]) === keyOf(entry)) return hint;
    }
    if (!this.indexes) {
      this.indexes = new Map();
      for (let index = entries.length - 1; index >= 0; index--) this.indexes.set(keyOf(entries[index]), index);
    }
    const key = keyOf(entry);
    let index = this.indexes.get(key);
    if (index === undefined) {
      index = entries.push(entry) - 1;
      this.indexes.set(key, index);
    }
    return index;
  }
}

/** A label, or symbolic code, anywhere inside a constant. */
function symbolicPart(constant: unknown): Label | Code | undefined {
  const parts = new Set([constant]);
  for (const part of parts) {
    if (part instanceof Label || part instanceof Code) return part;
    const isContainer = Array.isArray(part) || (kindOf(part) !== undefined && kindOf(part) !== "code");
    if (isContainer) for (const member of Object.values(part as object)) parts.add(member);
  }
  return undefined;
}

/** Code, and objects that only a live interpreter can hold, are the same only as themselves. */
function constantKey(constant: Constant): unknown {
  if (constant instanceof Code || constant === null || typeof constant === "boolean" || typeof constant === "bigint") {
    return constant;
  }
  try {
    const key = valueKey(constant as PyValue);
    return isShareable(constant) && constant.shared ? `@${constant.shared}${key}` : key;
  } catch (error) {
    if (!(error instanceof CodeError)) throw error;
    const part = symbolicPart(constant);
    if (part instanceof Label)
      throw new CodeError("a label cannot be part of a constant; only jumps and handlers take one");
    if (part) throw new CodeError("symbolic code cannot be part of another constant; put assemble(code) there");
    return constant;
  }
}

/** A key is as long as its constant, which may be loaded many times. */
function rememberingKeys(): typeof constantKey {
  let keys: Map<Constant, unknown> | undefined;
  return (constant) => {
    // A Map would take -0 for 0.
    if (typeof constant === "number") return constantKey(constant);
    keys ??= new Map();
    if (!keys.has(constant)) keys.set(constant, constantKey(constant));
    return keys.get(constant);
  };
}

export function nameTable(code: Code): Table<string> {
  return new Table(code.layout.names ?? [], (name) => name);
}

/** The layout's constants, with the docstring first, or with None first where a string there would become one. */
export function constantTable(code: Code): Table<Constant> {
  const { version, docstring, layout } = code;
  const table = new Table(layout.consts ?? [], rememberingKeys());
  const { entries } = table;
  if (docstring !== undefined) {
    if (entries.length === 0 || constantKey(entries[0]) !== constantKey(docstring)) entries[0] = docstring;
  } else if (firstConstantIsDocstring(code)) {
    const isLoad = (op: string): boolean => version.opcode(op)?.argKind === "const";
    const firstLoad =
      entries.length > 0 ? undefined : code.body.find((item) => !(item instanceof Label) && isLoad(item.op));
    if (isDocstring(firstLoad && "arg" in firstLoad ? firstLoad.arg : entries[0], version)) entries[0] = null;
  }
  return table;
}

// Python values in transit are marshal data, in which a marked tuple stands for a handle, or boxes a value.
import { CodeError } from "../errors.js";
import { Code } from "../ir/code.js";
import { CodeObject } from "../marshal/code-object.js";
import { readMarshal } from "../marshal/reader.js";
import { MAX_DEPTH, TOO_DEEP } from "../marshal/tags.js";
import { isTuple, kindOf, type PyValue, STOP_ITERATION } from "../marshal/values.js";
import { writeMarshal } from "../marshal/writer.js";
import type { Version } from "../versions/version.js";
import type { Connection } from "./connection.js";
import { InterpreterError } from "./errors.js";
import { Handle } from "./handle.js";
import { type LiveValue, tagged } from "./live-value.js";
import type { Packed } from "./wire.js";

const MARK = "pyckit.handle";
const BOX = "pyckit.box";

type Convert = (value: PyValue) => PyValue;

/** A container with each member converted; the value itself where it is none, or where nothing changed. */
function rebuilt(value: PyValue, convert: Convert): PyValue {
  const using = (members: readonly PyValue[], build: (converted: PyValue[]) => PyValue): PyValue => {
    const converted = members.map(convert);
    return converted.every((member, index) => Object.is(member, members[index])) ? value : build(converted);
  };
  if (typeof value !== "object" || value === null || value instanceof Uint8Array) return value;
  if (isTuple(value)) return using(value, (items) => items);
  switch (value.kind) {
    case "list":
    case "set":
    case "frozenset":
      return using(value.items, (items) => ({ kind: value.kind, items }));
    case "dict":
    case "frozendict":
      return using(value.entries.flat(), (parts) => ({
        kind: value.kind,
        entries: value.entries.map((_, index) => [parts[2 * index], parts[2 * index + 1]]),
      }));
    case "slice":
      return using([value.start, value.stop, value.step], ([start, stop, step]) => ({ ...value, start, stop, step }));
    case "code":
      return using(value.consts, (consts) => value.replace({ consts }));
    default:
      return value;
  }
}

/** Replaces the values for which `replacement` gives one, at any depth. What was shared stays shared. */
function substitute(
  root: PyValue,
  replacement: (value: PyValue, rebuild: () => PyValue) => PyValue | undefined,
): PyValue {
  const done = new Map<PyValue, PyValue>();
  let depth = 0;
  const convert = (value: PyValue): PyValue => {
    if (typeof value !== "object" || value === null) return value;
    if (++depth > MAX_DEPTH) throw new CodeError(TOO_DEEP);
    const rebuild = (): PyValue => rebuilt(tagged(value), convert);
    if (!done.has(value)) done.set(value, replacement(value, rebuild) ?? rebuild());
    depth--;
    return done.get(value) as PyValue;
  };
  return convert(root);
}

export function packValue(value: LiveValue, version: Version, connection: Connection): Packed {
  let hasMarks = false;
  const mark = (...parts: PyValue[]): PyValue => {
    hasMarks = true;
    return [STOP_ITERATION, ...parts];
  };
  const marked = substitute(value as PyValue, (member, rebuild) => {
    if (member instanceof Code) throw new InterpreterError("this is symbolic code; pass assemble(code) to the runtime");
    if (member instanceof CodeObject && member.version !== version)
      throw new InterpreterError(`this code is for Python ${member.version}, and the runtime is ${version}`);
    if (member instanceof Handle) return mark(MARK, BigInt(member.numberIn(connection)));
    // 3.15.0 cannot load a reference to a frozendict, but can load one to a tuple around it.
    return kindOf(member) === "frozendict" ? mark(BOX, rebuild()) : undefined;
  });
  return [writeMarshal(marked, version), hasMarks];
}

export function unpackValue(
  [data, hasHandles]: Packed,
  version: Version,
  makeHandle: (number: number, typeName: string) => Handle,
): PyValue {
  const { value } = readMarshal(data, version);
  if (!hasHandles) return value;
  return substitute(value, (member) =>
    isTuple(member) && member[0] === STOP_ITERATION && member[1] === MARK
      ? makeHandle(Number(member[2]), member[3] as string)
      : undefined,
  );
}

import { repr } from "../marshal/repr.js";
import { decodeName } from "../marshal/text.js";
import { isTuple, type PyValue } from "../marshal/values.js";
import type { BuiltinClass } from "../versions/builtin-classes.js";
import type { Version } from "../versions/version.js";

/** A value that only running the code would tell. */
export interface Unknown {
  readonly kind: "unknown";
  /** The expression for it, or `?` where even that is not known. */
  readonly text: string;
  /** Where a name leads that was imported or is built in, such as `"functools.wraps"` or `"builtins.len"`. */
  readonly origin?: string;
}

/** A default or an annotation: a constant, one of Python's own classes, or `Unknown`. */
export type StaticValue = PyValue | BuiltinClass | Unknown;

export const unknown = (text: string, origin?: string): Unknown =>
  origin === undefined ? { kind: "unknown", text } : { kind: "unknown", text, origin };

export const UNREADABLE: Unknown = unknown("?");

/** The `kind` of anything that inspection gives, if it has one. */
export function tagOf(value: unknown): string | undefined {
  return typeof value === "object" && value !== null ? (value as { kind?: string }).kind : undefined;
}

/** Whether a value is one that only running the code would tell. */
export const isUnknown = (value: unknown): value is Unknown => tagOf(value) === "unknown";

export const isBuiltinClass = (value: unknown): value is BuiltinClass => tagOf(value) === "builtin";

const NOT_CONSTANT = new Set("unknown,builtin,module,class,function,generator,coroutine,async generator".split(","));

export function isConstant(value: unknown): value is PyValue {
  return value !== undefined && !NOT_CONSTANT.has(tagOf(value) as string);
}

export function isContainer(value: PyValue): boolean {
  return isTuple(value) || /^(list|set|dict)$/.test(tagOf(value) ?? "");
}

/** Python's `repr` of a value, or the expression for one that is unknown. */
export function showValue(value: StaticValue, version: Version): string {
  if (isUnknown(value)) return value.text;
  if (!isBuiltinClass(value)) return repr(value, version);
  if (!version.features.hasClassicRepr) return `<class '${value.name}'>`;
  // Only the exceptions start with a capital.
  return `<type '${/^[A-Z]/.test(value.name) ? "exceptions." : ""}${value.name}'>`;
}

/** As `inspect.formatannotation`. */
export function showAnnotation(value: StaticValue, version: Version): string {
  if (isBuiltinClass(value)) return value.name;
  if (!isUnknown(value)) return repr(value, version);
  return value.text.replace(/'(?:\\.|[^\\'])*'|"(?:\\.|[^\\"])*"|(?<![\w.])typing\./g, (found) =>
    found === "typing." ? "" : found,
  );
}

/** A string constant as text. 2.7's `str` is read as UTF-8. */
export function asText(value: unknown, version: Version): string | undefined {
  if (typeof value === "string") return value;
  if (value instanceof Uint8Array) return version.features.strIsBytes ? decodeName(value) : undefined;
  if (tagOf(value) !== "codepoints") return undefined;
  return (value as { points: number[] }).points.map((point) => String.fromCodePoint(point)).join("");
}

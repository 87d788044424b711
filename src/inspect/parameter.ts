import { repr } from "../marshal/repr.js";
import { keywordsOf } from "../versions/keywords.js";
import { getVersion, type Version, type VersionLike, versions } from "../versions/version.js";
import { InspectError } from "./error.js";
import { type StaticValue, showAnnotation, showValue } from "./values.js";

/** In the order in which they must stand, each with Python's words for it. */
export const KIND_DESCRIPTIONS = {
  POSITIONAL_ONLY: "positional-only",
  POSITIONAL_OR_KEYWORD: "positional or keyword",
  VAR_POSITIONAL: "variadic positional",
  KEYWORD_ONLY: "keyword-only",
  VAR_KEYWORD: "variadic keyword",
} as const;

/** The names of Python's `Parameter.kind`. */
export type ParameterKind = keyof typeof KIND_DESCRIPTIONS;

export interface ParameterOptions {
  /** `undefined` for none; `null` is None. */
  readonly default?: StaticValue | undefined;
  readonly annotation?: StaticValue | undefined;
  /** Whose text and errors to give: the newest version's if left out. */
  readonly version?: VersionLike | undefined;
  /** @internal Skips the checks, for what was read from bytecode and must be shown as it is. */
  readonly isTrusted?: boolean;
}

const NEWEST = versions[versions.length - 1];
const IDENTIFIER = /^[\p{XID_Start}_]\p{XID_Continue}*$/u;

export const versionOr = (version: VersionLike | undefined): Version => getVersion(version ?? NEWEST);
/** A name as Python's messages show it. */
export const quoted = (name: string): string => repr(name, NEWEST);

function check({ name, kind, version, default: value }: Parameter): void {
  const refuse = (message: string): never => {
    throw new InspectError("ValueError", message);
  };
  if (!Object.hasOwn(KIND_DESCRIPTIONS, kind)) refuse(`value ${quoted(String(kind))} is not a valid Parameter.kind`);
  if (value !== undefined && kind.startsWith("VAR_"))
    refuse(`${KIND_DESCRIPTIONS[kind]} parameters cannot have default values`);
  const isKeyword = version.features.refusesKeywords && kind !== "POSITIONAL_ONLY" && keywordsOf(version).has(name);
  if (isKeyword || !IDENTIFIER.test(name)) refuse(`${quoted(name)} is not a valid parameter name`);
}

/** As `inspect.Parameter`. It is immutable. */
export class Parameter {
  readonly name: string;
  readonly kind: ParameterKind;
  /** `undefined` where it has none; `null` is None. */
  readonly default: StaticValue | undefined;
  readonly annotation: StaticValue | undefined;
  readonly version: Version;

  /** Throws an `InspectError` where Python raises a `ValueError`. */
  constructor(name: string, kind: ParameterKind, options: ParameterOptions = {}) {
    if (typeof name !== "string") throw new InspectError("TypeError", `name must be a str, not a ${typeof name}`);
    // The compiler calls the argument of a comprehension `.0`.
    const isImplicit = name[0] === "." && kind === "POSITIONAL_OR_KEYWORD" && /^\.\d+$/.test(name);
    this.name = isImplicit ? `implicit${name.slice(1)}` : name;
    this.kind = isImplicit ? "POSITIONAL_ONLY" : kind;
    this.default = options.default;
    this.annotation = options.annotation;
    this.version = versionOr(options.version);
    if (!options.isTrusted) check(this);
  }

  /** A copy with some fields changed. `default: undefined` takes the default away. */
  replace(changes: Partial<Pick<Parameter, "name" | "kind" | "default" | "annotation">>): Parameter {
    const { name, kind, ...options } = { ...this, ...changes };
    return new Parameter(name, kind, options);
  }

  /** As Python's `str`, with the expression in place of a value that is unknown. */
  toString(): string {
    return showParameter(this, this.version);
  }
}

export function showParameter({ name, kind, annotation, default: value }: Parameter, version: Version): string {
  const space = annotation !== undefined && version.features.spacesAnnotations ? " " : "";
  let text = kind === "VAR_POSITIONAL" ? `*${name}` : kind === "VAR_KEYWORD" ? `**${name}` : name;
  if (annotation !== undefined) text += `:${space}${showAnnotation(annotation, version)}`;
  return value === undefined ? text : `${text}${space}=${space}${showValue(value, version)}`;
}

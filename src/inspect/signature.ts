import { expectArgument } from "../arguments.js";
import type { Version, VersionLike } from "../versions/version.js";
import { type BoundArguments, bindArguments, type Keywords } from "./bind.js";
import { InspectError } from "./error.js";
import { KIND_DESCRIPTIONS, type Parameter, quoted, showParameter, versionOr } from "./parameter.js";
import { type StaticValue, showAnnotation } from "./values.js";

export interface SignatureOptions {
  readonly returnAnnotation?: StaticValue | undefined;
  /** Whose text and errors to give: that of the first parameter if left out. */
  readonly version?: VersionLike | undefined;
  /** @internal */
  readonly isTrusted?: boolean;
}

const KINDS = Object.keys(KIND_DESCRIPTIONS);

/** Python's message for the first parameter that cannot follow those before it. */
function faultIn(parameters: readonly Parameter[], version: Version): string | undefined {
  const { countsVariadics, defaultsSpanKinds } = version.features;
  const [names, kinds] = [new Set<string>(), new Set<string>()];
  let before: Parameter | undefined;
  for (const parameter of parameters) {
    const { name, kind } = parameter;
    const words = KIND_DESCRIPTIONS[kind];
    if (countsVariadics && kind.startsWith("VAR_") && kinds.has(kind)) return `more than one ${words} parameter`;
    if (before && KINDS.indexOf(kind) < KINDS.indexOf(before.kind))
      return `wrong parameter order: ${KIND_DESCRIPTIONS[before.kind]} parameter before ${words} parameter`;
    const needsDefault = before?.default !== undefined && (defaultsSpanKinds || before.kind === kind);
    if (needsDefault && kind.startsWith("POSITIONAL") && parameter.default === undefined)
      return "non-default argument follows default argument";
    if (names.has(name)) return `duplicate parameter name: ${quoted(name)}`;
    names.add(name);
    kinds.add(kind);
    before = parameter;
  }
  return undefined;
}

/** As `inspect.Signature`. It is immutable. */
export class Signature {
  readonly parameters: readonly Parameter[];
  readonly returnAnnotation: StaticValue | undefined;
  readonly version: Version;

  /** Throws an `InspectError` where Python raises a `ValueError`. */
  constructor(parameters: Iterable<Parameter> = [], options: SignatureOptions = {}) {
    expectArgument("Signature", parameters, "iterable");
    this.parameters = [...parameters];
    this.returnAnnotation = options.returnAnnotation;
    this.version = versionOr(options.version ?? this.parameters[0]?.version);
    const fault = options.isTrusted ? undefined : faultIn(this.parameters, this.version);
    if (fault !== undefined) throw new InspectError("ValueError", fault);
  }

  /** The parameter of that name. */
  parameter(name: string): Parameter | undefined {
    return this.parameters.find((each) => each.name === name);
  }

  /** A copy with some fields changed. `returnAnnotation: undefined` takes that away. */
  replace(changes: { parameters?: Iterable<Parameter>; returnAnnotation?: StaticValue | undefined }): Signature {
    const { parameters = this.parameters, ...options } = { ...this, ...changes };
    return new Signature(parameters, options);
  }

  /** Gives each argument to its parameter. Throws an `InspectError` where Python raises a `TypeError`. */
  bind<Value>(args: readonly Value[] = [], keywords: Keywords<Value> = {}): BoundArguments<Value> {
    return bindArguments(this, args, keywords, false);
  }

  /** As `bind`, but required arguments may be missing. */
  bindPartial<Value>(args: readonly Value[] = [], keywords: Keywords<Value> = {}): BoundArguments<Value> {
    return bindArguments(this, args, keywords, true);
  }

  /** As `toString`, but with a line for each parameter where they are wider than `maxWidth` together. */
  format({ maxWidth = Number.POSITIVE_INFINITY }: { readonly maxWidth?: number } = {}): string {
    const { returnAnnotation, version } = this;
    const line = `(${this.#joined(", ")})`;
    const text = line.length > maxWidth ? `(\n    ${this.#joined(",\n    ")}\n)` : line;
    return returnAnnotation === undefined ? text : `${text} -> ${showAnnotation(returnAnnotation, version)}`;
  }

  /** As Python's `str`, with the expression in place of a value that is unknown. */
  toString(): string {
    return this.format();
  }

  #joined(comma: string): string {
    const { parameters, version } = this;
    let text = "";
    for (let at = 0; at < parameters.length; at++) {
      const { kind } = parameters[at];
      if (at > 0) text += comma;
      if (kind === "KEYWORD_ONLY" && (at === 0 || parameters[at - 1].kind.startsWith("POSITIONAL")))
        text += `*${comma}`;
      text += showParameter(parameters[at], version);
      if (kind === "POSITIONAL_ONLY" && parameters[at + 1]?.kind !== kind) text += `${comma}/`;
    }
    return text;
  }
}

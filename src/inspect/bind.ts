import { InspectError } from "./error.js";
import { type Parameter, quoted } from "./parameter.js";
import type { Signature } from "./signature.js";
import type { StaticValue } from "./values.js";

/** Keyword arguments, in order. */
export type Keywords<Value> = Readonly<Record<string, Value>> | ReadonlyMap<string, Value>;

/** What a parameter gets: an argument or its default, an array for `*args`, and a map for `**kwargs`. */
export type Argument<Value> = Value | StaticValue | Value[] | Map<string, Value>;

export const keywordMap = <Value>(keywords: Keywords<Value>): Map<string, Value> =>
  new Map(keywords instanceof Map ? keywords : Object.entries(keywords));

export function refuseCall(message: string): never {
  throw new InspectError("TypeError", message);
}

/** As `inspect.BoundArguments`. The arguments can be values of any type. */
export class BoundArguments<Value> {
  readonly signature: Signature;
  /** By the name of the parameter. Changes to it show in `args` and `kwargs`. */
  arguments: Map<string, Argument<Value>>;

  /** @internal */
  constructor(signature: Signature, bound: Map<string, Argument<Value>>) {
    this.signature = signature;
    this.arguments = bound;
  }

  /** The arguments to pass by position. */
  get args(): Argument<Value>[] {
    return this.signature.parameters.slice(0, this.#positionalCount).flatMap(({ name, kind }) => {
      const value = this.arguments.get(name) as Argument<Value>;
      return kind === "VAR_POSITIONAL" ? (value as Value[]) : [value];
    });
  }

  /** The arguments to pass by keyword. */
  get kwargs(): Map<string, Argument<Value>> {
    const given = this.signature.parameters.slice(this.#positionalCount).filter(({ name }) => this.arguments.has(name));
    return new Map(
      given.flatMap(({ name, kind }): [string, Argument<Value>][] => {
        const value = this.arguments.get(name) as Argument<Value>;
        return kind === "VAR_KEYWORD" ? [...(value as Map<string, Value>)] : [[name, value]];
      }),
    );
  }

  /** Fills in the defaults, and an empty `*args` and `**kwargs`. */
  applyDefaults(): this {
    const filled = new Map<string, Argument<Value>>();
    for (const { name, kind, default: value } of this.signature.parameters) {
      if (this.arguments.has(name)) filled.set(name, this.arguments.get(name) as Argument<Value>);
      else if (value !== undefined) filled.set(name, value);
      else if (kind.startsWith("VAR_")) filled.set(name, kind === "VAR_KEYWORD" ? new Map() : []);
    }
    this.arguments = filled;
    return this;
  }

  get #positionalCount(): number {
    const { parameters } = this.signature;
    const first = parameters.findIndex(({ name, kind }) => !kind.includes("POSITIONAL") || !this.arguments.has(name));
    return first < 0 ? parameters.length : first;
  }
}

/** Takes the positional-only parameters that a keyword names off the front of `waiting`, or refuses the call. */
function passOver(waiting: Parameter[], named: ReadonlyMap<string, unknown>, { version }: Signature): string[] {
  const { positionalOnlyKeyword } = version.features;
  const names: string[] = [];
  while (waiting[0]?.kind === "POSITIONAL_ONLY" && named.has(waiting[0].name) && positionalOnlyKeyword !== "refused") {
    const { name, default: value } = waiting.shift() as Parameter;
    if (value === undefined && positionalOnlyKeyword === "passedOverIfOptional")
      refuseCall(`missing a required positional-only argument: ${quoted(name)}`);
    names.push(name);
  }
  return names;
}

export function bindArguments<Value>(
  signature: Signature,
  args: readonly Value[],
  keywords: Keywords<Value>,
  isPartial: boolean,
): BoundArguments<Value> {
  const { parameters, version } = signature;
  const features = version.features;
  const named = keywordMap(keywords);
  const bound = new Map<string, Argument<Value>>();
  const positional = parameters.filter(({ kind }) => kind.startsWith("POSITIONAL"));
  for (const [at, { name, kind }] of positional.slice(0, args.length).entries()) {
    if (named.has(name) && !(kind === "POSITIONAL_ONLY" && version.hasPositionalOnly))
      refuseCall(`multiple values for argument ${quoted(name)}`);
    bound.set(name, args[at]);
  }
  const waiting = parameters.slice(bound.size);
  if (args.length > positional.length) {
    if (waiting[0]?.kind !== "VAR_POSITIONAL") refuseCall("too many positional arguments");
    bound.set(waiting[0].name, args.slice(positional.length));
  }

  const passedOver = passOver(waiting, named, signature);
  for (const [at, { name, kind, default: value }] of waiting.entries()) {
    if (kind.startsWith("VAR_")) continue;
    if (named.has(name)) {
      if (kind === "POSITIONAL_ONLY" && features.positionalOnlyKeyword === "refused")
        refuseCall(`${quoted(name)} parameter is positional only, but was passed as a keyword`);
      bound.set(name, named.get(name) as Value);
      named.delete(name);
    } else if (value === undefined && !isPartial) {
      // Python says so only of the first parameter that no positional argument reached.
      const words = at === 0 && kind === "KEYWORD_ONLY" && features.namesKeywordOnly ? "keyword-only " : "";
      refuseCall(`missing a required ${words}argument: ${quoted(name)}`);
    }
  }
  if (named.size > 0) {
    const rest = waiting.findLast(({ kind }) => kind === "VAR_KEYWORD");
    if (rest) bound.set(rest.name, named);
    else if (passedOver.length === 0) refuseCall(`got an unexpected keyword argument ${quoted([...named.keys()][0])}`);
    else refuseCall(`got some positional-only arguments passed as keyword arguments: ${quoted(passedOver.join(", "))}`);
  }
  return new BoundArguments(signature, bound);
}

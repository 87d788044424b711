import { type Parameters, parameterNames } from "../ir/code.js";
import { BuilderError } from "./error.js";
import { type Emittable, show } from "./node.js";
import { namesIn, parseTargets, type Targets } from "./tuple-parameters.js";

/** As in Python: `"a"`, `"/"`, `"*args"`, `"*"`, `"**kwargs"` or Python 2's `"(a, b)"`. A pair is a name with its default. */
export type Parameter = string | readonly [name: string, defaultValue: Emittable];

/** The values that a function takes for arguments that are left out. */
export interface Defaults {
  /** For the last positional parameters. */
  readonly positional?: readonly Emittable[];
  readonly keywordOnly?: Readonly<Record<string, Emittable>>;
}

interface Signature {
  readonly parameters: Parameters;
  readonly defaults: Required<Defaults>;
  /** By the name of the parameter that holds each. */
  readonly tuples: ReadonlyMap<string, Targets>;
}

export function parseSignature(list: readonly Parameter[]): Signature {
  const tuples = new Map<string, Targets>();
  let positionalOnly: string[] = [];
  const [positional, keywordOnly]: string[][] = [[], []];
  let [varargs, varkeywords]: (string | null)[] = [null, null];
  let isAfterStar = false;
  const defaults: Emittable[] = [];
  const keywordDefaults: [string, Emittable][] = [];
  const refuse = (reason: string): never => {
    throw new BuilderError(`in the signature ${show(list)}: ${reason}`);
  };
  if (!Array.isArray(list)) refuse("it must be an array");
  for (const parameter of list as readonly Parameter[]) {
    const [written, value] = Array.isArray(parameter) ? parameter : [parameter];
    const isBracketed = typeof written === "string" && written.startsWith("(");
    const targets = isBracketed ? (parseTargets(written) ?? refuse(`${show(written)} is no tuple of names`)) : written;
    const isTuple = isBracketed && typeof targets !== "string";
    if (isTuple && isAfterStar) refuse(`${written} cannot be keyword-only`);
    const name = isTuple ? `.${positionalOnly.length + positional.length}` : targets;
    if (isTuple) tuples.set(name, targets);
    if (typeof name !== "string" || !/^(\/|\*|\*{0,2}[^*/=,\s]+)$/.test(name)) refuse(`${show(name)} is no parameter`);
    if (varkeywords !== null) refuse(`nothing can follow **${varkeywords}`);
    if (value !== undefined && /^[*/]/.test(name)) refuse(`${name} cannot have a default`);
    if (name === "/") {
      if (isAfterStar || positionalOnly.length > 0 || positional.length === 0) refuse("/ is out of place");
      positionalOnly = positional.splice(0);
    } else if (name.startsWith("**")) varkeywords = name.slice(2);
    else if (name.startsWith("*")) {
      if (isAfterStar) refuse("* may appear only once");
      isAfterStar = true;
      varargs = name.slice(1) || null;
    } else if (isAfterStar) {
      keywordOnly.push(name);
      if (value !== undefined) keywordDefaults.push([name, value]);
    } else {
      positional.push(name);
      if (value !== undefined) defaults.push(value);
      else if (defaults.length > 0) refuse(`${name} has no default, but follows a parameter that has one`);
    }
  }
  const parameters = { positionalOnly, positional, varargs, keywordOnly, varkeywords };
  const names = [...parameterNames(parameters), ...namesIn([...tuples.values()])];
  if (new Set(names).size < names.length) refuse("a name is repeated");
  return { parameters, tuples, defaults: { positional: defaults, keywordOnly: Object.fromEntries(keywordDefaults) } };
}

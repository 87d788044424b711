import { Code, type Parameters } from "../ir/code.js";
import type { PyValue } from "../marshal/values.js";
import type { Version } from "../versions/version.js";
import { BuilderError } from "./error.js";
import { parseSignature } from "./signature.js";

/** The attributes of the code to build. */
export interface BuilderOptions {
  readonly name?: string;
  readonly qualname?: string;
  readonly filename?: string;
  readonly firstLine?: number;
  /** With parameters, even none, the code is a function's. A list is as in Python: `["a", "/", "b", "*rest"]`. */
  readonly parameters?: readonly string[] | Partial<Parameters>;
  /** A function's docstring. */
  readonly docstring?: PyValue;
  /** Variables that the closure of a function or a class body will supply, in its order. */
  readonly freevars?: readonly string[];
  /** `CodeFlag` bits to add to those that are inferred. */
  readonly flags?: number;
}

/** Code with those attributes and no body. */
export function headerFor(version: Version, { parameters: given, flags = 0, ...attributes }: BuilderOptions): Code {
  const signature = Array.isArray(given) || typeof given === "string" ? parseSignature(given as string[]) : undefined;
  const parameters = signature?.parameters ?? (given as Partial<Parameters> | undefined);
  const header = Code.create(version, { ...attributes, parameters });
  const refuse = (reason: string): never => {
    throw new BuilderError(`in ${header.qualname}: ${reason}`);
  };
  const { positionalOnly, keywordOnly } = header.parameters;
  if (Object.values(signature?.defaults ?? {}).some((values) => Object.keys(values).length > 0)) {
    refuse("defaults belong to a function, not to its code; give them to Function or makeFunction()");
  }
  if (positionalOnly.length > 0 && !version.hasPositionalOnly) {
    refuse(`Python ${version} has no positional-only parameters`);
  }
  if (keywordOnly.length > 0 && !version.features.hasKeywordOnly)
    refuse(`Python ${version} has no keyword-only parameters`);
  if (!parameters && header.docstring !== undefined) refuse("only a function has a docstring; give it parameters");
  if (header.name === "<module>" && header.freevars.length > 0)
    refuse("a module has no free variables; give it parameters");
  return header.with({ flags: header.flags | flags });
}

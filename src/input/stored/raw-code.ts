// Code that was stored without its version, which has to be told from the layout and the instructions.
import { CodeError, FormatError } from "../../errors.js";
import { type CodeFields, CodeObject } from "../../marshal/code-object.js";
import { MAX_DEPTH } from "../../marshal/tags.js";
import { kindOf, type PyLong, type PyValue } from "../../marshal/values.js";
import type { Version } from "../../versions/version.js";
import { inWords } from "../../words.js";
import { BY_LIKELIHOOD, readAs, rivalsOf, runsSoundly } from "../detect.js";
import { InputError } from "../errors.js";
import { fitsCompiler } from "../habits.js";
import { type Atom, is, isAtom, isSequence, itemsOf, type RawCode, type Stored, textOf } from "./objects.js";

export interface ResolvedCodes {
  readonly version: Version;
  readonly codes: ReadonlyMap<RawCode, CodeObject>;
  /** Why that version was taken. */
  readonly note: string;
}

/** Tuples can share their items, so a few bytes could stand for more constants than fit in memory. */
const MOST_CONSTANTS = 2 ** 21;

/** The parameters of `types.CodeType`, of which the last two are optional. */
function codeParameters(version: Version): (keyof CodeFields)[] {
  const only = <Name>(has: boolean, name: Name): Name[] => (has ? [name] : []);
  return [
    "argcount",
    ...only(version.hasPositionalOnly, "posonlyargcount" as const),
    ...only(version.features.hasKeywordOnly, "kwonlyargcount" as const),
    ...(["nlocals", "stacksize", "flags", "code", "consts", "names", "varnames", "filename", "name"] as const),
    ...only(version.hasQualname, "qualname" as const),
    ...(["firstlineno", "linetable"] as const),
    ...only(version.hasExceptionTable, "exceptiontable" as const),
    ...(["freevars", "cellvars"] as const),
  ];
}

/** Python 3 writes some ints as Python 2 writes a `long`. */
export const atomFor = (atom: Atom, version: Version): PyValue =>
  kindOf(atom) === "long" && !version.features.hasLongType ? (atom as PyLong).value : atom;

class Resolver {
  readonly codes = new Map<RawCode, CodeObject>();
  readonly version: Version;
  #constants = 0;

  constructor(version: Version) {
    this.version = version;
  }

  code(raw: RawCode, depth = 0): CodeObject {
    const code = this.codes.get(raw) ?? this.#build(raw, depth);
    this.codes.set(raw, code);
    return code;
  }

  #build({ form }: RawCode, depth: number): CodeObject {
    const { version } = this;
    if (form instanceof Uint8Array) {
      const reading = readAs(form, 0, version);
      if (reading instanceof FormatError) throw reading;
      return reading.code;
    }
    if (form instanceof CodeObject) {
      if (form.version === version) return form;
      throw new CodeError(`it is for Python ${form.version}`);
    }
    const parameters = codeParameters(version);
    if (form.length > parameters.length || form.length < parameters.length - 2)
      throw new CodeError(`its code has ${form.length} fields`);
    const fields = form.map((value, at) => [parameters[at], this.#field(parameters[at], value, depth)]);
    return CodeObject.create(version, Object.fromEntries(fields));
  }

  #field(name: keyof CodeFields, value: Stored, depth: number): unknown {
    if (name === "consts") return this.#constant(value, depth + 1);
    if (/^(file|qual)?name$/.test(name)) return textOf(value) ?? null;
    if (/(names|vars)$/.test(name)) return itemsOf(value)?.map(textOf) ?? null;
    const number = kindOf(value) === "long" ? (value as PyLong).value : value;
    return typeof number === "bigint" ? Number(number) : value;
  }

  #constant(value: Stored, depth: number): PyValue {
    if (depth > MAX_DEPTH / 4 || ++this.#constants > MOST_CONSTANTS)
      throw new InputError("limit", "the constants of its code are too many, or nest too deeply");
    const inner = (item: Stored): PyValue => this.#constant(item, depth + 1);
    if (isSequence(value)) return value.map(inner);
    if (is(value, "frozenset")) return { kind: "frozenset", items: value.items.map(inner) };
    if (is(value, "rawCode")) return this.code(value, depth);
    if (is(value, "call") && is(value.callee, "imported") && value.callee.name === "slice" && value.args.length === 3) {
      const [start, stop, step] = value.args.map(inner);
      return { kind: "slice", start, stop, step };
    }
    if (!isAtom(value)) throw new CodeError("its code has a constant that no compiler makes");
    return atomFor(value, this.version);
  }
}

/** Keeps those that pass, if any does. */
function narrowed(candidates: readonly Resolver[], passes: (code: CodeObject) => boolean): readonly Resolver[] {
  const passing = candidates.length > 1 ? candidates.filter(({ codes }) => [...codes.values()].every(passes)) : [];
  return passing.length > 0 ? passing : candidates;
}

/** Throws an `InputError` where the code has the layout of no version, or not that of the one that was named. */
export function resolveCodes(raws: readonly RawCode[], given: Version | undefined): ResolvedCodes {
  let cause: Error | undefined;
  const candidates = (given ? [given] : BY_LIKELIHOOD).flatMap((version) => {
    const resolver = new Resolver(version);
    try {
      for (const raw of raws) resolver.code(raw);
      return [resolver];
    } catch (error) {
      if (!(error instanceof CodeError || error instanceof FormatError)) throw error;
      if (!cause || !/has \d+ fields/.test(error.message)) cause = error;
      return [];
    }
  });
  if (candidates.length === 0) {
    const subject = given ? `is not for Python ${given}` : "is damaged, or for no version that pyckit knows";
    throw new InputError(
      "damaged",
      `the code in it ${subject} (${cause?.message})${given ? "; change or drop --python" : ""}`,
    );
  }
  const sound = narrowed(candidates, runsSoundly);
  // Some picklers store the line table in an older form, which must not make code pass for PyPy's.
  const best = narrowed(
    sound.filter(({ version }) => version.implementation === sound[0].version.implementation),
    fitsCompiler,
  );
  const { version, codes } = best[0];
  const others = rivalsOf(version, best);
  const basis = others.length > 0 ? ` (${inWords(others, "and")} would fit too; --python picks one)` : "";
  const doubt = [...codes.values()].every(runsSoundly) ? "" : ", for which it is not valid";
  return { version, codes, note: `its code is for Python ${version}${doubt}${basis}` };
}

// The code objects that the sections of a listing stand for on one version.
import { suspendingFlag } from "../../assemble/infer-flags.js";
import { decodeFlat } from "../../ir/decode.js";
import { analyseFlow } from "../../ir/flow.js";
import { CodeObject, NO_BYTES } from "../../marshal/code-object.js";
import type { PyValue } from "../../marshal/values.js";
import { CodeFlag, flagsByName } from "../../versions/flags.js";
import type { Version } from "../../versions/version.js";
import { type Encoded, encodeLines, encodeSection, Misfit, type Step } from "./encode.js";
import { readTables, type Tables } from "./tables.js";
import { type CodeReference, parseCodeReference, type Section } from "./text.js";
import { findUses, type Making } from "./uses.js";
import { guessFrame } from "./variables.js";

type Kind = "module" | "class" | "function";

interface Surroundings {
  readonly kind: Kind | undefined;
  /** What the qualified names of the code inside start with. */
  readonly prefix: string;
  readonly isInFunction: boolean;
  readonly futures: number;
  readonly depth: number;
}

const OUTERMOST: Surroundings = { kind: undefined, prefix: "", isInFunction: false, futures: 0, depth: 0 };
const MOST_DEPTH = 200;
const COMPREHENSION = /^<(listcomp|setcomp|dictcomp|genexpr)>$/;
const ignore = (): void => {};

function kindOf(name: string | undefined, { steps, lineStarts }: Encoded, { names, consts }: Tables): Kind {
  const usesNames = steps.some(({ opcode }) => /^(LOAD|STORE|DELETE|IMPORT)_NAME$/.test(opcode.name));
  if (usesNames && names[0] === "__name__" && names[1] === "__module__") return "class";
  if (name !== undefined) return name === "<module>" ? "module" : "function";
  if (lineStarts[0]?.line === 0 || steps.some(({ opcode }) => /^(LOAD|STORE|DELETE)_NAME$/.test(opcode.name))) {
    const isUnoptimized = steps.some(({ opcode }) => opcode.name === "LOAD_FAST") && consts[0] === undefined;
    return isUnoptimized && lineStarts[0]?.line !== 0 ? "function" : "module";
  }
  return steps.length === 2 && consts[0] === null ? "module" : "function";
}

/** The flags of `from __future__`, which a module shows by its imports and a lone function by its instructions. */
function futuresOf(steps: readonly Step[], version: Version): number {
  const { hasPrintStatement, hasClassicDivision } = version.features;
  const features: string[] = [];
  let module: string | undefined;
  for (const { opcode, row } of steps) {
    if (opcode.name === "IMPORT_NAME") module = row.detail;
    else if (opcode.name === "IMPORT_FROM" && module?.startsWith("__future__")) features.push(row.detail ?? "");
    else if (hasClassicDivision && opcode.name.endsWith("TRUE_DIVIDE")) features.push("division");
    else if (/^LOAD_(GLOBAL|NAME)$/.test(opcode.name) && row.detail === "print") features.push("print_function");
  }
  // A feature that has become the rule sets no flag.
  const isOptional = (name: string): boolean =>
    hasPrintStatement || name === "annotations" || (name === "generator_stop" && !version.features.reservesAsync);
  const bits = flagsByName(version);
  return features.filter(isOptional).reduce((all, name) => all | (bits.get(`FUTURE_${name.toUpperCase()}`) ?? 0), 0);
}

/** Code that can be suspended and yields nothing is taken for a coroutine, which is far likelier than a generator. */
function suspensionOf(steps: readonly Step[]): number {
  const has = (test: (step: Step) => boolean): boolean => steps.some(test);
  const start = steps.find(({ opcode }) => opcode.name === "GEN_START");
  if (start) return [CodeFlag.GENERATOR, CodeFlag.COROUTINE, CodeFlag.ASYNC_GENERATOR][start.arg] ?? 0;
  if (has(({ opcode, row }) => /ASYNC_GEN_WRAP$/.test(opcode.argKind === "choice" ? `${row.detail}` : opcode.name)))
    return CodeFlag.ASYNC_GENERATOR;
  const isSilent =
    has(({ opcode }) => opcode.name === "RETURN_GENERATOR") && !has(({ opcode }) => opcode.name === "YIELD_VALUE");
  return suspendingFlag(
    steps.map(({ opcode }) => opcode),
    isSilent ? CodeFlag.COROUTINE : 0,
  );
}

/** Reads all sections as one version. Throws a `Misfit` where that version cannot have printed them. */
export class Reading {
  readonly version: Version;
  /** The code that no other holds. */
  readonly roots: CodeObject[] = [];
  readonly built = new Map<Section, CodeObject>();
  /** The names of nested code that has no section. */
  readonly missing: string[] = [];
  hidesKeywords = false;
  readonly #encoded: ReadonlyMap<Section, Encoded>;
  /** The sections that are yet to be built, by their headings. */
  readonly #waiting = new Map<string | undefined, Section[]>();

  constructor(sections: readonly Section[], version: Version) {
    this.version = version;
    this.#encoded = new Map(sections.map((section) => [section, encodeSection(section, version)]));
    for (const section of sections) {
      if (!this.#waiting.has(section.heading)) this.#waiting.set(section.heading, []);
      this.#waiting.get(section.heading)?.push(section);
    }
    for (const section of sections) {
      if (this.built.has(section)) continue;
      this.#waiting.get(section.heading)?.shift();
      this.roots.push(this.#build(section, parseCodeReference(section.heading), OUTERMOST, undefined));
    }
  }

  #nested(text: string, around: Surroundings, making: Making | undefined): CodeObject {
    const reference = parseCodeReference(text) as CodeReference;
    const section = this.#waiting.get(text)?.shift();
    if (section) return this.#build(section, reference, around, making);
    const { name, filename, firstLine } = reference;
    this.missing.push(name);
    const varnames = COMPREHENSION.test(name)
      ? [".0"]
      : Array.from({ length: making?.defaults ?? 0 }, (_, at) => `arg${at}`);
    const flags = CodeFlag.OPTIMIZED | CodeFlag.NEWLOCALS;
    const place = { name, filename, firstlineno: firstLine | 0, freevars: making?.freevars ?? [] };
    return CodeObject.create(this.version, { ...place, flags, varnames, argcount: varnames.length });
  }

  #build(
    section: Section,
    reference: CodeReference | undefined,
    around: Surroundings,
    making: Making | undefined,
  ): CodeObject {
    const { version } = this;
    if (around.depth > MOST_DEPTH) throw new Misfit(section.rows[0].place, `code nests more than ${MOST_DEPTH} deep`);
    const encoded = this.#encoded.get(section) as Encoded;
    const { steps, code, exceptiontable, lineStarts } = encoded;
    const tables = readTables(steps, version);
    this.hidesKeywords ||= tables.hidesKeywords;
    const kind = kindOf(reference?.name, encoded, tables);
    const name = reference?.name ?? guessName(section, kind, tables);
    const qualname = around.prefix + name;
    const suspension = kind === "function" ? suspensionOf(steps) : 0;

    const flat = decodeFlat(CodeObject.create(version, { code, exceptiontable }), ignore);
    const isWalkable = flat.targets.every((target, at) => target >= 0 || flat.opcodes[at].jump === null);
    if (!isWalkable) throw new Misfit(section.rows[0].place, `a jump leads to no instruction in Python ${version}`);
    const flow = analyseFlow(flat, suspension, ignore);
    const { makings, starred } = findUses(steps, tables, flat, flow);
    const isFunction = kind === "function";
    const isMethod = around.kind === "class";
    const frame = guessFrame({ version, name, isFunction, isMethod, steps, tables, flow, starred, making });

    const futures = around.futures | (around.depth === 0 ? futuresOf(steps, version) : 0);
    const isTransparent = kind === "module" || name.startsWith("<generic parameters of ");
    const prefix = isTransparent
      ? around.prefix
      : `${qualname}.${isFunction && !COMPREHENSION.test(name) ? "<locals>." : ""}`;
    const inside = { kind, prefix, isInFunction: around.isInFunction || isFunction, futures, depth: around.depth + 1 };
    const consts: PyValue[] = Array.from(tables.consts, (value) => value ?? null);
    const nested = [...tables.nested].sort(([left], [right]) => left - right);
    for (const [index, text] of nested) {
      while (consts.length < index) consts.push(null);
      consts[index] = this.#nested(text, inside, makings.get(index));
    }
    if (consts.length === 0 && !version.hasDocstringFlag) consts.push(null);

    const usesNames = steps.some(({ opcode }) => /^(LOAD_NAME|EXEC_STMT|IMPORT_STAR)$/.test(opcode.name));
    const isEnclosed =
      around.isInFunction || (around.depth === 0 && steps.some(({ opcode }) => opcode.name === "COPY_FREE_VARS"));
    let flags = frame.flags | futures | suspension;
    if (isFunction)
      flags |= CodeFlag.NEWLOCALS | (usesNames && version.features.hasPrintStatement ? 0 : CodeFlag.OPTIMIZED);
    if (isFunction && (isEnclosed || (around.depth === 0 && frame.variables?.freevars.length)))
      flags |= CodeFlag.NESTED;
    if (isFunction && isMethod && name !== "__annotate__") flags |= flagsByName(version).get("METHOD") ?? 0;
    if (kind === "class" && (version.features.callsClassBody || frame.argcount > 0)) flags |= CodeFlag.NEWLOCALS;

    const firstListed = lineStarts.find(({ line }) => line !== null && line > 0)?.line ?? 1;
    const bodyIsBelow = isFunction && !version.has("RESUME") && firstListed > 1;
    const firstlineno = (reference?.firstLine ?? (kind === "module" ? 1 : firstListed - Number(bodyIsBelow))) | 0;
    const built = new CodeObject(version, {
      ...frame,
      flags,
      stacksize: flow.maxDepth,
      code,
      consts,
      names: Array.from(tables.names, (each, at) => each ?? `unused${at}`),
      filename: (reference ?? parseCodeReference(nested[0]?.[1]))?.filename ?? "<listing>",
      name,
      qualname: version.hasQualname ? qualname : name,
      firstlineno,
      linetable: encodeLines(encoded, version, firstlineno),
      exceptiontable: exceptiontable.length > 0 ? exceptiontable : NO_BYTES,
      address: 0,
    });
    this.built.set(section, built);
    return built;
  }
}

/** The first listing has no heading, but a prompt or the qualified name of something inside may name it. */
function guessName({ heading, subject }: Section, kind: Kind, { consts }: Tables): string {
  if (kind === "module") return "<module>";
  const texts = consts.filter((value) => typeof value === "string");
  const inner = kind === "class" ? texts[0] : texts.find((text) => text.includes(".<locals>."))?.split(".<locals>.")[0];
  const name = heading ?? inner?.split(".").at(-1) ?? subject;
  return name !== undefined && /^[\p{L}_][\p{L}\p{N}_]*$/u.test(name) ? name : kind === "class" ? "Class" : "function";
}

// Follows `exec`, `eval`, `compile`, `marshal.loads` and `types.CodeType` into the code that they are given.
import { decompile } from "../../decompile/decompile.js";
import { PyckitError } from "../../errors.js";
import { CodeObject } from "../../marshal/code-object.js";
import { readMarshal } from "../../marshal/reader.js";
import type { Version } from "../../versions/version.js";
import { runsSoundly } from "../detect.js";
import { InputError } from "../errors.js";
import { startsWithCode } from "../names.js";
import type { RawCode, Stored } from "../stored/objects.js";
import { resolveCodes } from "../stored/raw-code.js";
import { CODING_LINE, decodeFileText } from "../text.js";
import type { Keywords } from "./expressions.js";
import { folded } from "./operators.js";
import { parseModule, type Statement } from "./parse.js";
import { type Layer, Scope, type Site, Trace } from "./scope.js";
import { Interpreter } from "./statements.js";
import { WAY_TO_CODE } from "./suspect.js";
import {
  Budget,
  bytesOf,
  charactersOf,
  is,
  isScalar,
  isTuple,
  itemsOf,
  OutOfSteps,
  type Payload,
  Undecided,
  undecided,
  unfit,
  type Value,
} from "./values.js";

/** A place where code is run or made that could not be worked out. */
export interface Stop {
  readonly layer: Layer;
  readonly reason: string;
  /** Whether the file itself holds the data, so that code is really hidden in it. */
  readonly hasData: boolean;
}

const MOST_LAYERS = 2000;
/** Each layer inside another takes a few dozen frames of the stack. */
const MOST_DEPTH = 300;
/** Other codecs, such as `unicode_escape`, can turn what looks like a comment into code. */
const PLAIN_CODING = /^(utf.?8|(us.)?ascii|latin|iso|cp\d|windows|koi8|gb|big5|euc|shift|mac)/i;

/** Makes a value of marshal's, or gives one to `types.CodeType`. */
function storedOf(value: Value, depth = 0): Stored {
  if (depth > 100) return undecided("a constant nests too deeply");
  if (isTuple(value)) return value.map((item) => storedOf(item, depth + 1));
  if (is(value, "payload") && value.content instanceof CodeObject) return { kind: "rawCode", form: value.content };
  return isScalar(value) ? value : unfit(value, "a constant");
}

export class Unwrapper extends Interpreter {
  version: Version;
  trace: Trace;
  readonly root: Layer;
  readonly stops: Stop[] = [];
  /** What has to be said of the versions of the code that was found. */
  readonly versionNotes = new Map<Version, string>();
  /** The code that was made and has not been run, with the statement that made it. */
  readonly #made = new Map<Payload, Trace>();
  /** The version that the next bytecode is likely to have. */
  #likely: Version | undefined;
  isExhausted = false;
  #layerCount = 0;
  #depth = 0;
  #isProbing = false;

  /** `dialect` says how to read source. */
  constructor(content: CodeObject | string, dialect: Version, likely: Version | undefined) {
    super(new Budget());
    this.version = dialect;
    this.#likely = likely;
    this.root = this.#open(content);
    this.trace = new Trace({ ...this.root });
  }

  run(): this {
    try {
      this.#enter(this.root, new Scope());
    } catch (error) {
      if (!(error instanceof OutOfSteps)) throw error;
      this.isExhausted = true;
    }
    return this;
  }

  #open(content: CodeObject | string): Layer {
    if (++this.#layerCount > MOST_LAYERS || this.#depth > MOST_DEPTH)
      throw new InputError(
        "limit",
        `it has more than ${this.#depth > MOST_DEPTH ? MOST_DEPTH : MOST_LAYERS} layers, which is the limit`,
      );
    const code = typeof content === "string" ? undefined : content;
    const text =
      typeof content === "string" ? content.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n") : decompile(content).source;
    this.budget.unpacked.spend(text.length);
    const isPlain = PLAIN_CODING.test(CODING_LINE.exec(text.slice(0, 4096))?.[2] ?? "ascii");
    return {
      text,
      code,
      statements: (isPlain && parseModule(text, code?.version ?? this.version)) || [],
      traces: new Map(),
    };
  }

  /** Whether the statement names a way to run code, or something that an outer layer made. */
  #mayLeadOn({ names, clauses }: Statement, scope: Scope): boolean {
    const imports =
      clauses[0].form.kind === "import" && clauses[0].form.modules.some((module) => WAY_TO_CODE.test(module));
    return (
      imports ||
      [...names.reads].some(
        (name) => WAY_TO_CODE.test(name) || is(scope.find(name)?.value, "closure", "reference", "payload"),
      )
    );
  }

  /** Evaluates a layer, and gives the trace of all of it. */
  #enter(layer: Layer, scope: Scope): Trace {
    const outer = { trace: this.trace, layer: this.layer, version: this.version };
    const whole = new Trace(layer);
    Object.assign(this, { trace: whole, layer, version: layer.code?.version ?? this.version, lastValue: null });
    this.#depth++;
    try {
      const isExpression = layer.statements.length === 1 && layer.statements[0].clauses[0].form.kind === "expression";
      const onlyBinds = layer.statements.every(({ clauses: [{ form }] }) => /^(assign|import)$/.test(form.kind));
      const isWorthIt =
        isExpression || onlyBinds || layer.statements.some((statement) => this.#mayLeadOn(statement, scope));
      if (isWorthIt) this.afresh(() => this.runBlock(layer.statements, scope));
      else
        this.forget(
          layer.statements.flatMap(({ names }) => [...names.binds]),
          scope,
        );
      whole.hasEffects ||= layer.statements.length === 0;
      const value = this.lastValue;
      this.#probe(layer);
      this.#showUnrun(layer);
      this.lastValue = value;
    } catch (error) {
      if (error instanceof OutOfSteps) this.#giveUp(layer, error);
      throw error;
    } finally {
      this.#depth--;
      Object.assign(this, outer);
    }
    return whole;
  }

  /** The statement that was cut short, and all after it, are shown as they stand. */
  #giveUp(layer: Layer, error: OutOfSteps): void {
    const traces = [...layer.traces.values()];
    for (let trace = traces.at(-1); trace; trace = trace.around) trace.hasEffects = true;
    const isFirst = !this.stops.some(({ reason }) => reason === error.message);
    if (isFirst && (layer !== this.root || traces.some(({ hasData }) => hasData)))
      this.stops.push({ layer, reason: error.message, hasData: true });
  }

  /** Looks for code in the functions that nothing was seen to call. */
  #probe(layer: Layer): void {
    const wasProbing = this.#isProbing;
    this.#isProbing = true;
    for (const [body, [closure, statement, trace]] of this.uncalled) {
      if (trace.layer !== layer) continue;
      this.uncalled.delete(body);
      if (!this.#mayLeadOn(statement, closure.scope)) continue;
      const { module } = closure.scope;
      const variables = new Map(module.variables);
      this.budget.spend(variables.size);
      this.trace = new Trace(layer);
      this.budget.guessing(() => this.call(closure, []));
      for (const site of this.trace.sites) this.#attach(trace, site);
      this.trace.around = trace;
      module.variables = variables;
    }
    this.#isProbing = wasProbing;
  }

  /** Adds a site to a statement that has ended. */
  #attach(trace: Trace, site: Site, isInline = false): void {
    const attached = { ...site, isInline };
    for (let each: Trace | undefined = trace; each; each = each.around) each.sites.push(attached);
  }

  /** Code that was made but not seen to run is shown all the same. Where the layer does nothing else, it stands alone. */
  #showUnrun(layer: Layer): void {
    const isIdle = [...layer.traces.values()].every(({ hasEffects, sites }) => !hasEffects && sites.length === 0);
    for (const [payload, trace] of this.#made) {
      if (trace.layer !== layer) continue;
      this.#made.delete(payload);
      const site = { layer: this.#open(payload.content), steps: stepsOf(trace), isInline: isIdle };
      this.#attach(trace, site, isIdle);
      this.#enter(site.layer, new Scope());
    }
  }

  #payload(content: CodeObject | string): Payload {
    const payload: Payload = { kind: "payload", content };
    this.#made.set(payload, this.trace);
    return payload;
  }

  #code(form: RawCode["form"]): Payload {
    const raw: RawCode = { kind: "rawCode", form };
    const read = (version: Version | undefined): CodeObject | PyckitError => {
      try {
        const resolved = resolveCodes([raw], version);
        if (!version) this.versionNotes.set(resolved.version, resolved.note);
        return resolved.codes.get(raw) as CodeObject;
      } catch (error) {
        if (error instanceof PyckitError) return error;
        throw error;
      }
    };
    this.budget.spend(form instanceof Uint8Array ? 1000 + form.length : 1000);
    const expected = this.#likely && read(this.#likely);
    const code = expected instanceof CodeObject && runsSoundly(expected) ? expected : read(undefined);
    if (!(code instanceof CodeObject)) return undecided(code.message);
    this.#likely = code.version;
    return this.#payload(code);
  }

  #unmarshal(data: Value | undefined): Value {
    this.step("marshal");
    const bytes = is(data, "file") ? (data.held as Uint8Array) : bytesOf(data, this);
    if (startsWithCode(bytes)) return this.#code(bytes);
    this.budget.allocate(bytes.length);
    try {
      return folded(readMarshal(bytes, this.version).value, "marshal.loads");
    } catch (error) {
      if (error instanceof PyckitError) undecided("its marshal data is damaged or encrypted");
      throw error;
    }
  }

  #source(value: Value | undefined): string {
    if (typeof value === "string")
      return value.includes("\0") ? undecided("what it runs is not source: it may be encrypted") : value;
    const bytes = bytesOf(value, this);
    try {
      const decoded = decodeFileText(bytes);
      if (decoded) return decoded.isExact ? decoded.text.replace(CODING_LINE, "$1utf-8") : decoded.text;
    } catch (error) {
      if (!(error instanceof PyckitError)) throw error;
    }
    return undecided("what it runs is not source: it may be encrypted");
  }

  /** The scope that `exec` is given, and whether that is as good as the caller's own. */
  #namespace(given: Value | undefined, scope: Scope): [Scope, boolean] {
    if (given === undefined || given === null) return [scope, true];
    if (is(given, "namespace") && given.scope) return [given.scope, true];
    const fresh = new Scope();
    const names =
      is(given, "dict") && !given.isSpoilt ? itemsOf(given, this).map((key) => charactersOf(key, this)) : undefined;
    if (is(given, "dict") && names)
      for (const [at, [, value]] of [...given.entries.values()].entries()) fresh.set(names[at], value, this.trace);
    this.spoil([given]);
    return [fresh, names?.every((name) => name.startsWith("__")) ?? false];
  }

  #run(code: Value | undefined, [scope, isInline]: [Scope, boolean], wantsValue: boolean): Value {
    const { trace } = this;
    const isPayload = is(code, "payload");
    const content = isPayload ? code.content : wantsValue ? this.#source(code).trim() : this.#source(code);
    if (isPayload) this.#made.delete(code);
    this.budget.spend(100 + (typeof content === "string" ? content.length / 64 : 0));
    const site = { layer: this.#open(content), steps: stepsOf(trace), isInline };
    trace.sites.push(site);
    const whole = this.#enter(site.layer, scope);
    const value =
      site.layer.statements.length === 1 && site.layer.statements[0].clauses[0].form.kind === "expression"
        ? this.lastValue
        : null;
    // An expression that only computes is a part of the statement, and no layer.
    if (wantsValue && !whole.hasEffects && whole.sites.length === 0 && value !== null) {
      trace.sites.splice(trace.sites.indexOf(site), 1);
      this.#layerCount--;
      for (const inner of whole.ancestry()) {
        for (const source of inner.sources) trace.sources.add(source);
        for (const step of inner.steps) trace.steps.add(step);
      }
      return value;
    }
    return wantsValue && value !== null
      ? { kind: "unknown", reason: "it needs the result of code that it runs" }
      : null;
  }

  #sink(path: string, args: readonly (Value | undefined)[], keywords: Keywords, scope: Scope): Value | undefined {
    switch (path) {
      case "builtins.exec":
      case "builtins.eval":
        return this.#run(args[0], this.#namespace(args[1] ?? keywords.get("globals"), scope), path.endsWith("eval"));
      case "builtins.compile":
        return this.#payload(this.#source(args[0] ?? keywords.get("source")));
      case "marshal.loads":
      case "marshal.load":
        return this.#unmarshal(args[0]);
      case "types.CodeType":
      case "new.code": {
        for (const item of args.flat(1)) if (is(item, "payload")) this.#made.delete(item);
        const made = this.#code((args as Value[]).map((value) => storedOf(value)));
        this.step("CodeType");
        return made;
      }
      case "types.FunctionType":
      case "types.LambdaType":
      case "new.function":
        return is(args[0], "payload") ? { kind: "function", held: [args[0], args[1] ?? null] } : unfit(args[0], "code");
      default:
        return undefined;
    }
  }

  protected callSink(callee: Value, args: readonly Value[], keywords: Keywords, scope: Scope): Value | undefined {
    if (is(callee, "function")) {
      const [code, globals] = callee.held as [Payload, Value];
      // Only the code of a module can stand in the place of its call.
      if (typeof code.content !== "string" && code.content.name !== "<module>")
        return undecided("it calls a function that it made from code");
      return this.#run(code, this.#namespace(globals, scope), false);
    }
    if (!is(callee, "reference")) return undefined;
    try {
      return this.#sink(callee.path, args, keywords, scope);
    } catch (error) {
      if (error instanceof Undecided) this.#stop(error.message, /exec|eval/.test(callee.path));
      throw error;
    }
  }

  /** An ordinary program may well run text that it reads, so this takes some sign of disguise. */
  #stop(reason: string, isRun: boolean): void {
    const { layer } = this.trace;
    const ancestry = this.trace.ancestry();
    const hasData = ancestry.some((trace) => trace.hasData);
    const isDisguised = stepsOf(this.trace).length > 0;
    const isSuspect = this.#isProbing ? hasData && isDisguised : hasData || (isRun && isDisguised);
    if (isSuspect && !this.stops.some((stop) => stop.layer === layer && stop.reason === reason))
      this.stops.push({ layer, reason, hasData });
  }
}

const stepsOf = (trace: Trace): string[] => [...new Set(trace.ancestry().flatMap(({ steps }) => [...steps]))];

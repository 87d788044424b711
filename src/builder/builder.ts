import { expectArgument } from "../arguments.js";
import { assemble } from "../assemble/index.js";
import { atLine } from "../code/position.js";
import type { Comparison, UnaryOperator } from "../fold/index.js";
import { Code, parameterNames } from "../ir/code.js";
import { type Arg, type Instruction, instr, Label } from "../ir/instruction.js";
import { lift } from "../ir/lift.js";
import type { CodeObject } from "../marshal/code-object.js";
import { CodeFlag, SUSPENDING_FLAGS } from "../versions/flags.js";
import { getVersion, requireFullSupport, type Version, type VersionLike } from "../versions/version.js";
import { type CallOptions, callOnStack, emitCall } from "./calls.js";
import { breakLoop, continueLoop, returnValue } from "./constructs.js";
import { type ExceptClause, emitProtected, emitTryExcept, emitTryFinally, emitWith } from "./exceptions.js";
import { appendToList, emitFor, emitList, emitLoop, type LoopParts } from "./loops.js";
import { type Emittable, isLiteral, isRawInstruction, Node, show } from "./node.js";
import type { OpcodeMethods } from "./opcode-methods.js";
import { methodOpcodes } from "./opcode-names.js";
import * as operations from "./operations.js";
import { type BuilderOptions, headerFor } from "./options.js";
import { type Defaults, parseSignature } from "./signature.js";
import type { Track } from "./track.js";
import { unpackParameters } from "./tuple-parameters.js";
import { FunctionGap, Unit } from "./unit.js";

export interface Builder extends OpcodeMethods {}

/**
 * Builds one module or function for one version. It follows the stack, so a mistake throws a `BuilderError` at the
 * call that makes it. Beside the methods here it has one for each opcode, such as `LOAD_FAST("x")`.
 */
// biome-ignore lint/suspicious/noUnsafeDeclarationMerging: the static block defines the opcodes' methods
export class Builder {
  readonly version: Version;
  /** @internal */
  readonly track: Track;
  readonly #unit: Unit;
  #parent: Builder | undefined;
  /** How many nodes and helpers are being emitted. Inside one, what a node made unreachable is left out. */
  #nesting = 0;
  /** Whether the last thing emitted was a raw instruction that control does not pass. */
  #isAfterRawExit = false;
  #isBroken = false;

  static {
    for (const op of methodOpcodes().keys()) {
      Object.defineProperty(Builder.prototype, op, {
        writable: true,
        configurable: true,
        value(this: Builder, arg?: Arg, flags?: number): Builder {
          return this.op(op, arg, flags);
        },
      });
    }
  }

  constructor(version: VersionLike, options: BuilderOptions = {}) {
    this.version = requireFullSupport(getVersion(version), "building code");
    this.#unit = new Unit(headerFor(this.version, options));
    this.track = this.#unit.track;
    if (Array.isArray(options.parameters)) unpackParameters(this, parseSignature(options.parameters).tuples);
  }

  /** A builder with other code's version, names, signature, docstring, first line and free variables. */
  static like(model: Code | CodeObject, options: BuilderOptions & { readonly version?: VersionLike } = {}): Builder {
    expectArgument("Builder.like", model, "code", "codeObject");
    const code = model instanceof Code ? model : lift(model);
    const { version = code.version, ...changes } = options;
    const { name, qualname } = code.with({ name: changes.name });
    const { filename, firstLine, parameters, docstring, freevars } = code;
    // 2.7 gives class bodies the flags of a function that uses `exec`.
    const isClass =
      !(code.flags & CodeFlag.OPTIMIZED) && code.body.some((item) => "op" in item && item.op === "LOAD_LOCALS");
    const isFunction = (code.flags & CodeFlag.NEWLOCALS) !== 0 && !isClass;
    const own = isFunction ? { parameters, docstring, freevars } : { freevars };
    // Some bits mean other things on other versions.
    const flags = getVersion(version) === code.version ? code.flags & ~SUSPENDING_FLAGS : 0;
    const builder = new Builder(version, { name, qualname, filename, firstLine, flags, ...own, ...changes });
    // A class body has the cell `__class__`, which none of its instructions binds.
    if (!isFunction) for (const cell of code.cellvars) builder.#unit.bind(cell);
    return builder;
  }

  /** How many values are on the stack, or `undefined` where nothing reaches. */
  get depth(): number | undefined {
    return this.track.isLive ? this.track.depth : undefined;
  }

  /** The symbolic code so far, with `return None` at an end that control reaches. */
  code(): Code {
    return this.#finish(false);
  }

  /** `assemble(builder.code())`. */
  assemble(): CodeObject {
    return assemble(this.code());
  }

  /** @internal */
  draft(): Code {
    return this.#finish(true);
  }

  /** Throws a `BuilderError` that names the code and the line. */
  fail(reason: string): never {
    return this.track.fail(reason);
  }

  /** Emits nodes, instructions, labels and constants, in order. */
  emit(...things: readonly Emittable[]): this {
    for (const thing of things) {
      if (thing instanceof Node) this.#nest(() => thing.emitTo(this), true);
      else if (thing instanceof Label) this.mark(thing);
      else if (isLiteral(thing)) this.op("LOAD_CONST", thing);
      else if (isRawInstruction(thing)) this.#add(thing);
      else if (typeof thing === "function") this.#nest(() => thing(this), true);
      else if (!Array.isArray(thing)) this.fail(`${show(thing)} is not a node, an instruction, a label or a constant`);
      else this.#nest(() => thing.forEach((each) => void this.emit(each)), true);
    }
    return this;
  }

  /** Emits things that must each push exactly one value. */
  value(...things: readonly Emittable[]): this {
    for (const thing of things) this.#emitWithEffect(thing, 1, "a value must push exactly one");
    return this;
  }

  /** Emits something that must leave the stack as it was. */
  statement(thing: Emittable): this {
    return this.#emitWithEffect(thing, 0, "a statement must leave it as it was (Discard pops a value)");
  }

  /** Emits a target, such as `LocalAssign("x")`, which must pop exactly one value. */
  assign(target: Emittable): this {
    return this.#emitWithEffect(target, -1, "a target must pop exactly one");
  }

  /** Emits an instruction by its name. */
  op(op: string, arg?: Arg, flags = 0): this {
    return this.#add(instr(op, arg, { flags }));
  }

  /** Sets the line of what follows. */
  line(line: number): this {
    this.track.position = atLine(this.#count(line, 0));
    return this;
  }

  /** Places a label. `depth` is needed only where nothing reaches it yet, but a later jump backwards will. */
  mark(label: Label, depth?: number): this {
    if (!(label instanceof Label)) this.fail(`${show(label)} is not a label`);
    this.track.mark(label, depth === undefined ? depth : this.#count(depth, 0));
    this.#isAfterRawExit = false;
    return this;
  }

  /** Places a new label, to jump back to. */
  here(name?: string): Label {
    const label = new Label(name);
    this.mark(label);
    return label;
  }

  jump(label: Label): this {
    return this.#operate(0, () => this.track.put("JUMP", label));
  }

  /** Pops a value, and jumps if its truth is the one given. */
  jumpIf(truth: boolean, label: Label): this {
    return this.#operate(1, () => operations.jumpIf(this.track, truth, label));
  }

  /** Jumps with the top value if its truth is the one given, and otherwise pops it. */
  jumpOrPop(truth: boolean, label: Label): this {
    return this.#operate(1, () => operations.jumpOrPop(this.track, truth, label));
  }

  /** Pushes the top `count` values again, in the same order. */
  duplicate(count = 1): this {
    return this.#operate(this.#count(count, 1), () => operations.duplicate(this.track, count));
  }

  /** Moves the top value down to place `count`, lifting those that it passes. */
  rotate(count = 2): this {
    return this.#operate(this.#count(count, 1), () => operations.rotate(this.track, count));
  }

  unary(operator: UnaryOperator): this {
    return this.#operate(1, () => operations.unary(this.track, operator));
  }

  /** `left + right`, with any operator. `/` is true division, also on 2.7. */
  binary(operator: operations.Operator): this {
    return this.#operate(2, () => operations.binary(this.track, operator));
  }

  compare(operator: Comparison | "<>"): this {
    return this.#operate(2, () => operations.compare(this.track, operations.usualSpelling(operator)));
  }

  /** Pops a key and a container, and pushes `container[key]`. */
  subscript(): this {
    return this.#operate(2, () => operations.subscript(this.track));
  }

  /** Calls with what is on the stack: the callable, `positional` arguments, then a value for each keyword. */
  call(positional = 0, keywords: readonly string[] = []): this {
    const needs = 1 + this.#count(positional, 0) + keywords.length;
    return this.#operate(needs, () => callOnStack(this.track, positional, keywords));
  }

  /** Emits a whole call, and leaves its result. */
  invoke(callee: Emittable, args: readonly Emittable[] = [], options: CallOptions = {}): this {
    if (!Array.isArray(args)) this.fail("a call's arguments must be in an array");
    const unknown = Object.keys(options).find((key) => !["keywords", "star", "doubleStar"].includes(key));
    if (unknown) this.fail(`a call has no option ${show(unknown)}; it has keywords, star and doubleStar`);
    return this.#nest(() => emitCall(this, callee, args, options));
  }

  /** Pushes a variable, found as Python finds it: here, in an enclosing function, or among globals and built-ins. */
  load(name: string): this {
    return this.#variable("LOAD", name);
  }

  /** Pops a value into a variable. */
  store(name: string): this {
    return this.#variable("STORE", name);
  }

  /** Unbinds a variable. */
  delete(name: string): this {
    return this.#variable("DELETE", name);
  }

  /** Makes names mean the variables of an enclosing function, wherever this one assigns them. It works on 2.7 too. */
  nonlocal(...names: readonly string[]): this {
    if (!this.#unit.isFunction) this.fail("nonlocal is outside any function");
    const parameter = parameterNames(this.#unit.header.parameters).find((name) => names.includes(name));
    if (parameter !== undefined) this.fail(`${show(parameter)} cannot be both a parameter and nonlocal`);
    for (const name of names) this.#unit.nonlocals.add(name);
    return this;
  }

  /** Returns the top value, running the `finally` bodies and `__exit__`s on the way. */
  return(): this {
    return this.#operate(1, () => returnValue(this.track));
  }

  break(): this {
    return this.#nest(() => breakLoop(this.track));
  }

  continue(): this {
    return this.#nest(() => continueLoop(this.track));
  }

  /** Yields the top value, and pushes the one that is sent in. */
  yield(): this {
    if (!this.#unit.isFunction) this.fail("yield is outside any function");
    this.#operate(1, () => operations.yieldValue(this.track));
    this.#unit.note(instr("YIELD_VALUE"));
    return this;
  }

  /** Any loop that `break` and `continue` should know. */
  loop(parts: LoopParts): this {
    return this.#nest(() => emitLoop(this, parts));
  }

  forEach(iterable: Emittable, target: Emittable, body: Emittable, orElse?: Emittable): this {
    return this.#nest(() => emitFor(this, iterable, target, body, orElse));
  }

  /** Pushes a new list, and emits a body that adds to it with `append()`. */
  collect(body: Emittable): this {
    return this.#nest(() => emitList(this, body));
  }

  /** Pops a value into the list of the innermost `collect()`. */
  append(): this {
    return this.#operate(1, () => appendToList(this));
  }

  /** Emits a body whose exceptions go to a label, with `version.handlerSlots` values, for raw code to handle. */
  protect(handler: Label, body: Emittable): this {
    return this.#nest(() => emitProtected(this, handler, body));
  }

  tryExcept(body: Emittable, clauses: readonly ExceptClause[], orElse: Emittable = []): this {
    return this.#nest(() => emitTryExcept(this, body, clauses, orElse));
  }

  /** From 3.8, `final` is emitted once for each way out of the body. */
  tryFinally(body: Emittable, final: Emittable): this {
    return this.#nest(() => emitTryFinally(this, body, final));
  }

  /** `with manager as target: body`. */
  with(manager: Emittable, target: Emittable | undefined, body: Emittable): this {
    return this.#nest(() => emitWith(this, manager, target, body));
  }

  /** A builder for a function inside this code, which `makeFunction()` then pushes. */
  nested(options: BuilderOptions = {}): Builder {
    const { header, isFunction } = this.#unit;
    const { name = "<lambda>", parameters = [], flags = 0 } = options;
    const inner = new Builder(this.version, {
      qualname: isFunction ? `${header.qualname}.<locals>.${name}` : name,
      filename: header.filename,
      firstLine: this.track.position.line,
      ...options,
      name,
      parameters,
      flags: flags | (isFunction ? CodeFlag.NESTED : 0),
    });
    inner.#parent = this;
    return inner;
  }

  /** Evaluates the defaults, and pushes the function of a builder from `nested()`, with the closure that it needs. */
  makeFunction(inner: Builder, { positional = [], keywordOnly = {} }: Defaults = {}): this {
    const { track, version } = this;
    if (inner.#parent !== this) this.fail("makeFunction() needs a builder from this one's nested()");
    const { parameters } = inner.#unit.header;
    const keywords = Object.entries(keywordOnly);
    const fits = positional.length <= parameters.positionalOnly.length + parameters.positional.length;
    if (!fits || keywords.some(([name]) => !parameters.keywordOnly.includes(name))) {
      this.fail("a default has no parameter");
    }
    return this.#nest(() => {
      const base = track.depth;
      this.value(...positional);
      if (positional.length > 0 && !version.features.countsDefaults) this.BUILD_TUPLE(positional.length);
      if (keywords.length > 0) this.value(...keywords.flat(1)).BUILD_MAP(keywords.length);
      track.gap(new FunctionGap(inner.#unit, track, positional.length, keywords.length > 0));
      track.depth = base + 1;
    });
  }

  #variable(action: "LOAD" | "STORE" | "DELETE", name: string): this {
    this.op(`${action}_${this.#unit.isFunction ? "FAST" : "NAME"}`, name);
    this.#unit.automatic.add(name);
    return this;
  }

  #finish(isDraft: boolean): Code {
    if (this.#isBroken && !isDraft) this.fail("an earlier call failed half way, so the code is incomplete");
    return this.#unit.finish(new Set(this.#unit.header.freevars), isDraft);
  }

  #count(value: number, least: number): number {
    return (value | 0) === value && value >= least
      ? value
      : this.fail(`${show(value)} is not a whole number from ${least}`);
  }

  #checkReachable(): void {
    if (!this.track.isLive && (this.#nesting === 0 || this.#isAfterRawExit)) {
      this.fail("dead code: control cannot get here; place a label that is jumped to");
    }
  }

  #add(instruction: Instruction): this {
    if (instruction.op === "COMPARE_OP" && instruction.arg === "<>") return this.#add({ ...instruction, arg: "!=" });
    this.#checkReachable();
    const wasLive = this.track.isLive;
    this.track.add(instruction);
    this.#unit.note(instruction);
    this.#isAfterRawExit = wasLive && !this.track.isLive;
    return this;
  }

  /** `mayRevive` is for what can start with a label. */
  #nest(emit: () => unknown, mayRevive = false): this {
    const { track } = this;
    if (!mayRevive) this.#checkReachable();
    else if (this.#nesting === 0) this.#isAfterRawExit = !track.isLive;
    const [length, frame] = [track.entries.length, track.construct];
    this.#nesting++;
    try {
      emit();
    } catch (error) {
      track.construct = frame;
      if (track.entries.length !== length) {
        for (let builder: Builder | undefined = this; builder; builder = builder.#parent) builder.#isBroken = true;
      }
      const isTooDeep = this.#nesting === 1 && error instanceof RangeError && /call stack/.test(error.message);
      if (isTooDeep) this.fail("the nodes are nested too deeply");
      throw error;
    } finally {
      this.#nesting--;
      this.#isAfterRawExit = false;
    }
    return this;
  }

  #operate(needs: number, emit: () => void): this {
    const { depth } = this;
    if (depth !== undefined && depth < needs)
      this.fail(`stack underflow: this needs ${needs}, but the depth is ${depth}`);
    return this.#nest(emit);
  }

  #emitWithEffect(thing: Emittable, effect: number, rule: string): this {
    return this.#nest(() => {
      const before = this.depth;
      const after = this.emit(thing).depth;
      if (before === undefined || after === undefined || after - before === effect) return;
      const text = show(thing);
      const what = text.length > 80 ? `${text.slice(0, 80)}…` : text;
      this.fail(`${what} takes the stack from ${before} to ${after}, but ${rule}`);
    }, true);
  }
}

/** Symbolic code for a body: a module's, or with `parameters` a function's. */
export function build(version: VersionLike, body: Emittable, options: BuilderOptions = {}): Code {
  return new Builder(version, options).emit(body).code();
}

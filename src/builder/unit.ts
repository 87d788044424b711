// One module or function being built. Its variables are resolved when the outermost one is finished.
import { atLine } from "../code/position.js";
import { type Code, parameterNames } from "../ir/code.js";
import { type Instruction, type Item, instr, isInstruction, Label, nameIn, unfuse } from "../ir/instruction.js";
import { makeFunction } from "../ir/make-function.js";
import { CodeFlag } from "../versions/flags.js";
import { Gap, Track } from "./track.js";

const CELL_OPS: ReadonlyMap<string, string> = new Map([
  ["LOAD_FAST", "LOAD_DEREF"],
  ["LOAD_FAST_CHECK", "LOAD_DEREF"],
  ["LOAD_FAST_BORROW", "LOAD_DEREF"],
  ["STORE_FAST", "STORE_DEREF"],
  ["DELETE_FAST", "DELETE_DEREF"],
]);

/** Where a nested function is made, once it is known whether it has a closure. */
export class FunctionGap extends Gap {
  readonly unit: Unit;
  /** Gives the position and the handler. */
  readonly place: Instruction;
  readonly defaults: number;
  readonly hasKeywordDefaults: boolean;

  constructor(unit: Unit, { position, handler }: Track, defaults: number, hasKeywordDefaults: boolean) {
    super();
    this.unit = unit;
    this.place = instr("MAKE_FUNCTION", 0, { position, handler });
    this.defaults = defaults;
    this.hasKeywordDefaults = hasKeywordDefaults;
  }

  instructionsFor(code: Code): Instruction[] {
    return makeFunction(code, this.defaults, this.hasKeywordDefaults, this.place);
  }
}

export class Unit {
  /** Its attributes, with no body. */
  readonly header: Code;
  readonly track: Track;
  readonly isFunction: boolean;
  /** Names that it takes from an enclosing function even if it assigns them. */
  readonly nonlocals: Set<string>;
  /** Names that were left to the builder to resolve. They are globals unless a function binds them. */
  readonly automatic = new Set<string>();
  readonly #cellsMadeByHand = new Set<string>();
  readonly #bound: Set<string>;
  readonly #storedInCells = new Set<string>();
  #yields = false;

  constructor(header: Code) {
    this.header = header;
    this.track = new Track(header.version, header.qualname, header.firstLine);
    this.isFunction = (header.flags & CodeFlag.OPTIMIZED) !== 0;
    this.nonlocals = new Set(header.freevars);
    this.#bound = new Set(parameterNames(header.parameters));
  }

  /** Makes a name one of its own variables. */
  bind(name: string): void {
    this.#bound.add(name);
  }

  /** As in Python, an assignment makes a local and a yield makes a generator even where they cannot run. */
  note(instruction: Instruction): void {
    for (const { op, arg } of unfuse(instruction)) {
      if (op === "MAKE_CELL") this.#cellsMadeByHand.add(nameIn(arg));
      if (op === "COPY_FREE_VARS") for (const name of this.nonlocals) this.#cellsMadeByHand.add(name);
      if (op === "STORE_FAST" || op === "DELETE_FAST" || op === "MAKE_CELL") this.#bound.add(nameIn(arg));
      else if (op === "STORE_DEREF") this.#storedInCells.add(nameIn(arg));
      else if (op === "YIELD_VALUE" || op === "YIELD_FROM") this.#yields = true;
    }
  }

  /** `outer` holds the variables of the enclosing functions. A draft is not checked, and gets no ending. */
  finish(outer: ReadonlySet<string>, isDraft: boolean): Code {
    const { track, header } = this;
    const own = this.#ownVariables(outer);
    const visible = this.isFunction ? new Set([...outer, ...own]) : outer;
    const items = track.entries.flatMap((entry): readonly Item[] => {
      if (entry instanceof FunctionGap) return entry.instructionsFor(entry.unit.finish(visible, isDraft));
      return entry instanceof Gap ? entry.items : [entry];
    });
    const [cells, free] = [new Set<string>(), new Set(this.nonlocals)];
    for (const { op, arg } of items.filter(isInstruction).flatMap(unfuse)) {
      const name = nameIn(arg);
      if (op === "LOAD_CLOSURE" || header.version.opcode(op)?.argKind === "free")
        (own.has(name) ? cells : free).add(name);
      else if (CELL_OPS.has(op) && !own.has(name) && outer.has(name)) free.add(name);
    }
    for (const name of free) {
      if (!outer.has(name)) track.fail(`no enclosing function has a variable ${JSON.stringify(name)}`);
    }
    // Where raw code makes a cell itself, its raw LOAD_FAST means that cell, as in the compiler's output.
    const isAutomatic = (name: string): boolean => this.automatic.has(name) || !this.#cellsMadeByHand.has(name);
    const shared = new Set([...cells, ...free].filter(isAutomatic));
    const body = items.flatMap((item): Item[] => (isInstruction(item) ? this.#resolve(item, own, shared) : [item]));
    // With a live yield the assembler infers the flag, and tells `await` from `yield`.
    const isGenerator = this.#yields && !body.some((item) => isInstruction(item) && item.op.startsWith("YIELD_"));
    const flags = header.flags | (isGenerator ? CodeFlag.GENERATOR : 0);
    const code = header.with({ cellvars: [...cells], freevars: [...free], flags });
    return code.with({ body: this.#framed(code, body.concat(isDraft ? [] : this.#ending(), track.cold)) });
  }

  #ownVariables(outer: ReadonlySet<string>): Set<string> {
    const names = [...this.#bound, ...[...this.#storedInCells].filter((name) => !outer.has(name))];
    return new Set(names.filter((name) => !this.nonlocals.has(name)));
  }

  #resolve(instruction: Instruction, own: ReadonlySet<string>, shared: ReadonlySet<string>): Instruction[] {
    const halves = unfuse(instruction);
    const resolved = halves.map((half) => {
      const [name, cellOp] = [nameIn(half.arg), CELL_OPS.get(half.op)];
      if (cellOp === undefined) return half;
      if (!shared.has(name)) return own.has(name) || !this.automatic.has(name) ? half : { ...half, op: "LOAD_GLOBAL" };
      if (this.header.version.has(cellOp)) return { ...half, op: cellOp };
      return this.track.fail(`Python ${this.header.version} cannot delete ${JSON.stringify(name)}: a closure uses it`);
    });
    return resolved.every((half, at) => half === halves[at]) ? [instruction] : resolved;
  }

  #ending(): Instruction[] {
    const { track } = this;
    track.checkLabels();
    if (!track.isLive) return [];
    if (track.depth > 0) track.fail(`the code ends with ${track.depth} left on the stack; return or pop it`);
    return [instr("LOAD_CONST", null, { position: track.position }), instr("RETURN_VALUE")];
  }

  /** Adds what the version needs around a body, but for what the body has already. */
  #framed({ version, cellvars, freevars, firstLine }: Code, body: readonly Item[]): Item[] {
    const lacks = ({ op, arg }: Instruction): boolean =>
      version.has(op) &&
      !body.some((item) => isInstruction(item) && item.op === op && (item.arg === arg || op === "GEN_START"));
    const start = { position: atLine(firstLine) };
    const setup = [
      ...(freevars.length > 0 ? [instr("COPY_FREE_VARS", freevars.length, { position: null })] : []),
      ...cellvars.map((name) => instr("MAKE_CELL", name, { position: null })),
      ...(this.#yields ? [instr("GEN_START", 0, { position: null })] : []),
    ].filter(lacks);
    const startsGenerator = this.#yields && lacks(instr("RETURN_GENERATOR"));
    if (startsGenerator) setup.push(instr("RETURN_GENERATOR", undefined, start), instr("POP_TOP"));
    const main = [...[instr("RESUME", 0, start)].filter(lacks), ...body];
    if (!startsGenerator || !version.features.guardsStopIteration) return [...setup, ...main];
    const handler = { target: new Label(), depth: 0, lasti: true };
    return [
      ...setup,
      ...main.map((item) => (isInstruction(item) && !item.handler ? { ...item, handler } : item)),
      handler.target,
      instr("CALL_INTRINSIC_1", "INTRINSIC_STOPITERATION_ERROR", { position: null }),
      instr("RERAISE", 1),
    ];
  }
}

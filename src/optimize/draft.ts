import type { Code, CodeChanges } from "../ir/code.js";
import { constantOf } from "../ir/constants.js";
import { type Arg, type Instruction, type Item, inPlaceOf, Label } from "../ir/instruction.js";
import { CodeObject } from "../marshal/code-object.js";
import type { PyValue } from "../marshal/values.js";
import type { Opcode } from "../versions/opcode.js";
import type { Version } from "../versions/version.js";

/** The ways in which control reaches an instruction other than from the one before it. */
export const Entry = { FORWARD: 1, BACKWARD: 2 } as const;

export interface Note {
  readonly line: number | null;
  readonly description: string;
}

/**
 * One function while passes work on it. They change instructions in place, and erase one by making it a NOP on the
 * same line, which disturbs neither jumps nor line events. Only `drop`, `reorder` and `expand` move instructions.
 */
export class Draft {
  readonly version: Version;
  instructions: Instruction[] = [];
  opcodes: Opcode[] = [];
  /** What the running pass has done. */
  notes: Note[] = [];
  /** The attributes. Its body is out of date once an instruction has changed. */
  code: Code;
  private places = new Map<Label, number>();
  private knownEntries: Uint8Array | undefined;

  constructor(code: Code) {
    this.code = code;
    this.version = code.version;
    this.load(code.body);
  }

  /** The `Entry` bits of each instruction. */
  get entries(): Uint8Array {
    this.knownEntries ??= this.findEntries();
    return this.knownEntries;
  }

  placeOf(label: Label): number {
    return this.places.get(label) as number;
  }

  /** A new label for an instruction. */
  labelAt(place: number): Label {
    const label = new Label();
    this.places.set(label, place);
    return label;
  }

  targetOf(jump: number): number {
    const { arg } = this.instructions[jump];
    return arg instanceof Label ? this.placeOf(arg) : -1;
  }

  /** The last instruction other than a NOP that always runs just before this one, or -1. */
  before(at: number): number {
    const { entries, instructions } = this;
    for (let place = at; place > 0 && entries[place] === 0; place--) {
      if (instructions[place - 1].op !== "NOP") return place - 1;
    }
    return -1;
  }

  opAt(at: number): string | undefined {
    return at < 0 ? undefined : this.instructions[at]?.op;
  }

  /** The value that the instruction pushes, if it is a constant other than code. */
  constantAt(at: number): PyValue | undefined {
    const op = this.opAt(at);
    if (op !== "LOAD_CONST" && op !== "LOAD_SMALL_INT" && op !== "LOAD_COMMON_CONSTANT") return undefined;
    const constant = constantOf(this.instructions[at], this.version);
    return constant instanceof CodeObject ? undefined : (constant as PyValue | undefined);
  }

  /** The places and values of the `count` operands of an instruction, if all are constants. */
  constantOperands(at: number, count: number): { places: number[]; values: PyValue[] } | undefined {
    const places: number[] = [];
    const values: PyValue[] = [];
    for (let place = at; places.length < count; ) {
      place = this.before(place);
      const value = this.constantAt(place);
      if (value === undefined) return undefined;
      places.push(place);
      values.push(value);
    }
    return { places: places.reverse(), values: values.reverse() };
  }

  note(at: number, description: string): void {
    this.notes.push({ line: this.instructions[at]?.position?.line ?? null, description });
  }

  put(at: number, instruction: Instruction): void {
    this.instructions[at] = instruction;
    this.opcodes[at] = this.version.opcode(instruction.op) as Opcode;
  }

  /** Puts another instruction in its place. After changing jumps, a pass calls `jumpsChanged`. */
  set(at: number, op: string, arg?: Arg): void {
    this.put(at, inPlaceOf(this.instructions[at], op, arg));
  }

  setConstant(at: number, value: PyValue): void {
    const isSmall = typeof value === "bigint" && value >= 0n && value < 256n && this.version.has("LOAD_SMALL_INT");
    if (isSmall) this.set(at, "LOAD_SMALL_INT", Number(value));
    else this.set(at, "LOAD_CONST", value);
  }

  erase(...places: readonly number[]): void {
    for (const at of places) this.set(at, "NOP");
  }

  jumpsChanged(): void {
    this.knownEntries = undefined;
  }

  change(attributes: CodeChanges): void {
    this.code = this.code.with(attributes);
  }

  /** Takes out the marked instructions. Their labels then mark what follows. */
  drop(isDropped: Uint8Array): void {
    const { instructions, opcodes, places } = this;
    const moved = new Int32Array(instructions.length + 1);
    let kept = 0;
    for (let at = 0; at < instructions.length; at++) {
      if (!isDropped[at]) {
        instructions[kept] = instructions[at];
        opcodes[kept++] = opcodes[at];
      }
      moved[at + 1] = kept;
    }
    instructions.length = opcodes.length = kept;
    for (const [label, place] of places) places.set(label, moved[place]);
    this.jumpsChanged();
  }

  /** Puts the instructions, with their labels, in the order of these places. */
  reorder(order: readonly number[]): void {
    const moved = new Int32Array(order.length + 1).fill(order.length);
    for (const [place, at] of order.entries()) moved[at] = place;
    this.instructions = order.map((at) => this.instructions[at]);
    this.opcodes = order.map((at) => this.opcodes[at]);
    for (const [label, place] of this.places) this.places.set(label, moved[place]);
    this.jumpsChanged();
  }

  /** Puts any number of items in the place of each instruction for which `edit` gives some. */
  expand(edit: (instruction: Instruction, at: number) => readonly Item[] | undefined): void {
    this.load(this.body(edit));
  }

  toCode(): Code {
    return this.code.with({ body: this.body() });
  }

  /** The code, without the widths and the tables' bytes that suited the instructions as they were. */
  toFreshCode(): Code {
    const code = this.code.with({
      body: this.body((each) => (each.prefixes > 0 ? [{ ...each, prefixes: 0 }] : undefined)),
    });
    return code.with({ layout: { ...code.layout, lineTable: undefined, exceptionTable: undefined } });
  }

  private body(edit?: (instruction: Instruction, at: number) => readonly Item[] | undefined): Item[] {
    const body: Item[] = [];
    const labels = [...this.places].sort(([, one], [, other]) => one - other).values();
    let label = labels.next().value;
    for (let at = 0; at <= this.instructions.length; at++) {
      for (; label?.[1] === at; label = labels.next().value) body.push(label[0]);
      if (at === this.instructions.length) break;
      const items = edit?.(this.instructions[at], at);
      if (items) body.push(...items);
      else body.push(this.instructions[at]);
    }
    return body;
  }

  private load(body: readonly Item[]): void {
    this.instructions = [];
    this.opcodes = [];
    this.places = new Map();
    for (const item of body) {
      if (item instanceof Label) this.places.set(item, this.instructions.length);
      else this.put(this.instructions.length, item);
    }
    this.jumpsChanged();
  }

  private findEntries(): Uint8Array {
    const { instructions, opcodes } = this;
    const entries = new Uint8Array(instructions.length + 1);
    let lastHandler: Instruction["handler"];
    for (let at = 0; at < instructions.length; at++) {
      const { op, handler } = instructions[at];
      if (handler && handler !== lastHandler) entries[this.placeOf(handler.target)] |= Entry.FORWARD;
      lastHandler = handler;
      if (opcodes[at].jump === null) continue;
      const target = this.targetOf(at);
      entries[target] |= target > at ? Entry.FORWARD : Entry.BACKWARD;
      if (op === "CALL_FINALLY") entries[at + 1] |= Entry.BACKWARD;
    }
    return entries;
  }
}

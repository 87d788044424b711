import { CodeError } from "../errors.js";
import type { Report, Rule } from "../ir/flat.js";
import type { CodeObject } from "../marshal/code-object.js";
import { SlotKind } from "../marshal/locals-plus.js";
import type { Features } from "../versions/features.js";
import type { Opcode } from "../versions/opcode.js";
import {
  ANY_OBJECT,
  describeKinds,
  Kind,
  NO_LENDER,
  OBJECT,
  PINNED,
  plain,
  SEVERAL_LENDERS,
  type Value,
} from "./values.js";

/** Each variable slot has two bits. */
const MAY_BE_NULL = 1;
const MAY_BE_NO_CELL = 2;
const SLOTS_PER_WORD = 15;

/** Stack slots and words of variables that may be visited for one code object: far more than compiled code needs. */
const MAX_WORK = 2 ** 24;
const WORK_PER_BYTE = 64;

const VALUE_OF_BITS = [Kind.CELL, Kind.CELL | Kind.NULL, Kind.OTHER, Kind.OTHER | Kind.NULL].map(plain);

/** A frame in which each stack slot and variable holds what is known about it, rather than an object. */
export class Machine {
  readonly code: CodeObject;
  readonly features: Features;
  stack: Value[] = [];
  /** Empty where the interpreter checks its variables itself. Joining paths is a bitwise or. */
  variables: number[] = [];
  /** The instruction being run. */
  at = 0;
  opcode: Opcode;
  arg = 0;
  /** Whether variables changed since the handler last saw them, and how much of the stack did not. */
  variablesChanged = false;
  untouched = 0;
  /** Locals whose borrowed references may outlive them. */
  readonly unsafeLenders = new Set<number>();
  private readonly report: Report;
  private workLeft: number;

  constructor(code: CodeObject, report: Report) {
    this.code = code;
    this.features = code.version.features;
    this.report = report;
    this.workLeft = MAX_WORK + WORK_PER_BYTE * code.code.length;
    this.opcode = code.version.opcodes[0];
    if (!code.version.hasLocalsPlus) return;
    const kinds = code.localspluskinds;
    if (!this.features.trustsLocals && kinds.every((kind) => kind === SlotKind.LOCAL)) return;
    const parameters = code.parameterCount;
    this.variables = new Array<number>(Math.ceil(kinds.length / SLOTS_PER_WORD)).fill(0);
    for (let slot = 0; slot < kinds.length; slot++)
      this.setBits(slot, slot < parameters ? MAY_BE_NO_CELL : MAY_BE_NULL);
  }

  fail(rule: Rule, message: string): void {
    this.report(this.at, rule, message);
  }

  spend(work: number): void {
    this.workLeft -= work;
    if (this.workLeft < 0)
      throw new CodeError(
        `${this.code.qualname} has too deep a stack, or too many variables and paths, to verify within the limit`,
      );
  }

  /** `depth` 1 is the top. */
  peek(depth: number): Value {
    return this.stack[this.stack.length - depth];
  }

  push(value: Value): void {
    this.stack.push(value);
  }

  drop(count: number): void {
    for (let left = count; left > 0; left--) this.stack.pop();
    if (this.stack.length < this.untouched) this.untouched = this.stack.length;
  }

  /** Checks the slot at `depth`, and gives it. */
  expect(depth: number, kinds: number): Value {
    const value = this.peek(depth);
    if (value.kinds & ~kinds) this.wrongOperand(depth, describeKinds(kinds), describeKinds(value.kinds & ~kinds));
    return value;
  }

  wrongOperand(depth: number, wanted: string, found: string): void {
    const place = depth === 1 ? "on top of the stack" : `in place ${depth} from the top of the stack`;
    this.fail("operand", `${this.opcode.name} needs ${wanted} ${place}, but may find ${found}`);
  }

  /** Pops a value of those kinds. */
  take(kinds = OBJECT): Value {
    const value = this.expect(1, kinds);
    this.drop(1);
    return value;
  }

  /** Pops objects. */
  takeObjects(count: number): void {
    for (let depth = 1; depth <= count; depth++) this.expect(depth, OBJECT);
    this.drop(count);
  }

  /** Checks that an instruction may move the top `count` slots, or with fewer kinds `forbidden`, reach over them. */
  expectLoose(count: number, forbidden = PINNED): void {
    for (let depth = 1; depth <= count; depth++) {
      const pinned = this.peek(depth).kinds & forbidden;
      if (pinned) this.fail("operand", `${this.opcode.name} may reach ${describeKinds(pinned)}`);
    }
  }

  variable(slot: number): Value {
    if (this.variables.length === 0) return ANY_OBJECT;
    return VALUE_OF_BITS[(this.variables[(slot / SLOTS_PER_WORD) | 0] >> (2 * (slot % SLOTS_PER_WORD))) & 3];
  }

  setVariable(slot: number, { kinds }: Value): void {
    if (this.variables.length === 0) return;
    this.setBits(slot, (kinds & Kind.NULL ? MAY_BE_NULL : 0) | (kinds & ~(Kind.NULL | Kind.CELL) ? MAY_BE_NO_CELL : 0));
  }

  /** Checks that nothing on the stack borrows from a local that is about to lose its reference. */
  release(slot: number): void {
    if (!this.features.borrowsReferences) return;
    this.spend(this.stack.length);
    for (const { lender } of this.stack) {
      if (lender === slot || lender === SEVERAL_LENDERS) {
        this.unsafeBorrow(
          lender,
          `${this.opcode.name} replaces ${this.nameOf(slot)} while the stack holds a reference borrowed from it`,
        );
      }
    }
  }

  unsafeBorrow(lender: number, message: string): void {
    if (lender === NO_LENDER) return;
    this.unsafeLenders.add(lender);
    this.fail("unsafe-borrow", `${message}; use LOAD_FAST`);
  }

  nameOf(slot: number): string {
    return JSON.stringify(this.code.localsplusnames[slot]);
  }

  private setBits(slot: number, bits: number): void {
    const word = (slot / SLOTS_PER_WORD) | 0;
    const shift = 2 * (slot % SLOTS_PER_WORD);
    const changed = (this.variables[word] & ~(3 << shift)) | (bits << shift);
    if (changed !== this.variables[word]) this.variablesChanged = true;
    this.variables[word] = changed;
  }
}

/** Runs one instruction, as far as its next instruction. */
export type Effect = (machine: Machine) => void;

/** Steps by opcode name. One key can list several names. */
export type Effects = Readonly<Record<string, Effect>>;

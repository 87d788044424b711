// Pickle's stack machine, for protocols 0 to 5. It builds descriptions: nothing is imported and nothing is called.
import { InputText } from "../../formats/errors.js";
import { Scanner } from "../../formats/pyasm/scanner.js";
import { readString } from "../../formats/pyasm/strings.js";
import { decodeName, encodeLatin1 } from "../../marshal/text.js";
import { attributeOf, builtin, type Entry, is, isSequence, type Stored, textOf } from "../stored/objects.js";
import { readArray } from "./arrays.js";
import type { Loader } from "./loader.js";
import type { PickleStream } from "./stream.js";

const STOP = 0x2e;

type Step = (machine: Machine, stream: PickleStream) => Stored | undefined;

class Machine {
  stack: Stored[] = [];
  readonly memo = new Map<number, Stored>();
  readonly loader: Loader;
  readonly stream: PickleStream;
  readonly #marked: Stored[][] = [];

  constructor(loader: Loader, stream: PickleStream) {
    this.loader = loader;
    this.stream = stream;
  }

  get top(): Stored {
    return this.stack.length > 0
      ? (this.stack.at(-1) as Stored)
      : this.stream.fail("the pickle takes from an empty stack");
  }

  pop(): Stored {
    const { top } = this;
    this.stack.pop();
    return top;
  }

  popMany(count: number): Stored[] {
    return Array.from({ length: count }, () => this.pop()).reverse();
  }

  mark(): void {
    this.#marked.push(this.stack);
    this.stack = [];
  }

  popToMark(): Stored[] {
    const items = this.stack;
    this.stack = this.#marked.pop() ?? this.stream.fail("the pickle lacks a mark");
    return items;
  }

  recall(index: number): Stored {
    return this.memo.has(index)
      ? (this.memo.get(index) as Stored)
      : this.stream.fail(`the pickle has no value ${index} to recall`);
  }

  tuple(value: Stored): readonly Stored[] {
    return isSequence(value) ? value : this.stream.fail("the arguments of a call in the pickle are no tuple");
  }

  name(value: Stored): string {
    return textOf(value) ?? this.stream.fail("a name in the pickle is no string");
  }

  global(): Stored {
    const [module, name] = [this.stream.line(), this.stream.line()].map((line) =>
      decodeName(encodeLatin1(line)).trimEnd(),
    );
    return this.loader.global(module, name);
  }

  pairs(items: readonly Stored[]): Entry[] {
    if (items.length % 2 !== 0) this.stream.fail("a key in the pickle has no value");
    return Array.from({ length: items.length / 2 }, (_, at) => [items[2 * at], items[2 * at + 1]]);
  }

  addItems(items: readonly Stored[]): void {
    const { top } = this;
    if (!is(top, "list", "set", "call")) this.loader.call(attributeOf(top, "extend"), [items]);
    else for (const item of items) top.items.push(item);
  }

  addEntries(items: readonly Stored[]): void {
    const { top } = this;
    for (const entry of this.pairs(items)) {
      if (is(top, "dict", "call")) top.entries.push(entry);
      else this.loader.call(attributeOf(top, "__setitem__"), entry);
    }
  }

  /** `cls.__new__(cls, *args, **keywords)` */
  instance(cls: Stored, args: Stored, keywords?: Stored): Stored {
    return this.loader.call(
      attributeOf(cls, "__new__"),
      [cls, ...this.tuple(args)],
      is(keywords, "dict") ? keywords.entries : [],
    );
  }

  bytes(value: Uint8Array): Stored {
    this.loader.hasOldStrings = true;
    return value;
  }
}

function quotedBytes(stream: PickleStream): Uint8Array {
  const line = stream.line();
  if (!/^(['"])[ -~]*\1\r?$/.test(line)) stream.fail("the pickle has a malformed string");
  return readString(new Scanner(new InputText(line, undefined)), true) as Uint8Array;
}

function plainInteger(stream: PickleStream): Stored {
  const line = stream.line();
  return /^0[01]$/.test(line) ? line === "01" : stream.decimal(line);
}

const long = (value: bigint): Stored => ({ kind: "long", value });
const outside = (machine: Machine, hook: string, ...args: Stored[]): Stored => machine.loader.call(builtin(hook), args);

/** By the character of each opcode. What a step returns is pushed. */
const STEPS: Readonly<Record<string, Step>> = {
  "\x80": (_, stream) => void (stream.number(1) > 5 && stream.fail("the pickle has a protocol newer than 5")),
  "\x95": (_, stream) => void stream.take(8),
  "(": (machine) => void machine.mark(),
  "0": (machine) => void (machine.stack.length > 0 ? machine.pop() : machine.popToMark()),
  "1": (machine) => void machine.popToMark(),
  "2": (machine) => machine.top,

  N: () => null,
  "\x88": () => true,
  "\x89": () => false,
  I: (_, stream) => plainInteger(stream),
  J: (_, stream) => BigInt(stream.number(4) | 0),
  K: (_, stream) => BigInt(stream.number(1)),
  M: (_, stream) => BigInt(stream.number(2)),
  L: (_, stream) => long(stream.decimal(stream.line())),
  "\x8a": (_, stream) => long(stream.integer(stream.counted(1))),
  "\x8b": (_, stream) => long(stream.integer(stream.counted(4))),
  F: (_, stream) => stream.floatLine(),
  G: (_, stream) => stream.float(),
  S: (machine, stream) => machine.bytes(quotedBytes(stream)),
  T: (machine, stream) => machine.bytes(stream.counted(4)),
  U: (machine, stream) => machine.bytes(stream.counted(1)),
  B: (_, stream) => stream.counted(4),
  C: (_, stream) => stream.counted(1),
  "\x8e": (_, stream) => stream.counted(8),
  "\x96": (machine, stream) => machine.loader.call(builtin("bytearray"), [stream.counted(8)]),
  V: (_, stream) => stream.escapedText(),
  X: (_, stream) => stream.text(stream.counted(4)),
  "\x8c": (_, stream) => stream.text(stream.counted(1)),
  "\x8d": (_, stream) => stream.text(stream.counted(8)),

  ")": () => [],
  t: (machine) => machine.popToMark(),
  "\x85": (machine) => machine.popMany(1),
  "\x86": (machine) => machine.popMany(2),
  "\x87": (machine) => machine.popMany(3),
  "]": () => ({ kind: "list", items: [] }),
  l: (machine) => ({ kind: "list", items: machine.popToMark() }),
  "\x8f": () => ({ kind: "set", items: [] }),
  "\x91": (machine) => ({ kind: "frozenset", items: machine.popToMark() }),
  "}": () => ({ kind: "dict", entries: [] }),
  d: (machine) => ({ kind: "dict", entries: machine.pairs(machine.popToMark()) }),
  a: (machine) => void machine.addItems([machine.pop()]),
  e: (machine) => void machine.addItems(machine.popToMark()),
  "\x90": (machine) => void machine.addItems(machine.popToMark()),
  s: (machine) => void machine.addEntries(machine.popMany(2)),
  u: (machine) => void machine.addEntries(machine.popToMark()),

  p: (machine, stream) => void machine.memo.set(Number(stream.decimal(stream.line())), machine.top),
  q: (machine, stream) => void machine.memo.set(stream.number(1), machine.top),
  r: (machine, stream) => void machine.memo.set(stream.number(4), machine.top),
  "\x94": (machine) => void machine.memo.set(machine.memo.size, machine.top),
  g: (machine, stream) => machine.recall(Number(stream.decimal(stream.line()))),
  h: (machine, stream) => machine.recall(stream.number(1)),
  j: (machine, stream) => machine.recall(stream.number(4)),

  c: (machine) => machine.global(),
  "\x93": (machine) => machine.loader.global(...(machine.popMany(2).map((it) => machine.name(it)) as [string, string])),
  R(machine) {
    const [callee, args] = machine.popMany(2);
    return machine.loader.call(callee, machine.tuple(args));
  },
  i: (machine) => machine.loader.call(machine.global(), machine.popToMark()),
  o(machine) {
    const [cls = null, ...args] = machine.popToMark();
    return machine.loader.call(cls, args);
  },
  "\x81": (machine) => machine.instance(...(machine.popMany(2) as [Stored, Stored])),
  "\x92": (machine) => machine.instance(...(machine.popMany(3) as [Stored, Stored, Stored])),
  b(machine, stream) {
    const [target, state] = machine.popMany(2);
    const array = readArray(target, state, stream, machine.loader);
    if (!array) machine.loader.build(target, state);
    return array ?? target;
  },

  // These ask the program that loads the pickle for a value.
  P: (machine, stream) => outside(machine, "persistent_load", stream.line()),
  Q: (machine) => outside(machine, "persistent_load", machine.pop()),
  "\x82": (machine, stream) => outside(machine, "registered_extension", BigInt(stream.number(1))),
  "\x83": (machine, stream) => outside(machine, "registered_extension", BigInt(stream.number(2))),
  "\x84": (machine, stream) => outside(machine, "registered_extension", BigInt(stream.number(4))),
  "\x97": (machine) => outside(machine, "next_buffer"),
  "\x98": () => undefined,
};

/** Reads one pickle, up to its STOP. Throws a `PyckitError` for anything else. */
export function runPickle(stream: PickleStream, loader: Loader): Stored {
  const machine = new Machine(loader, stream);
  for (let opcode = stream.number(1); opcode !== STOP; opcode = stream.number(1)) {
    loader.spend(1);
    const step = STEPS[String.fromCharCode(opcode)] ?? stream.fail(`0x${opcode.toString(16)} is no opcode of pickle`);
    const result = step(machine, stream);
    if (result !== undefined) machine.stack.push(result);
  }
  return machine.pop();
}

import { assemble } from "../../src/assemble/index.js";
import { PyckitError } from "../../src/errors.js";
import { type Arg, type Code, type Instruction, type Item, instr, Label, lift } from "../../src/ir/index.js";
import { CodeObject } from "../../src/marshal/index.js";
import type { Opcode } from "../../src/versions/index.js";

/** A seeded source of whole numbers below a bound. */
export type Random = (bound: number) => number;

const pick = <T>(random: Random, items: readonly T[]): T => items[random(items.length)];

function randomArg(random: Random, code: Code, opcode: Opcode, label: Label): Arg {
  const { layout, locals, parameters, cellvars, freevars } = code;
  const variable = (): string => pick(random, [...parameters.positional, ...locals, ...cellvars, ...freevars]);
  const byKind: Record<Opcode["argKind"], () => Arg> = {
    none: () => undefined,
    number: () => random(5),
    const: () => pick(random, [...(layout.consts ?? []), null, 1n, [], ["a"]]),
    name: () => pick(random, layout.names ?? []),
    local: variable,
    free: () => pick(random, [...cellvars, ...freevars]),
    localPair: () => [variable(), variable()],
    jump: () => label,
    choice: () => pick(random, opcode.choices),
  };
  return byKind[opcode.argKind]();
}

function netEffect(opcode: Opcode, arg: Arg): number {
  const { pops, pushes } = opcode.stackUse(typeof arg === "number" && opcode.argKind === "number" ? arg : 0, false);
  return pushes - pops;
}

/** Most of these keep the stack's depth, so that they get past the simple checks and test the deep ones. */
function mutateInstructions(random: Random, code: Code): Code {
  const { version, instructions } = code;
  if (instructions.length < 2) return code;
  const at = random(instructions.length);
  const victim = instructions[at];
  const own = version.opcode(victim.op) as Opcode;
  const label = new Label();
  const real = version.opcodes.filter(({ isReal }) => isReal);
  const any = (effect?: number): Instruction => {
    for (let tries = 0; ; tries++) {
      const opcode = pick(random, real);
      const arg = randomArg(random, code, opcode, label);
      if (effect === undefined || tries > 50 || netEffect(opcode, arg) === effect) return instr(opcode.name, arg);
    }
  };
  const balanced = (): Item[] => {
    const first = any();
    return [first, any(-netEffect(version.opcode(first.op) as Opcode, first.arg))];
  };
  const other = pick(random, instructions);
  const edits: (() => Code)[] = [
    () => code.remove(victim),
    () => code.remove(instructions.slice(at, at + 2 + random(3))),
    () => code.insertAfter(victim, [{ ...victim }]),
    () => code.replace(victim, [any(netEffect(own, victim.arg))]),
    () => code.replace(victim, [{ ...victim, arg: randomArg(random, code, own, label), index: undefined }]),
    () => code.replace(victim, [{ ...victim, flags: random(1 << own.flagBits) }]),
    () => code.replace(victim, [{ ...victim, handler: other.handler }]),
    () => code.insertBefore(victim, [any(0)]),
    () => code.insertBefore(victim, balanced()),
    () => code.insertBefore(victim, [instr("POP_TOP"), any(1)]),
    () => code.insertBefore(victim, [instr("LOAD_CONST", null), instr("UNARY_NEGATIVE"), instr("POP_TOP")]),
    () => code.remove(victim).insertAfter(instructions[at + 1], [victim]),
    () => code.insertBefore(victim, [{ ...other, handler: undefined }]),
  ];
  const edited = pick(random, edits)();
  return edited.with({
    body: edited.body.toSpliced(random(edited.body.length), 0, label),
    layout: { consts: code.layout.consts },
  });
}

function withByte(random: Random, bytes: Uint8Array): Uint8Array {
  const at = random(bytes.length || 1);
  return bytes.map((byte, index) => (index !== at ? byte : random(2) ? random(256) : byte + random(5) - 2));
}

function mutateOne(random: Random, code: CodeObject): CodeObject {
  switch (random(16)) {
    case 0:
    case 1:
      return code.replace({ code: withByte(random, code.code) });
    case 2:
      return code.replace({
        exceptiontable: withByte(random, code.exceptiontable),
        stacksize: code.stacksize - random(2),
      });
    case 3:
      return code.replace({ flags: code.flags ^ (1 << random(10)) });
    default: {
      let edited = lift(code, { shallow: true });
      for (let edits = 1 + random(4) / 3; edits >= 1; edits--) edited = mutateInstructions(random, edited);
      return assemble(edited, { exact: true });
    }
  }
}

/** A function's code with one random change somewhere in it, which no repair or check has seen. */
export function mutate(random: Random, root: CodeObject): CodeObject {
  const victim = pick(random, [...root.walk()]);
  const rebuild = (code: CodeObject): CodeObject =>
    code === victim
      ? mutateOne(random, code)
      : code.replace({ consts: code.consts.map((value) => (value instanceof CodeObject ? rebuild(value) : value)) });
  for (;;) {
    try {
      return rebuild(root);
    } catch (error) {
      // A change that cannot even be encoded is no mutant.
      if (!(error instanceof PyckitError)) throw error;
    }
  }
}
